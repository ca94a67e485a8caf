"""A stretch of time in which nothing changes: what it offers, and what became of it."""

from typing import NamedTuple

import numpy as np

from gridrisk_tasks.adequacy.grid import Grid
from gridrisk_tasks.adequacy.system import Loads, Sources, System, share_up
from gridrisk_tasks.arrays import Flags, Floats, Ints
from gridrisk_tasks.compiled import nested_kernel

LEAST_SHED_MW = 1e-7
"""At one bus. Less is rounding."""
IS_SOLVED, IS_UNRELIEVED, HAS_PRICES, PROGRAMS = range(4)
"""What `Outcome.marks` holds. Prices mean nothing if they come from the penalty on an overload.
The last counts the moments that needed a program."""


class Offers(NamedTuple):
    holds: Ints
    """By element."""
    available_mw: Floats
    """By source."""
    load_mw: Floats
    sheddable_mw: Floats
    """By load: what is left of it once all its demand response is called."""
    give_mw: Floats
    """By store."""
    take_mw: Floats
    order: Ints
    """The stores in the order in which they give. They take in the opposite order."""
    order_mw: Floats
    """By source, the most that schemes let it give; then by load, what they cut."""
    is_ordered: Flags
    """One entry: whether any such order stands."""


class Outcome(NamedTuple):
    output_mw: Floats
    """By source."""
    store_mw: Floats
    """Given, or if negative, taken."""
    link_mw: Floats
    shed_mw: Floats
    """By load."""
    price: Floats
    """By bus: the MW of shedding that one more MW there would save. Set only if load is shed."""
    limit_price: Floats
    """By limit and then link: likewise, for one more MW of it."""
    limit_mw: Floats
    """Those that have a price."""
    marks: Ints


def new_offers(system: System, grid: Grid) -> Offers:
    sources, loads, stores = len(system.sources.bus), len(system.loads.bus), system.stores.source
    elements = sources + len(grid.layout.from_bus) + len(grid.links.from_bus)
    return Offers(
        holds=np.zeros(elements, dtype=np.int64),
        available_mw=np.zeros(sources),
        load_mw=np.zeros(loads),
        sheddable_mw=np.zeros(loads),
        give_mw=np.zeros(len(stores)),
        take_mw=np.zeros(len(stores)),
        order=np.arange(len(stores)),
        order_mw=np.repeat([np.inf, 0.0], [sources, loads]),
        is_ordered=np.zeros(1, dtype=np.bool_),
    )


def new_outcome(system: System, grid: Grid) -> Outcome:
    links = len(grid.links.from_bus)
    return Outcome(
        output_mw=np.zeros(len(system.sources.bus)),
        store_mw=np.zeros(len(system.stores.source)),
        link_mw=np.zeros(links),
        shed_mw=np.zeros(len(system.loads.bus)),
        price=np.zeros(len(grid.layout.intact_island)),
        limit_price=np.zeros(len(grid.circuit.highest_mw) + links),
        limit_mw=np.zeros(len(grid.circuit.highest_mw) + links),
        marks=np.zeros(4, dtype=np.int64),
    )


@nested_kernel
def offer_loads_and_sources(
    loads: Loads, sources: Sources, levels: Floats, scale: float, offers: Offers
) -> None:
    """`levels` is the moment's row of the series."""
    forecast_mw, capacity_mw = loads.forecast_mw, sources.capacity_mw
    for at in range(len(loads.bus)):
        load_mw = scale * forecast_mw.value[at] * levels[forecast_mw.column[at]]
        offers.load_mw[at] = offers.sheddable_mw[at] = max(load_mw + loads.flat_mw[at], 0.0)
    for at in range(len(sources.bus)):
        up = share_up(offers.holds[at], sources.derated_share[at])
        offers.available_mw[at] = up * capacity_mw.value[at] * levels[capacity_mw.column[at]]
