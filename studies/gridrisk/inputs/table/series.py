"""Tables with a row for each hour, and a column for each thing that changes."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from gridrisk.errors import InputError, listed
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.supplied import Profile
from gridrisk.inputs.table.clock import clock_cells, clock_role, is_by_month, read_clock
from gridrisk.inputs.table.columns import is_in_per_cent
from gridrisk.inputs.table.layout import Layout, data_rows, first_header
from gridrisk.inputs.table.numbers import CellError, decimal_mark, parse_number
from gridrisk.inputs.table.sources import table_text
from gridrisk.options import TableSource
from gridrisk_tasks.arrays import Floats

_PLAIN = re.compile(r"[0-9.eE+-]*")


@dataclass(frozen=True, eq=False, kw_only=True)
class SeriesTable:
    file: str
    headers: list[str]
    values: Floats
    """By weather year, hour and header."""
    row_numbers: np.ndarray
    start: datetime | None = None
    years: Sequence[str] = ()
    is_monthly: bool = False
    """If so, it has 12 rows where the hours would be."""

    def profiles(self) -> list[Profile]:
        """By header."""
        return [
            Profile(self.file, each, self.start, self.years)
            for each in np.moveaxis(self.values, 2, 0)
        ]

    def place(self, is_bad: np.ndarray) -> str:
        """Of the first that is bad, by weather year and hour."""
        return f"{self.file}, row {self.row_numbers[is_bad][0]}"


def read_series(
    source: TableSource, is_wanted: Callable[[str], bool], expected: str, reading: Reading
) -> SeriesTable:
    """Every cell of a wanted column holds a number that is not negative. Raises `InputError`."""
    ours = {theirs.casefold(): own for own, theirs in source.columns.items()}

    def renamed(header: str) -> str:
        return ours.get(header.casefold(), header)

    def is_known(header: str) -> bool:
        return bool(clock_role(renamed(header))) or is_wanted(renamed(header))

    text, name = table_text(source, reading, lambda top: first_header(top, is_known) is not None)
    layout = first_header(text, is_known)
    headers = [renamed(header) for header in layout.headers] if layout else []
    wanted = [at for at, h in enumerate(headers) if h and not clock_role(h) and is_wanted(h)]
    if layout is None or not wanted:
        has = f" (it has: {listed(filter(None, headers), most=8)})" if headers else ""
        raise InputError(f"{name}: no column can be used{has}. Head each with {expected}.")
    if lacking := [each for each in source.columns.values() if renamed(each) not in headers]:
        raise InputError(f"{name}: there is no column {listed(lacking)}, which `columns` maps.")
    if unused := [h for h in headers if h and not clock_role(h) and not is_wanted(h)]:
        reading.findings.notice(f"{name}: these columns are not used: {listed(unused, most=8)}.")
    if not (lines := list(data_rows(text, name, layout))):
        raise InputError(f"{name}: it has no rows below its header. Give one for each hour.")
    _fill_out(lines, layout, name)
    values = _numbers(lines, wanted, headers, name, source.decimal, layout.delimiter)
    numbers = np.array([number for number, _ in lines])
    clock = clock_cells(headers, [cells for _, cells in lines])
    start, years, rows = read_clock(clock, numbers, name, source.date_format, reading.findings)
    return SeriesTable(
        file=name,
        headers=[headers[at] for at in wanted],
        values=values[rows],
        row_numbers=numbers[rows],
        start=start,
        years=years,
        is_monthly=is_by_month(clock, numbers, name),
    )


def _fill_out(lines: list[tuple[int, list[str]]], layout: Layout, name: str) -> None:
    width = layout.width
    for number, cells in lines:
        if any(cells[width:]):
            raise InputError(f"{name}, row {number}: {layout.too_wide}")
        cells.extend([""] * (width - len(cells)))


def _numbers(
    lines: list[tuple[int, list[str]]],
    wanted: Sequence[int],
    headers: Sequence[str],
    name: str,
    decimal: str | None,
    delimiter: str,
) -> Floats:
    rows = [[cells[at] for at in wanted] for _, cells in lines]
    scale = np.array([0.01 if is_in_per_cent(headers[at]) else 1 for at in wanted])
    if decimal == "." or (decimal is None and delimiter == ","):
        try:  # Most such tables are large and plain.
            if all(_PLAIN.fullmatch("".join(row)) for row in rows):
                values = np.array(rows, dtype=np.float64)
                if ((values >= 0) & np.isfinite(values)).all():
                    return values * scale
        except ValueError:
            pass
    texts = dict.fromkeys(cell for row in rows for cell in row)
    mark, parsed = decimal or decimal_mark(texts, delimiter), {}
    for (number, _), row in zip(lines, rows, strict=True):
        for at, cell in zip(wanted, row, strict=True):
            try:
                if cell not in parsed:
                    parsed[cell] = _amount(cell, mark)
            except CellError as error:
                shown = f"{headers[at]} is {cell[:40] or 'empty'}"
                raise InputError(f"{name}, row {number}: {shown}, {error}") from None
    has_sign = np.array([[cell.endswith("%") for cell in row] for row in rows])
    return np.array([[parsed[cell] for cell in row] for row in rows]) * np.where(
        has_sign, 0.01, scale
    )


def _amount(cell: str, mark: str | None) -> float:
    try:
        value = parse_number(cell.removesuffix("%").strip(), mark)
    except CellError as error:
        is_no_number = "not a number" in str(error)
        raise CellError("but every hour needs a number.") if is_no_number else error from None
    if value < 0:
        raise CellError("but must be 0 or more.")
    return value
