"""Writing rows as a table, CSV or JSON."""

import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import Any

import pandas as pd

from gridrisk.queries.figures import STDERR
from gridrisk.report.summary import SummaryTable, figure, with_error
from gridrisk.report.terminal import table_text

_FORMULA_STARTS = ("=", "+", "-", "@")
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\ufffe\uffff]")
_DIGITS, _WHOLE_BELOW = 6, 1e12


def as_text(frame: pd.DataFrame, form: str, units: Mapping[str, str]) -> str:
    if form == "csv":
        return as_csv(frame).rstrip("\n")
    if form == "json":
        rows = [
            {key: _as_json(value) for key, value in row.items()} for row in frame.to_dict("records")
        ]
        return "[\n" + ",\n".join(json.dumps(row) for row in rows) + "\n]"
    return table_text(_as_table(frame, units))


def as_csv(frame: pd.DataFrame) -> str:
    safe = frame.map(_never_a_formula).rename(columns=_never_a_formula)
    return safe.to_csv(index=False, lineterminator="\n")


def csv_file(rows: pd.DataFrame) -> bytes:
    """Without the byte-order mark, Excel reads UTF-8 in the local code page."""
    return as_csv(rows).encode("utf-8-sig")


def without_controls(text: str) -> str:
    """They can start a new row in a spreadsheet, steer a terminal, or spoil a workbook."""
    return _CONTROLS.sub(" ", text)


def _as_table(frame: pd.DataFrame, units: Mapping[str, str]) -> SummaryTable:
    """A standard error stands in the cell of its figure."""
    shown = [
        name
        for name in frame
        if name.removesuffix(STDERR) == name or name.removesuffix(STDERR) not in frame
    ]
    return SummaryTable(
        title="",
        headers=[
            name if units.get(name, "1") == "1" else f"{name} ({units[name]})" for name in shown
        ],
        rows=[
            line
            for row in frame.to_dict("records")
            for line in _lines([_cell(row[name], row.get(name + STDERR)) for name in shown])
        ],
        text_columns=[at for at, name in enumerate(shown) if frame[name].dtype.kind not in "fiu"],
    )


def _lines(cells: Sequence[str]) -> Iterator[Sequence[str]]:
    """Text of several lines, such as rules for a study file, keeps them."""
    return zip_longest(*(cell.split("\n") for cell in cells), fillvalue="")


def _cell(value: Any, error: float | None) -> str:
    if not isinstance(value, float):
        return str(value)
    if error is not None and error > 0:
        return with_error(value, error)
    if value.is_integer() and abs(value) < _WHOLE_BELOW:
        return f"{value:.0f}"  # A count or a bus number, in a column that also holds NaN.
    return figure(value) if math.isnan(value) else f"{value:.{_DIGITS}g}"


def _never_a_formula(value: Any) -> Any:
    """Names come from users' files, and a spreadsheet would run one that starts like a formula."""
    if not isinstance(value, str):
        return value
    text = without_controls(value)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def _as_json(value: Any) -> Any:
    """JSON has neither NaN nor infinity."""
    return None if isinstance(value, float) and not math.isfinite(value) else value
