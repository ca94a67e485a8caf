"""Hourly area loads from a MATPOWER change table, such as `scenarios_ACTIVSg2000`."""

import re

import numpy as np
import pandas as pd

from gridrisk.errors import InputError
from gridrisk.inputs.table.series import SeriesTable

_OPENING = re.compile(r"^[ \t]*chgtab\s*=\s*\[[ \t]*\n", re.MULTILINE)
_AREA_LOAD = re.compile(
    r"(\d{1,9})\s+\S+\s+CT_TAREALOAD\s+(\d{1,9})\s+CT_LOAD_ALL_P\s+CT_REP\s+(\d+\.?\d*)\s*;?",
    re.ASCII,
)


def read_change_table(text: str, name: str) -> SeriesTable:
    if not (opening := _OPENING.search(text)):
        raise InputError(f"{name}: it sets no chgtab. Give a table of loads, one row an hour.")
    rows, first = [], text.count("\n", 0, opening.end()) + 1
    for number, line in enumerate(text[opening.end() :].split("\n"), start=first):
        if (line := line.partition("%")[0].strip()).startswith("]"):
            break
        if found := _AREA_LOAD.fullmatch(line):
            rows.append((int(found[1]), int(found[2]), float(found[3]), number))
        elif line:
            raise InputError(
                f"{name}, line {number}: only changes that replace an area's load can be read "
                "(CT_TAREALOAD, CT_LOAD_ALL_P, CT_REP). Give the loads as a table."
            )
    else:
        raise InputError(f"{name}: its chgtab is not closed. Check that it was not cut short.")
    changes = pd.DataFrame(rows, columns=["hour", "area", "mw", "line"])
    hours, areas = np.unique(changes.hour), np.unique(changes.area)
    is_whole = len(changes) == len(hours) * len(areas) > 0 and (np.diff(hours) == 1).all()
    if not is_whole or changes.duplicated(["hour", "area"]).any():
        raise InputError(f"{name}: it does not give each area's load once in every hour.")
    return SeriesTable(
        file=name,
        headers=[f"area {area}" for area in areas],
        values=changes.pivot(index="hour", columns="area", values="mw").to_numpy()[None],
        row_numbers=changes.groupby("hour").line.min().to_numpy()[None],
    )
