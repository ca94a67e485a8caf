import asyncio
import json

import pytest

import gridrisk
from gridrisk.kinds import KINDS
from tests.support.chromium import browser, debugging_port, needs_chromium, page_socket
from tests.support.reports import NAMES, TITLE, Page

COLUMN = "[...document.querySelectorAll('#table-%s td:nth-child(%d)')].map(x => x.textContent)"
CLICK = "document.querySelector('#table-%s th:nth-child(%d) button').click();"


async def visit(port, url, expressions):
    """Their values once the page has loaded, and every event up to the last of them."""
    socket, events = await page_socket(port), []

    async def until(is_wanted):
        while not is_wanted(message := json.loads(await socket.read_message())):
            events.append(message)
        return message

    async def ask(method, **params):
        await socket.write_message(json.dumps({"id": 1, "method": method, "params": params}))
        return (await until(lambda message: "id" in message))["result"]

    async def evaluate(code):
        return (await ask("Runtime.evaluate", expression=code, returnByValue=True))["result"]

    for domain in ("Log", "Network", "Runtime"):
        await ask(f"{domain}.enable")
    await ask("Page.navigate", url=url)
    loaded = "location.protocol == 'file:' && document.readyState == 'complete'"
    while not (await evaluate(loaded)).get("value"):
        await asyncio.sleep(0.05)
    values = [(await evaluate(code))["value"] for code in expressions]
    socket.close()
    return values, events


@needs_chromium
def test_a_browser_meets_no_error_and_no_network_and_sorts_a_table(composite_page, tmp_path):
    url = composite_page.as_uri()
    rating, area = ("branches", 3), ("areas", 1)
    steps = [COLUMN % rating, *[CLICK % rating + COLUMN % rating] * 2, CLICK % area + COLUMN % area]
    with browser("about:blank", tmp_path / "browser"):
        visiting = visit(debugging_port(tmp_path / "browser"), url, [*steps, "document.title"])
        values, events = asyncio.run(asyncio.wait_for(visiting, 120))
    at_first, falling, rising, areas, title = values
    # As text, 100 would come first.
    assert rising == ["40", "45", "50", "60", "60", "70", "100"] == falling[::-1]
    assert at_first not in (rising, falling)
    assert sorted(areas) == sorted(NAMES) and title == TITLE

    def seen(*methods):
        return [event["params"] for event in events if event["method"] in methods]

    requested = [each["request"]["url"] for each in seen("Network.requestWillBeSent")]
    assert [each for each in requested if not each.startswith("data:")] == [url]
    assert seen("Log.entryAdded", "Runtime.exceptionThrown", "Runtime.consoleAPICalled") == []


def test_names_stay_text_in_the_page_and_its_plots(composite_page, variants, tmp_path):
    page = Page(composite_page)
    assert page.texts["h1"] == [TITLE] and set(NAMES) <= set(page.texts["td"])
    assert page.tags.count("script") == 1
    page = Page(gridrisk.write_report(variants, tmp_path / "b.html"))
    assert {"$x^$", "=1+1"} <= set(page.texts["text"])


def test_names_stay_text_in_the_terminal(composite, cli):
    assert cli(f"show {composite}")[1].startswith(TITLE)
    rows = cli(f"query {composite} bus_name")[1].splitlines()[1:]
    assert tuple(row.split()[1] for row in rows) == NAMES
    assert "\n20,'=1+1\n" in cli(f"query {composite} bus_name --format csv")[1]


@pytest.mark.parametrize(
    ("command", "file"),
    [("report", "result.html"), ("export", "result.xlsx"), ("export --out t", "t/branches.csv")],
)
def test_nothing_is_replaced_unasked(command, file, variants, cli, in_tmp):
    file = in_tmp / file
    file.parent.mkdir(exist_ok=True)
    file.write_text("mine")
    status, _, message = cli(f"{command} {variants}")
    assert status == 2 and "--overwrite" in message and file.read_text() == "mine"
    assert list(file.parent.iterdir()) == [file]
    assert cli(f"{command} {variants} --overwrite")[0] == 0 and file.stat().st_size > 100


@pytest.mark.parametrize(
    ("command", "told"),
    [
        ("report --out . --overwrite", "folder"),
        ("export --out s3://bucket/a.xlsx", "local path"),
        ("export --out a.csv", "CSV goes to a folder"),
        ("export --out a.xls", "ends in .xlsx"),
        ("export --out taken/a.xlsx", "cannot be written"),
    ],
)
def test_a_bad_path_is_named(command, told, variants, cli, in_tmp):
    (in_tmp / "taken").touch()
    status, _, message = cli(f"{command} {variants}")
    assert status == 2 and told in message


def test_a_kind_that_supplies_nothing_gets_a_plain_report(cli, in_tmp, monkeypatch):
    monkeypatch.setitem(KINDS, "coins", "tests.support.coins")
    (in_tmp / "coins.toml").write_text('kind = "coins"\nbias = 1.0\nbatches = 3\n')
    cli("run coins.toml --cluster inline")
    assert cli("report coins.zarr")[:2] == (0, "coins.html\n")
    page = Page(in_tmp / "coins.html")
    assert "Heads: 1.0" in page.texts["p"] and page.texts["td"] == ["1"] * 4
