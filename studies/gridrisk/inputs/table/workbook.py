"""A sheet of an Excel workbook, written out as a text table."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing
from decimal import Decimal
from itertools import islice, repeat
from typing import Any

from gridrisk.errors import InputError, listed, suggest
from gridrisk.inputs.limits import LARGEST_WORKBOOK_BYTES, MOST_CELLS, MOST_LINES, too_many
from gridrisk.inputs.table.numbers import plain_number
from gridrisk.options import TableSource

_LITERAL = re.compile(r'"[^"]*"|\\.')
"""In a cell's format, where a % sign does not scale the number."""
_TOP_ROWS = 50
_AS_CSV = "Save the table as CSV."


def sheet_text(data: bytes, source: TableSource, fits: Callable[[str], bool]) -> tuple[str, str]:
    """Also gives the name of the file and the sheet."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They are about styles and extensions.
            return _sheet_text(data, source, fits)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged workbook fails in any of several libraries.
        reason = " ".join(str(error.__cause__ or error).split())[:100]
        raise InputError(
            f"{source.file}: this cannot be read as a workbook ({reason}). Save it again as .xlsx."
        ) from None


def _sheet_text(data: bytes, source: TableSource, fits: Callable[[str], bool]) -> tuple[str, str]:
    # With defusedxml installed, openpyxl refuses XML entities.
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > LARGEST_WORKBOOK_BYTES:
            raise too_many(source.file, "bytes when unpacked", LARGEST_WORKBOOK_BYTES, _AS_CSV)

    def opened(data_only: bool) -> Any:
        book = load_workbook(
            io.BytesIO(data), read_only=True, data_only=data_only, keep_links=False
        )
        return closing(book)

    with opened(data_only=False) as book:
        sheet = _choose(book, source, fits)
        name = f"{source.file}, sheet {sheet.title}"
        if (text := _as_text(_rows(sheet, name), None, name, source)) is None:
            with opened(data_only=True) as computed:
                results = _rows(computed[sheet.title], name)
                text = _as_text(_rows(sheet, name), results, name, source)
    return text or "", name


def _choose(book: Any, source: TableSource, fits: Callable[[str], bool]) -> Any:
    by_title = {sheet.title.strip().casefold(): sheet for sheet in book.worksheets}
    if source.sheet is not None:
        if (sheet := by_title.get(source.sheet.strip().casefold())) is None:
            advice = suggest(source.sheet, [each.title for each in book.worksheets])
            raise InputError(f"{source.file}: there is no sheet {source.sheet}. {advice}")
        return sheet
    shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    tops = {sheet: _top(sheet, source.file) for sheet in shown}
    filled = [sheet for sheet in shown if tops[sheet].strip()]
    filled = [sheet for sheet in filled if fits(tops[sheet])] or filled
    if len(filled) > 1:
        raise InputError(
            f"{source.file}: it has several sheets ({listed(each.title for each in filled)}). "
            f'Name one: {{ file = "...", sheet = "{filled[0].title}" }}.'
        )
    return (filled or book.worksheets)[0]


def _top(sheet: Any, name: str) -> str:
    rows = islice(_rows(sheet, name), _TOP_ROWS)
    return "\n".join("\t".join(_cell_text(cell, ".") for cell in row) for row in rows)


def _rows(sheet: Any, name: str) -> Iterator[Any]:
    # Some programs write a wrong size, which would cut rows off in silence.
    sheet.reset_dimensions()
    cells = 0
    for number, row in enumerate(sheet.iter_rows(), start=1):
        if number > MOST_LINES:
            raise too_many(name, "rows", MOST_LINES)
        if (cells := cells + len(row)) > MOST_CELLS:
            raise too_many(name, "cells", MOST_CELLS, _AS_CSV)
        yield row


def _as_text(
    rows: Iterator[Any], results: Iterator[Any] | None, name: str, source: TableSource
) -> str | None:
    """None if it has formulas, and their results were not given."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for row, computed in zip(rows, results or repeat(None), strict=False):
        filled = [at for at, cell in enumerate(row) if cell.value is not None]
        for at in (at for at in filled if row[at].data_type == "f"):
            if computed is None:
                return None
            if computed[at].value is None and computed[at].data_type == "n":
                raise InputError(
                    f"{name}, cell {row[at].coordinate}: its formula was never calculated. "
                    "Open the workbook in a spreadsheet program, and save it."
                )
        cells = [""] * len(row)
        for at in filled:
            cells[at] = _cell_text((computed or row)[at], source.decimal or ".")
        writer.writerow(cells)
    return text.getvalue()


def _cell_text(cell: Any, mark: str) -> str:
    value = cell.value
    if value is None:
        return ""
    if type(value) not in (int, float):
        return " ".join(str(value).split())
    if "%" in cell.number_format and "%" in _LITERAL.sub("", cell.number_format):
        return plain_number(float(Decimal(repr(value)).scaleb(2))).replace(".", mark) + "%"
    return plain_number(value).replace(".", mark)
