"""The text of a table, whether it comes as text, as a sheet of a workbook or as a DataFrame."""

from collections.abc import Callable

from gridrisk.errors import InputError
from gridrisk.inputs.limits import LONGEST_ROW_BYTES, too_many
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.table.workbook import sheet_text
from gridrisk.options import TableSource

_ZIP_MARK, _OLD_OFFICE_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def table_text(
    source: TableSource, reading: Reading, fits: Callable[[str], bool] = bool
) -> tuple[str, str]:
    """Its text, with a line for each row of a sheet, and the name that messages should use.

    Where no sheet is named, `fits` tells from a sheet's first rows whether it could be the one.
    """
    data, name = reading.files.read(source.file), source.file
    if data.startswith(_ZIP_MARK):
        return sheet_text(data, source, fits)
    if data.startswith(_OLD_OFFICE_MARK):
        raise InputError(
            f"{name}: this workbook is in the old format, or has a password. Save it as .xlsx."
        )
    if source.sheet is not None:
        raise InputError(f"{name}: this is no workbook, so it has no sheet {source.sheet}.")
    start = 0
    while (stop := start + LONGEST_ROW_BYTES + 1) <= len(data):
        if not (start := 1 + max(data.rfind(end, start, stop) for end in (b"\n", b"\r"))):
            raise too_many(name, "bytes in one row", LONGEST_ROW_BYTES, "Check its line ends.")
    return reading.text(name, source.encoding), name
