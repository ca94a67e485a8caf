"""One year's failures and repairs, at any moment of the hour, from a steady start."""

from typing import NamedTuple

import numpy as np

from gridrisk_tasks.adequacy.chances import DownChances
from gridrisk_tasks.adequacy.system import (
    CONSTANT,
    DERATED,
    OUT,
    Causes,
    Maintenance,
    Series,
    System,
    Weather,
)
from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.compiled import kernel, nested_kernel
from gridrisk_tasks.streams import WEATHER_KEY, Word, stream, uniform

_REPAIRS_OF_LEAD = 14
"""A branch that feels the weather starts so many repair times early, to forget how it started."""


class Events(NamedTuple):
    time: Floats
    """In steps. Sorted events end with one that never comes."""
    element: Ints
    change: Ints
    """To the element's holds."""


class Odds(NamedTuple):
    """What drawing needs beside the system, and is the same in every year."""

    down_at_start: Floats
    """By weather year and cause."""
    highest: Floats
    """By column of the series."""


def odds_of(system: System) -> Odds:
    chances = DownChances.of(system.causes, system.series)
    return Odds(chances.as_years_start(), system.series.table.max(axis=0))


@kernel
def draw_year(
    system: System, odds: Odds, seed: Word, year: int, weather_year: int, added: Events
) -> Events:
    causes, steps = system.causes, len(system.series.day)
    lead = 0.0
    for cause in range(len(causes.key)):
        if causes.feels_weather[cause]:
            lead = max(lead, _REPAIRS_OF_LEAD / causes.repairs_per_step.value[cause])
    spells = _weather_changes(system.weather, stream(seed, year, WEATHER_KEY), -lead, steps)
    room = 2 * len(system.maintenance.element) + 32 * len(causes.elements)
    while True:
        events = Events(np.empty(room), np.empty(room, np.int64), np.empty(room, np.int64))
        count = _add_maintenance(events, system.maintenance)
        count = _add_outages(
            events, count, causes, system.series, system.weather, spells, odds, seed, year,
            weather_year, lead,
        )  # fmt: skip
        for at in range(len(added.time)):
            count = _add(events, count, added.time[at], added.element[at], added.change[at])
        if count <= room:
            return _sorted(events, count, steps)
        room = count


@kernel
def _weather_changes(weather: Weather, state: Word, start: float, end: int) -> Floats:
    """Adverse spells begin at the even entries, and end at the odd ones."""
    if start == 0:
        return np.empty(0)
    drawn, state = uniform(state)
    changes = [start]
    if drawn * (weather.normal_steps + weather.adverse_steps) > weather.adverse_steps:
        changes.append(start)
    while changes[-1] < end:
        drawn, state = uniform(state)
        mean = weather.adverse_steps if len(changes) % 2 else weather.normal_steps
        changes.append(changes[-1] - np.log(drawn) * mean)
    return np.array(changes)


@nested_kernel
def _add(events: Events, count: int, time: float, element: int, change: int) -> int:
    """Past the end of `events` it only counts."""
    if count < len(events.time):
        events.time[count], events.element[count], events.change[count] = time, element, change
    return count + 1


@nested_kernel
def _add_maintenance(events: Events, maintenance: Maintenance) -> int:
    count = 0
    for at in range(len(maintenance.element)):
        count = _add(events, count, maintenance.start[at], maintenance.element[at], OUT)
        count = _add(events, count, maintenance.end[at], maintenance.element[at], -OUT)
    return count


@nested_kernel
def _add_outages(
    events: Events,
    count: int,
    causes: Causes,
    series: Series,
    weather: Weather,
    spells: Floats,
    odds: Odds,
    seed: Word,
    year: int,
    weather_year: int,
    lead: float,
) -> int:
    """A rate that varies is drawn at its highest and thinned (Lewis and Shedler)."""
    steps, failures, repairs = len(series.day), causes.failures_per_step, causes.repairs_per_step
    worst_weather = max(weather.normal_factor, weather.adverse_factor)
    for cause in range(len(causes.key)):
        drawn, state = uniform(stream(seed, year, causes.key[cause]))
        is_down, chance = False, drawn / odds.down_at_start[weather_year, cause]
        time, hold, spell = -lead if causes.feels_weather[cause] else 0.0, 0, 0
        is_changing = chance < 1
        if _is_plain(causes, cause):
            count = _add_plain_outages(events, count, causes, cause, is_changing, state, steps)
            continue
        while time < steps:
            if is_changing:
                if not is_down:
                    hold = DERATED if chance < causes.derating_share[cause] else OUT
                is_down = not is_down
                for at in range(causes.start[cause], causes.start[cause + 1]):
                    change = hold if is_down else -hold
                    count = _add(events, count, max(time, 0.0), causes.elements[at], change)
            rate = repairs.value[cause] if is_down else failures.value[cause]
            column = repairs.column[cause] if is_down else failures.column[cause]
            is_exposed = causes.feels_weather[cause] and not is_down
            highest = odds.highest[column] * (worst_weather if is_exposed else 1.0)
            drawn, state = uniform(state)
            time -= np.log(drawn) / (rate * highest)
            chance, state = uniform(state)
            if time < steps and (column != CONSTANT or is_exposed):
                factor = series.table[weather_year * steps + int(np.floor(time)) % steps, column]
                if is_exposed:
                    while spells[spell] <= time:
                        spell += 1
                    factor *= weather.adverse_factor if spell % 2 else weather.normal_factor
                chance *= highest / factor
            is_changing = chance < 1
    return count


@nested_kernel
def _is_plain(causes: Causes, cause: int) -> bool:
    """Whether it takes one element wholly out, at constant rates. Most do."""
    columns = (causes.failures_per_step.column[cause], causes.repairs_per_step.column[cause])
    return (
        columns[0] == columns[1] == CONSTANT
        and causes.start[cause + 1] - causes.start[cause] == 1
        and not (causes.feels_weather[cause] or causes.derating_share[cause])
    )


@nested_kernel
def _add_plain_outages(
    events: Events, count: int, causes: Causes, cause: int, is_down: bool, state: Word, steps: int
) -> int:
    """It skips the numbers that thinning would use, so a cause draws the same either way."""
    rate, other_rate = causes.failures_per_step.value[cause], causes.repairs_per_step.value[cause]
    time, element, change = 0.0, causes.elements[causes.start[cause]], OUT
    while time < steps:
        if is_down or time:
            count = _add(events, count, time, element, change)
            rate, other_rate, change = other_rate, rate, -change
        drawn, state = uniform(state)
        time -= np.log(drawn) / rate
        state = uniform(state)[1]
    return count


@kernel
def _sorted(events: Events, count: int, steps: int) -> Events:
    """Into two buckets an event, then by insertion. Events at one time keep their order."""
    ends, per_step = np.zeros(2 * count + 2, np.uint32), 2 * count / steps
    for at in range(count):
        ends[np.uint32(events.time[at] * per_step + 1)] += 1
    before = np.uint32(0)
    for at in range(len(ends)):
        before += ends[at]
        ends[at] = before
    time = np.empty(count + 1)
    element, change = np.empty(count, np.int64), np.empty(count, np.int64)
    for at in range(count):
        bucket = np.uint32(events.time[at] * per_step + 1) - np.uint32(1)
        to, ends[bucket] = ends[bucket], ends[bucket] + 1
        time[to], element[to], change[to] = events.time[at], events.element[at], events.change[at]
    for at in range(1, count):
        while at and time[at - 1] > time[at]:
            time[at - 1], time[at] = time[at], time[at - 1]
            element[at - 1], element[at] = element[at], element[at - 1]
            change[at - 1], change[at] = change[at], change[at - 1]
            at -= 1
    time[count] = np.inf
    return Events(time, element, change)
