"""All that settling a moment works on, and the settling itself."""

from collections.abc import Callable
from typing import NamedTuple

from gridrisk_tasks.adequacy.dispatch import (
    Dispatch,
    Places,
    balance_islands,
    fit_flows,
    new_dispatch,
    places_of,
    scale_last_dispatch,
)
from gridrisk_tasks.adequacy.flows import FlowWork, new_flow_work
from gridrisk_tasks.adequacy.grid import Grid
from gridrisk_tasks.adequacy.islands import Islands, follow_outages, intact_islands
from gridrisk_tasks.adequacy.moment import (
    HAS_PRICES,
    IS_SOLVED,
    IS_UNRELIEVED,
    LEAST_SHED_MW,
    PROGRAMS,
    Offers,
    Outcome,
    new_offers,
    new_outcome,
    offer_loads_and_sources,
)
from gridrisk_tasks.adequacy.orders import obey_orders, ordered_shed_mw
from gridrisk_tasks.adequacy.pockets import balance_pocket
from gridrisk_tasks.adequacy.stores import Reserves, new_reserves, offer_stores
from gridrisk_tasks.adequacy.system import System
from gridrisk_tasks.compiled import nested_kernel


class ProgramError(Exception):
    """Takes a kernel out of the way, so that the program's own error can be raised."""


class Desk(NamedTuple):
    places: Places
    offers: Offers
    reserves: Reserves
    islands: Islands
    flows: FlowWork
    dispatch: Dispatch
    outcome: Outcome
    is_screening: bool
    """Or else every moment goes to the program."""


def new_desk(system: System, grid: Grid, is_screening: bool) -> Desk:
    return Desk(
        places=places_of(system),
        offers=new_offers(system, grid),
        reserves=new_reserves(system.stores),
        islands=intact_islands(grid.layout),
        flows=new_flow_work(grid.circuit, len(grid.links.from_bus)),
        dispatch=new_dispatch(system, grid),
        outcome=new_outcome(system, grid),
        is_screening=is_screening,
    )


@nested_kernel
def settle(
    system: System,
    grid: Grid,
    desk: Desk,
    run_program: Callable[[int], None],
    row: int,
    scale: float,
    hours: float,
) -> float:
    """From the holds on the desk to its outcome. Returns the MW shed."""
    places, offers, reserves, islands, flows, dispatch, outcome, is_screening = desk
    levels, day = system.series.table[row], system.series.day[row % len(system.series.day)]
    offer_loads_and_sources(system.loads, system.sources, levels, scale, offers)
    if offers.is_ordered[0]:
        obey_orders(offers)
    offer_stores(system.stores, reserves, levels, day, hours, offers)
    follow_outages(grid.layout, islands, offers.holds)
    is_settled = balance_islands(places, grid.links, islands, offers, dispatch, outcome)
    is_settled &= is_screening
    is_priced = False
    if len(flows.flow_mw) or not is_settled:
        scale_last_dispatch(
            places.source, islands, offers.available_mw, dispatch, outcome.output_mw
        )
        if is_settled and not fit_flows(places, grid, flows, islands, offers, dispatch, outcome):
            _price_islands(islands, dispatch, outcome)
            is_settled = is_priced = balance_pocket(
                places, grid, flows, islands, offers, dispatch, outcome
            ) and fit_flows(places, grid, flows, islands, offers, dispatch, outcome)
    outcome.marks[IS_SOLVED] = outcome.marks[IS_UNRELIEVED] = 0
    outcome.marks[HAS_PRICES] = 1
    if not is_settled:
        outcome.marks[PROGRAMS] += 1
        run_program(row)
        if not outcome.marks[IS_SOLVED]:
            raise ProgramError
        for link in range(len(outcome.link_mw)):
            dispatch.held_link_mw[link] = outcome.link_mw[link]
    shed_mw = 0.0
    for at in range(len(outcome.shed_mw)):
        outcome.shed_mw[at] *= outcome.shed_mw[at] > LEAST_SHED_MW
        shed_mw += outcome.shed_mw[at]
    if is_settled and shed_mw and not is_priced:
        _price_islands(islands, dispatch, outcome)
    if offers.is_ordered[0]:
        _add_ordered_shedding(offers, outcome, shed_mw > 0)
    return shed_mw + ordered_shed_mw(offers)


@nested_kernel
def _add_ordered_shedding(offers: Offers, outcome: Outcome, has_prices: bool) -> None:
    for at in range(len(outcome.shed_mw)):
        outcome.shed_mw[at] += offers.order_mw[len(offers.available_mw) + at]
    for prices in (outcome.price, outcome.limit_price):
        for at in range(0 if has_prices else len(prices)):
            prices[at] = 0.0


@nested_kernel
def _price_islands(islands: Islands, dispatch: Dispatch, outcome: Outcome) -> None:
    for bus in range(len(outcome.price)):
        outcome.price[bus] = dispatch.strain[islands.of_bus[bus]] == 1
    for limit in range(len(outcome.limit_price)):
        outcome.limit_price[limit] = 0.0
