"""The linear program under every curtailment: kept between states, and warm-started."""

import highspy
import numpy as np
from scipy import sparse

from gridrisk_tasks.arrays import Floats

_TOLERANCE, _LOOSE_TOLERANCE = 1e-7, 1e-5


class Solver:
    """Columns that run from 0, rows that balance them, and limits that are added as they bind.

    A limit may be passed at `overload_cost` for each MW, so that a hopeless state has an answer.
    """

    def __init__(self, overload_cost: float, **options: float) -> None:
        self.highs, self._overload_cost = new_highs(**options), overload_cost

    def start(self, cost: Floats, balance: sparse.csr_array) -> None:
        highs, (self.balances, self.size) = self.highs, balance.shape
        self._columns, self._zeros = np.arange(self.size, dtype=np.int32), np.zeros(self.size)
        self.rows, self.balance, self.limits = self.balances, balance, list[Floats]()
        highs.clearModel()
        highs.addVars(self.size, self._zeros, self._zeros)
        self.set_costs(cost)
        zeros = np.zeros(self.balances)
        highs.addRows(
            self.balances, zeros, zeros, balance.nnz, balance.indptr, balance.indices, balance.data
        )

    def set_costs(self, cost: Floats) -> None:
        self.highs.changeColsCost(self.size, self._columns, cost)

    def set_bounds(self, most: Floats, balance: Floats, room: Floats) -> None:
        """Of the columns, of the rows that balance, and of the limits."""
        self.highs.changeColsBounds(self.size, self._columns, self._zeros, most)
        upper = np.concatenate([balance, room])
        lower = upper.copy()
        lower[self.balances :] = -highspy.kHighsInf
        self.highs.changeRowsBounds(self.rows, np.arange(self.rows, dtype=np.int32), lower, upper)

    def add_limit(self, coefficients: Floats, room: float) -> None:
        """With it comes a column for its overload, after all the others."""
        self.highs.addRow(-highspy.kHighsInf, room, self.size, self._columns, coefficients)
        row = np.array([self.rows], dtype=np.int32)
        self.highs.addCol(self._overload_cost, 0, highspy.kHighsInf, 1, row, np.array([-1.0]))
        self.rows += 1
        self.limits.append(coefficients)


def new_highs(**options: float) -> highspy.Highs:
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "presolve": "off", "threads": 1, **options}.items():
        highs.setOptionValue(option, value)
    return highs


def optimum(highs: highspy.Highs) -> highspy.HighsSolution:
    """Warm, then cold, and then to a few watts in place of a tenth of one."""
    for tolerance in (None, None, _LOOSE_TOLERANCE):
        if tolerance:
            highs.setOptionValue("primal_feasibility_tolerance", tolerance)
        highs.run()
        status = highs.getModelStatus()
        is_solved = status == highspy.HighsModelStatus.kOptimal or _has_optimal_basis(highs)
        if tolerance:
            highs.setOptionValue("primal_feasibility_tolerance", _TOLERANCE)
        if is_solved:
            return highs.getSolution()
        highs.clearSolver()
    raise ArithmeticError(f"the curtailment program ended with {highs.modelStatusToString(status)}")


def _has_optimal_basis(highs: highspy.Highs) -> bool:
    """HiGHS calls one "unknown" if rounding parts its primal and dual objectives."""
    info, is_unknown = highs.getInfo(), highs.getModelStatus() == highspy.HighsModelStatus.kUnknown
    return is_unknown and info.num_primal_infeasibilities == info.num_dual_infeasibilities == 0
