"""Choosing among equal optima the one that sheds the most even shares of the loads.

The largest share is made as small as it can be, then the next largest, and so on. Only one
shedding does that, so it does not depend on where the solver started.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from gridrisk_tasks.arrays import Flags, Floats, Ints
from gridrisk_tasks.curtailment.solver import new_highs, optimum

_NOTHING_MW, _LEAST_PRICE = 1e-7, 1e-6
_LEAST_EFFECT = 1e-5
"""A move that changes the binding rows by less than this for each MW leaves them binding."""
_INFINITE = highspy.kHighsInf


@dataclass(frozen=True, eq=False, kw_only=True)
class Optima:
    """The moves from one optimum that lead to others. Only `columns` can move."""

    columns: Ints
    binding: Any
    """By row and column: those that must not change. It is sparse if it holds only 1 and -1."""
    slack: Floats
    room: Floats
    """By how much each slack row may grow."""
    values: Floats
    most: Floats
    load_mw: Floats
    """That each column sheds, or 0."""

    def only(self, kept: Flags) -> "Optima":
        by_column = ("columns", "values", "most", "load_mw")
        cut = {name: getattr(self, name)[kept] for name in by_column}
        return replace(self, binding=self.binding[:, kept], slack=self.slack[:, kept], **cut)

    def moved(self, moves: Floats, binds: Flags) -> "Optima":
        """With the slack rows that now bind."""
        stack = partial(sparse.vstack, format="csr") if sparse.issparse(self.binding) else np.vstack
        return replace(
            self,
            binding=stack([self.binding, self.slack[binds]]),
            slack=self.slack[~binds],
            room=(self.room - self.slack @ moves)[~binds],
            values=self.values + moves,
        )

    def conditioned(self) -> "Optima":
        """Without the columns that the binding rows hold still, and with those rows orthonormal.

        Distribution factors are close to dependent, and a solver given many as equations fails.
        """
        if sparse.issparse(self.binding):
            return self
        movable = self.only((_row_basis(self.binding) ** 2).sum(axis=0) < 1 - 1e-10)
        return replace(movable, binding=_row_basis(movable.binding))


class Sharing:
    def __init__(self) -> None:
        self._highs = new_highs()

    def even_out(self, optima: Optima, values: Floats) -> None:
        """Change `values`, which has all the columns. Each round starts where the last ended."""
        while (optima := optima.conditioned()).values[optima.load_mw > 0].sum() > _NOTHING_MW:
            sheds = np.flatnonzero(optima.load_mw)
            first_load = self._start(optima, sheds)
            solution = optimum(self._highs)
            moves, duals = np.array(solution.col_value[:-1]), np.abs(solution.row_dual)
            values[optima.columns] = optima.values + moves
            # Whatever has a price is the same in every optimum of this round.
            is_free = np.abs(solution.col_dual[:-1]) < _LEAST_PRICE
            is_free[sheds] &= duals[first_load:] < min(_LEAST_PRICE, duals[first_load:].max())
            binds = duals[optima.binding.shape[0] : first_load] > _LEAST_PRICE
            optima = optima.moved(moves, binds).only(is_free)

    def _start(self, optima: Optima, sheds: Ints) -> int:
        """The columns are the moves, then the largest share. Returns the first load's row."""
        highs, width, count = self._highs, len(optima.columns), len(sheds)
        size = optima.load_mw[sheds] / optima.load_mw[sheds].mean()
        highs.clearModel()
        highs.addVars(
            width, np.minimum(-optima.values, 0), np.maximum(optima.most - optima.values, 0)
        )
        highs.addCol(count, 0, _INFINITE, 0, np.zeros(0, np.int32), np.zeros(0))
        held = np.zeros(optima.binding.shape[0])
        for rows, lower, upper in (
            (optima.binding, held, held),
            (optima.slack, np.full(len(optima.room), -_INFINITE), np.maximum(optima.room, 0)),
        ):
            rows = sparse.csr_array(rows)
            highs.addRows(len(lower), lower, upper, rows.nnz, rows.indptr, rows.indices, rows.data)
        highs.addRows(
            count,
            np.full(count, -_INFINITE),
            -optima.values[sheds],
            2 * count,
            2 * np.arange(count),
            np.column_stack([sheds, np.full(count, width)]).ravel(),
            np.column_stack([np.ones(count), -size]).ravel(),
        )
        return len(held) + len(optima.room)


def _row_basis(matrix: Floats) -> Floats:
    if not matrix.size:
        return matrix[:0]
    _, effects, basis = np.linalg.svd(matrix, full_matrices=False)
    return basis[effects > _LEAST_EFFECT]
