"""The cheapest way to run a corridor under each policy, or why there is none."""

from collections.abc import Sequence
from functools import cache
from math import inf, nan

from gridrisk_tasks.dispatch.commitment import (
    ARMED,
    RESERVE,
    TRANSFER,
    WIND,
    Program,
    Solution,
)
from gridrisk_tasks.dispatch.corridor import SLACK_MW, Corridor
from gridrisk_tasks.dispatch.model import (
    INFEASIBLE,
    OPTIMAL,
    POLICIES,
    STOPPED,
    Condition,
    Decision,
    Decisions,
    Setting,
    relative_gap,
)
from gridrisk_tasks.dispatch.regimes import NO_FAULTS, PREVENTIVE, WIDEST, Regime, unarmed_regimes

_TIE = 1e-10


class CorridorSearch:
    def __init__(
        self, corridor: Corridor, armed: Sequence[Regime], gap: float, most_nodes: int
    ) -> None:
        """`armed` is from `armed_regimes`."""
        self._corridor, self._program = corridor, Program(corridor, gap, most_nodes)
        unarmed = unarmed_regimes(corridor)
        self._policies = ([*unarmed, *armed], unarmed, [PREVENTIVE])
        self._gap = gap

    def decide(self, condition: Condition) -> Decisions:
        program = self._program
        program.meet(condition)
        self._relaxed = cache(program.relax)
        self._committed = cache(lambda regime: program.commit(self._relaxed(regime)))
        free = self._committed(NO_FAULTS)
        if free.cost < inf and abs(free.values[TRANSFER]) <= self._corridor.outage_limits_mw[1]:
            decisions = (self._decision(free),) * len(POLICIES)
        else:
            decisions = tuple(self._decision(self._cheapest(own)) for own in self._policies)
        # Within the solver's gap, another dispatch may be the cheaper.
        costs = [each.generation_cost for each in decisions if not each.unmet]
        costs += [self._generation_cost(free)] if free.cost < inf else []
        return Decisions(decisions, min(costs, default=nan))

    def _cheapest(self, regimes: Sequence[Regime]) -> Solution:
        """Branch and bound: units are committed only in regimes whose relaxation could win."""
        widest = PREVENTIVE if len(regimes) == 1 else WIDEST
        best, bound, is_stopped = Solution(widest), inf, False
        for regime in sorted(regimes, key=lambda each: self._relaxed(each).cost):
            least = self._relaxed(regime).cost
            if least == inf or (best.cost < inf and relative_gap(best.cost, least) <= self._gap):
                bound = min(bound, least)
                break
            own = self._committed(regime)
            bound, is_stopped = min(bound, own.bound), is_stopped or own.is_stopped
            if own.cost + _TIE * abs(own.cost) < best.cost:
                best = own
        return best._replace(bound=bound, is_stopped=is_stopped)

    def _decision(self, solution: Solution) -> Decision:
        if solution.cost == inf and solution.is_stopped:
            return Decision(status=STOPPED, unmet="No dispatch was found within most_nodes.")
        if solution.cost == inf:
            return Decision(status=INFEASIBLE, unmet=self._unmet(solution.regime))
        corridor, condition = self._corridor, self._program.condition
        solution = self._program.with_wind_last(solution)
        wind_mw, transfer_mw, reserve_mw, armed_mw = solution.values[
            [WIND, TRANSFER, RESERVE, ARMED]
        ]
        setting = Setting(solution.regime.sites, armed_mw) if armed_mw > SLACK_MW else Setting()
        costs = corridor.price(transfer_mw, reserve_mw, setting, condition.fault_rate_scale)
        generation_cost, (output_mw, held_mw, _) = (
            self._generation_cost(solution),
            solution.by_group,
        )
        gap = relative_gap(generation_cost + costs.total, solution.bound)
        return Decision(
            status=STOPPED if solution.is_stopped and gap > self._gap else OPTIMAL,
            gap=gap,
            generation_cost=generation_cost,
            costs=costs,
            armed_sites=setting.sites,
            armed_mw=setting.armed_mw,
            reserve_mw=reserve_mw,
            transfer_mw=transfer_mw,
            wind_used_mw=wind_mw,
            unit_output_mw=output_mw,
            unit_reserve_mw=held_mw,
            committed_units=self._program.fewest_units(output_mw, held_mw),
            sites_needed=corridor.sites_needed(transfer_mw, setting),
        )

    def _generation_cost(self, solution: Solution) -> float:
        wind_cost = self._corridor.terms.wind_cost_per_mwh * solution.values[WIND]
        return float(wind_cost + self._corridor.fleet.cost_per_mwh @ solution.by_group[0])

    def _unmet(self, regime: Regime) -> str:
        """The first requirement that fails, in the policy's widest regime."""
        corridor, fleet, condition = self._corridor, self._corridor.fleet, self._program.condition
        capacity_mw = fleet.count * fleet.capacity_mw
        sending_mw = capacity_mw[fleet.is_sending].sum() + condition.wind_mw
        receiving_mw = capacity_mw[~fleet.is_sending].sum()
        near_mw = condition.load_scale * corridor.sending_load_mw
        far_mw = condition.load_scale * corridor.receiving_load_mw
        if near_mw + far_mw > sending_mw + receiving_mw:
            return (
                f"The load is {near_mw + far_mw:,.6g} MW, but the units and the wind have only "
                f"{sending_mw + receiving_mw:,.6g} MW."
            )
        intact = (corridor.intact_limit_mw, "")
        secure = min(intact, (corridor.outage_limits_mw[1], " with two circuits out"))
        for end, lacking_mw, (limit_mw, when) in (
            ("receiving", far_mw - receiving_mw, secure if regime == PREVENTIVE else intact),
            ("sending", near_mw - sending_mw, secure),
        ):
            if lacking_mw > limit_mw:
                return (
                    f"The {end} end must import {lacking_mw:,.6g} MW, but the corridor carries "
                    f"only {limit_mw:,.6g} MW{when}."
                )
        if (most_mw := self._program.max_reserve_mw(regime)) is None:
            return "No set of units can match the load, since each gives at least its min_mw."
        return (
            f"min_reserve_mw is {corridor.terms.min_reserve_mw:,.6g}, but the receiving end "
            f"can hold only {most_mw:,.6g} MW while the load is met."
        )
