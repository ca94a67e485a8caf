"""Choosing among equal optima the one that sheds the most even shares of the loads.

The largest share is made as small as it can be, then the next largest, and so on. Only one
shedding does that, so it does not depend on where the solver started.
"""

import highspy
import numpy as np

from gridrisk_tasks.arrays import Flags, Floats, Ints
from gridrisk_tasks.curtailment.solver import new_highs, optimum

_NOTHING = 1e-9


class Sharing:
    def __init__(self) -> None:
        self._highs = new_highs()

    def even_out(
        self,
        solved: highspy.Highs,
        values: Floats,
        is_free: Flags,
        is_binding: Flags,
        sheds: Ints,
        load_mw: Floats,
    ) -> Floats:
        """New values for the columns of `solved`.

        Its optima are the points at which only the free columns have moved, and the binding rows
        still bind. `sheds` are the free columns that shed load, and `load_mw` their loads.
        """
        highs, model, count = self._highs, solved.getLp(), len(sheds)
        model.col_cost_ = np.zeros(len(values))
        model.col_lower_ = np.where(is_free, 0, values)
        model.col_upper_ = np.where(is_free, model.col_upper_, values)
        model.row_lower_ = np.where(is_binding, model.row_upper_, model.row_lower_)
        highs.passModel(model)
        share, first_row = len(values), len(is_binding)
        highs.addCol(load_mw.sum(), 0, 1, 0, np.zeros(0, np.int32), np.zeros(0))
        highs.addRows(
            count,
            np.full(count, -highspy.kHighsInf),
            np.zeros(count),
            2 * count,
            2 * np.arange(count),
            np.column_stack([sheds, np.full(count, share)]).ravel(),
            np.column_stack([np.ones(count), -load_mw]).ravel(),
        )
        is_open = np.ones(count, dtype=np.bool_)
        while True:
            solution = optimum(highs)
            values = np.array(solution.col_value)
            pull = -np.array(solution.row_dual[first_row:])
            # A load whose row has a price is at this share in every optimum.
            is_held = is_open & (pull >= min(1e-6, pull[is_open].max()))
            is_open &= ~is_held
            if values[share] <= _NOTHING or not is_open.any():
                return values[:share]
            for at in np.flatnonzero(is_held):
                highs.changeColBounds(sheds[at], 0, values[share] * load_mw[at])
                highs.changeRowBounds(first_row + at, -highspy.kHighsInf, highspy.kHighsInf)
