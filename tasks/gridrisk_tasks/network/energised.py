"""The part of a network that the solvers work on."""

from dataclasses import dataclass, replace

import numpy as np

from gridrisk_tasks.arrays import Flags, Ints
from gridrisk_tasks.network.model import Branches, BusKind, Network
from gridrisk_tasks.network.topology import island_of_bus

LEAST_IMPEDANCE_PU = 1e-6
"""Below this, rounding in a bus's power balance would exceed the load flow's tolerance."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Energised:
    network: Network
    """Everything in it is in service."""
    unit_rows: Ints
    """Where its units are in the whole network."""
    branch_rows: Ints
    bus_rows: Ints
    link_rows: Ints
    stiffened_branches: int
    """How many were given the least impedance."""


def energised_part(whole: Network) -> Energised:
    """Leave out what is switched off or isolated, and islands with neither load nor source."""
    live = _live_buses(whole)
    index = np.cumsum(live) - 1
    units, branches, links = whole.units, whole.branches, whole.dc_links
    unit_rows = np.flatnonzero(units.in_service & live[units.bus_index])
    branch_rows = np.flatnonzero(
        branches.in_service & live[branches.from_index] & live[branches.to_index]
    )
    units = units.take(unit_rows)
    branches, stiffened = _with_least_impedance(branches.take(branch_rows))
    link_rows = np.flatnonzero(links.in_service & live[links.from_index] & live[links.to_index])
    links = links.take(link_rows)
    network = replace(
        whole,
        buses=whole.buses.take(live),
        units=replace(units, bus_index=index[units.bus_index]),
        branches=replace(
            branches, from_index=index[branches.from_index], to_index=index[branches.to_index]
        ),
        dc_links=replace(links, from_index=index[links.from_index], to_index=index[links.to_index]),
        costs=whole.costs.take(unit_rows) if whole.costs else None,
        reactive_costs=whole.reactive_costs.take(unit_rows) if whole.reactive_costs else None,
    )
    return Energised(
        network=network,
        unit_rows=unit_rows,
        branch_rows=branch_rows,
        link_rows=link_rows,
        bus_rows=np.flatnonzero(live),
        stiffened_branches=stiffened,
    )


def _live_buses(whole: Network) -> Flags:
    buses, branches, units, links = whole.buses, whole.branches, whole.units, whole.dc_links
    present = buses.kind != BusKind.ISOLATED
    dangling = np.flatnonzero(~(present[branches.from_index] & present[branches.to_index]))
    island = island_of_bus(whole, dangling)
    used = buses.load_mw != 0
    used[units.bus_index[units.in_service]] = True
    used[links.from_index[links.in_service]] = used[links.to_index[links.in_service]] = True
    return present & np.isin(island, island[used & present])


def _with_least_impedance(branches: Branches) -> tuple[Branches, int]:
    tiny = np.hypot(branches.resistance_pu, branches.reactance_pu) < LEAST_IMPEDANCE_PU
    reactance_pu = np.where(tiny, LEAST_IMPEDANCE_PU, branches.reactance_pu)
    return replace(branches, reactance_pu=reactance_pu), int(tiny.sum())
