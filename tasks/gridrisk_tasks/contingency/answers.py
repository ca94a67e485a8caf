"""What the solvers of outages answer, whether in AC or in DC."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from gridrisk_tasks.arrays import Columns, Complexes, Flags, Floats, Ints
from gridrisk_tasks.contingency.outages import Outages
from gridrisk_tasks.contingency.situations import Islander, Situations
from gridrisk_tasks.status import Status


@dataclass(frozen=True, eq=False, kw_only=True)
class OutageFlows(Columns):
    """By case, then by branch or bus. Where a case diverged, all that needs a solution is NaN."""

    status: Ints
    flow_mw: Floats
    """At the from end. It is 0 in a branch that is open or dead."""
    carried_mva: Floats
    """At the end that carries more."""
    voltage_pu: Floats
    """The magnitude. It is NaN at a dead bus, and in DC 1 at the others."""
    lost_load_mw: Floats
    """At dead buses."""
    pickup_mw: Floats
    """What the units add, over the islands that lack power."""
    deficit_mw: Floats
    """How far the islands' output exceeds their capacity."""
    used_newton: Flags
    island: Ints
    """As in `Situations`."""
    slack_mw: Floats
    """At each slack bus: what its island's units add."""
    acts: Floats
    """By case and scheme: when it acted, and by how much."""


@dataclass(frozen=True, eq=False, kw_only=True)
class AcStates(Columns):
    """Solutions, or starts for them, by case and bus. A case that diverged is NaN throughout."""

    voltage_pu: Complexes
    slack_mw: Floats
    """At each slack bus: what its island's units add."""
    used_newton: Flags

    @property
    def is_solved(self) -> Flags:
        return ~np.isnan(self.slack_mw[:, 0])

    def put(self, cases: Ints, states: "AcStates") -> None:
        self.voltage_pu[cases], self.slack_mw[cases] = states.voltage_pu, states.slack_mw
        self.used_newton[cases] |= states.used_newton


class OutageSolver(Protocol):
    islander: Islander

    def solve(self, outages: Outages) -> OutageFlows:
        """It holds several arrays by case and branch, so give it a few dozen cases at a time."""

    def effort(self, outages: Outages) -> Floats:
        """A group takes as long as its slowest case, so cases of like effort should go together."""


def outage_flows(
    situations: Situations,
    slack_mw: Floats,
    *,
    flow_mw: Floats,
    carried_mva: Floats,
    voltage_pu: Floats,
    used_newton: Flags,
) -> OutageFlows:
    """`slack_mw` is by case and bus, and NaN in the cases that have no solution."""
    diverged, is_dead = np.isnan(slack_mw[:, 0]), situations.island < 0
    voltage_pu[is_dead] = np.nan
    flow_mw[diverged] = carried_mva[diverged] = voltage_pu[diverged] = np.nan
    status = np.where(situations.is_split | is_dead.any(axis=1), Status.ISLANDED, Status.SOLVED)
    return OutageFlows(
        status=np.where(diverged, Status.DIVERGED, status),
        flow_mw=flow_mw,
        carried_mva=carried_mva,
        voltage_pu=voltage_pu,
        lost_load_mw=situations.lost_load_mw,
        pickup_mw=np.maximum(slack_mw, 0).sum(axis=1),
        deficit_mw=np.maximum(slack_mw - situations.spare_mw, 0).sum(axis=1),
        used_newton=used_newton,
        island=situations.island,
        slack_mw=slack_mw,
        acts=np.zeros((len(status), 0, 0)),
    )
