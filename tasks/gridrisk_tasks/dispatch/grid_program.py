"""The cheapest dispatch and armed MW that secure chosen outcomes, as a linear program."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.curtailment.solver import new_highs
from gridrisk_tasks.dispatch.grid import Grid, Island, Topology
from gridrisk_tasks.dispatch.linear import INFINITY, add_row, is_feasible
from gridrisk_tasks.dispatch.model import Condition, Setting

INTACT = -1
_RESERVE, _ARMED, _EXCESS, _UNITS = range(4)
"""The first columns. Then come the units' outputs, their costs' pieces, and what islands shed."""
_LIMITS_AT_ONCE, _SLACK_MW = 10, 1e-6


class Aim(NamedTuple):
    sites: int
    needed: tuple[tuple[int, int], ...]
    """The events to be secured, each with how many sites may be needed for it."""


class Plan(NamedTuple):
    aim: Aim
    setting: Setting
    reserve_mw: float
    output_mw: Floats
    generation_cost: float
    cost: float
    """All but the risk."""
    unserved_cost: float
    """Of the islands that the program was told to expect."""


class GridProgram:
    """For one condition. A flow becomes a row when it first passes its limit."""

    def __init__(
        self, grid: Grid, topologies: Mapping[int, Topology], condition: Condition
    ) -> None:
        """`topologies` are by event, and `INTACT`."""
        self._grid, self._topologies, self._highs = grid, topologies, new_highs()
        self._condition, self._capacity_mw = condition, grid.capacity_mw(condition)
        self._load_mw = grid.demand_mw(condition).sum()
        self._checked: set[bytes] = set()
        """Dispatches that are known to secure the events that do not call the scheme."""
        self._limits: dict[tuple[int, int, int], tuple[int, float]] = {}
        """By event, direction and branch: the row and its bound."""
        self._sheds: dict[Island, int] = {}
        """The column of each."""
        self._build()

    def solve(
        self, aim: Aim, cost_per_armed_mw: float, islands: Mapping[Island, float]
    ) -> Plan | None:
        """`islands` are those to expect, each with how often in an hour."""
        grid, terms, highs = self._grid, self._grid.terms, self._highs
        highs.changeColCost(_ARMED, cost_per_armed_mw)
        columns = np.array([self._shed(each) for each in islands], dtype=np.int32)
        prices = terms.loss_cost_per_mw * np.array(list(islands.values()))
        highs.changeColsCost(len(columns), columns, prices)
        values = self._within_limits(aim)
        highs.changeColsCost(len(columns), columns, 0 * prices)
        if values is None:
            return None
        pieces_mw, unserved_cost = values[self._pieces], float(prices @ values[columns])
        generation = float(grid.offers.least_cost.sum() + grid.offers.cost_per_mwh @ pieces_mw)
        reserve_mw, armed_mw = values[[_RESERVE, _ARMED]].tolist()
        setting = Setting(aim.sites, armed_mw) if armed_mw > _SLACK_MW else Setting()
        cost = generation + terms.reserve_cost_per_mwh * reserve_mw
        cost += terms.site_cost_per_h * setting.sites + cost_per_armed_mw * setting.armed_mw
        return Plan(aim, setting, reserve_mw, values[self._units], generation, cost, unserved_cost)

    def unmet(self, aim: Aim) -> str:
        """Why an aim has no plan. The program serves no further one after this."""
        grid, highs, load_mw = self._grid, self._highs, self._load_mw
        most_mw, least_mw = self._capacity_mw.sum(), grid.offers.least_mw.sum()
        if load_mw > most_mw:
            return f"The load is {load_mw:,.6g} MW, but the units have only {most_mw:,.6g} MW."
        if load_mw < least_mw:
            return f"The load is {load_mw:,.6g} MW, but the units give at least {least_mw:,.6g} MW."
        for column in range(highs.getNumCol()):
            highs.changeColCost(column, float(column == _EXCESS))
        highs.changeColBounds(_EXCESS, 0, INFINITY)
        if (values := self._within_limits(aim)) is None:
            return self._lacking_reserve(most_mw - load_mw)
        duals = highs.getSolution().row_dual
        event, _, branch = max(self._limits, key=lambda key: abs(duals[self._limits[key][0]]))
        when = "with all in service" if event == INTACT else f"after {grid.events[event].name}"
        return (
            f"No dispatch keeps every branch within its limit. At best, "
            f"{grid.model.network.branch_labels[branch]} is {values[_EXCESS]:,.4g} MW over {when}."
        )

    def _lacking_reserve(self, spare_mw: float) -> str:
        grid, units = self._grid, np.flatnonzero(self._grid.holds_reserve)
        most_mw = (self._capacity_mw - grid.offers.least_mw)[units] / grid.reserve_share[units]
        why = "while the load is met"
        if most_mw.min() < spare_mw:
            label = grid.model.network.unit_labels[units[most_mw.argmin()]]
            why = f"before unit {label} has no room for its share"
        return (
            f"min_reserve_mw is {grid.terms.min_reserve_mw:,.6g}, but the reserve units can "
            f"hold only {min(spare_mw, most_mw.min()):,.6g} MW {why}."
        )

    def _shed(self, island: Island) -> int:
        if island not in self._sheds:
            units, column = list(island.units), self._highs.getNumCol()
            self._highs.addVar(0, INFINITY)
            terms = dict.fromkeys([column, *self._units[units]], 1.0)
            terms |= {
                _RESERVE: self._grid.reserve_share[units].sum(),
                _ARMED: -island.tripped_share,
            }
            add_row(self._highs, terms, low=island.demand_mw)
            self._sheds[island] = column
        return self._sheds[island]

    def _within_limits(self, aim: Aim) -> Floats | None:
        """The events that call the scheme are few and likely to bind, so they are checked first."""
        effects = self._enter(aim)
        first = {x: own for x, own in effects.items() if x == INTACT or self._grid.events[x].calls}
        others = {event: own for event, own in effects.items() if event not in first}
        while is_feasible(self._highs):
            values = np.array(self._highs.getSolution().col_value)
            if self._adds_limits(first, values):
                continue
            if not others or (key := values[self._units].round(8).tobytes()) in self._checked:
                return values
            if not self._adds_limits(others, values):
                self._checked.add(key)
                return values
        return None

    def _adds_limits(self, effects: Mapping[int, Floats], values: Floats) -> bool:
        known = len(self._limits)
        injection_mw = self._grid.injection_mw(values[self._units], self._condition)
        for event, effect in effects.items():
            self._add_limits(event, effect, values, injection_mw)
            if len(self._limits) >= known + _LIMITS_AT_ONCE:
                break
        return len(self._limits) > known

    def _enter(self, aim: Aim) -> dict[int, Floats]:
        """Gives the effect of each MW armed, for each event that is to be secured."""
        grid, highs = self._grid, self._highs
        highs.changeColBounds(_ARMED, 0, grid.intertrip.most_armed_mw(aim.sites))
        for site, row in enumerate(self._sites):
            highs.changeCoeff(row, _ARMED, -1 / aim.sites if site < aim.sites else 0.0)
            # A site that is not armed is free to pump.
            highs.changeRowBounds(row, 0 if site < aim.sites else -INFINITY, INFINITY)
        effects = {INTACT: self._topologies[INTACT].worst_effects(0, 0)}
        for event, needed in aim.needed:
            sites = aim.sites * grid.events[event].calls
            effects[event] = self._topologies[event].worst_effects(sites, needed)
        for (event, way, branch), (row, room_mw) in self._limits.items():
            highs.changeRowBounds(row, -INFINITY, room_mw if event in effects else INFINITY)
            if event in effects:
                highs.changeCoeff(row, _ARMED, effects[event][way, branch])
        return effects

    def _add_limits(self, event: int, effect: Floats, values: Floats, injection_mw: Floats) -> None:
        topology = self._topologies[event]
        flow_mw = topology.flows_mw(injection_mw)
        room_mw = topology.limit_mw - np.array([flow_mw, -flow_mw])
        excess_mw = effect * values[_ARMED] - values[_EXCESS] - room_mw
        if excess_mw.max() <= _SLACK_MW:
            return
        over = [(event, way, branch) for way, branch in np.argwhere(excess_mw > _SLACK_MW).tolist()]
        over = sorted(set(over) - self._limits.keys(), key=lambda key: (-excess_mw[key[1:]], key))
        for _, way, branch in over[:_LIMITS_AT_ONCE]:
            by_unit = (1, -1)[way] * topology.sensitivities(branch)
            bound_mw = room_mw[way, branch] + by_unit @ values[self._units]
            terms = dict(enumerate(by_unit, _UNITS)) | {_ARMED: effect[way, branch], _EXCESS: -1}
            self._limits[event, way, branch] = add_row(self._highs, terms, high=bound_mw), bound_mw

    def _build(self) -> None:
        grid, offers, highs = self._grid, self._grid.offers, self._highs
        self._units = units = _UNITS + np.arange(len(self._capacity_mw))
        self._pieces = pieces = _UNITS + len(units) + np.arange(len(offers.unit))
        low = np.concatenate([np.zeros(_UNITS), offers.least_mw, np.zeros(len(pieces))])
        high = np.concatenate([np.zeros(_UNITS), self._capacity_mw, offers.width_mw])
        low[_RESERVE], high[_RESERVE] = grid.terms.min_reserve_mw, grid.terms.max_reserve_mw
        highs.addVars(len(low), low, high)
        highs.changeColsCost(len(pieces), pieces.astype(np.int32), offers.cost_per_mwh)
        highs.changeColCost(_RESERVE, grid.terms.reserve_cost_per_mwh)
        add_row(highs, dict.fromkeys(units, 1), self._load_mw, self._load_mw)
        add_row(highs, {_ARMED: 1, _RESERVE: -1}, high=0)
        for at, unit in enumerate(units.tolist()):
            own = dict.fromkeys(pieces[offers.unit == at], -1)
            add_row(highs, own | {unit: 1}, *[offers.least_mw[at]] * 2)
            if share := grid.reserve_share[at]:
                add_row(highs, {unit: 1, _RESERVE: share}, high=self._capacity_mw[at])
        self._sites = [add_row(highs, dict.fromkeys(units[own], 1), low=0) for own in grid.sites]
