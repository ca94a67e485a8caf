"""What a table's columns hold, and the headers that they go by."""

import re
import unicodedata
from dataclasses import dataclass
from enum import Enum, auto


class Holds(Enum):
    NAME = auto()
    """Text. A whole number is the same name however it is written: 7, 07 or 7.0."""
    WHOLE_NUMBER = auto()
    NUMBER = auto()
    AMOUNT = auto()
    """A number that is not negative."""
    FRACTION = auto()
    """From 0 to 1, or in per cent where the cell or the header has a % sign."""
    TIME = auto()
    """A `datetime`: in UTC if it was written with an offset, and otherwise with no zone."""


@dataclass(frozen=True)
class Column:
    name: str
    holds: Holds
    spellings: tuple[str, ...] = ()
    required: bool = False


_PER_CENT = re.compile(r"%|(?<![a-z])(pct|per ?cent)\b")


def plain_header(header: str) -> str:
    """Without letter case, spaces, punctuation or a mark of per cent."""
    folded = unicodedata.normalize("NFKC", header).casefold()
    return re.sub(r"[\W_]", "", _PER_CENT.sub("", folded))


def is_in_per_cent(header: str) -> bool:
    return bool(_PER_CENT.search(header.casefold()))
