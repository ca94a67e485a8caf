"""The network that joins sources to loads, factored once, with the limits on its flows."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gridrisk_tasks.adequacy.system import CONSTANT, Series, System, Varying
from gridrisk_tasks.arrays import Flags, Floats, Ints
from gridrisk_tasks.loadflow.lane_lu import Triangle, elimination_order, factor_for_lanes
from gridrisk_tasks.loadflow.series import dc_series
from gridrisk_tasks.network.cuts import Cuts, Graph
from gridrisk_tasks.network.model import Network
from gridrisk_tasks.network.topology import island_of_bus


class Links(NamedTuple):
    """Transfers that are set at will, and without loss."""

    from_bus: Ints
    to_bus: Ints
    forward_mw: Floats
    backward_mw: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Limits:
    """On the flow of each branch, and then of each interface."""

    forward_mw: Varying
    backward_mw: Varying
    interfaces: sparse.csr_array
    """By interface, and by branch and then link: 1 or -1 for each flow that it adds up."""
    links: Links

    def at(self, series: Series, row: int) -> Floats:
        """By direction and limit."""
        levels = series.table[row]
        both = (self.forward_mw, self.backward_mw)
        return np.array([each.value * levels[each.column] for each in both])


class Layout(NamedTuple):
    """What is joined to what."""

    graph: Graph
    from_bus: Ints
    to_bus: Ints
    signature: Ints
    """Of each branch, as in `Cuts`."""
    roots: Ints
    """A well-joined bus in each island of the intact network."""
    intact_island: Ints
    first_branch: int
    """Among the elements."""
    is_served: Flags
    """By bus: whether it has a load or a link, so that cutting it off may matter."""


class Circuit(NamedTuple):
    """The DC load flow. Rows are those of the working array of `lane_lu`."""

    lower: Triangle
    upper: Triangle
    injection_row: Ints
    """By bus."""
    angle_row: Ints
    from_row: Ints
    """By branch: that of the angle at its from end."""
    to_row: Ints
    from_injection_row: Ints
    to_injection_row: Ints
    susceptance_pu: Floats
    shift_mw: Floats
    shifters: Ints
    interface_start: Ints
    interface_member: Ints
    interface_sign: Floats
    highest_mw: Floats
    """By limit, at its tightest in the year."""
    lowest_mw: Floats
    is_steady: Flags
    """By limit: whether it is the same all year."""


class Grid(NamedTuple):
    layout: Layout
    circuit: Circuit
    links: Links


def build_grid(network: Network, limits: Limits, system: System) -> Grid:
    """With no branches and no links it is a copper plate, on which all buses are one island."""
    branches, links, buses = network.branches, limits.links, len(network.buses)
    island = island_of_bus(network)
    degree = np.bincount(np.append(branches.from_index, branches.to_index), minlength=buses)
    by_degree = np.argsort(-degree, kind="stable")
    roots = by_degree[np.unique(island[by_degree], return_index=True)[1]]
    cuts, is_served = Cuts(network, roots), np.zeros(buses, dtype=np.bool_)
    is_served[np.concatenate([system.loads.bus, links.from_bus, links.to_bus])] = True
    layout = Layout(
        graph=cuts.graph,
        from_bus=branches.from_index,
        to_bus=branches.to_index,
        signature=cuts.signature,
        roots=roots,
        intact_island=island,
        first_branch=len(system.sources.bus),
        is_served=is_served,
    )
    return Grid(layout, _circuit(network, limits, system.series, roots), links)


def as_copper_plate(grid: Grid) -> Grid:
    """`grid` must have no branches and no links."""
    layout = grid.layout
    one_island = layout._replace(roots=layout.roots[:1], intact_island=0 * layout.intact_island)
    return grid._replace(layout=one_island)


def _circuit(network: Network, limits: Limits, series: Series, roots: Ints) -> Circuit:
    branches, buses, dc = network.branches, len(network.buses), dc_series(network)
    # Each island is grounded through a unit susceptance, which carries nothing while it balances.
    ground = sparse.csr_array((np.ones(len(roots)), (roots, roots)), shape=(buses, buses))
    matrix = dc.incidence.T @ sparse.diags_array(dc.admittance_pu) @ dc.incidence + ground
    order = elimination_order(branches.from_index, branches.to_index, buses)
    factors, least = factor_for_lanes(matrix, order), series.table.min(axis=0)
    injection_row, angle_row = np.array([factors.equation_row, factors.unknown_row], np.int64)
    return Circuit(
        lower=factors.lower,
        upper=factors.upper,
        injection_row=injection_row,
        angle_row=angle_row,
        from_row=angle_row[branches.from_index],
        to_row=angle_row[branches.to_index],
        from_injection_row=injection_row[branches.from_index],
        to_injection_row=injection_row[branches.to_index],
        susceptance_pu=dc.admittance_pu,
        shift_mw=dc.admittance_pu * np.radians(branches.shift_deg) * network.base_mva,
        shifters=np.flatnonzero(branches.shift_deg),
        interface_start=limits.interfaces.indptr.astype(np.int64),
        interface_member=limits.interfaces.indices.astype(np.int64),
        interface_sign=limits.interfaces.data.astype(np.float64),
        highest_mw=limits.forward_mw.value * least[limits.forward_mw.column],
        lowest_mw=-limits.backward_mw.value * least[limits.backward_mw.column],
        is_steady=(limits.forward_mw.column == CONSTANT) & (limits.backward_mw.column == CONSTANT),
    )
