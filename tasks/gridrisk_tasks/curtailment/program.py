"""The least load to shed from full output, to bring one unit state's flows within ratings."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.curtailment.solver import Solver, optimum
from gridrisk_tasks.network.directed_flows import DirectedFlows

TOLERANCE_MW = 1e-6
_COST = 1e3
"""Of one MW shed. Large, so that the preference below stands clear of the solver's tolerance."""
_PREFERENCE = 1e-6
"""Among equal optima the earlier unit and load are cut first, as later ones cost a hair more."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Curtailment:
    unit_cut_mw: Floats
    load_shed_mw: Floats
    price: Floats
    """By flow: the MW of shedding that one more MW of its rating would save."""
    is_relieved: bool


class CurtailmentProgram:
    """Kept between states and warm-started. A flow becomes a row when it first overloads.

    `flows` may be replaced by more, which must begin with those that it had.
    """

    def __init__(self, flows: DirectedFlows, load_share: Floats) -> None:
        self.flows, self.load_share = flows, load_share
        self._units, loads = flows.unit_factors.shape[1], len(load_share)
        self._rows: list[int] = []
        unit_cost = _PREFERENCE * np.arange(self._units) / self._units
        cost = _COST * np.concatenate([unit_cost, 1 + _PREFERENCE * np.arange(loads) / loads])
        balance = np.concatenate([np.ones(self._units), -np.ones(loads)])
        self._solver = Solver(overload_cost=1e6 * _COST)
        self._solver.start(cost, sparse.csr_array(balance[None]))

    def solve(self, available_mw: Floats, excess_mw: Floats) -> Curtailment:
        """`excess_mw` is each flow less its rating, with every available unit at capacity."""
        solver, size = self._solver, self._solver.size
        most_mw = np.concatenate([available_mw, self.load_share * available_mw.sum()])
        solver.set_bounds(most_mw, np.zeros(1), -excess_mw[self._rows])
        self._add_rows(self._overloaded(excess_mw), excess_mw)
        while True:
            solution = optimum(solver.highs)
            values = np.array(solution.col_value)
            units, loads = np.split(values[:size], [self._units])
            remaining_mw = excess_mw - _moved_mw(self.flows.unit_factors, units)
            remaining_mw += _moved_mw(self.flows.load_factors, loads)
            if not len(more := self._overloaded(remaining_mw)):
                break
            self._add_rows(more, excess_mw)
        price = np.zeros(len(self.flows))
        price[self._rows] = np.maximum(-np.array(solution.row_dual[1:]) / _COST, 0)
        cut_mw = np.where(values[:size] > TOLERANCE_MW, values[:size], 0)
        return Curtailment(
            unit_cut_mw=cut_mw[: self._units],
            load_shed_mw=cut_mw[self._units :],
            price=price,
            is_relieved=bool(values[size:].sum() <= TOLERANCE_MW),
        )

    def _overloaded(self, excess_mw: Floats) -> Ints:
        """Among the flows that are not yet rows."""
        is_new = excess_mw > TOLERANCE_MW
        is_new[self._rows] = False
        return np.flatnonzero(is_new)

    def _add_rows(self, flows: Ints, excess_mw: Floats) -> None:
        for flow in flows:
            factors = [-self.flows.unit_factors[flow], self.flows.load_factors[flow]]
            self._solver.add_limit(np.concatenate(factors), -excess_mw[flow])
            self._rows.append(flow)


def _moved_mw(factors: Floats, cut_mw: Floats) -> Floats:
    cut = cut_mw.nonzero()[0]
    return factors[:, cut] @ cut_mw[cut]
