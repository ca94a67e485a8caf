"""What stores can give and take, and the energy that is left in them.

They give only to avoid shedding, and refill as soon as there is power to spare. Those that would
last longest give first, after Evans, Tindemans and Angeli, "Minimizing Unserved Energy Using
Heterogeneous Storage Units". Demand response is called after all storage.
"""

from typing import NamedTuple

import numpy as np

from gridrisk_tasks.adequacy.moment import Offers
from gridrisk_tasks.adequacy.system import CONSTANT, Rating, Stores
from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.compiled import inner_kernel, nested_kernel

_ROUNDING_MWH = 1e-6
_RANKED_DIGITS = 1e5
"""Durations are compared to so many parts of an hour, so that rounding cannot change the order."""


class Reserves(NamedTuple):
    """By store."""

    energy_mwh: Floats
    left_this_year_mwh: Floats
    day: Ints
    """On which it was last refilled."""
    withheld_mw: Floats
    """The inflow that goes into it, unless it is called on."""
    lasts: Floats


def new_reserves(stores: Stores) -> Reserves:
    count = len(stores.source)
    energy_mwh, left_mwh, withheld_mw, lasts = (np.zeros(count) for _ in range(4))
    reserves = Reserves(energy_mwh, left_mwh, np.zeros(count, np.int64), withheld_mw, lasts)
    start_year(stores, reserves)
    return reserves


@inner_kernel
def start_year(stores: Stores, reserves: Reserves) -> None:
    for at in range(len(stores.source)):
        reserves.energy_mwh[at], reserves.day[at] = stores.initial_mwh[at], -1
        reserves.left_this_year_mwh[at] = stores.yearly_mwh[at]


@nested_kernel
def _rating(stores: Stores, levels: Floats, at: int, which: Rating) -> float:
    return stores.ratings.value[at, which.value] * levels[stores.ratings.column[at, which.value]]


@nested_kernel
def offer_stores(
    stores: Stores, reserves: Reserves, levels: Floats, day: int, hours: float, offers: Offers
) -> None:
    """Each offers what it can keep up for `hours`."""
    for at in range(len(stores.source)):
        full_mwh = _rating(stores, levels, at, Rating.ENERGY_MWH)
        if stores.refills_daily[at] and reserves.day[at] != day:
            reserves.energy_mwh[at], reserves.day[at] = full_mwh, day
        energy_mwh = reserves.energy_mwh[at] = min(reserves.energy_mwh[at], full_mwh)
        is_up = offers.holds[stores.source[at]] == 0
        room_mw = (full_mwh - energy_mwh) / hours if energy_mwh < full_mwh else 0.0
        charge_mw = is_up * min(
            _rating(stores, levels, at, Rating.CHARGE_MW),
            room_mw / _rating(stores, levels, at, Rating.CHARGE_EFFICIENCY),
        )
        inflow_mw = _rating(stores, levels, at, Rating.INFLOW_MW)
        injection_mw = is_up * _rating(stores, levels, at, Rating.INJECTION_MW)
        withheld_mw = reserves.withheld_mw[at] = min(inflow_mw, charge_mw)
        passed_mw = offers.available_mw[stores.source[at]] = min(
            inflow_mw - withheld_mw, injection_mw
        )
        usable_mwh = min(
            energy_mwh * _rating(stores, levels, at, Rating.DISCHARGE_EFFICIENCY),
            reserves.left_this_year_mwh[at],
        )
        discharge_mw = _rating(stores, levels, at, Rating.DISCHARGE_MW)
        give_mw = min(withheld_mw + min(discharge_mw, usable_mwh / hours), injection_mw - passed_mw)
        if stores.load[at] >= 0:
            give_mw = min(give_mw, offers.sheddable_mw[stores.load[at]])
            offers.sheddable_mw[stores.load[at]] -= give_mw
        offers.give_mw[at] = give_mw
        withdrawal_mw = _rating(stores, levels, at, Rating.WITHDRAWAL_MW)
        offers.take_mw[at] = min(charge_mw - withheld_mw, withdrawal_mw)
        reserves.lasts[at] = np.floor(usable_mwh / max(discharge_mw, 1e-9) * _RANKED_DIGITS + 0.5)
    _rank(stores.load, reserves.lasts, offers.order)


@nested_kernel
def _rank(load: Ints, lasts: Floats, order: Ints) -> None:
    for at in range(len(order)):
        to = at
        while to:
            before = order[to - 1]
            if (load[at] < 0, lasts[at]) <= (load[before] < 0, lasts[before]):
                break
            order[to] = before
            to -= 1
        order[to] = at


@nested_kernel
def advance_stores(
    stores: Stores, reserves: Reserves, levels: Floats, store_mw: Floats, steps: float, hours: float
) -> bool:
    """Whether all are then at rest, so that none changes until one is called on."""
    are_at_rest = True
    for at in range(len(stores.source)):
        gained_mwh = (reserves.withheld_mw[at] - store_mw[at]) * hours
        if gained_mwh > 0:
            gained_mwh *= _rating(stores, levels, at, Rating.CHARGE_EFFICIENCY)
        else:
            reserves.left_this_year_mwh[at] = max(reserves.left_this_year_mwh[at] + gained_mwh, 0)
            gained_mwh /= _rating(stores, levels, at, Rating.DISCHARGE_EFFICIENCY)
        kept = _rating(stores, levels, at, Rating.KEPT_PER_STEP)
        energy_mwh = (reserves.energy_mwh[at] + gained_mwh) * (1.0 if kept == 1 else kept**steps)
        full_mwh = _rating(stores, levels, at, Rating.ENERGY_MWH)
        if energy_mwh < _ROUNDING_MWH:
            energy_mwh = 0.0
        if energy_mwh > full_mwh - _ROUNDING_MWH:
            energy_mwh = full_mwh
        reserves.energy_mwh[at] = energy_mwh
        are_at_rest &= stores.refills_daily[at] or (
            energy_mwh == full_mwh
            and kept == 1
            and stores.ratings.column[at, Rating.ENERGY_MWH.value] == CONSTANT
            and stores.ratings.column[at, Rating.KEPT_PER_STEP.value] == CONSTANT
        )
    return are_at_rest
