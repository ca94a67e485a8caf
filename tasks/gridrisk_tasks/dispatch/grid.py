"""Any network under an intertrip, and its DC flows after each event, linear in what is decided."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from gridrisk_tasks.arrays import Flags, Floats, Ints, sum_by
from gridrisk_tasks.cascades.model import CascadeModel, Outage
from gridrisk_tasks.cascades.wiring import Wiring
from gridrisk_tasks.dispatch.model import Condition, Terms
from gridrisk_tasks.dispatch.outcomes import Intertrip
from gridrisk_tasks.loadflow.problem import link_injection_mw
from gridrisk_tasks.network.model import Network
from gridrisk_tasks.network.topology import island_of_bus


class Event(NamedTuple):
    name: str
    outage: Outage
    calls: bool
    per_h: tuple[float, float, float]
    """Of the faults that end in this outage if they go the way `CLEARED`, `UNCLEARED` or `DOUBLE`.
    One that does not call the scheme counts as the last, which has nothing to clear."""

    @property
    def is_single(self) -> bool:
        return len(self.outage.elements) + len(self.outage.windings) == 1


class Island(NamedTuple):
    """One that a cascade ends with. It sheds what its units and their reserve cannot supply."""

    demand_mw: float
    units: tuple[int, ...]
    tripped_share: float
    """Of the armed MW, that which was tripped in it."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Offers:
    """Convex costs: each unit gives its least output, and then pieces at rising prices."""

    least_mw: Floats
    least_cost: Floats
    unit: Ints
    """By piece, like the next two."""
    width_mw: Floats
    cost_per_mwh: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Grid:
    intertrip: Intertrip
    terms: Terms
    model: CascadeModel
    """Its network is in one piece."""
    offers: Offers
    events: tuple[Event, ...]
    sites: tuple[Ints, ...]
    """The units of each, which are at one bus. The first so many sites are armed."""
    is_wind: Flags
    holds_reserve: Flags

    @cached_property
    def reserve_share(self) -> Floats:
        """By unit. It goes by capacity, as the simulator's governors do."""
        capacity_mw = np.where(self.holds_reserve, self.model.network.units.capacity_mw, 0)
        return capacity_mw / capacity_mw.sum()

    @property
    def installed_wind_mw(self) -> float:
        return float(self.model.network.units.capacity_mw[self.is_wind].sum())

    @property
    def load_mw(self) -> float:
        return float(self.model.network.buses.load_mw.sum())

    def capacity_mw(self, condition: Condition) -> Floats:
        capacity_mw = self.model.network.units.capacity_mw.astype(float)
        if self.is_wind.any():
            capacity_mw[self.is_wind] *= condition.wind_mw / self.installed_wind_mw
        return capacity_mw

    def demand_mw(self, condition: Condition) -> Floats:
        """By bus."""
        network = self.model.network
        fixed_mw = network.buses.shunt_mw - link_injection_mw(network)
        return condition.load_scale * network.buses.load_mw + fixed_mw

    def injection_mw(self, output_mw: Floats, condition: Condition) -> Floats:
        """By bus."""
        demand_mw = self.demand_mw(condition)
        return sum_by(self.model.unit_bus, output_mw, len(demand_mw)) - demand_mw


class Topology:
    """The network with some branches open, and still in one piece."""

    def __init__(self, grid: Grid, wiring: Wiring, limit_mw: Floats) -> None:
        self._wiring, self._unit_bus, self.limit_mw = wiring, grid.model.unit_bus, limit_mw
        self._live = np.ones(size := len(grid.model.network.buses), dtype=np.bool_)
        picked_up = sum_by(self._unit_bus, grid.reserve_share, size)
        lost = [np.arange(size) == self._unit_bus[units[0]] for units in grid.sites]
        self.relief = np.array([wiring.flow_changes_mw(picked_up - x, self._live) for x in lost])
        """By site and branch: the change of flow for each MW that trips there."""
        self.worst_effects = cache(self._worst_effects)

    def flows_mw(self, injection_mw: Floats) -> Floats:
        return self._wiring.flows_mw(injection_mw, self._live)

    def sensitivities(self, branch: int) -> Floats:
        """By unit. Only differences have a meaning."""
        return self._wiring.sensitivities(branch, self._live)[self._unit_bus]

    def _worst_effects(self, sites: int, tripped: int) -> Floats:
        """By direction and branch: the most that a flow rises for each MW armed, if any `tripped`
        or more of the first `sites` trip.
        """
        if not sites:
            return np.broadcast_to(0.0, (2, len(self.limit_mw)))
        both_ways = np.array([self.relief[:sites], -self.relief[:sites]])
        worst_first = -np.sort(-both_ways, axis=1)
        return (
            worst_first[:, :tripped].sum(axis=1) + worst_first[:, tripped:].clip(min=0).sum(axis=1)
        ) / sites


def intact(grid: Grid) -> Topology:
    return Topology(grid, Wiring(grid.model.network), grid.model.rating_mva)


def after_events(grid: Grid) -> dict[int, Topology]:
    """By event, of those that can be secured."""
    network, whole, found = grid.model.network, Wiring(grid.model.network), {}
    limit_mw = grid.model.rating_mva * grid.model.rules.trip_loading / 100
    for at, event in enumerate(grid.events):
        if can_be_secured(network, event.outage):
            (wiring := whole.copy()).open(_opened(network, event.outage))
            found[at] = Topology(grid, wiring, limit_mw)
    return found


def can_be_secured(network: Network, outage: Outage) -> bool:
    """Not if it trips a unit or splits the network, since flows are then not linear in outputs."""
    if any(each >= len(network.branches) for each in outage.elements):
        return False
    return not island_of_bus(network, np.array(_opened(network, outage), dtype=np.int64)).any()


def _opened(network: Network, outage: Outage) -> list[int]:
    return [*(row for each in outage.elements for row in network.opened_by(each)), *outage.windings]
