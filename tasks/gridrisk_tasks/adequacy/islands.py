"""The islands that the open branches leave."""

from typing import NamedTuple

import numpy as np

from gridrisk_tasks.adequacy.grid import Layout
from gridrisk_tasks.arrays import Flags, Ints
from gridrisk_tasks.compiled import nested_kernel

ISLANDS, OPEN, CUT, VERSION, HAS_JOINT_CUT = range(5)
"""What `Islands.counts` holds. The version grows with every change. A joint cut is a set of open
branches, none of them a bridge, that together may split the network."""


class Islands(NamedTuple):
    of_bus: Ints
    """Those that hold a root come first, and keep their numbers."""
    is_open: Flags
    opened: Ints
    """First those that the load flow must cut. It leaves the others closed, which keeps its matrix
    regular: they join the islands as a tree, and carry nothing while each island balances."""
    counts: Ints
    scratch: Ints


def intact_islands(layout: Layout) -> Islands:
    buses, branches = len(layout.intact_island), len(layout.from_bus)
    return Islands(
        of_bus=layout.intact_island.copy(),
        is_open=np.zeros(branches, dtype=np.bool_),
        opened=np.zeros(branches, dtype=np.int64),
        counts=np.array([len(layout.roots), 0, 0, 0, 0]),
        scratch=np.zeros(max(buses, branches), dtype=np.int64),
    )


@nested_kernel
def follow_outages(layout: Layout, islands: Islands, holds: Ints) -> None:
    counts, is_open, changes = islands.counts, islands.is_open, 0
    held = holds[layout.first_branch :]
    for branch in range(len(is_open)):
        changes += is_open[branch] != (held[branch] > 0)
    if not changes:
        return
    opened, has_moved = 0, counts[HAS_JOINT_CUT] > 0
    for branch in range(len(is_open)):
        if is_open[branch] | (held[branch] > 0):
            has_moved |= layout.signature[branch] == 0 and is_open[branch] != (held[branch] > 0)
            is_open[branch], islands.opened[opened] = held[branch] > 0, branch
            opened += is_open[branch]
    counts[OPEN] = counts[CUT] = opened
    counts[VERSION] += 1
    counts[HAS_JOINT_CUT] = _has_joint_cut(
        layout.signature, islands.opened[:opened], islands.scratch
    )
    if has_moved or counts[HAS_JOINT_CUT]:
        _flood(layout, islands)
    if counts[ISLANDS] > len(layout.roots):
        _leave_a_tree_closed(layout, islands)


@nested_kernel
def _has_joint_cut(signature: Ints, opened: Ints, basis: Ints) -> bool:
    """The signatures of a cut cancel, so those of a set that holds one are dependent."""
    for at in range(len(opened)):
        rest = signature[opened[at]]
        for earlier in range(at):
            rest = min(rest, rest ^ basis[earlier])
        if rest == 0 and signature[opened[at]]:
            return True
        basis[at] = rest
    return False


@nested_kernel
def _flood(layout: Layout, islands: Islands) -> None:
    (start, branch, neighbour), of_bus, queue = layout.graph, islands.of_bus, islands.scratch
    roots, count = len(layout.roots), 0
    for bus in range(len(of_bus)):
        of_bus[bus] = -1
    for candidate in range(roots + len(of_bus)):
        first = layout.roots[candidate] if candidate < roots else candidate - roots
        if of_bus[first] >= 0:
            continue
        of_bus[first], queue[0], done, found = count, first, 0, 1
        while done < found:
            for at in range(start[queue[done]], start[queue[done] + 1]):
                if of_bus[neighbour[at]] < 0 and not islands.is_open[branch[at]]:
                    of_bus[neighbour[at]], queue[found] = count, neighbour[at]
                    found += 1
            done += 1
        count += 1
    islands.counts[ISLANDS] = count


@nested_kernel
def leader(leaders: Ints, island: int) -> int:
    """Of the islands that have been joined to this one."""
    while leaders[island] != island:
        island = leaders[island]
    return island


@nested_kernel
def _leave_a_tree_closed(layout: Layout, islands: Islands) -> None:
    leaders, opened, cut = islands.scratch, islands.opened, 0
    for island in range(islands.counts[ISLANDS]):
        leaders[island] = island
    for at in range(islands.counts[OPEN]):
        near = leader(leaders, islands.of_bus[layout.from_bus[opened[at]]])
        far = leader(leaders, islands.of_bus[layout.to_bus[opened[at]]])
        if near == far:
            opened[cut], opened[at] = opened[at], opened[cut]
            cut += 1
        leaders[far] = near
    islands.counts[CUT] = cut
