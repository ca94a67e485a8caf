"""The cost of a setting on a network, from a cascade for each of its outcomes."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from math import comb, inf
from typing import NamedTuple

import numpy as np

from gridrisk_tasks.arrays import Floats, Ints, sum_by
from gridrisk_tasks.cascades import events
from gridrisk_tasks.cascades.chance import Chance
from gridrisk_tasks.cascades.model import Outage, StartingPoint
from gridrisk_tasks.cascades.simulator import Simulator, Start
from gridrisk_tasks.cascades.state import GridState
from gridrisk_tasks.dispatch.grid import Grid, Island, Topology
from gridrisk_tasks.dispatch.model import Candidate, Condition, Costs, Hourly, Setting
from gridrisk_tasks.dispatch.outcomes import CLEARED, DOUBLE, UNCLEARED
from gridrisk_tasks.schemes.definition import Scheme

_NO_FAULT, _SLACK_MW = Outage(), 1e-5
_NO_CHANCE = Chance(np.uint64(0), 0)
"""Nothing is drawn: the scheme's outcomes are gone through, and all other protection works."""


class Outcome(NamedTuple):
    per_h: float
    outage: Outage
    tripped: tuple[int, ...]


class Operation(NamedTuple):
    condition: Condition
    output_mw: Floats
    reserve_mw: float


class _Trip:
    """The sites that get the signal each lose their share, and stay down."""

    def __init__(self, sites: Sequence[Ints], each_mw: float) -> None:
        self._sites, self._each_mw = sites, each_mw

    def __call__(self, grid: GridState, chance: Chance) -> "_Trip":
        return self

    def due_s(self, grid: GridState, chance: Chance) -> float:
        return Scheme.delay_s if self._sites else inf

    def act(self, grid: GridState, chance: Chance) -> None:
        units, cuts_mw = np.concatenate(self._sites), []
        for own in self._sites:
            output_mw = grid.output_mw[own].clip(min=0)
            cuts_mw.append(output_mw * self._each_mw / max(output_mw.sum(), self._each_mw))
        grid.move(units, -np.concatenate(cuts_mw), events.SCHEME)
        grid.ceiling_mw[units], self._sites = grid.output_mw[units], ()


class Pricer:
    def __init__(self, grid: Grid) -> None:
        self._grid, self._simulator = grid, Simulator(grid.model)
        self._outcomes = [outcomes_of(grid, sites) for sites in range(len(grid.sites) + 1)]
        self._tripped = [_tripped_shares(own, sites) for sites, own in enumerate(self._outcomes)]

    def tripped(self, sites: int, condition: Condition) -> Hourly:
        """For each MW armed."""
        by_faults, unbidden = self._tripped[sites]
        return Hourly(by_faults * condition.fault_rate_scale, unbidden)

    def price(
        self, operation: Operation, setting: Setting, secured: Mapping[Outage, int]
    ) -> tuple[Costs, dict[Island, float]]:
        """With how often, in an hour, each island is left that could be short.

        An outage that is `secured` is known to lose nothing if so many sites trip.
        """
        grid, (sites, armed_mw), condition = self._grid, setting, operation.condition
        start, demand_mw = self._start(operation), grid.demand_mw(condition)
        lost_mw, islands = [0.0, 0.0], defaultdict[Island, float](float)
        for per_h, outage, tripped in self._outcomes[sites]:
            if len(tripped) >= secured.get(outage, inf):
                continue
            is_unbidden, units = outage == _NO_FAULT, [grid.sites[site] for site in tripped]
            per_h *= 1 if is_unbidden else condition.fault_rate_scale
            trip = _Trip(units, armed_mw / max(sites, 1))
            cascade = self._simulator.run(start, outage, _NO_CHANCE, [trip])
            if (own_mw := cascade.lost_load_mw) > _SLACK_MW:
                lost_mw[is_unbidden] += per_h * own_mw
            for island in _islands(cascade.end, demand_mw, units, sites):
                islands[island] += per_h
        trips = Hourly(*(armed_mw * each for each in self.tripped(sites, condition)))
        return grid.terms.costs(sites, operation.reserve_mw, trips, Hourly(*lost_mw)), islands

    def candidates(
        self, operation: Operation, sites: int, topologies: Mapping[int, Topology]
    ) -> Iterator[Candidate]:
        """For each event and each set of the sites: the least MW whose trip ends its overloads.

        The most that can be armed is one too, since it may lessen a loss that it cannot prevent.
        """
        grid, output_mw = self._grid, operation.output_mw
        running_mw = min((output_mw[units].sum() for units in grid.sites[:sites]), default=0)
        most_mw = min(operation.reserve_mw, grid.intertrip.most_armed_mw(sites), sites * running_mw)
        found = {} if sites else {0.0: (0.0, "")}
        for at, topology in topologies.items():
            flow_mw = topology.flows_mw(grid.injection_mw(output_mw, operation.condition))
            excess_mw = np.abs(flow_mw) - topology.limit_mw
            if not (grid.events[at].calls and (is_over := excess_mw > _SLACK_MW).any()):
                continue
            for tripped in filter(None, _subsets(sites)):
                eased = -(np.sign(flow_mw) * topology.relief[list(tripped)].sum(axis=0))[is_over]
                armed_mw = sites * (excess_mw[is_over] / eased).max() if eased.min() > 0 else inf
                if armed_mw <= most_mw + _SLACK_MW:
                    secures = f"{grid.events[at].name}, {len(tripped)} of {sites} trip"
                    found.setdefault(round(armed_mw, 6), (float(armed_mw), secures))
        if most_mw > _SLACK_MW:
            found.setdefault(round(most_mw, 6), (float(most_mw), ""))
        for armed_mw, secures in sorted(found.values()):
            setting = Setting(sites, armed_mw)
            yield Candidate(setting, secures, self.price(operation, setting, {})[0])

    def _start(self, operation: Operation) -> Start:
        """Only the reserve that was bought makes up for a loss."""
        grid, (condition, output_mw, reserve_mw) = self._grid, operation
        buses = grid.model.network.buses
        point = StartingPoint(
            load_mw=condition.load_scale * buses.load_mw,
            load_mvar=condition.load_scale * buses.load_mvar,
            output_mw=output_mw,
            capacity_mw=grid.capacity_mw(condition),
        )
        start = self._simulator.start(point)
        start.grid.ceiling_mw = start.grid.output_mw + grid.reserve_share * reserve_mw
        return start


def outcomes_of(grid: Grid, sites: int) -> list[Outcome]:
    """With so many armed."""
    rates: dict[tuple[Outage, tuple[int, ...]], float] = defaultdict(float)

    def add(outage: Outage, by_count: Floats, among: int) -> None:
        for tripped in _subsets(among):
            rates[outage, tripped] += by_count[len(tripped)] / comb(among, len(tripped))

    for event in grid.events:
        ways = grid.intertrip.outcomes[among := sites * event.calls, [CLEARED, UNCLEARED, DOUBLE]]
        add(event.outage, np.array(event.per_h) @ ways, among)
    add(_NO_FAULT, grid.intertrip.unbidden_rates(sites), sites)
    return [Outcome(float(per_h), *key) for key, per_h in rates.items() if per_h]


def _islands(
    end: GridState, demand_mw: Floats, tripped: list[Ints], sites: int
) -> Iterator[Island]:
    """None while the grid is whole and has all its units, since the reserve covers any trip."""
    if end.wiring.islands == 1 and end.running.all():
        return
    own = np.where(end.running, end.wiring.island[end.model.unit_bus], -1)
    for island, mw in enumerate(sum_by(end.wiring.island, demand_mw, end.wiring.islands).tolist()):
        if mw > 0 and (units := tuple((own == island).nonzero()[0].tolist())):
            yield Island(mw, units, sum(int(x[0]) in units for x in tripped) / max(sites, 1))


def _tripped_shares(outcomes: list[Outcome], sites: int) -> Hourly:
    shares = [0.0, 0.0]
    for each in outcomes:
        shares[each.outage == _NO_FAULT] += each.per_h * len(each.tripped) / max(sites, 1)
    return Hourly(*shares)


def _subsets(sites: int) -> Iterator[tuple[int, ...]]:
    return (each for size in range(sites + 1) for each in combinations(range(sites), size))
