"""The time and memory of a log of a million rows, as a whole `gridrisk run`."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import gridrisk
from benchmarks.common import measure, print_table
from tests.support.logs import draw_log, draw_stages

ROWS, LINES, PROPAGATION = 1_000_000, 20_000, [0.2, 0.45, 0.7]
ZONE = "America/Chicago"
CAUSES = ["Lightning", "Tree", "Wind", "Unknown", "Terminal equipment failure", "Foreign trouble"]
STUDY = f"""kind = "outage-log"
[outage-log]
files = "log.csv"
elements = "lines.csv"
time_zone = "{ZONE}"
"""


def write(folder):
    """Every row is used, and nearly every time is distinct. A third are scheduled."""
    random = np.random.default_rng(1)
    stages = draw_stages(random, ROWS // 2, PROPAGATION)
    stages = stages[stages.sum(axis=1).cumsum() <= ROWS * 2 // 3]
    log = draw_log(random, stages, LINES, quiet_min=10).assign(type="Auto")
    planned = log.sample(ROWS - len(log), random_state=1).assign(type="Plan")
    planned[["start", "end"]] += pd.Timedelta(minutes=4321)
    log = pd.concat([log, planned], ignore_index=True)
    for side, after in (("start", 0), ("end", 30)):
        log[side] += pd.to_timedelta(after + random.integers(30, size=ROWS), unit="s")
    log, line = log.sort_values("start"), np.arange(LINES)
    names = np.array([f"Station {at}-Station {at + 1} No 1 line" for at in line])
    lines = {"element": names, "from_bus": line + 1, "to_bus": line + 2}
    lines |= {
        "kv": random.choice([115, 230, 345, 500], LINES),
        "km": random.uniform(2, 200, LINES).round(1),
    }
    pd.DataFrame(lines).to_csv(folder / "lines.csv", index=False)

    def local(times):
        wall = times.dt.tz_localize("UTC").dt.tz_convert(ZONE).dt.tz_localize(None)
        return [f"{t[5:7]}/{t[8:10]}/{t[:4]} {t[11:19]}" for t in wall.astype(str)]

    columns = {
        "Out Datetime": local(log.start),
        "In Datetime": local(log.end),
        "Name": names[log.element],
        "Voltage(kV)": lines["kv"][log.element],
        "Length(km)": lines["km"][log.element],
        "Duration(minutes)": (log.end - log.start).dt.total_seconds().to_numpy() // 60,
        "OutageType": log.type.to_numpy(),
        "Cause": random.choice(CAUSES, ROWS),
        "Weather": random.choice(["Normal", "Storm", "Ice"], ROWS),
        "District": random.choice(["North", "South"], ROWS),
        "OutageID": 1_000_000 + np.arange(ROWS),
    }
    pd.DataFrame(columns).to_csv(folder / "log.csv", index=False)
    (folder / "study.toml").write_text(STUDY)
    return stages


def rows(folder, stages):
    for at, options in enumerate(("", "--cluster inline")):
        out = folder / f"{at}.zarr"
        seconds, peak = measure(str(folder), "--out", str(out), *options.split())
        result = gridrisk.open_result(out)
        yield (
            f"`gridrisk run {options}`".replace(" `", "`"),
            f"{seconds:.0f}",
            f"{peak / 1e9:.2f}",
            f"{int(result.status_rows[0]):,}",
            f"{int(result.cascades):,}",
            f"{float(result.propagation):.4f}",
        )
    propagation = stages[:, 1:].sum() / stages.sum()
    yield "As drawn", "", "", f"{ROWS:,}", f"{len(stages):,}", f"{propagation:.4f}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        drawn = write(Path(name))
        size_mb = Path(name, "log.csv").stat().st_size / 1e6
        headers = ["Command", "Seconds", "Peak GB", "Rows used", "Cascades", "Propagation"]
        print_table(f"A log of {ROWS:,} rows, {size_mb:.0f} MB", headers, rows(Path(name), drawn))
