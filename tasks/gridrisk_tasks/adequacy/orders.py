"""What protection schemes add to the years: outages, caps on sources, and load that is cut."""

from typing import NamedTuple

import numpy as np

from gridrisk_tasks.adequacy.events import Events
from gridrisk_tasks.adequacy.moment import Offers
from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.compiled import nested_kernel


class Orders(NamedTuple):
    start: Floats
    end: Floats
    target: Ints
    """A source, or after the sources, a load."""
    amount_mw: Floats
    """The most that the source may give, or what the load loses."""


class Layer(NamedTuple):
    """Of several years, one after another."""

    events: Events
    first_event: Ints
    """By year, and then their count, like `first_order`."""
    orders: Orders
    first_order: Ints


def empty_layer(years: int) -> Layer:
    floats, ints, firsts = np.zeros(0), np.zeros(0, np.int64), np.zeros(years + 1, np.int64)
    return Layer(Events(floats, ints, ints), firsts, Orders(floats, floats, ints, floats), firsts)


@nested_kernel
def follow_orders(orders: Orders, own: tuple[int, int], clock: float, offers: Offers) -> float:
    """Put those of the range `own` that stand now in the offers. Returns when that next changes."""
    until, sources = np.inf, len(offers.available_mw)
    if offers.is_ordered[0]:
        offers.is_ordered[0] = False
        for target in range(len(offers.order_mw)):
            offers.order_mw[target] = np.inf if target < sources else 0.0
    for at in range(own[0], own[1]):
        target, amount_mw = orders.target[at], orders.amount_mw[at]
        if orders.start[at] > clock:
            until = min(until, orders.start[at])
        elif orders.end[at] > clock:
            until, offers.is_ordered[0] = min(until, orders.end[at]), True
            if target < sources:
                offers.order_mw[target] = min(offers.order_mw[target], amount_mw)
            else:
                offers.order_mw[target] += amount_mw
    return until


@nested_kernel
def obey_orders(offers: Offers) -> None:
    """Each load's order becomes what it really loses."""
    sources = len(offers.available_mw)
    for at in range(sources):
        offers.available_mw[at] = min(offers.available_mw[at], offers.order_mw[at])
    for at in range(len(offers.load_mw)):
        offers.order_mw[sources + at] = min(offers.order_mw[sources + at], offers.load_mw[at])
        offers.load_mw[at] -= offers.order_mw[sources + at]
        offers.sheddable_mw[at] = offers.load_mw[at]


@nested_kernel
def ordered_shed_mw(offers: Offers) -> float:
    total_mw = 0.0
    for at in range(len(offers.load_mw) if offers.is_ordered[0] else 0):
        total_mw += offers.order_mw[len(offers.available_mw) + at]
    return total_mw
