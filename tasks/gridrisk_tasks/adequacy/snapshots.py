"""The grid as a protection scheme sees it at one instant of a year."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gridrisk_tasks.adequacy.desk import Desk, new_desk
from gridrisk_tasks.adequacy.dispatch import (
    balance_islands,
    find_injections,
    fit_flows,
    remember,
    scale_last_dispatch,
)
from gridrisk_tasks.adequacy.grid import Grid
from gridrisk_tasks.adequacy.islands import follow_outages
from gridrisk_tasks.adequacy.model import Model
from gridrisk_tasks.adequacy.moment import offer_loads_and_sources
from gridrisk_tasks.adequacy.one_flow import UNSOLVED, find_flows
from gridrisk_tasks.adequacy.orders import obey_orders
from gridrisk_tasks.adequacy.system import OUT, System
from gridrisk_tasks.arrays import Flags, Floats, Ints
from gridrisk_tasks.compiled import inner_kernel
from gridrisk_tasks.network.model import Network
from gridrisk_tasks.schemes.expressions import OUTAGES, Provider, Quantity, Sort
from gridrisk_tasks.schemes.orders import Plant


class Bench:
    """What snapshots are solved on, one at a time."""

    def __init__(self, model: Model, network: Network, absent: Sequence[int] = ()) -> None:
        self.model, self.network = model, network
        self.desk = new_desk(model.system, model.grid, is_screening=True)
        self.first_branch = model.grid.layout.first_branch
        self.lasting_holds = np.zeros_like(self.desk.offers.holds)
        self.lasting_holds[list(absent)] = OUT


@dataclass(frozen=True, eq=False, kw_only=True)
class Snapshot:
    """Its load flow is solved only if a scheme reads it. Stores and DC links are idle."""

    bench: Bench
    row: int
    scale: float
    holds: Ints
    order_mw: Floats
    before: "Snapshot | None" = None
    """Whose dispatch it keeps, in proportion. With none, the operator has set it."""

    def provider(self) -> Provider:
        def read(quantity: Quantity) -> Any:
            own = self.before if quantity.is_before and self.before else self
            if quantity.sort in OUTAGES:
                first = self.bench.first_branch * (quantity.sort == Sort.BRANCH_OUT)
                return all(own.holds[first + at] >= OUT for at in quantity.places)
            return float(quantity.of(own._solved[quantity.sort]))

        return read

    def plant(self) -> Plant:
        network, is_in = self.bench.network, self.holds < OUT
        closed: Flags = is_in[self.bench.first_branch :][: len(network.branches)]
        output_mw, load_mw = self._solved[Sort.OUTPUT].copy(), self._solved[Sort.LOAD].copy()
        return Plant(closed, is_in[: len(output_mw)], output_mw, network.units.min_mw, load_mw)

    @cached_property
    def _solved(self) -> dict[Sort | None, Floats]:
        """By sort. Under None are the weights of its dispatch."""
        model, network, desk = self.bench.model, self.bench.network, self.bench.desk
        weight = desk.dispatch.weight
        weight[:] = self.before._solved[None] if self.before else 1.0
        if self.before:  # A unit that has just been run back gives all that it still may.
            weight[(self.order_mw < self.before.order_mw)[: len(weight)]] = 1.0
        desk.offers.holds[:], desk.offers.order_mw[:] = self.holds, self.order_mw
        if not _solve(model.system, model.grid, desk, self.row, self.scale, self.before is None):
            raise ArithmeticError("a set of outages left a network that has no load flow")
        flow_mw = desk.flows.flow_mw[: len(network.branches), 0].copy()
        load_mw = np.zeros(len(network.buses))
        load_mw[model.system.loads.bus] = desk.offers.load_mw - desk.outcome.shed_mw
        return {
            Sort.FLOW: flow_mw,
            Sort.LOADING: flow_mw,
            Sort.OUTPUT: desk.outcome.output_mw[: len(network.units)].copy(),
            Sort.LOAD: load_mw,
            None: weight.copy(),
        }


@inner_kernel
def _solve(system: System, grid: Grid, desk: Desk, row: int, scale: float, relieves: bool) -> bool:
    places, offers, _, islands, flows, dispatch, outcome, _ = desk
    offer_loads_and_sources(system.loads, system.sources, system.series.table[row], scale, offers)
    obey_orders(offers)
    follow_outages(grid.layout, islands, offers.holds)
    balance_islands(places, grid.links, islands, offers, dispatch, outcome)
    scale_last_dispatch(places.source, islands, offers.available_mw, dispatch, outcome.output_mw)
    if relieves:
        fit_flows(places, grid, flows, islands, offers, dispatch, outcome)
        remember(dispatch.weight, offers.available_mw, outcome.output_mw)
    find_injections(places, grid.links, offers.load_mw, outcome, dispatch.injection_mw)
    return (
        find_flows(grid.circuit, flows, islands, dispatch.injection_mw, outcome.link_mw) != UNSOLVED
    )
