"""Numbers as people and spreadsheets write them."""

import math
import re
from collections.abc import Iterable

_GROUP_SPACE = re.compile(r"(?<=\d)[\s'\u2019](?=\d{3}(?!\d))")
_FORMS = {
    mark: re.compile(
        rf"[-+]?(([1-9]\d{{0,2}}([{other}]\d{{3}})+|\d+)([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


class CellError(Exception):
    """Its message completes "<column> is <cell>, ..."."""


class AmbiguityError(CellError):
    """The cell may be sound, but the table does not say how to read it."""


def decimal_mark(cells: Iterable[str], delimiter: str) -> str | None:
    """The mark that a file's numbers show. None if they show both, or neither."""
    shown: set[str] = set()
    for cell in cells:
        if len(readings := _readings(cell.rstrip("% "))) == 1:
            shown.update(readings)
    if not shown and delimiter == ",":
        return "."
    return shown.pop() if len(shown) == 1 else None


def parse_number(text: str, mark: str | None) -> float:
    readings = _readings(text)
    if not readings:
        raise CellError("which is not a number. Write the number alone, or leave the cell empty.")
    if mark is None and len(set(readings.values())) > 1:
        raise AmbiguityError(
            f"which may be {readings['.']:g} or {readings[',']:g}. Drop the thousands separator, "
            'or give the table as { file = "...", decimal = "," } or with decimal = ".".'
        )
    if mark is not None and mark not in readings:
        raise CellError(f'but the decimal mark of this table is "{mark}". Write it that way.')
    value = readings[mark] if mark else next(iter(readings.values()))
    if not math.isfinite(value):
        raise CellError("which is too large. Check the exponent.")
    return value


def plain_number(value: float) -> str:
    """With every digit, and so that its decimal point cannot be taken to part thousands."""
    text = repr(float(value)).removesuffix(".0")
    return f"{text}0" if text[-4:-3] == "." and "e" not in text else text


def _readings(text: str) -> dict[str, float]:
    """The value under each decimal mark that makes sense of the text."""
    text = _GROUP_SPACE.sub("", text).replace("\u2212", "-")
    return {
        mark: float(text.replace("," if mark == "." else ".", "").replace(",", "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }
