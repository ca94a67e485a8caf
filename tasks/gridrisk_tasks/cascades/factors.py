"""The factors L D L' of a DC network's matrix, changed in place as branches open.

Opening a branch, or grounding a bus, changes the matrix by rank one and adds no entry to it. Only
the columns on one path of the elimination tree then change. The recurrence is method C1 of Gill,
Golub, Murray and Saunders, "Methods for Modifying Matrix Factorizations".
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.compiled import inner_kernel, nested_kernel
from gridrisk_tasks.loadflow.lane_lu import elimination_order

Indices = NDArray[np.uint32]
_LEAST_PIVOT = 1e-7
"""A pivot that cancels to this share of its diagonal has lost too many digits to build on."""


class Pattern(NamedTuple):
    place: Indices
    """Of each bus in the order of elimination."""
    start: Indices
    row: Indices
    """By column, in rising order, so that a column's first row is its parent."""
    least_pivot: Floats


class Sweeps(NamedTuple):
    """The entries as flat lists. Short columns would each cost a mispredicted jump."""

    column: Indices
    """Of each entry."""
    backward: Indices
    """The entries by falling row, and then each one's row and column."""
    backward_row: Indices
    backward_column: Indices


class Factors(NamedTuple):
    pattern: Pattern
    sweeps: Sweeps
    lower: Floats
    pivot: Floats

    def copy(self) -> "Factors":
        return Factors(self.pattern, self.sweeps, self.lower.copy(), self.pivot.copy())

    def solve(self, injection: Floats) -> Floats:
        angle, work = np.empty(len(injection)), np.empty(len(injection))
        place, _, row, _ = self.pattern
        _solve(place, row, *self.sweeps, self.lower, self.pivot, injection, work, angle)
        return angle


_NONE, _NO_VALUES = np.zeros(0, np.uint32), np.zeros(0)
NO_FACTORS = Factors(
    Pattern(_NONE, _NONE, _NONE, _NO_VALUES), Sweeps(*[_NONE] * 4), _NO_VALUES, _NO_VALUES
)


def factorise(matrix: sparse.csc_array, from_index: Ints, to_index: Ints) -> Factors | None:
    """None if it needs pivoting, as negative reactances can make it."""
    size = matrix.shape[0]
    order = _leaves_first(elimination_order(from_index, to_index, size), from_index, to_index)
    place, ordered = np.argsort(order), sparse.csc_array(matrix[order][:, order])
    try:
        found = splu(ordered, "NATURAL", diag_pivot_thresh=0, options={"SymmetricMode": True})
    except RuntimeError:
        return None
    pivot, least_pivot = found.U.diagonal(), _LEAST_PIVOT * np.abs(ordered.diagonal())
    is_in_order = (found.perm_r == np.arange(size)).all() and (found.perm_c == found.perm_r).all()
    if not is_in_order or (np.abs(pivot) <= least_pivot).any():
        return None
    start, row = _pattern(place[from_index], place[to_index], size)
    column = np.repeat(np.arange(size), np.diff(start))
    lower = sparse.csr_array(found.L)[row, column] if len(row) else np.zeros(0)
    backward = np.argsort(-row, kind="stable")
    indices = (place, start, row, column, backward, row[backward], column[backward])
    small = [each.astype(np.uint32) for each in indices]
    return Factors(
        Pattern(small[0], small[1], small[2], least_pivot), Sweeps(*small[3:]), lower, pivot
    )


def _leaves_first(order: Ints, from_index: Ints, to_index: Ints) -> Ints:
    """The same fill, with independent columns side by side, so that a processor overlaps them."""
    place, height = np.argsort(order), np.zeros(len(order), dtype=np.int64)
    start, row = _pattern(place[from_index], place[to_index], len(order))
    for column in np.flatnonzero(np.diff(start)):
        height[row[start[column]]] = max(height[row[start[column]]], height[column] + 1)
    return order[np.argsort(height, kind="stable")]


def _pattern(one: Ints, other: Ints, size: int) -> tuple[Ints, Ints]:
    """From the branches alone, since an entry that cancels now may not once a branch is open."""
    rows: list[set[int]] = [set() for _ in range(size)]
    for low, high in np.sort([one, other], axis=0).T[one != other].tolist():
        rows[low].add(high)
    for own in rows:
        if own:
            rows[min(own)] |= own - {min(own)}
    flat = [row for own in rows for row in sorted(own)]
    return np.cumsum([0, *map(len, rows)]), np.array(flat, dtype=np.int64)


@nested_kernel
def add_susceptance(
    place: Indices, start: Indices, row: Indices, least_pivot: Floats, lower: Floats, pivot: Floats,
    one: int, other: int, weight: float, work: Floats,
) -> bool:  # fmt: skip
    """Between two buses, or to ground if they are the same. False if that spoils the factors.

    `work` is all 0, and is left so.
    """
    work[place[other]] = -1.0
    work[place[one]] = 1.0
    column = min(place[one], place[other])
    while True:
        entry, work[column] = work[column], 0.0
        changed = pivot[column] + weight * entry * entry
        if not abs(changed) > max(least_pivot[column], _LEAST_PIVOT * abs(pivot[column])):
            return False
        gain = weight * entry / changed
        weight *= pivot[column] / changed
        pivot[column] = changed
        first, end = start[column], start[column + 1]
        if first == end:
            return True
        for at in range(first, end):
            work[row[at]] -= entry * lower[at]
            lower[at] += gain * work[row[at]]
        column = row[first]


@inner_kernel
def _solve(
    place: Indices, row: Indices, column: Indices, backward: Indices, backward_row: Indices,
    backward_column: Indices, lower: Floats, pivot: Floats, injection: Floats, work: Floats,
    angle: Floats,
) -> None:  # fmt: skip
    for bus in range(len(place)):
        work[place[bus]] = injection[bus]
    for at in range(len(row)):
        work[row[at]] -= lower[at] * work[column[at]]
    for at in range(len(place)):
        work[at] /= pivot[at]
    for at in range(len(row)):
        work[backward_column[at]] -= lower[backward[at]] * work[backward_row[at]]
    for bus in range(len(place)):
        angle[bus] = work[place[bus]]
