"""A result's tables as a workbook, or as CSV files."""

import io
import math
from collections.abc import Mapping
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from gridrisk.errors import InputError
from gridrisk.queries.figures import STDERR
from gridrisk.report.document import Document
from gridrisk.report.formats import without_controls

MOST_SHEET_ROWS = 1_048_575
_WIDTHS, _ROWS_MEASURED = (10, 100), 200


def sheets(document: Document) -> dict[str, pd.DataFrame]:
    """The tables, between what a reader needs to trust them and what their columns mean."""
    attrs, tables = document.result.attrs, document.whole_tables()
    about = [
        ("Title", attrs["title"]),
        *(("Answer", text) for text in document.report.answer),
        *(("Scope", text) for text in document.report.scope),
        *(("Notice", text) for text in attrs["notices"]),
        *document.options.items(),
        *document.provenance.items(),
    ]
    columns = [
        (table.name, table.title, name + ending, column.units, meaning)
        for table in tables
        for name, column in table.columns.items()
        for ending, meaning in (("", column.meaning), (STDERR, f"standard error of {name}"))
        if name + ending in table.rows
    ]
    return {
        "about": pd.DataFrame(about, columns=["item", "text"]),
        **{table.name: table.rows for table in tables},
        "columns": pd.DataFrame(columns, columns=["table", "title", "column", "units", "meaning"]),
    }


def workbook(tables: Mapping[str, pd.DataFrame]) -> bytes:
    for name, rows in tables.items():
        if len(rows) > MOST_SHEET_ROWS:
            raise InputError(
                f"The table {name} has {len(rows):,} rows, and a sheet holds {MOST_SHEET_ROWS:,}. "
                "Give --format csv."
            )
    book = Workbook(write_only=True)
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for at, column in enumerate(rows, start=1):
            texts = [column, *(x for x in rows[column][:_ROWS_MEASURED] if isinstance(x, str))]
            width = min(max(_WIDTHS[0], *map(len, texts)) + 2, _WIDTHS[1])
            sheet.column_dimensions[get_column_letter(at)].width = width
        header = [_cell(sheet, column) for column in rows]
        for cell in header:
            cell.font = Font(bold=True)
        sheet.append(header)
        for row in rows.itertuples(index=False):
            sheet.append([_cell(sheet, value) for value in row])
    book.save(content := io.BytesIO())
    return content.getvalue()


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    if not isinstance(value, str):
        return value
    if not value:
        return None
    cell = WriteOnlyCell(sheet, without_controls(value))
    if cell.data_type != "s":
        # It was taken for a formula or an error. The prefix keeps it text when it is edited, too.
        cell.data_type, cell.quotePrefix = "s", True
    return cell
