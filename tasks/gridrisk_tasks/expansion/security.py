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
from gridrisk_tasks.schemes.case_readings import CaseReadings, case_provider
from gridrisk_tasks.schemes.outage_solver import ACTS, SchemedSolver

_CASES_AT_ONCE = 256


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

    def overloads(self, flows: OutageFlows) -> Flags:
        """By case. One with no load flow counts as overloaded."""
        return ~((flows.carried_mva - self.limit_mw).max(axis=1) <= 2 * TOLERANCE_MW)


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
        cases = np.arange(len(outages.opened))
        groups = np.split(cases, cases[_CASES_AT_ONCE::_CASES_AT_ONCE])
        self.flows = joined([self._solver.solve(outages.opened.take(each)) for each in groups])
        self.is_overloaded = outages.overloads(self.flows)
        self.lost_mw = _lost_mw(self.flows)
        self._schemed: dict[tuple[int, ...], SchemedSolver] = {}

    @cached_property
    def calls(self) -> Flags:
        """By outage and scheme: whether the outage itself calls it."""
        solver, opened, schemes = self._solver, self.outages.opened, self.outages.layout.schemes
        nothing = Outages.of([[]])
        intact = CaseReadings(solver.islander, nothing, solver.solve(nothing))
        before = case_provider(intact, intact, 0)
        after = case_provider(
            intact, CaseReadings(solver.islander, opened, self.flows), slice(None)
        )
        calls = np.zeros((len(opened), len(schemes)), dtype=np.bool_)
        for at, scheme in enumerate(schemes):
            calls[:, at] = scheme.armed.value(before) and scheme.call.value(after)
        return calls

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
