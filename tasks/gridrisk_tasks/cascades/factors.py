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
from gridrisk_tasks.compiled import inner_kernel
from gridrisk_tasks.loadflow.lane_lu import elimination_order

Indices = NDArray[np.uint32]
_LEAST_PIVOT = 1e-7
"""A pivot that cancels to this share of its diagonal has lost too many digits to build on."""


class Factors(NamedTuple):
    place: Indices
    """Of each bus in the order of elimination."""
    start: Indices
    row: Indices
    """By column, in rising order, so that a column's first row is its parent."""
    least_pivot: Floats
    lower: Floats
    pivot: Floats

    def copy(self) -> "Factors":
        return Factors(*self[:4], self.lower.copy(), self.pivot.copy())

    def add(self, one: int, other: int, susceptance_pu: float) -> bool:
        """Between two buses, or to ground if they are the same. False if that spoils them."""
        return _add(*self, one, other, susceptance_pu, np.zeros(len(self.place)))

    def solve(self, injection: Floats) -> Floats:
        angle, work = np.empty(len(injection)), np.empty(len(injection))
        _solve(self.place, self.start, self.row, self.lower, self.pivot, injection, work, angle)
        return angle


def factorise(matrix: sparse.csc_array, from_index: Ints, to_index: Ints) -> Factors | None:
    """None if it needs pivoting, as negative reactances can make it."""
    size = matrix.shape[0]
    order = elimination_order(from_index, to_index, size)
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
    return Factors(
        place.astype(np.uint32), start.astype(np.uint32), row.astype(np.uint32),
        least_pivot, lower, pivot,
    )  # fmt: skip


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


@inner_kernel
def _add(
    place: Indices,
    start: Indices,
    row: Indices,
    least_pivot: Floats,
    lower: Floats,
    pivot: Floats,
    one: int,
    other: int,
    weight: float,
    work: Floats,
) -> bool:
    work[place[other]] = -1.0
    work[place[one]] = 1.0
    column = min(place[one], place[other])
    while True:
        entry = work[column]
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
    place: Indices,
    start: Indices,
    row: Indices,
    lower: Floats,
    pivot: Floats,
    injection: Floats,
    work: Floats,
    angle: Floats,
) -> None:
    size = len(place)
    for bus in range(size):
        work[place[bus]] = injection[bus]
    for column in range(size):
        entry = work[column]
        for at in range(start[column], start[column + 1]):
            work[row[at]] -= lower[at] * entry
    for column in range(size - 1, -1, -1):
        entry = work[column] / pivot[column]
        for at in range(start[column], start[column + 1]):
            entry -= lower[at] * work[row[at]]
        work[column] = entry
    for bus in range(size):
        angle[bus] = work[place[bus]]
