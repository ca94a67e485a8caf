"""The compiled steps of `Wiring`: opening a branch, and the flows of a set of angles."""

import numpy as np

from gridrisk_tasks.arrays import Flags, Floats, Ints
from gridrisk_tasks.cascades.factors import Indices, add_susceptance
from gridrisk_tasks.compiled import inner_kernel, kernel, nested_kernel

GROUND_PU = 10.0


@kernel
def open_branches(
    opened: Ints, from_index: Indices, to_index: Indices, susceptance_pu: Floats, first: Indices,
    branch: Indices, neighbour: Indices, closed: Flags, island: Ints, grounds: Indices, new: int,
    is_sound: bool, place: Indices, start: Indices, row: Indices, least_pivot: Floats,
    lower: Floats, pivot: Floats, sizes: Ints,
) -> tuple[int, bool]:  # fmt: skip
    """Gives how many islands form, numbered from `new`, and whether the factors are still sound.

    `sizes` starts at 0, and gets the number of buses in each.
    """
    seen, queues = np.empty(len(island), np.int8), np.empty((2, len(island)), np.uint32)
    work, formed = np.zeros(len(island)), 0
    for each in opened:
        one, other = from_index[each], to_index[each]
        is_joining, closed[each] = closed[each] and one != other, False
        if not is_joining:
            continue
        old, own = island[one], new + formed
        cut_off = _part(first, branch, neighbour, closed, one, other, island, own, seen, queues)
        inside, outside = (one, other) if island[one] == own else (other, one)
        ground = inside
        if cut_off:
            grounds[own], sizes[formed] = inside, cut_off
            formed += 1
            if old >= new:
                sizes[old - new] -= cut_off
            if island[grounds[old]] == own:
                grounds[own], grounds[old], ground = grounds[old], outside, outside
        for step in range(0 if cut_off else 1, 2):
            near, far = (one, other) if step else (ground, ground)
            weight = -susceptance_pu[each] if step else GROUND_PU
            is_sound = is_sound and add_susceptance(
                place, start, row, least_pivot, lower, pivot, near, far, weight, work
            )
    return formed, is_sound


@nested_kernel
def _part(
    first: Indices, branch: Indices, neighbour: Indices, closed: Flags, one: int, other: int,
    island: Ints, new: int, seen: np.ndarray, queues: Indices,
) -> int:  # fmt: skip
    """Search from both buses by turns. If they do not meet, the side that ends first is `new`."""
    for bus in range(len(seen)):
        seen[bus] = 0
    queues[0, 0], queues[1, 0], seen[one], seen[other] = one, other, 1, 2
    side, done, found, their_done, their_found = 0, 0, 1, 0, 1
    while True:
        near = queues[side, done]
        for at in range(first[near], first[near + 1]):
            if closed[branch[at]] and seen[neighbour[at]] != side + 1:
                if seen[neighbour[at]]:
                    return 0
                seen[neighbour[at]], queues[side, found] = side + 1, neighbour[at]
                found += 1
        if done + 1 == found:
            for member in range(found):
                island[queues[side, member]] = new
            return found
        side, done, their_done = 1 - side, their_done, done + 1
        found, their_found = their_found, found


@inner_kernel
def branch_flows(
    from_index: Indices, to_index: Indices, susceptance_pu: Floats, closed: Flags, live: Flags,
    angle: Floats, flow_mw: Floats,
) -> None:  # fmt: skip
    for branch in range(len(closed)):
        own_mw = susceptance_pu[branch] * (angle[from_index[branch]] - angle[to_index[branch]])
        flow_mw[branch] = own_mw if closed[branch] & live[from_index[branch]] else 0.0
