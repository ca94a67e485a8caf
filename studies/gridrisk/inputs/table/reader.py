"""From a table's text to rows of checked values."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from gridrisk.errors import Findings, InputError, listed, suggest
from gridrisk.inputs.limits import stop_at_many_problems
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.table.columns import Column, Holds, is_in_per_cent, plain_header
from gridrisk.inputs.table.dates import date_order, parse_time
from gridrisk.inputs.table.layout import Layout, data_rows, find_layout
from gridrisk.inputs.table.numbers import CellError, decimal_mark, parse_number
from gridrisk.inputs.table.sources import table_text
from gridrisk.options import TableSource

_NOTHING = {"", "-", "\u2013", "\u2014", "na", "n/a", "nan", "null", "none"}
_REMARKS = {"note", "notes", "comment", "comments"}
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?]|#+)")


@dataclass(frozen=True)
class Row:
    file: str
    number: int
    values: dict[str, Any]
    """By column. A cell that is empty, or was refused, is left out."""
    refused: frozenset[str]
    layout: Layout

    @property
    def place(self) -> str:
        return f"{self.file}, row {self.number}"


def read_table(source: TableSource, columns: Sequence[Column], reading: Reading) -> list[Row]:
    """Problems go to the findings. A table that cannot be read at all has no rows."""
    with reading.findings.collecting():
        return _read(source, columns, reading)
    return []


def open_table(
    source: TableSource, columns: Sequence[Column], reading: Reading, also_used: Sequence[str] = ()
) -> tuple[str, str, Layout]:
    """Its text, its name in messages, and its checked header. `also_used` are other headers."""
    name = source.file
    known = [column.name for column in columns]
    if unknown := [key for key in source.columns if key not in known]:
        raise InputError(
            *(
                f"{name}: {key} is mapped, but is no column. {suggest(key, known)}"
                for key in unknown
            )
        )
    text, name = table_text(source, reading, partial(_has_columns, columns, source))
    layout = find_layout(text, name, columns, source.columns)
    _check_header(layout, name, source, columns)
    used = {positions[0] for positions in layout.positions.values()}
    expected = _REMARKS | set(map(plain_header, also_used))
    used |= {at for at, header in enumerate(layout.headers) if plain_header(header) in expected}
    if unused := [header for at, header in enumerate(layout.headers) if header and at not in used]:
        reading.findings.notice(f"{name}: these columns are not used: {listed(unused, most=8)}.")
    return text, name, layout


def _read(source: TableSource, columns: Sequence[Column], reading: Reading) -> list[Row]:
    findings = reading.findings
    text, name, layout = open_table(source, columns, reading)
    present = {c: layout.positions[c.name][0] for c in columns if c.name in layout.positions}
    lines = list(data_rows(text, name, layout))
    if not lines:
        findings.notice(f"{name} has no rows below its header.")

    def cells_that_hold(*sorts: Holds) -> Iterator[str]:
        positions = [at for column, at in present.items() if column.holds in sorts]
        return (cells[at] for _, cells in lines for at in positions if at < len(cells))

    numbers = cells_that_hold(Holds.WHOLE_NUMBER, Holds.NUMBER, Holds.AMOUNT, Holds.FRACTION)
    mark = source.decimal or decimal_mark(numbers, layout.delimiter)
    dates = source.date_format or date_order(cells_that_hold(Holds.TIME))

    earlier_problems = len(findings.problems)
    rows, width = [], layout.width
    for number, cells in lines:
        place = f"{name}, row {number}"
        stop_at_many_problems(findings, name, earlier_problems)
        if any(cells[width:]):
            findings.problem(place, layout.too_wide)
            continue
        values, refused = {}, set()
        for column, position in present.items():
            cell, header = (
                cells[position] if position < len(cells) else "",
                layout.headers[position],
            )
            try:
                if (value := _parse(cell, column, header, mark, dates)) is not None:
                    values[column.name] = value
            except CellError as error:
                findings.problem(place, f"{column.name} is {cell[:40] or 'empty'}, {error}")
                refused.add(column.name)
        rows.append(Row(name, number, values, frozenset(refused), layout))
    _check_zones(rows, [column.name for column in present if column.holds == Holds.TIME])
    return rows


def _has_columns(columns: Sequence[Column], source: TableSource, top: str) -> bool:
    try:
        found = find_layout(top, source.file, columns, source.columns).positions
    except InputError:
        return False
    return all(column.name in found for column in columns if column.required)


def _check_zones(rows: list[Row], columns: list[str]) -> None:
    places = {
        row.values[column].tzinfo is None: row
        for row in reversed(rows)
        for column in columns
        if column in row.values
    }
    if len(places) > 1:
        raise InputError(
            f"{places[True].place}: this time has no offset from UTC, but one in row "
            f"{places[False].number} has. Give one to all, or to none."
        )


def _check_header(
    layout: Layout, name: str, source: TableSource, columns: Sequence[Column]
) -> None:
    place, own = f"{name}, row {layout.header_row}", Findings()
    for column in columns:
        positions = layout.positions.get(column.name, [])
        if len(positions) > 1:
            both = " and ".join(layout.headers[position] for position in positions)
            own.problem(
                place, f"{both} both mean {column.name}. Remove one, or map it with `columns`."
            )
        elif not positions and (column.required or column.name in source.columns):
            own.problem(place, layout.lacks(column.name, source.columns.get(column.name)))
    own.stop_at_problems()


def is_nothing(cell: str) -> bool:
    return cell.casefold() in _NOTHING


def parse_name(cell: str) -> str:
    if _SPREADSHEET_ERROR.fullmatch(cell):
        raise CellError("which is a spreadsheet's error. Mend its formula.")
    whole = re.fullmatch(r"0*(\d+)([.,]0+)?", cell, re.ASCII)
    return whole[1] if whole else cell


def _parse(cell: str, column: Column, header: str, mark: str | None, dates: str | None) -> Any:
    if not cell or (column.holds != Holds.NAME and is_nothing(cell)):
        if column.required:
            raise CellError("but every row needs one. Fill it in, or remove the row.")
        return None
    match column.holds:
        case Holds.NAME:
            return parse_name(cell)
        case Holds.WHOLE_NUMBER:
            if (value := parse_number(cell, mark)) % 1:
                raise CellError("but must be a whole number.")
            return int(value)
        case Holds.NUMBER:
            return parse_number(cell, mark)
        case Holds.AMOUNT:
            if (value := parse_number(cell, mark)) < 0:
                raise CellError("but must be 0 or more.")
            return value
        case Holds.FRACTION:
            return _parse_fraction(cell, is_in_per_cent(header), mark)
        case Holds.TIME:
            return parse_time(cell, dates)


def _parse_fraction(cell: str, in_per_cent: bool, mark: str | None) -> float:
    text = cell.removesuffix("%").strip()
    value = parse_number(text, mark)
    if in_per_cent or text != cell:
        if not 0 <= value <= 100:
            raise CellError("but must lie between 0 and 100 %.")
        return value / 100
    if not 0 <= value <= 1:
        advice = (
            f" For {value:g} %, write {value / 100:g} or {value:g}%." if 1 < value <= 100 else ""
        )
        raise CellError(f"but must lie between 0 and 1.{advice}")
    return value
