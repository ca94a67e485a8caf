"""How the time to read each format grows with its size: python -m benchmarks.reading"""

import json
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import pandas as pd

import gridrisk
from gridrisk.inputs.objects import as_files
from gridrisk.inputs.reliability import BRANCH_COLUMNS
from gridrisk.inputs.table import Column, Holds
from tests.support import cases
from tests.support.raw_cases import raw_text
from tests.support.tables import read_values, workbook

SIZES = (10_000, 100_000)
_WARM_UP_SIZE = 1000
"""Its reading takes the imports, and is not shown."""
Reader = Callable[[], object]


def chain_raw(buses: int) -> str:
    numbers = range(1, buses + 1)
    return raw_text(
        {
            "BUS": [f"{n},'BUS {n}',230.0,{3 if n == 1 else 1},1,1,1,1.0,0.0" for n in numbers],
            "LOAD": [f"{n},'1',1,1,1,10.5,2.5,0,0,0,0,1,1" for n in numbers],
            "GENERATOR": ["1,'1',100"],
            "BRANCH": [f"{n - 1},{n},'1',0.01,0.1,0.02,100,110,120,0,0,0,0,1" for n in numbers[1:]],
        }
    )


def network(folder: Path, name: str, text: str) -> Reader:
    (folder / name).write_text(text)
    return lambda: gridrisk.read_network(folder / name)


def raw(folder: Path, size: int) -> Reader:
    return network(folder, "case.raw", chain_raw(size))


def matpower(folder: Path, size: int) -> Reader:
    buses, lines = map(cases.bus, range(size)), map(cases.branch, range(size - 1), range(1, size))
    return network(folder, "case.m", cases.case_text(buses, [cases.unit(1, 100)], lines))


def powerworld(folder: Path, size: int) -> Reader:
    tables = {
        "Bus (Number, NomkV)": (f"{n} 230" for n in range(1, size + 1)),
        "Load (BusNum, ID, SMW)": (f"{n} 1 10.5" for n in range(1, size + 1)),
        "Gen (BusNum, ID, MWMax)": ["1 1 100"],
        "Branch (BusNumFrom, BusNumTo, X)": (f"{n} {n + 1} 0.1" for n in range(1, size)),
    }
    text = "".join("\n".join([head, "{", *rows, "}\n"]) for head, rows in tables.items())
    return network(folder, "case.aux", text)


def pandapower(folder: Path, size: int) -> Reader:
    line = {"from_bus": range(size - 1), "to_bus": range(1, size), "length_km": 10.0}
    net = {
        "f_hz": 50,
        "bus": pd.DataFrame({"vn_kv": [230.0] * size}),
        "load": pd.DataFrame({"bus": range(size), "p_mw": 10.5}),
        "line": pd.DataFrame(line | {"r_ohm_per_km": 0.1, "x_ohm_per_km": 0.4}),
    }
    (content,) = as_files({"net": net})[1].values()
    return network(folder, "case.json", content.decode())


def con(folder: Path, size: int) -> Reader:
    (folder / "case.raw").write_text(chain_raw(size))
    blocks = (
        f"CONTINGENCY C{n}\nOPEN LINE FROM BUS {n} TO BUS {n + 1}\nEND\n" for n in range(1, size)
    )
    (folder / "list.con").write_text("".join(blocks) + "END")
    settings = {"network.file": "case.raw", "contingency.contingencies": "list.con"}
    lines = (f"{key} = {json.dumps(value)}\n" for key, value in settings.items())
    (folder / "study.toml").write_text('kind = "contingency"\n' + "".join(lines))
    return lambda: gridrisk.load_study(folder)


def branch_rows(size: int) -> list[list[object]]:
    header: list[object] = ["from_bus", "to_bus", "circuit", "outages_per_year", "repair_h"]
    return [header, *([n, n + 1, 1, 0.25, 10.5] for n in range(size))]


def csv(_: Path, size: int) -> Reader:
    text = "\n".join(",".join(map(str, row)) for row in branch_rows(size))
    return lambda: read_values(text, BRANCH_COLUMNS)


def xlsx(_: Path, size: int) -> Reader:
    data = workbook(Branches=branch_rows(size))
    return lambda: read_values(data, BRANCH_COLUMNS)


def dates(_: Path, size: int) -> Reader:
    text = "\n".join(["time", *pd.date_range("2000", periods=size, freq="h").strftime("%x %H:%M")])
    return lambda: read_values(text, [Column("time", Holds.TIME)])


def seconds(make: Callable[[Path, int], Reader], size: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        read = make(Path(folder), size)
        start = time.process_time()
        read()
        return time.process_time() - start


def main() -> None:
    print(f"| Format | Seconds for {SIZES[0]:,} | For {SIZES[1]:,} | Ratio |\n|---|---|---|---|")
    for name, make in {
        "RAW, by bus": raw,
        "MATPOWER, by bus": matpower,
        "PowerWorld `.aux`, by bus": powerworld,
        "pandapower, by bus": pandapower,
        "A study of RAW and `.con`, by bus": con,
        "CSV, by row": csv,
        "CSV of dates, by row": dates,
        "Workbook, by row": xlsx,
    }.items():
        _, small, large = (seconds(make, size) for size in (_WARM_UP_SIZE, *SIZES))
        print(f"| {name} | {small:.2f} | {large:.1f} | {large / small:.1f} |", flush=True)


if __name__ == "__main__":
    main()
