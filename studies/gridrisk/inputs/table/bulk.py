"""A long table by columns, so that each distinct cell is kept and parsed only once."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, count
from operator import itemgetter
from typing import Any

import numpy as np

from gridrisk.errors import InputError, suggest
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.table.columns import Column, plain_header
from gridrisk.inputs.table.layout import Layout, is_comment, raw_rows, tidy_cells
from gridrisk.inputs.table.numbers import CellError
from gridrisk.inputs.table.reader import open_table
from gridrisk.options import TableSource
from gridrisk_tasks.arrays import Flags, Ints

_ROWS_AT_ONCE = 200
"""So few that they are gone before the garbage collector looks at them."""
_FEW_TEXTS = 10_000


@dataclass(frozen=True, eq=False)
class Cells:
    header: str
    texts: list[str]
    codes: Ints
    """By row, its place in `texts`."""

    def text(self, row: int) -> str:
        return self.texts[self.codes[row]]

    def where(self, holds: Callable[[str], object]) -> Flags:
        return np.array([bool(holds(text)) for text in self.texts], dtype=bool)[self.codes]

    def parse(self, parse: Callable[[str], Any], otherwise: Any) -> "Parsed":
        """`otherwise` stands where `parse` raises a `CellError`, and gives the values' type."""
        values, errors = [], {}
        for code, text in enumerate(self.texts):
            try:
                values.append(parse(text))
            except CellError as error:
                values.append(otherwise)
                errors[code] = error.with_traceback(None)
        model = np.asarray(otherwise)
        by_code = np.array(values, dtype=model.dtype).reshape(len(values), *model.shape)
        return Parsed(self, by_code[self.codes], errors)


@dataclass(frozen=True, eq=False)
class Parsed:
    cells: Cells
    values: np.ndarray
    """By row."""
    errors: dict[int, CellError]
    """By the code of the cell."""

    def refused(self, sort: type[CellError] = CellError) -> Flags:
        codes = [code for code, error in self.errors.items() if isinstance(error, sort)]
        return np.isin(self.cells.codes, codes)

    def complaint(self, row: int) -> str:
        shown = self.cells.text(row)[:40] or "empty"
        return f"{self.cells.header} is {shown}, {self.errors[self.cells.codes[row]]}"


class Coder:
    """Numbers texts as they come. A column that seldom repeats may get a text more than once."""

    def __init__(self) -> None:
        self._known: dict[str, int] = defaultdict(count().__next__)
        self._texts, self._codes, self._since = list[str](), array("i"), 0

    def extend(self, texts: Iterable[str]) -> None:
        self._codes.extend(map(self._known.__getitem__, texts))
        # A look-up among a million ids or times misses the processor's cache, and finds nothing.
        if len(self._known) > max(_FEW_TEXTS, 0.8 * (len(self._codes) - self._since)):
            self._texts.extend(self._known)
            self._known.clear()
            self._since = len(self._codes)

    def cells(self, header: str = "", tidy: Callable[[Iterable[str]], list[str]] = list) -> Cells:
        return Cells(header, tidy(chain(self._texts, self._known)), np.array(self._codes, np.int32))


@dataclass(frozen=True, eq=False, kw_only=True)
class BulkTable:
    """Every row below the header that is not blank."""

    name: str
    delimiter: str
    numbers: Ints
    columns: dict[str, Cells]
    """Those that it has."""
    asked: dict[str, Cells]
    is_aside: Flags
    """A comment, or the header again. Its cells are taken as empty."""
    is_too_wide: Flags


def read_columns(
    source: TableSource, columns: Sequence[Column], reading: Reading, asked: Sequence[str] = ()
) -> BulkTable:
    """`asked` names more cells to keep, each by its header or else by our name for its column."""
    text, name, layout = open_table(source, columns, reading, asked)
    ours = {column: positions[0] for column, positions in layout.positions.items()}
    others = {header: _position(header, layout, name) for header in asked}
    width = layout.width
    coders = {at: Coder() for at in {*ours.values(), *others.values()}}
    numbers, aside, too_wide = array("q"), list[int](), list[int]()
    is_header, block = _header_test(layout, min(ours.values())), list[list[str]]()

    def code_block() -> None:
        for at, coder in coders.items():
            coder.extend(map(itemgetter(at), block))
        block.clear()

    for number, raw in raw_rows(text, name, layout):
        if len(raw) < width:
            raw += [""] * (width - len(raw))
        if not (raw[0].strip() or "".join(raw).strip()):
            continue
        if ("#" in raw[0] and _is_remark(raw)) or is_header(raw):
            aside.append(number)
            raw = [""] * width
        elif len(raw) > width and any(tidy_cells(raw[width:])):
            too_wide.append(number)
        numbers.append(number)
        block.append(raw)
        if len(block) == _ROWS_AT_ONCE:
            code_block()
    code_block()
    cells = {at: coder.cells(layout.headers[at], tidy_cells) for at, coder in coders.items()}
    return BulkTable(
        name=name,
        delimiter=layout.delimiter,
        numbers=np.array(numbers, dtype=np.int64),
        columns={column: cells[at] for column, at in ours.items()},
        asked={header: cells[at] for header, at in others.items()},
        is_aside=np.isin(numbers, aside),
        is_too_wide=np.isin(numbers, too_wide),
    )


def _position(header: str, layout: Layout, name: str) -> int:
    plain = [plain_header(each) for each in layout.headers]
    if (times := plain.count(plain_header(header)) if plain_header(header) else 0) > 1:
        raise InputError(f"{name}: it has several columns {header}. Rename all but one.")
    if not times and header not in layout.positions:
        advice = suggest(header, filter(None, layout.headers))
        raise InputError(f"{name}, row {layout.header_row}: there is no column {header}. {advice}")
    return plain.index(plain_header(header)) if times else layout.positions[header][0]


def _header_test(layout: Layout, at: int) -> Callable[[list[str]], bool]:
    """Files that were joined end to end keep their headers."""
    headers = layout.headers
    return lambda raw: headers[at] in raw[at] and tidy_cells(raw)[: len(headers)] == headers


def _is_remark(raw: list[str]) -> bool:
    """Not a row that begins with a ticket or a circuit, such as #1042."""
    first, *others = tidy_cells(raw)
    return is_comment(first) and not (first[1:2].isdecimal() and any(others))
