"""Which buses are joined to which, and what can carry an island."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gridrisk_tasks.arrays import Flags, Ints
from gridrisk_tasks.network.model import BusKind, Network


def island_of_bus(network: Network, opened: Ints | None = None) -> Ints:
    """Each bus's island, counted from 0, with the branches `opened` out as well."""
    branches, size = network.branches, len(network.buses)
    closed = branches.in_service.copy()
    if opened is not None:
        closed[opened] = False
    ends = (branches.from_index[closed], branches.to_index[closed])
    graph = sparse.csr_array((np.ones(len(ends[0])), ends), shape=(size, size))
    return connected_components(graph, directed=False)[1].astype(np.int64)


def is_source(network: Network) -> Flags:
    """By unit: whether it can carry an island. A synchronous condenser cannot."""
    units = network.units
    at_reference = network.buses.kind[units.bus_index] == BusKind.REFERENCE
    return (units.capacity_mw > 0) | (units.output_mw > 0) | at_reference


def island_wires(network: Network, inside: Flags, closed: Flags) -> Network:
    """An island's buses and branches. What its units do is in the schedule."""
    index, nothing = np.cumsum(inside) - 1, np.zeros(0, dtype=np.int64)
    branches = network.branches.take(closed & inside[network.branches.from_index])
    return replace(
        network,
        buses=network.buses.take(inside),
        branches=replace(
            branches, from_index=index[branches.from_index], to_index=index[branches.to_index]
        ),
        units=network.units.take(nothing),
        dc_links=network.dc_links.take(nothing),
    )
