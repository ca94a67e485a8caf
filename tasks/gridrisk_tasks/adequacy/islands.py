"""The islands that the open branches leave."""

from typing import NamedTuple

import numpy as np

from gridrisk_tasks.adequacy.grid import Layout
from gridrisk_tasks.arrays import Flags, Ints
from gridrisk_tasks.compiled import nested_kernel

ISLANDS, OPEN, CUT, VERSION = range(4)
"""What `Islands.counts` holds. The version grows with every change."""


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
        counts=np.array([len(layout.roots), 0, 0, 0]),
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
    opened = 0
    for branch in range(len(is_open)):
        is_open[branch] = held[branch] > 0
        if is_open[branch]:
            islands.opened[opened] = branch
            opened += 1
    counts[OPEN] = counts[CUT] = opened
    counts[VERSION] += 1
    if counts[ISLANDS] > len(layout.roots):
        counts[ISLANDS] = len(layout.roots)
        for bus in range(len(islands.of_bus)):
            islands.of_bus[bus] = layout.intact_island[bus]
    if _may_split(layout.signature, islands.opened[:opened], islands.scratch):
        _flood(layout, islands)
        _leave_a_tree_closed(layout, islands)


@nested_kernel
def _may_split(signature: Ints, opened: Ints, basis: Ints) -> bool:
    """The signatures of a cut cancel, so those of a set that holds one are dependent."""
    for at in range(len(opened)):
        rest = signature[opened[at]]
        for earlier in range(at):
            rest = min(rest, rest ^ basis[earlier])
        if rest == 0:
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
