"""The flows of one moment, and how they answer to a change in its injections."""

import numpy as np

from gridrisk_tasks.adequacy.flows import (
    FlowWork,
    clear,
    cut_branches,
    find_branch_flows,
    overloaded_lanes,
    solve_intact,
)
from gridrisk_tasks.adequacy.grid import Circuit
from gridrisk_tasks.adequacy.islands import CUT, OPEN, Islands
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.compiled import inner_kernel, nested_kernel

UNSOLVED, OVERLOADED, WITHIN = range(3)


@inner_kernel
def find_flows(
    circuit: Circuit, work: FlowWork, islands: Islands, injection_mw: Floats, link_mw: Floats
) -> int:
    """They are left in the first lane of `work.flow_mw`. The injections include the links'."""
    clear(work.angle)
    for bus in range(len(injection_mw)):
        work.angle[circuit.injection_row[bus], 0] = injection_mw[bus]
    for link in range(len(link_mw)):
        work.link_mw[link, 0] = link_mw[link]
    solve_intact(circuit, work.angle, 1.0)
    if not _cut(circuit, work, islands, 1.0):
        return UNSOLVED
    find_branch_flows(circuit, work)
    for branch in islands.opened[: islands.counts[OPEN]]:
        work.flow_mw[branch, 0] = 0.0
    return OVERLOADED if overloaded_lanes(circuit, work) & 1 else WITHIN


@inner_kernel
def find_factors(
    circuit: Circuit, work: FlowWork, islands: Islands, limit: int, factors: Floats
) -> None:
    """By bus: what one MW more there adds to the flow under `limit`. `find_flows` comes first."""
    branches, start = len(circuit.from_row), circuit.interface_start
    clear(work.angle)
    # The matrix is symmetric, so a flow's factors are the angles of a transfer across it.
    if limit < branches:
        _send(circuit, work.angle, limit, 1.0)
    else:
        for at in range(start[limit - branches], start[limit - branches + 1]):
            member = circuit.interface_member[at]
            if member < branches and not islands.is_open[member]:
                _send(circuit, work.angle, member, circuit.interface_sign[at])
    solve_intact(circuit, work.angle, 0.0)
    _cut(circuit, work, islands, 0.0)
    for bus in range(len(factors)):
        factors[bus] = work.angle[circuit.angle_row[bus], 0]


@nested_kernel
def _cut(circuit: Circuit, work: FlowWork, islands: Islands, shifted: float) -> bool:
    # Numba would compile it a second time for a literal 0 and 1.
    first, cut = int(np.int64(0)), islands.opened[: islands.counts[CUT]]
    return cut_branches(circuit, work, cut, first, first + 1, shifted)


@nested_kernel
def _send(circuit: Circuit, angle: Floats, branch: int, sign: float) -> None:
    angle[circuit.from_injection_row[branch], 0] += sign * circuit.susceptance_pu[branch]
    angle[circuit.to_injection_row[branch], 0] -= sign * circuit.susceptance_pu[branch]
