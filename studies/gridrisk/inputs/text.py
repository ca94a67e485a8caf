"""Turning the bytes of any text file into text."""

import codecs

from gridrisk.errors import Findings, InputError
from gridrisk.inputs.limits import MOST_LINES, too_many

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_END_OF_FILE = "\x1a"


def decode(data: bytes, name: str, findings: Findings, encoding: str | None = None) -> str:
    """The text, with every line end made a newline."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"MATLAB ")):
        raise InputError(f"{name}: this is a workbook or other binary file. Save it as plain text.")
    if max(data.count(b"\n"), data.count(b"\r")) > MOST_LINES:
        raise too_many(name, "lines", MOST_LINES)
    encoding = _marked_encoding(data) or encoding
    try:
        text = data.decode(encoding) if encoding else _decode_unmarked(data, name, findings)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{name}, line {line}: this is not {encoding or 'UTF-8'} text. Save it as UTF-8."
        ) from None
    if "\0" in text:
        raise InputError(f"{name}: this is not a text file. Save it as plain text in UTF-8.")
    # A file that was converted to Windows twice has two returns at each line's end.
    for line_end in ("\r\r\n", "\r\n", "\r"):
        text = text.replace(line_end, "\n")
    return text.lstrip("\ufeff").rstrip(_END_OF_FILE)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 still shows in the zero half of each Latin character.
    head = data[:200]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) / 4:
            return encoding
    return None


def _decode_unmarked(data: bytes, name: str, findings: Findings) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        text = data.decode("cp1252")
    findings.notice(
        f"{name} is not UTF-8 and was read as Windows-1252, which may alter names. If it does, "
        "save the file as UTF-8, or give a table's `encoding`."
    )
    return text
