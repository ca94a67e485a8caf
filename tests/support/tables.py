"""Tables as spreadsheets save them, and the table reader alone."""

import io
import zipfile

import openpyxl

from gridrisk.errors import Findings
from gridrisk.inputs.files import Files
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.study_file import StudyFile
from gridrisk.inputs.table import read_table
from gridrisk.options import TableSource


def workbook(**sheets):
    """Each sheet is a list of rows. A cell is a value, or a value and its format."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for number, row in enumerate(rows, start=1):
            for column, cell in enumerate(row, start=1):
                value, form = cell if isinstance(cell, tuple) else (cell, None)
                written = sheet.cell(number, column, value)
                written.number_format = form or written.number_format
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def with_sheet_xml(data, change):
    """`change` takes the bytes of the first sheet, and gives new ones."""
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet1" in name else old.read(name))
    return out.getvalue()


def read_values(content, columns, **options):
    findings, data = Findings(), content if isinstance(content, bytes) else content.encode()
    reading = Reading(
        study=StudyFile(name="study", data={}), files=Files(None, {"t": data}), findings=findings
    )
    rows = read_table(TableSource(file="t", **options), columns, reading)
    findings.stop_at_problems()
    return [row.values for row in rows]
