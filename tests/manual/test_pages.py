import re
from pathlib import PurePosixPath

import pytest

from benchmarks.__main__ import named_in, with_output
from docs.write_reference import FOLDER, Reference, tables_of
from gridrisk import examples
from gridrisk.kinds import KINDS, find_kind
from gridrisk.option_meanings import meanings
from tests.support.manual import PAGES, ROOT, prose, text_of


def anchors(page):
    titles = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = PurePosixPath(page).parent / file if file else page
        assert (ROOT / target).exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_readme_leads_to_every_page():
    pages = [page for page in PAGES if PurePosixPath(page).parent.name == "docs"]
    assert [page for page in pages if f"({page})" not in text_of("README.md")] == []


def test_every_example_is_named_in_the_manual():
    manual = " ".join(map(text_of, PAGES))
    assert [name for name in examples.names() if not re.search(rf"\b{name}\b(?!-)", manual)] == []


def test_the_reference_is_that_of_the_code():
    written = {path.name: path.read_text(encoding="utf-8") for path in FOLDER.iterdir()}
    assert written == Reference().pages(), "Run: make reference"


@pytest.mark.parametrize("kind", KINDS)
def test_every_option_has_a_meaning(kind):
    unexplained = [
        f"{path}.{name}"
        for path, table in tables_of(find_kind(kind).options)
        for name in table.model_fields
        if not meanings(table).get(name)
    ]
    assert unexplained == []


def test_every_speed_benchmark_has_its_place_on_the_page():
    scripts = {
        path.stem
        for path in (ROOT / "benchmarks").glob("[a-z]*.py")
        if "__main__" in path.read_text(encoding="utf-8") and not path.stem.endswith("accuracy")
    }
    assert scripts == {name.split()[0] for name in named_in(text_of("docs/performance.md"))}


def test_a_benchmark_replaces_only_its_own_figures():
    def page(first, second):
        parts = {"a": first, "a big": second}.items()
        return "".join(f"Why.\n<!-- benchmarks.{n} -->\n\n{t}\n\n<!-- end -->\n" for n, t in parts)

    assert with_output(page("1 s", "2 s"), "a", "\n3 s\n") == page("3 s", "2 s")
