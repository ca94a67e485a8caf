"""Adding up lost load by place, time and cause, with what its standard errors need."""

from typing import NamedTuple

import numpy as np

from gridrisk_tasks.adequacy.cells import HOURS, MONTHS, Cells
from gridrisk_tasks.adequacy.desk import Desk
from gridrisk_tasks.adequacy.grid import Grid
from gridrisk_tasks.adequacy.islands import ISLANDS, OPEN, leader
from gridrisk_tasks.adequacy.moment import HAS_PRICES, IS_UNRELIEVED, LEAST_SHED_MW
from gridrisk_tasks.adequacy.orders import ordered_shed_mw
from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.compiled import nested_kernel

INDICES = ("lolh", "lole", "lolf", "eue")
SUM, SQUARES, WITH_TOTAL, WITH_BEYOND = range(4)
"""Over observations: a cell, its square, and its products with the system's figure and with the
part of that which is beyond the control variate."""


class Tally(NamedTuple):
    cells: Cells
    sums: Floats
    current: Floats
    """Of the observation in hand: a year, or a sampled state."""
    touched: Ints
    """Its cells that are not 0, after their count."""
    place_mw: Floats
    """Shed at this moment."""


class Observed(NamedTuple):
    sums: Floats
    """As in `Tally`."""
    indices: Floats
    """The system's, by observation and in the order of `INDICES`."""
    programs: int


def new_tally(cells: Cells) -> Tally:
    touched, places = np.zeros(cells.end + 1, dtype=np.int64), cells.lole - cells.lolh
    return Tally(cells, np.zeros((4, cells.end)), np.zeros(cells.end), touched, np.zeros(places))


@nested_kernel
def add(current: Floats, touched: Ints, cell: int, amount: float) -> None:
    """Within an observation, a cell's amounts must not cancel."""
    if amount and not current[cell]:
        touched[0] += 1
        touched[touched[0]] = cell
    current[cell] += amount


@nested_kernel
def close_observation(tally: Tally, indices: Floats, control_h: float, control_mwh: float) -> None:
    """It fills in the observation's `indices`."""
    cells, sums, current, touched, _ = tally
    for index, cell in enumerate((cells.lolh, cells.lole, cells.lolf, cells.eue)):
        indices[index] = current[cell]
    hours, energy_mwh = current[cells.lolh], current[cells.eue]
    beyond_h, beyond_mwh = hours - control_h, energy_mwh - control_mwh
    if abs(beyond_mwh) <= 1e-9 * control_mwh:
        beyond_mwh = 0.0
    add(current, touched, cells.lolh_beyond, beyond_h)
    add(current, touched, cells.eue_beyond, beyond_mwh)
    for cell in touched[1 : touched[0] + 1]:
        value, current[cell] = current[cell], 0.0
        sums[SUM, cell] += value
        sums[SQUARES, cell] += value * value
        sums[WITH_TOTAL, cell] += value * (hours if cell < cells.eue else energy_mwh)
        sums[WITH_BEYOND, cell] += value * (beyond_h if cell < cells.eue else beyond_mwh)
    touched[0] = 0


@nested_kernel
def find_places(area_of_load: Ints, shed_mw: Floats, place_mw: Floats) -> None:
    first_load = len(place_mw) - len(shed_mw)
    for place in range(first_load):
        place_mw[place] = 0.0
    for at in range(len(shed_mw)):
        place_mw[0] += shed_mw[at]
        place_mw[1 + area_of_load[at]] += shed_mw[at]
        place_mw[first_load + at] = shed_mw[at]


@nested_kernel
def record_loss(tally: Tally, grid: Grid, desk: Desk, month: int, hour: int, hours: float) -> None:
    """After `find_places`."""
    cells, _, current, touched, place_mw = tally
    for place in range(len(place_mw)):
        if place_mw[place]:
            add(current, touched, cells.lolh + place, hours)
            add(current, touched, cells.eue + place, hours * place_mw[place])
    for time in (month * HOURS + hour, MONTHS * HOURS + month, MONTHS * HOURS + MONTHS + hour):
        add(current, touched, cells.lolh_by_time + time, hours)
        add(current, touched, cells.eue_by_time + time, hours * place_mw[0])
    outcome = desk.outcome
    for bus in range(len(outcome.price)):
        if outcome.price[bus] > 1e-4 and outcome.marks[HAS_PRICES]:
            add(current, touched, cells.bus_value + bus, hours * outcome.price[bus])
    _record_causes(tally, grid, desk, hours)


@nested_kernel
def record_overload(tally: Tally, marks: Ints, hours: float) -> None:
    add(tally.current, tally.touched, tally.cells.unrelieved, marks[IS_UNRELIEVED] * hours)


@nested_kernel
def _record_causes(tally: Tally, grid: Grid, desk: Desk, hours: float) -> None:
    """What a copper plate would shed, what more the islands would, and what more was shed."""
    cells, _, current, touched, place_mw = tally
    islands, outcome, short_mw = desk.islands, desk.outcome, desk.dispatch.total
    _find_short_islands(grid, desk, short_mw)
    whole_mw = apart_mw = 0.0
    ordered_mw = ordered_shed_mw(desk.offers)
    shed_mw = place_mw[0] - ordered_mw
    add(current, touched, cells.eue_by_cause + 3, hours * ordered_mw)
    for island in range(islands.counts[ISLANDS]):
        whole_mw += short_mw[island]
        apart_mw += max(short_mw[island], 0.0)
    apart_mw = shed_mw if shed_mw - apart_mw < 10 * LEAST_SHED_MW else apart_mw
    whole_mw = apart_mw if apart_mw - whole_mw < 10 * LEAST_SHED_MW else max(whole_mw, 0.0)
    add(current, touched, cells.eue_by_cause, hours * whole_mw)
    add(current, touched, cells.eue_by_cause + 1, hours * (apart_mw - whole_mw))
    add(current, touched, cells.eue_by_cause + 2, hours * (shed_mw - apart_mw))

    # Congestion is shared among the limits that bind, by their price times their size.
    worth = 0.0
    for limit in range(len(outcome.limit_price)):
        worth += outcome.limit_price[limit] * (outcome.limit_mw[limit] + LEAST_SHED_MW)
    for limit in range(len(outcome.limit_price) if worth else 0):
        price = outcome.limit_price[limit]
        share = price * (outcome.limit_mw[limit] + LEAST_SHED_MW) / worth
        add(current, touched, cells.limit_value + limit, hours * price * outcome.marks[HAS_PRICES])
        add(current, touched, cells.limit_eue + limit, hours * (shed_mw - apart_mw) * share)

    # What islands add is shared among the open branches around those that are short.
    around, opened = 0, islands.opened[: islands.counts[OPEN]]
    for is_counted in (False, True):
        for branch in opened:
            near = leader(islands.scratch, islands.of_bus[grid.layout.from_bus[branch]])
            far = leader(islands.scratch, islands.of_bus[grid.layout.to_bus[branch]])
            if near != far and max(short_mw[near], short_mw[far]) > 0:
                around += not is_counted
                share = is_counted / around
                add(
                    current,
                    touched,
                    cells.opened_eue + branch,
                    hours * (apart_mw - whole_mw) * share,
                )


@nested_kernel
def _find_short_islands(grid: Grid, desk: Desk, short_mw: Floats) -> None:
    """Islands that a link joins count as one, their leader, which is left in the scratch."""
    places, offers, islands, links = desk.places, desk.offers, desk.islands, grid.links
    island, leaders = islands.of_bus, islands.scratch
    for at in range(islands.counts[ISLANDS]):
        leaders[at], short_mw[at] = at, 0.0
    for at in range(len(links.from_bus)):
        if not offers.holds[len(offers.holds) - len(links.from_bus) + at]:
            near = leader(leaders, island[links.from_bus[at]])
            leaders[near] = leader(leaders, island[links.to_bus[at]])
    for at in range(len(places.load)):
        short_mw[leader(leaders, island[places.load[at]])] += offers.load_mw[at]
    for at in range(len(places.source)):
        short_mw[leader(leaders, island[places.source[at]])] -= offers.available_mw[at]
    for at in range(len(places.store)):
        short_mw[leader(leaders, island[places.store[at]])] -= offers.give_mw[at]
