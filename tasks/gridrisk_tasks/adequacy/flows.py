"""DC flows for `LANES` sets of injections at once, with branches opened by compensation.

To open a branch is to send a transfer between its ends that it carries all of. The intact network
is therefore never factored again.
"""

from typing import NamedTuple

import numpy as np

from gridrisk_tasks.adequacy.grid import Circuit
from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.compiled import nested_kernel
from gridrisk_tasks.lanes import LANES, lane_rows, lanes_above, load, multiply_add, spread, store
from gridrisk_tasks.loadflow.lane_lu import substitute

TOLERANCE_MW = 1e-6
_MOST_CUT = 128
_KEPT_RESPONSES = 2**23
"""In numbers: all those of a grid of 2,000 buses."""
_LEAST_PIVOT = 1e-11


class FlowWork(NamedTuple):
    angle: Floats
    """It holds the injections until they are solved."""
    flow_mw: Floats
    """By limit."""
    link_mw: Floats
    spare: Floats
    response: Floats
    """By slot: the angles that a unit transfer across one branch gives."""
    slot_of_branch: Ints
    branch_of_slot: Ints
    """Its last entry is the slot to fill next."""
    matrix: Floats
    transfer_mw: Floats


def new_flow_work(circuit: Circuit, links: int, most_cut: int = _MOST_CUT) -> FlowWork:
    rows, branches = 2 * len(circuit.lower.row), len(circuit.from_row)
    most_cut = min(most_cut, branches)
    slots = min(max(_KEPT_RESPONSES // rows, 2 * most_cut), branches)
    return FlowWork(
        angle=lane_rows(rows),
        flow_mw=lane_rows(len(circuit.highest_mw)),
        link_mw=lane_rows(links),
        spare=lane_rows(rows),
        response=np.empty((slots, rows)),
        slot_of_branch=np.full(branches, -1),
        branch_of_slot=np.append(np.full(slots, -1), 0),
        matrix=np.empty((most_cut, most_cut)),
        transfer_mw=lane_rows(most_cut),
    )


@nested_kernel
def clear(rows: Floats) -> None:
    for row in range(len(rows)):
        store(rows, row, spread(0.0))


@nested_kernel
def solve_intact(circuit: Circuit, angle: Floats, shifted: float) -> None:
    """`shifted` is 1, or 0 to leave out the phase shifts and find a change in the flows."""
    for branch in circuit.shifters:
        near, far = circuit.from_injection_row[branch], circuit.to_injection_row[branch]
        store(angle, near, load(angle, near) + shifted * circuit.shift_mw[branch])
        store(angle, far, load(angle, far) - shifted * circuit.shift_mw[branch])
    substitute(circuit.lower, angle)
    substitute(circuit.upper, angle)


@nested_kernel
def cut_branches(
    circuit: Circuit, work: FlowWork, cut: Ints, first: int, last: int, shifted: float
) -> bool:
    """In the lanes from `first` to before `last`. False if there is no room, or no solution."""
    if len(cut) > len(work.matrix):
        return False
    angle, transfer_mw, response = work.angle, work.transfer_mw, work.response
    for branch in cut:
        if work.slot_of_branch[branch] < 0:
            _find_response(circuit, work, branch, cut)
    for at in range(len(cut)):
        near, far, b = circuit.from_row[cut[at]], circuit.to_row[cut[at]], circuit.susceptance_pu
        for other in range(len(cut)):
            slot = work.slot_of_branch[cut[other]]
            drop = response[slot, near] - response[slot, far]
            work.matrix[at, other] = (at == other) - b[cut[at]] * drop
        for lane in range(LANES):
            flow_mw = b[cut[at]] * (angle[near, lane] - angle[far, lane])
            flow_mw -= shifted * circuit.shift_mw[cut[at]]
            transfer_mw[at, lane] = flow_mw if first <= lane < last else 0.0
    if not _solve_small(work.matrix, transfer_mw, len(cut)):
        return False
    # Two at a time, since the pass over the angles is what takes the time.
    for at in range(0, len(cut), 2):
        other = min(at + 1, len(cut) - 1)
        one, two = response[work.slot_of_branch[cut[at]]], response[work.slot_of_branch[cut[other]]]
        one_mw, two_mw = load(transfer_mw, at), load(transfer_mw, other) * float(other - at)
        for row in range(len(angle)):
            moved = multiply_add(one[row], one_mw, load(angle, row))
            store(angle, row, multiply_add(two[row], two_mw, moved))
    return True


@nested_kernel
def find_branch_flows(circuit: Circuit, work: FlowWork) -> None:
    angle, susceptance_pu = work.angle, circuit.susceptance_pu
    for branch in range(len(susceptance_pu)):
        drop = load(angle, circuit.from_row[branch]) - load(angle, circuit.to_row[branch])
        flow_mw = multiply_add(susceptance_pu[branch], drop, -circuit.shift_mw[branch])
        store(work.flow_mw, branch, flow_mw)


@nested_kernel
def overloaded_lanes(circuit: Circuit, work: FlowWork) -> int:
    """A bit for each. The flows of open branches must have been set to 0."""
    branches, flow_mw, start = len(circuit.from_row), work.flow_mw, circuit.interface_start
    for interface in range(len(start) - 1):
        total_mw = spread(0.0)
        for at in range(start[interface], start[interface + 1]):
            member = circuit.interface_member[at]
            if member < branches:
                total_mw += load(flow_mw, member) * circuit.interface_sign[at]
            else:
                total_mw += load(work.link_mw, member - branches) * circuit.interface_sign[at]
        store(flow_mw, branches + interface, total_mw)
    lanes = 0
    for limit in range(len(flow_mw)):
        lanes |= lanes_above(load(flow_mw, limit), circuit.highest_mw[limit] + TOLERANCE_MW)
        lanes |= lanes_above(circuit.lowest_mw[limit] - TOLERANCE_MW, load(flow_mw, limit))
    return lanes


@nested_kernel
def _find_response(circuit: Circuit, work: FlowWork, branch: int, needed: Ints) -> None:
    owner, slots = work.branch_of_slot, len(work.response)
    if slots == len(work.slot_of_branch):
        # There is room for all, and a solve gives its neighbours' for nothing.
        first = branch - branch % LANES
        _solve_responses(circuit, work, first, first, min(LANES, slots - first))
        return
    is_needed = True
    while is_needed:
        slot, owner[slots], is_needed = owner[slots], (owner[slots] + 1) % slots, False
        for each in needed:
            is_needed |= owner[slot] == each
    if owner[slot] >= 0:
        work.slot_of_branch[owner[slot]] = -1
    _solve_responses(circuit, work, branch, slot, int(np.int64(1)))


@nested_kernel
def _solve_responses(circuit: Circuit, work: FlowWork, branch: int, slot: int, count: int) -> None:
    """Of so many branches in a row, into as many slots."""
    clear(work.spare)
    for lane in range(count):
        work.spare[circuit.from_injection_row[branch + lane], lane] = 1.0
        work.spare[circuit.to_injection_row[branch + lane], lane] = -1.0
    solve_intact(circuit, work.spare, 0.0)
    for lane in range(count):
        work.branch_of_slot[slot + lane] = branch + lane
        work.slot_of_branch[branch + lane] = slot + lane
        for row in range(len(work.spare)):
            work.response[slot + lane, row] = work.spare[row, lane]


@nested_kernel
def _solve_small(matrix: Floats, sides: Floats, size: int) -> bool:
    """By Gauss and Jordan, in place."""
    for at in range(size):
        best = at
        for row in range(at + 1, size):
            if abs(matrix[row, at]) > abs(matrix[best, at]):
                best = row
        pivot, side = matrix[best, at], load(sides, best)
        if not abs(pivot) > _LEAST_PIVOT:
            return False
        for column in range(size):
            matrix[best, column], matrix[at, column] = (
                matrix[at, column],
                matrix[best, column] / pivot,
            )
        store(sides, best, load(sides, at))
        store(sides, at, side / pivot)
        for row in range(size):
            if row != at:
                factor = matrix[row, at]
                for column in range(size):
                    matrix[row, column] -= factor * matrix[at, column]
                store(sides, row, multiply_add(-factor, load(sides, at), load(sides, row)))
    return True
