"""Simulating years in sequence: draw the outages, skip what is safe, settle the rest, record."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gridrisk_tasks.adequacy.cells import Cells
from gridrisk_tasks.adequacy.desk import Desk, settle
from gridrisk_tasks.adequacy.episodes import (
    Episodes,
    carry_over,
    end_event,
    new_episodes,
    record_episode,
)
from gridrisk_tasks.adequacy.events import Events, Odds, draw_year
from gridrisk_tasks.adequacy.grid import Grid
from gridrisk_tasks.adequacy.margins import Margins, find_tight_moments, margins_of
from gridrisk_tasks.adequacy.model import Model
from gridrisk_tasks.adequacy.moment import PROGRAMS
from gridrisk_tasks.adequacy.orders import Layer, Orders, empty_layer, follow_orders
from gridrisk_tasks.adequacy.screen import Lookout, look_ahead, new_lookout
from gridrisk_tasks.adequacy.stores import advance_stores, start_year
from gridrisk_tasks.adequacy.system import OUT, Maintenance, System
from gridrisk_tasks.adequacy.tally import (
    INDICES,
    Observed,
    Tally,
    close_observation,
    find_places,
    new_tally,
    record_loss,
    record_overload,
)
from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.compiled import inner_kernel, kernel, nested_kernel
from gridrisk_tasks.streams import YEAR_KEY, Word, stream, uniform


class _Year(NamedTuple):
    first_row: int
    scale: float
    events: Events
    doubts: Floats
    """The starts of the moments that were not proved safe, as far as they have been looked for."""
    known_doubts: int
    """How many those are, if they are the whole year's, and otherwise -1."""
    orders: Orders
    own_orders: tuple[int, int]


def simulate(
    model: Model, cells: Cells, odds: Odds, seed: Word, years: range, layer: Layer | None = None
) -> Observed:
    """A year's outages depend only on `seed`, its number and each cause's key."""
    system, grid, tally = model.system, model.grid, new_tally(cells)
    indices = np.empty((len(years), len(INDICES)))
    with model.open_desk() as (desk, run_program):
        foresight = (odds, margins_of(system), new_lookout(system, grid, len(desk.offers.holds)))
        records = (tally, new_episodes(len(tally.place_mw)), indices)
        draws = (layer or empty_layer(len(years)), seed, years.start)
        _simulate(system, grid, desk, run_program, *foresight, *records, *draws)
    return Observed(tally.sums, indices, int(desk.outcome.marks[PROGRAMS]))


@kernel
def _simulate(
    system: System,
    grid: Grid,
    desk: Desk,
    run_program: Callable[[int], None],
    odds: Odds,
    margins: Margins,
    look: Lookout,
    tally: Tally,
    episodes: Episodes,
    indices: Floats,
    layer: Layer,
    seed: Word,
    first_year: int,
) -> None:
    steps, doubts = len(system.series.day), np.empty(0)
    is_copper_plate = len(look.holds) == len(system.sources.bus) and len(grid.layout.roots) == 1
    for at in range(len(indices)):
        weather_year, level = draw_conditions(system, seed, first_year + at)
        rows, scale, known = (weather_year * steps, steps), system.loads.scales[level], -1
        own, (time, element, change) = (
            slice(layer.first_event[at], layer.first_event[at + 1]),
            layer.events,
        )
        added = Events(time[own], element[own], change[own])
        events = draw_year(system, odds, seed, first_year + at, weather_year, added)
        look.holds.fill(0)
        if len(doubts) < steps + len(events.time):
            doubts = np.empty(2 * (steps + len(events.time)))
        if is_copper_plate:
            least_mw = margins.least_mw[weather_year, level]
            known = find_tight_moments(
                margins, system.sources, events, look.holds, rows, scale, least_mw, doubts
            )
        own_orders = (layer.first_order[at], layer.first_order[at + 1])
        year = _Year(rows[0], scale, events, doubts, known, layer.orders, own_orders)
        _run_year(system, grid, desk, run_program, look, tally, episodes, year)
        close_observation(tally, indices[at], 0.0, 0.0)


@nested_kernel
def _run_year(
    system: System,
    grid: Grid,
    desk: Desk,
    run_program: Callable[[int], None],
    look: Lookout,
    tally: Tally,
    episodes: Episodes,
    year: _Year,
) -> None:
    """It starts with its eve, which is its last step with the forced outages of its first."""
    first_row, scale, events, doubts, count, orders, own_orders = year
    series, outcome = system.series, desk.outcome
    steps, holds, clock, is_eve = len(series.day), desk.offers.holds, 0.0, True
    event = taken = seen_event = int(np.int64(0))  # For a literal, Numba would compile twice.
    seen = float(0 if count < 0 else steps)
    for element in range(len(holds)):
        holds[element] = 0
    while clock < steps:
        while events.time[event] <= clock:
            holds[events.element[event]] += events.change[event]
            event += 1
        if clock == 0:
            start_year(system.stores, desk.reserves)
            _swap_maintenance(system.maintenance, steps, holds, OUT if is_eve else -OUT)
        step = steps - 1 if is_eve else int(clock)
        next_order = follow_orders(orders, own_orders, clock, desk.offers)
        end = 1.0 if is_eve else min(step + 1.0, events.time[event], next_order)
        row, hours = first_row + step, (end - clock) * series.step_h
        is_short = settle(system, grid, desk, run_program, row, scale, hours) > 0
        if is_short or is_eve:
            find_places(system.loads.area, outcome.shed_mw, tally.place_mw)
        if is_eve:
            carry_over(episodes, tally.place_mw)
            is_eve = False
            continue
        if is_short:
            record_loss(tally, grid, desk, series.month[step], series.hour[step], hours)
            record_episode(episodes, tally, series.day[step], clock, end, hours)
        record_overload(tally, outcome.marks, hours)
        levels, span, clock = series.table[row], end - clock, end
        can_skip = advance_stores(
            system.stores, desk.reserves, levels, outcome.store_mw, span, hours
        )
        while can_skip and desk.is_screening and not desk.offers.is_ordered[0]:
            if taken < count and doubts[taken] < clock:
                taken += 1
            elif taken < count or seen >= steps:
                clock, can_skip = min(doubts[taken] if taken < count else steps, next_order), False
            else:
                count, seen, seen_event = look_ahead(
                    system, grid, look, desk.flows, desk.dispatch, events, first_row, scale, seen,
                    seen_event, doubts,
                )  # fmt: skip
                taken = 0
    end_event(episodes, tally)


@inner_kernel
def draw_conditions(system: System, seed: Word, year: int) -> tuple[int, int]:
    """The weather year, and which of the scales of load."""
    for_weather, state = uniform(stream(seed, year, YEAR_KEY))
    for_load, level, chance = uniform(state)[0], 0, system.loads.scale_chance
    while level < len(chance) - 1 and for_load > chance[level]:
        for_load -= chance[level]
        level += 1
    return int(for_weather * (len(system.series.table) // len(system.series.day))), level


@nested_kernel
def _swap_maintenance(maintenance: Maintenance, steps: int, holds: Ints, change: int) -> None:
    """From that of the first step to that of the last, or back."""
    for at in range(len(maintenance.element)):
        is_in_last, is_in_first = maintenance.end[at] == steps, maintenance.start[at] == 0
        holds[maintenance.element[at]] += change * is_in_last - change * is_in_first
