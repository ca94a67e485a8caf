"""Finding the delimiter and the header row of a text table."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from unicodedata import normalize

from gridrisk.errors import InputError, listed
from gridrisk.inputs.table.columns import Column, plain_header

_DELIMITERS = ",;\t|"
_MOST_TITLE_ROWS = 50
_BLOCK_LETTERS = 1_000_000
_COMMENT = re.compile(r"#(?!#*$|N/A$|[A-Z/0]+[!?]$)|#$")
"""Not a spreadsheet's #N/A, #REF! or ####, each of which is a value that went wrong."""
_INVISIBLE = "\ufeff\u200b"


@dataclass(frozen=True, kw_only=True)
class Layout:
    delimiter: str
    header_row: int
    headers: list[str]
    positions: dict[str, list[int]]
    """Where each of our columns was found."""

    @property
    def width(self) -> int:
        """Without the empty cells that a spreadsheet leaves after the last header."""
        return max(at for at, header in enumerate(self.headers) if header) + 1

    @property
    def too_wide(self) -> str:
        """What is said of a row that has more cells."""
        return (
            f"it has more cells than the header's {self.width}. If a number holds a comma, put it "
            "in quotes or write it with a decimal point."
        )

    def lacks(self, column: str, header: str | None = None) -> str:
        """What is said of a column that is not there. `header` is what the user mapped it to."""
        return (
            f"there is no column {header or column} (it has: "
            f"{listed(filter(None, self.headers), most=12)}). Rename one, or map it: "
            f'{{ file = "...", columns = {{ {column} = "your header" }} }}.'
        )


def find_layout(
    text: str, name: str, columns: Sequence[Column], mapped: Mapping[str, str]
) -> Layout:
    """The header is the row near the top that names the most of our columns."""
    meaning = {
        plain_header(spelling): column.name
        for column in columns
        if column.name not in mapped
        for spelling in (column.name, *column.spellings)
    }
    meaning.update({plain_header(header): column for column, header in mapped.items()})
    candidates = []
    for row, delimiter, headers in _possible_headers(text):
        positions: dict[str, list[int]] = {}
        for position, header in enumerate(headers):
            if column := meaning.get(plain_header(header)):
                positions.setdefault(column, []).append(position)
        candidates.append(
            Layout(delimiter=delimiter, header_row=row, headers=headers, positions=positions)
        )
    layout = max(candidates, key=lambda candidate: len(candidate.positions))
    if not layout.positions:
        wanted = listed((column.name for column in columns), most=20)
        raise InputError(f"{name}: no header row was found. Start the table with one: {wanted}.")
    return layout


def first_header(text: str, is_known: Callable[[str], bool]) -> Layout | None:
    """The first row with a known header, since numbers in later rows could pass for names."""
    found = [
        (row, -known, at, Layout(delimiter=delimiter, header_row=row, headers=cells, positions={}))
        for at, (row, delimiter, cells) in enumerate(_possible_headers(text))
        if (known := sum(map(is_known, filter(None, cells)))) and not _COMMENT.match(cells[0])
    ]
    return min(found)[-1] if found else None


def _possible_headers(text: str) -> Iterator[tuple[int, str, list[str]]]:
    for row, line in enumerate(text.split("\n", _MOST_TITLE_ROWS)[:_MOST_TITLE_ROWS], start=1):
        for delimiter in _DELIMITERS:
            yield (
                row,
                delimiter,
                tidy_cells(next(csv.reader([line[:100_000]], delimiter=delimiter), [])),
            )


def data_rows(text: str, name: str, layout: Layout) -> Iterator[tuple[int, list[str]]]:
    """Each row below the header, with its line. Blank rows and # comments are passed over."""
    for row, raw in raw_rows(text, name, layout):
        if any(cells := tidy_cells(raw)) and not is_comment(cells[0]):
            yield row, cells


def raw_rows(text: str, name: str, layout: Layout) -> Iterator[tuple[int, list[str]]]:
    """Every row below the header as it was written, with its line."""
    lines = islice(chain.from_iterable(_blocks(text)), layout.header_row, None)
    reader = csv.reader(lines, delimiter=layout.delimiter, skipinitialspace=True)
    row = layout.header_row + 1
    try:
        for raw in reader:
            following = layout.header_row + reader.line_num + 1
            if following > row + 1 and any(_holds_a_row(cell, layout) for cell in raw):
                raise csv.Error("a cell runs on over the rows below")
            yield row, raw
            row = following
    except csv.Error as error:
        raise InputError(
            f"{name}, row {row}: {error}. Look for a quote that is not closed."
        ) from None


def is_comment(first_cell: str) -> bool:
    return bool(_COMMENT.match(first_cell))


def _blocks(text: str) -> Iterator[io.StringIO]:
    """Of whole lines. One buffer of all the text would take four bytes for each letter."""
    start = 0
    while start < len(text):
        stop = text.find("\n", start + _BLOCK_LETTERS) + 1 or len(text)
        yield io.StringIO(text[start:stop])
        start = stop


def _holds_a_row(cell: str, layout: Layout) -> bool:
    """A note may take several lines, but an unclosed quote swallows whole rows."""
    delimiters = max(len(layout.headers) - 1, 1)
    return any(line.count(layout.delimiter) >= delimiters for line in cell.split("\n")[1:])


def tidy_cells(raw: Iterable[str]) -> list[str]:
    return [normalize("NFC", cell).strip().strip(_INVISIBLE).strip() for cell in raw]
