"""Small aids to writing a program for HiGHS."""

from collections.abc import Mapping

import highspy
import numpy as np

INFINITY = highspy.kHighsInf
_ENDED = highspy.HighsModelStatus


def add_row(
    highs: highspy.Highs, terms: Mapping[int, float], low: float = -INFINITY, high: float = INFINITY
) -> int:
    """`terms` are by column. Gives the row's number."""
    columns, values = np.fromiter(terms, np.int32), np.fromiter(terms.values(), np.float64)
    highs.addRow(low, high, len(columns), columns, values)
    return highs.getNumRow() - 1


def is_feasible(highs: highspy.Highs) -> bool:
    """Solves a linear program: warm and, if that settles nothing, cold."""
    for _ in range(2):
        highs.run()
        if (status := highs.getModelStatus()) in (_ENDED.kOptimal, _ENDED.kInfeasible):
            return status == _ENDED.kOptimal
        highs.clearSolver()
    raise ArithmeticError(f"the dispatch program ended with {highs.modelStatusToString(status)}")
