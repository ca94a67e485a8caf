"""The corridor's program in one regime: commitment, output, reserve and armed MW, on HiGHS.

Like units share one whole number, of how many run. That loses nothing, since they can share their
output and reserve equally, and it spares the solver their permutations.
"""

from math import inf
from typing import NamedTuple

import highspy
import numpy as np

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.curtailment.solver import new_highs
from gridrisk_tasks.dispatch.corridor import Corridor
from gridrisk_tasks.dispatch.linear import INFINITY, add_row, is_feasible
from gridrisk_tasks.dispatch.model import Condition
from gridrisk_tasks.dispatch.regimes import UNSECURED, Regime

WIND, TRANSFER, RESERVE, ARMED, SHED, _GROUPS = range(6)
"""The first columns. Then come each group's output, each one's reserve, and each one's count."""
_ENDED = highspy.HighsModelStatus
_ROUNDING = 1e-9


class Solution(NamedTuple):
    regime: Regime
    cost: float = inf
    bound: float = inf
    """No commitment in this regime costs less."""
    values: Floats = np.zeros(0)
    is_stopped: bool = False

    @property
    def by_group(self) -> Floats:
        """Output, reserve, and the units that run."""
        return self.values[_GROUPS:].reshape(3, -1)


class Program:
    """It keeps two models: one with whole units, and its relaxation, which is warm-started."""

    def __init__(self, corridor: Corridor, gap: float, most_nodes: int) -> None:
        self.corridor = corridor
        self._relaxed = new_highs()
        self._whole = new_highs(
            mip_rel_gap=gap,
            mip_abs_gap=0.0,
            mip_max_nodes=most_nodes,
            # On so small a program, these take longer than the search that they would shorten.
            mip_heuristic_run_feasibility_jump=False,
            mip_heuristic_run_rins=False,
            mip_heuristic_run_rens=False,
            mip_heuristic_run_root_reduced_cost=False,
        )
        self._build(self._relaxed)
        self._build(self._whole)
        for group in range(groups := len(corridor.fleet)):
            whole_number = highspy.HighsVarType.kInteger
            self._whole.changeColIntegrality(_GROUPS + 2 * groups + group, whole_number)

    def meet(self, condition: Condition) -> None:
        self.condition, corridor = condition, self.corridor
        for highs in (self._relaxed, self._whole):
            highs.changeColBounds(WIND, 0, condition.wind_mw)
            loads_mw = (corridor.sending_load_mw, corridor.receiving_load_mw)
            for row, load_mw in zip(self._balances, loads_mw, strict=True):
                highs.changeRowBounds(row, *[condition.load_scale * load_mw] * 2)

    def relax(self, regime: Regime) -> Solution:
        """Parts of units may run."""
        fixed = self._enter(self._relaxed, regime)
        if not is_feasible(self._relaxed):
            return Solution(regime)
        cost = fixed + self._relaxed.getObjectiveValue()
        return Solution(regime, cost, cost, np.array(self._relaxed.getSolution().col_value))

    def commit(self, relaxed: Solution) -> Solution:
        """Running is free, so a relaxed optimum stands if whole units can deliver it."""
        if relaxed.cost == inf:
            return relaxed
        fleet, (output_mw, held_mw, _) = self.corridor.fleet, relaxed.by_group
        if (fleet.min_mw * self.fewest_units(output_mw, held_mw) <= output_mw + _ROUNDING).all():
            return relaxed
        fixed = self._enter(self._whole, relaxed.regime)
        self._whole.run()
        status, info = self._whole.getModelStatus(), self._whole.getInfo()
        if status == _ENDED.kInfeasible:
            return Solution(relaxed.regime)
        if status not in (_ENDED.kOptimal, _ENDED.kSolutionLimit):
            told = self._whole.modelStatusToString(status)
            raise ArithmeticError(f"the dispatch program ended with {told}")
        return Solution(
            relaxed.regime,
            fixed + info.objective_function_value,
            max(fixed + info.mip_dual_bound, relaxed.bound),
            np.array(self._whole.getSolution().col_value),
            is_stopped=status != _ENDED.kOptimal,
        )

    def with_wind_last(self, solution: Solution) -> Solution:
        """Units beside the wind that cost the same take its place, as far as it is not armed.

        Which of the two gives way would otherwise be the solver's whim.
        """
        fleet, own = self.corridor.fleet, solution._replace(values=solution.values.copy())
        is_tied = fleet.is_sending & (fleet.cost_per_mwh == self.corridor.terms.wind_cost_per_mwh)
        for at in np.flatnonzero(is_tied):
            given_mw, count = own.by_group[0, at], fleet.count[at]
            wanted_mw = given_mw + own.values[WIND] - own.values[ARMED]
            if fleet.min_mw[at]:
                count = min(count, (wanted_mw + _ROUNDING) // fleet.min_mw[at])
            more_mw = max(min(wanted_mw, count * fleet.capacity_mw[at]) - given_mw, 0)
            own.by_group[0, at] += more_mw
            own.values[WIND] -= more_mw
        return own

    def fewest_units(self, output_mw: Floats, held_mw: Floats) -> Floats:
        fleet = self.corridor.fleet
        for_reserve = held_mw / np.where(fleet.reserve_mw > 0, fleet.reserve_mw, inf)
        needed = np.maximum((output_mw + held_mw) / fleet.capacity_mw, for_reserve)
        return np.abs(np.ceil(needed - 1e-6))

    def max_reserve_mw(self, regime: Regime) -> float | None:
        """None if the load cannot be met even with no reserve."""
        highs = new_highs(mip_rel_gap=0.0)
        self._enter(self._whole, regime)
        highs.passModel(self._whole.getModel())
        for column in range(highs.getNumCol()):
            highs.changeColCost(column, -float(column == RESERVE))
        highs.changeColBounds(RESERVE, 0, INFINITY)
        return max(0.0, -highs.getObjectiveValue()) if is_feasible(highs) else None

    def _enter(self, highs: highspy.Highs, regime: Regime) -> float:
        """Gives the cost that no variable bears."""
        corridor, terms, scale = self.corridor, self.corridor.terms, self.condition.fault_rate_scale
        trips = scale * regime.tripped_per_h + regime.unbidden_per_h
        highs.changeColCost(ARMED, terms.trip_cost_per_mw * trips)
        highs.changeColCost(SHED, terms.loss_cost_per_mw * scale * regime.splits_per_h)
        highs.changeColBounds(ARMED, 0, corridor.intertrip.most_armed_mw(regime.sites))
        outages = zip(self._outages, regime.shares, corridor.outage_limits_mw, strict=True)
        for row, share, limit_mw in outages:
            highs.changeCoeff(row, ARMED, -share)
            highs.changeRowBounds(row, -INFINITY, INFINITY if share == UNSECURED else limit_mw)
        reverse_mw = corridor.outage_limits_mw[1] if regime.secures_reverse else INFINITY
        highs.changeRowBounds(self._reverse, -reverse_mw, INFINITY)
        return terms.site_cost_per_h * regime.sites

    def _build(self, highs: highspy.Highs) -> None:
        corridor, fleet, terms = self.corridor, self.corridor.fleet, self.corridor.terms
        size = _GROUPS + 3 * len(fleet)
        output, held, running = np.arange(_GROUPS, size).reshape(3, -1)
        low, high, cost = np.zeros(size), np.full(size, INFINITY), np.zeros(size)
        low[TRANSFER], high[TRANSFER] = -corridor.intact_limit_mw, corridor.intact_limit_mw
        low[RESERVE], high[RESERVE] = terms.min_reserve_mw, terms.max_reserve_mw
        high[running] = fleet.count
        cost[[WIND, RESERVE]] = terms.wind_cost_per_mwh, terms.reserve_cost_per_mwh
        cost[output] = fleet.cost_per_mwh
        highs.addVars(size, low, high)
        highs.changeColsCost(size, np.arange(size, dtype=np.int32), cost)
        self._balances = [
            add_row(highs, dict.fromkeys(output[fleet.is_sending], 1) | {WIND: 1, TRANSFER: -1}),
            add_row(highs, dict.fromkeys(output[~fleet.is_sending], 1) | {TRANSFER: 1}),
        ]
        self._outages = [add_row(highs, {TRANSFER: 1, ARMED: -1}) for _ in range(2)]
        for at, (gives, holds, runs) in enumerate(zip(output, held, running, strict=True)):
            add_row(highs, {gives: 1, runs: -fleet.min_mw[at]}, low=0)
            add_row(highs, {gives: 1, holds: 1, runs: -fleet.capacity_mw[at]}, high=0)
            add_row(highs, {holds: 1, runs: -fleet.reserve_mw[at]}, high=0)
        add_row(highs, dict.fromkeys(held, 1) | {RESERVE: -1}, 0, 0)
        add_row(highs, {ARMED: 1, RESERVE: -1}, high=0)
        add_row(highs, {ARMED: 1, WIND: -1}, high=0)
        add_row(highs, {SHED: 1, TRANSFER: -1, RESERVE: 1}, low=0)
        self._reverse = add_row(highs, {TRANSFER: 1, ARMED: -1})
