"""Settling a moment in which the only branch between two parts of an island is at its limit.

Each side then balances by itself, with that flow between them. If the side that receives
sheds the larger share, no more even and no smaller shedding keeps to this limit. So if the other
limits hold too, it is the program's optimum.
"""

import numpy as np

from gridrisk_tasks.adequacy.dispatch import Dispatch, Places, find_injections, find_overload
from gridrisk_tasks.adequacy.flows import FlowWork
from gridrisk_tasks.adequacy.grid import Grid
from gridrisk_tasks.adequacy.islands import Islands
from gridrisk_tasks.adequacy.moment import LEAST_SHED_MW, Offers, Outcome
from gridrisk_tasks.adequacy.one_flow import OVERLOADED, find_flows
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.compiled import nested_kernel

_SAME_FACTOR = 1e-9


@nested_kernel
def balance_pocket(
    places: Places,
    grid: Grid,
    flows: FlowWork,
    islands: Islands,
    offers: Offers,
    work: Dispatch,
    outcome: Outcome,
) -> bool:
    """At the worst overload, once the islands are priced. False if that is not on a bridge."""
    if len(places.store) or len(grid.links.from_bus):
        return False
    factors, injection_mw = work.factors, work.injection_mw
    find_injections(places, grid.links, offers.load_mw, outcome, injection_mw)
    if find_flows(grid.circuit, flows, islands, injection_mw, outcome.link_mw) != OVERLOADED:
        return False
    limit, over_mw, rating_mw = find_overload(grid, flows, islands, factors)
    if limit >= len(grid.layout.from_bus) or not grid.circuit.is_steady[limit]:
        return False
    near, far = factors[grid.layout.from_bus[limit]], factors[grid.layout.to_bus[limit]]
    sending, receiving, sent_mw = max(near, far), min(near, far), -over_mw
    for factor in factors:
        if min(abs(factor - sending), abs(factor - receiving)) >= _SAME_FACTOR:
            return False
    if abs(sending - receiving - 1) >= _SAME_FACTOR:
        return False
    for bus in range(len(factors)):
        if abs(factors[bus] - sending) < _SAME_FACTOR:
            sent_mw += injection_mw[bus]
    sender_share = _balance_side(places, offers, outcome, factors, sending, sent_mw)
    receiver_share = _balance_side(places, offers, outcome, factors, receiving, -sent_mw)
    outcome.limit_price[limit] = sender_share == 0
    outcome.limit_mw[limit] = rating_mw
    return sender_share <= receiver_share and 0 < receiver_share < 1


@nested_kernel
def _balance_side(
    places: Places, offers: Offers, outcome: Outcome, factors: Floats, own: float, sent_mw: float
) -> float:
    """Of the buses whose factor is `own`. Returns the share of load shed, or NaN if it cannot."""
    load_mw = available_mw = given_mw = 0.0
    for at in range(len(places.load)):
        if abs(factors[places.load[at]] - own) < _SAME_FACTOR:
            load_mw += offers.load_mw[at]
    for at in range(len(places.source)):
        if abs(factors[places.source[at]] - own) < _SAME_FACTOR:
            available_mw += offers.available_mw[at]
            given_mw += outcome.output_mw[at]
    wanted_mw = load_mw + sent_mw
    if wanted_mw < 0:
        return np.nan
    short_mw = wanted_mw - available_mw
    share = short_mw / load_mw if short_mw > LEAST_SHED_MW else 0.0
    for at in range(len(places.load)):
        if abs(factors[places.load[at]] - own) < _SAME_FACTOR:
            outcome.shed_mw[at] = share * offers.load_mw[at]
    for at in range(len(places.source)):
        if abs(factors[places.source[at]] - own) < _SAME_FACTOR:
            room_mw = offers.available_mw[at] - outcome.output_mw[at]
            if short_mw >= 0:
                outcome.output_mw[at] = offers.available_mw[at]
            elif wanted_mw < given_mw:
                outcome.output_mw[at] *= wanted_mw / given_mw
            else:
                outcome.output_mw[at] += (
                    room_mw * (wanted_mw - given_mw) / (available_mw - given_mw)
                )
    for bus in range(len(factors)):
        if abs(factors[bus] - own) < _SAME_FACTOR:
            outcome.price[bus] = share > 0
    return share
