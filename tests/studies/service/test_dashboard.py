import asyncio
import json
import time

import gridrisk
from tests.support.chromium import browser, debugging_port, needs_chromium, page_socket
from tests.support.processes import wait_until

# The plots are drawn on a canvas, so the names are read from the data behind them.
TASK_NAMES = """JSON.stringify([...(window.Bokeh?.documents[0]?.all_models ?? [])]
    .filter(model => model.type == "ColumnDataSource")
    .flatMap(model => [...(model.data.name ?? [])]))"""


async def ask_page(port, method, **params):
    socket = await page_socket(port)
    await socket.write_message(json.dumps({"id": 1, "method": method, "params": params}))
    answer = json.loads(await socket.read_message())
    socket.close()
    return answer.get("result", {})


def evaluate(port, expression):
    time.sleep(0.2)  # The page needs the processor more than we do.
    answer = asyncio.run(ask_page(port, "Runtime.evaluate", expression=expression))
    return answer.get("result", {}).get("value")


@needs_chromium
def test_a_browser_shows_the_stage_names(long_study, cluster, tmp_path):
    with browser(cluster[1], tmp_path / "browser"):
        port = debugging_port(tmp_path / "browser")
        # Dask records tasks for the page only from when it is open.
        wait_until(lambda: evaluate(port, "window.Bokeh?.documents[0]?.is_idle"))
        handle, seen = gridrisk.submit(long_study.file, tmp_path / "a", cluster=cluster[0]), set()

        def has_shown_stages():
            seen.update(map(str, json.loads(evaluate(port, TASK_NAMES) or "[]")))
            return {"unit-outages", "branch-outages"} <= seen

        assert wait_until(has_shown_stages, timeout_s=120)
        handle.cancel()
