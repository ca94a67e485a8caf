"""What is legal in a network, but likely wrong. `gridrisk check` looks for it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gridrisk.errors import counted, listed
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.loadflow.dc import DcGrid
from gridrisk_tasks.loadflow.problem import filed_schedule, link_injection_mw
from gridrisk_tasks.loadflow.sparse_lu import SingularMatrixError
from gridrisk_tasks.network.energised import energised_part
from gridrisk_tasks.network.model import BusKind, Network
from gridrisk_tasks.network.topology import island_of_bus

_PLACEHOLDERS_MW = (9999, 10000, 99999)
_MOST_ISLANDS = 20
_ROUNDING_PER_CENT = 1e-4


def network_warnings(network: Network, rating_mw: Floats) -> Iterator[str]:
    """`network` is energised. A rating is infinite for a branch that is not monitored."""
    capacity_mw, load_mw = network.units.capacity_mw, network.buses.load_mw.sum()
    if (is_default := np.isin(capacity_mw, _PLACEHOLDERS_MW)).any():
        yield (
            f"The capacity of unit {listed(network.unit_labels[is_default])} looks like a "
            f"placeholder: {capacity_mw[is_default][0]:,.0f} MW."
        )
    if load_mw > (installed_mw := capacity_mw.clip(min=0).sum()):
        yield f"The load, {load_mw:,.0f} MW, is more than the capacity, {installed_mw:,.0f} MW."
    try:
        with np.errstate(all="ignore"):
            loading = 100 * np.abs(_filed_flow_mw(network)) / rating_mw
    except SingularMatrixError:
        yield "The reactances cancel, so there is no DC load flow. Check the negative ones."
        return
    worst = np.argsort(-loading, kind="stable")[: np.sum(loading > 100 + _ROUNDING_PER_CENT)]
    if len(worst):
        named = (f"{network.branch_labels[at]} at {loading[at]:.0f} %" for at in worst)
        yield (
            f"Before any outage, a DC load flow of the file's dispatch overloads "
            f"{counted(len(worst), 'branch')}: {listed(named)}."
        )


def _filed_flow_mw(network: Network) -> Floats:
    """In the largest islands, each with its own slack."""
    island, flow_mw = island_of_bus(network), np.zeros(len(network.branches))
    load_mw = network.buses.load_mw - link_injection_mw(network)
    no_links = network.dc_links.take(np.zeros(0, dtype=np.int64))
    for number in np.argsort(-np.bincount(island), kind="stable")[:_MOST_ISLANDS]:
        kind = np.where(island == number, network.buses.kind, BusKind.ISOLATED)
        buses = replace(network.buses, kind=kind, load_mw=load_mw)
        part = energised_part(replace(network, buses=buses, dc_links=no_links))
        if len(part.branch_rows):
            solved = DcGrid(part.network).solve(filed_schedule(part.network))
            flow_mw[part.branch_rows] = solved.flow_mw
    return flow_mw
