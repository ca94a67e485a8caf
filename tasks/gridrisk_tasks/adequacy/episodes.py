"""Counting the days and the events of lost load through a year."""

from typing import NamedTuple

import numpy as np

from gridrisk_tasks.adequacy.cells import DURATION_CLASSES_H, SIZE_CLASSES
from gridrisk_tasks.adequacy.tally import Tally, add
from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.compiled import nested_kernel

_HOURS, _PEAK_MW, _ENERGY_MWH, _IS_OWN = range(4)
_ROUNDING = 1e-6


class Episodes(NamedTuple):
    last_day: Ints
    """By place: the last with a loss."""
    last_end: Floats
    """By place: when its last loss ended."""
    event: Floats
    """The system's latest, which is the year's own if it began in the year."""


def new_episodes(places: int) -> Episodes:
    return Episodes(np.zeros(places, dtype=np.int64), np.zeros(places), np.zeros(4))


@nested_kernel
def carry_over(episodes: Episodes, place_mw: Floats) -> None:
    """Start a year. A loss that goes on from its eve is not one of its events."""
    for place in range(len(place_mw)):
        episodes.last_day[place], episodes.last_end[place] = -1, 0.0 if place_mw[place] else -1.0
    episodes.event[_IS_OWN] = 0.0


@nested_kernel
def record_episode(
    episodes: Episodes, tally: Tally, day: int, start: float, end: float, hours: float
) -> None:
    cells, _, current, touched, place_mw = tally
    event = episodes.event
    if episodes.last_end[0] != start:
        end_event(episodes, tally)
        event[_HOURS], event[_PEAK_MW], event[_ENERGY_MWH], event[_IS_OWN] = 0.0, 0.0, 0.0, 1.0
    event[_HOURS] += hours
    event[_PEAK_MW] = max(event[_PEAK_MW], place_mw[0])
    event[_ENERGY_MWH] += hours * place_mw[0]
    for place in range(len(place_mw)):
        if place_mw[place]:
            add(current, touched, cells.lole + place, 1.0 * (episodes.last_day[place] != day))
            add(current, touched, cells.lolf + place, 1.0 * (episodes.last_end[place] != start))
            episodes.last_day[place], episodes.last_end[place] = day, end


@nested_kernel
def end_event(episodes: Episodes, tally: Tally) -> None:
    cells, event = tally.cells, episodes.event
    for cell in (
        cells.events_by_duration + _class_of(event[_HOURS], DURATION_CLASSES_H),
        cells.events_by_peak + _class_of(event[_PEAK_MW], SIZE_CLASSES),
        cells.events_by_energy + _class_of(event[_ENERGY_MWH], SIZE_CLASSES),
    ):
        add(tally.current, tally.touched, cell, event[_IS_OWN])
    event[_IS_OWN] = 0.0


@nested_kernel
def _class_of(value: float, upper_ends: Floats) -> int:
    at = 0
    while value - _ROUNDING > upper_ends[at]:
        at += 1
    return at
