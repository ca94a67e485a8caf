"""Array types, and records that hold one array for each column of a table."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.inexact]
"""Wide, because NumPy's annotations lose track of what is complex."""
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Texts = NDArray[np.object_]


@dataclass(frozen=True, eq=False, kw_only=True)
class Columns:
    """A table whose fields are arrays of equal length."""

    def __len__(self) -> int:
        return len(getattr(self, next(iter(self.__dataclass_fields__))))

    def take(self, rows: Ints | Flags) -> Self:
        return type(self)(**{name: getattr(self, name)[rows] for name in self.__dataclass_fields__})


Table = TypeVar("Table", bound=Columns)


def sum_by(group: Ints, values: Floats, groups: int) -> Floats:
    """The total of `values` in each of `groups` groups."""
    return np.bincount(group, values, groups).astype(np.float64, copy=False)


def joined(tables: Sequence[Table]) -> Table:
    """The rows of one or more tables, in order."""
    names = [field.name for field in fields(tables[0])]
    return type(tables[0])(
        **{name: np.concatenate([getattr(table, name) for table in tables]) for name in names}
    )


def where_true(flags: Flags) -> tuple[Ints, Ints]:
    """`np.nonzero` of a table, which is many times faster by way of one dimension."""
    return np.divmod(np.flatnonzero(flags), max(flags.shape[1], 1))
