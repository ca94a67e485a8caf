"""Searching the candidate settings of a network, with the dispatch that goes with each.

A candidate just secures chosen outcomes. A linear program gives its dispatch and its armed MW, and
the cascade simulator gives its risk. The islands that its cascades end with then go into the
program, which may find it worth while to hold more reserve, or to leave them less short.
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import product
from math import inf, nan
from typing import NamedTuple

import numpy as np

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.dispatch.grid import Grid, Island, after_events, intact
from gridrisk_tasks.dispatch.grid_pricing import Operation, Pricer
from gridrisk_tasks.dispatch.grid_program import INTACT, Aim, GridProgram, Plan
from gridrisk_tasks.dispatch.model import (
    INFEASIBLE,
    OPTIMAL,
    SEARCHED,
    Condition,
    Costs,
    Decision,
    Decisions,
    relative_gap,
)

_TIE, _SLACK_MW, _MOST_ROUNDS = 1e-9, 1e-4, 4


class _Priced(NamedTuple):
    plan: Plan | None = None
    costs: Costs = Costs()
    total: float = inf

    def beats(self, other: "_Priced") -> bool:
        return self.total + _TIE * abs(self.total) < other.total


class GridSearch:
    def __init__(self, grid: Grid) -> None:
        self._grid, self._pricer, self._events = grid, Pricer(grid), after_events(grid)
        self._topologies = {INTACT: intact(grid), **self._events}
        self._calling = [at for at in self._events if grid.events[at].calls]
        self._always = {at: 0 for at in self._events if not grid.events[at].calls}

    def decide(self, condition: Condition) -> Decisions:
        self._condition, self._plan, self._tried = condition, cache(self._solve), set[Aim]()
        self._prices: dict[bytes, tuple[Costs, dict[Island, float]]] = {}
        self._program = GridProgram(self._grid, self._topologies, condition)
        widest, secure = self._aim(0, {}), self._aim(0, dict.fromkeys(self._calling, 0))
        free, floor = self._plan(Aim(0, ())), self._plan(widest)
        unconstrained_cost = free.generation_cost if free else nan
        if floor is None:
            none = self._infeasible(widest if free else Aim(0, ()))
            return Decisions((none, none, none), unconstrained_cost)
        preventive = self._price(plan)[0] if (plan := self._plan(secure)) else _Priced()
        unarmed = armed = preventive
        for sites in range(len(self._grid.sites) + 1):
            if relative_gap(armed.total, floor.cost) > _TIE or armed.plan is None:
                own = self._search(sites)
                armed = own if own.beats(armed) else armed
                if own.plan and not own.plan.setting.sites and own.beats(unarmed):
                    unarmed = own
        # The preventive plan is the optimum of its own program, which is all that the rule asks.
        rule = self._decision(preventive, inf) if preventive.plan else self._infeasible(secure)
        searched = (self._decision(each, floor.cost) for each in (armed, unarmed))
        return Decisions((*searched, rule), unconstrained_cost)

    def _search(self, sites: int) -> _Priced:
        """Single faults alike and multiple faults alike. Then the best of those is changed one
        event at a time, while that helps.
        """
        own = self._best(self._alike(sites), _Priced())
        while own.plan and (better := self._best(self._near(own.plan.aim), own)) is not own:
            own = better
        return own

    def _alike(self, sites: int) -> Iterator[Aim]:
        is_single = {at: self._grid.events[at].is_single for at in self._calling}
        for single, multiple in product(range(sites + 2), repeat=2):
            yield self._aim(sites, {at: single if x else multiple for at, x in is_single.items()})

    def _near(self, aim: Aim) -> Iterator[Aim]:
        for event, needed in product(self._calling, range(aim.sites + 2)):
            yield self._aim(aim.sites, dict(aim.needed) | {event: needed})

    def _aim(self, sites: int, needed: dict[int, int]) -> Aim:
        """An event that may need more sites than there are is left unsecured."""
        secured = {at: count for at, count in needed.items() if count <= sites} | self._always
        return Aim(sites, tuple(sorted(secured.items())))

    def _solve(self, aim: Aim, islands: Mapping[Island, float] | None = None) -> Plan | None:
        trips = sum(self._pricer.tripped(aim.sites, self._condition))
        return self._program.solve(aim, self._grid.terms.trip_cost_per_mw * trips, islands or {})

    def _best(self, aims: Iterable[Aim], best: _Priced) -> _Priced:
        """No plan is simulated whose other costs already rule it out."""
        fresh = [aim for aim in dict.fromkeys(aims) if aim not in self._tried]
        self._tried.update(fresh)
        for plan in sorted(filter(None, map(self._plan, fresh)), key=lambda each: each.cost):
            if not _Priced(total=plan.cost).beats(best):
                break
            best = self._improved(plan, best)
        return best

    def _improved(self, plan: Plan, best: _Priced) -> _Priced:
        """The best of `best`, this plan, and those that follow from expecting its islands."""
        for _ in range(_MOST_ROUNDS):
            own, islands = self._price(plan)
            best = own if own.beats(best) else best
            following = (
                self._solve(plan.aim, islands) if own.costs.unserved_cost and islands else None
            )
            if not (
                following and _Priced(total=following.cost + following.unserved_cost).beats(best)
            ):
                break
            plan = following
        return best

    def _price(self, plan: Plan) -> tuple[_Priced, dict[Island, float]]:
        """Many aims lead to the same plan."""
        key = (np.round([*plan.setting, plan.reserve_mw, *plan.output_mw], 6) + 0.0).tobytes()
        if key not in self._prices:
            operation = Operation(self._condition, plan.output_mw, plan.reserve_mw)
            secured = {self._grid.events[at].outage: needed for at, needed in plan.aim.needed}
            self._prices[key] = self._pricer.price(operation, plan.setting, secured)
        costs, islands = self._prices[key]
        return _Priced(plan, costs, plan.generation_cost + costs.total), islands

    def _infeasible(self, aim: Aim) -> Decision:
        return Decision(status=INFEASIBLE, unmet=self._program.unmet(aim))

    def _decision(self, priced: _Priced, bound: float) -> Decision:
        grid, (plan, costs, total) = self._grid, priced
        assert plan is not None
        gap = relative_gap(total, min(bound, total))
        return Decision(
            status=SEARCHED if gap > _TIE else OPTIMAL,
            gap=gap,
            generation_cost=plan.generation_cost,
            costs=costs,
            armed_sites=plan.setting.sites,
            armed_mw=plan.setting.armed_mw,
            reserve_mw=plan.reserve_mw,
            wind_used_mw=float(plan.output_mw[grid.is_wind].sum()),
            unit_output_mw=plan.output_mw,
            unit_reserve_mw=grid.reserve_share * plan.reserve_mw,
            sites_needed=self._sites_needed(plan),
        )

    def _sites_needed(self, plan: Plan) -> Floats:
        grid, found = self._grid, np.full(len(self._grid.events), nan)
        injection_mw = grid.injection_mw(plan.output_mw, self._condition)
        for at, topology in self._events.items():
            flow_mw = topology.flows_mw(injection_mw)
            room_mw = topology.limit_mw - np.array([flow_mw, -flow_mw]) + _SLACK_MW
            sites = plan.setting.sites * grid.events[at].calls
            for needed in range(sites, -1, -1):
                if (topology.worst_effects(sites, needed) * plan.setting.armed_mw <= room_mw).all():
                    found[at] = needed
        return found
