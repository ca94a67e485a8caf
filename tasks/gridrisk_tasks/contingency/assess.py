"""Solving a list of outages a few at a time, and keeping of each only what a planner ranks by."""

from dataclasses import dataclass

import numpy as np

from gridrisk_tasks.arrays import Columns, Flags, Floats, Ints, joined
from gridrisk_tasks.contingency.answers import OutageFlows, OutageSolver
from gridrisk_tasks.contingency.limits import Limits, Monitor, Scores, Violations, Watch
from gridrisk_tasks.contingency.outages import Outages
from gridrisk_tasks.lanes import LANES
from gridrisk_tasks.status import Status

_BUS_VALUES_AT_ONCE = 2**17
_MOST_GROUPS_AT_ONCE = 64
_LARGE_BLOCK_BYTES = 32_000_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcomes(Scores):
    """The scores of each case, with the figures of `OutageFlows` that are one number a case."""

    status: Ints
    lost_load_mw: Floats
    pickup_mw: Floats
    deficit_mw: Floats
    used_newton: Flags
    acts: Floats

    @property
    def total_severity(self) -> Floats:
        return np.where(self.status == Status.DIVERGED, np.nan, self.severity.sum(axis=1))


@dataclass(frozen=True, eq=False, kw_only=True)
class _Solutions(Columns):
    flow_mw: Floats
    voltage_pu: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Assessment:
    outcomes: Outcomes
    violations: Violations
    """By case, and then from the most severe."""
    flow_mw: Floats
    """By case and branch if they were asked for, like the voltages; otherwise with no columns."""
    voltage_pu: Floats


class Assessor:
    def __init__(self, solver: OutageSolver, limits: Limits, min_worsening: float = 0) -> None:
        network = solver.islander.network
        self.solver, self.intact = solver, solver.solve(Outages.of([[]]))
        self.monitor = Monitor(limits, self.intact, min_worsening)
        groups = _BUS_VALUES_AT_ONCE // (LANES * len(network.buses))
        self.cases_at_once = LANES * int(np.clip(groups, 1, _MOST_GROUPS_AT_ONCE))

    def watch(self, beyond: Floats | None = None) -> Watch:
        """For readings clearly above these, which are by default the intact network's."""
        return self.monitor.watch(
            self.monitor.readings(self.intact)[0] if beyond is None else beyond
        )

    def assess(
        self,
        outages: Outages,
        cases: Ints,
        probability: Floats,
        watch: Watch,
        most_violations: int = 0,
        keeps_flows: bool = False,
    ) -> Assessment:
        """Of one or more outages, which `watch` and the violations know as `cases`."""
        _keep_freed_memory()
        order = np.argsort(self.solver.effort(outages), kind="stable")
        outcomes, violations, solutions = [], [], []
        kept = slice(None if keeps_flows else 0)
        for first in range(0, len(order), self.cases_at_once):
            own = order[first : first + self.cases_at_once]
            flows = self.solver.solve(outages.take(own))
            scores, found = self.monitor.check(flows, cases[own], probability[own], watch)
            outcomes.append(_outcomes(flows, scores))
            violations.append(most_severe(found, most_violations))
            solutions.append(
                _Solutions(
                    flow_mw=flows.flow_mw[:, kept].copy(),
                    voltage_pu=flows.voltage_pu[:, kept].copy(),
                )
            )
        as_given = np.argsort(order)
        solved = joined(solutions).take(as_given)
        return Assessment(
            outcomes=joined(outcomes).take(as_given),
            violations=most_severe(joined(violations), most_violations),
            flow_mw=solved.flow_mw,
            voltage_pu=solved.voltage_pu,
        )


def most_severe(violations: Violations, most: int) -> Violations:
    """Of each case, in order."""
    if most == 0:
        return violations.take(np.zeros(0, dtype=np.int64))
    ranked = violations.take(np.lexsort((violations.gauge, -violations.severity, violations.case)))
    rank = np.arange(len(ranked)) - np.searchsorted(ranked.case, ranked.case)
    return ranked.take(rank < most)


def _keep_freed_memory() -> None:
    """glibc returns freed pages to the system, unless it has seen a block this large freed.

    Fetching them again for every few cases would take as long as solving those in DC.
    """
    np.empty(_LARGE_BLOCK_BYTES, dtype=np.uint8)


def _outcomes(flows: OutageFlows, scores: Scores) -> Outcomes:
    return Outcomes(
        **vars(scores),
        status=flows.status,
        lost_load_mw=flows.lost_load_mw,
        pickup_mw=flows.pickup_mw,
        deficit_mw=flows.deficit_mw,
        used_newton=flows.used_newton,
        acts=flows.acts,
    )
