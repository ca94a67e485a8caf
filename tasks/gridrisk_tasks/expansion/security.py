"""Single outages at one level of load, before and after schemes act, by the shared solvers."""

import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gridrisk_tasks.arrays import Flags, Floats, Ints, joined
from gridrisk_tasks.contingency.answers import OutageFlows
from gridrisk_tasks.contingency.dc import DcOutageSolver
from gridrisk_tasks.contingency.outages import Outages
from gridrisk_tasks.contingency.situations import Islander
from gridrisk_tasks.expansion.layout import Layout
from gridrisk_tasks.expansion.optimal_flow import TOLERANCE_MW
from gridrisk_tasks.lanes import LANES, lane_rows
from gridrisk_tasks.schemes.case_readings import CaseReadings, case_provider
from gridrisk_tasks.schemes.outage_solver import ACTS, SchemedSolver

_CASES_AT_ONCE = 256
_LEAST_DETOUR = 1e-4
"""Where less of a transfer than this goes round a branch, its outage is left to the solver."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Aftermath:
    """Of one outage, once the schemes that it calls have acted."""

    flows: OutageFlows
    cut_mw: Floats
    """By unit: what was tripped or run back."""
    shed_mw: float
    lost_mw: float
    """Shed, cut off, or beyond the capacity of its island."""
    restore_h: float


class OutageSet:
    """What all levels of load share: the outages, the limits and the factored network."""

    def __init__(self, layout: Layout, capacity_mw: Floats, shares_slack: bool) -> None:
        units = replace(layout.network.units, capacity_mw=capacity_mw, output_mw=0 * capacity_mw)
        self.layout, self.network = layout, replace(layout.network, units=units)
        self.solver = DcOutageSolver(Islander(self.network, shares_slack))
        self.elements: Ints = np.flatnonzero(layout.goes_out)
        self.opened = Outages.across(self.elements).with_windings(self.network)
        self.limit_mw = np.where(layout.is_monitored, layout.emergency_mw, np.inf)
        self._meshed, self._factors = self._outage_factors()
        others = np.setdiff1d(np.arange(len(self.opened)), self._meshed)
        self._row = np.zeros(len(self.opened), dtype=np.int64)
        self._row[others] = 1 + np.arange(len(others))
        solved: list[list[int]] = [[], *(self.opened[case].tolist() for case in others)]
        starts = range(0, len(solved), _CASES_AT_ONCE)
        self._groups = [Outages.of(solved[at : at + _CASES_AT_ONCE]) for at in starts]

    def solve(self, solver: DcOutageSolver) -> tuple[OutageFlows, OutageFlows]:
        """The intact network and every outage, at the loads and outputs that `solver` has."""
        solved = joined([solver.solve(each) for each in self._groups])
        intact, flows = solved.take(np.array([0])), solved.take(self._row)
        opened_mw = intact.flow_mw[0, self.elements[self._meshed]]
        flows.flow_mw[self._meshed] += self._factors * opened_mw[:, None]
        return intact, replace(flows, carried_mva=np.abs(flows.flow_mw))

    def overloads(self, flows: OutageFlows) -> Flags:
        """By case. One with no load flow counts as overloaded."""
        return ~((flows.carried_mva - self.limit_mw).max(axis=1) <= 2 * TOLERANCE_MW)

    def _outage_factors(self) -> tuple[Ints, Floats]:
        """The cases that only move one branch's flow onto the others, and the share of each."""
        branches = len(self.network.branches)
        cases = np.flatnonzero((self.elements < branches) & (self.opened.sizes == 1))
        opened, moved = self.elements[cases], np.empty((len(cases), branches))
        lanes = lane_rows(branches)
        for first in range(0, len(cases), LANES):
            own = opened[first : first + LANES]
            self.solver.transfers(own, lanes)
            moved[first : first + LANES] = lanes.T[: len(own)]
        detour = -moved[np.arange(len(cases)), opened]
        is_meshed = np.abs(detour) > _LEAST_DETOUR
        return cases[is_meshed], moved[is_meshed] / detour[is_meshed, None]


class Level:
    """Every single outage, from one dispatch."""

    def __init__(self, outages: OutageSet, load_mw: Floats, output_mw: Floats) -> None:
        self.outages, self.output_mw, network = outages, output_mw, outages.network
        network = replace(
            network,
            buses=replace(network.buses, load_mw=load_mw),
            units=replace(network.units, output_mw=output_mw),
        )
        self._solver = copy.copy(outages.solver)
        none_held = np.zeros(len(output_mw), dtype=np.bool_)
        self._solver.islander = outages.solver.islander.rescheduled(network, none_held)
        self._intact_flows, self.flows = outages.solve(self._solver)
        self.is_overloaded = outages.overloads(self.flows)
        self.lost_mw = _lost_mw(self.flows)
        self._schemed: dict[tuple[int, ...], SchemedSolver] = {}

    @cached_property
    def calls(self) -> Flags:
        """By outage and scheme: whether the outage itself calls it."""
        solver, opened, schemes = self._solver, self.outages.opened, self.outages.layout.schemes
        intact = self._intact
        before = case_provider(intact, intact, 0)
        after = case_provider(
            intact, CaseReadings(solver.islander, opened, self.flows), slice(None)
        )
        calls = np.zeros((len(opened), len(schemes)), dtype=np.bool_)
        for at, scheme in enumerate(schemes):
            calls[:, at] = scheme.armed.value(before) and scheme.call.value(after)
        return calls

    def is_called_intact(self, scheme: int) -> bool:
        own, read = (
            self.outages.layout.schemes[scheme],
            case_provider(self._intact, self._intact, 0),
        )
        return bool(own.armed.value(read) and own.call.value(read))

    @cached_property
    def _intact(self) -> CaseReadings:
        return CaseReadings(self._solver.islander, Outages.of([[]]), self._intact_flows)

    def follow(self, case: int, chosen: tuple[int, ...]) -> Aftermath:
        """With the `chosen` schemes in service. It lasts until the last of them is restored."""
        layout, row = self.outages.layout, np.array([case])
        schemes = [layout.schemes[at] for at in chosen]
        if chosen not in self._schemed:
            self._schemed[chosen] = SchemedSolver(self._solver, schemes)
        acts = np.full((len(chosen), len(ACTS)), np.nan)
        opened, flows = self.outages.opened.take(row), self.flows.take(row)
        flows, cut_mw = self._schemed[chosen].follow(opened, flows, acts)
        repair_h = float(layout.repair_h[self.outages.elements[case]])
        acted = [each for each, own in zip(schemes, acts, strict=True) if not np.isnan(own[0])]
        return Aftermath(
            flows=flows,
            cut_mw=cut_mw,
            shed_mw=float(np.nansum(acts[:, ACTS.index("shed_mw")])),
            lost_mw=float(_lost_mw(flows)[0]),
            restore_h=max(repair_h if each.restore_h is None else each.restore_h for each in acted),
        )


def _lost_mw(flows: OutageFlows) -> Floats:
    lost_mw = flows.lost_load_mw + np.nan_to_num(flows.deficit_mw)
    return np.where(lost_mw > TOLERANCE_MW, lost_mw, 0.0)
