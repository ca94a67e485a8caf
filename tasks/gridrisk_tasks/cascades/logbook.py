"""Simulated cascades set out in time, as a utility's log would have their branch outages."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.cascades import events
from gridrisk_tasks.cascades.sampler import Sample

SWITCHING_H = 1.0
"""The mean outage of a branch that tripped undamaged."""
_APART_MIN, _MEAN_STAGE_MIN, _LONGEST_STAGE_MIN = 61, 4.0, 30


class Entry(NamedTuple):
    branch: int
    start_min: int
    end_min: int
    cause: str
    cascade: int
    stage: int


def write_up(
    samples: Iterable[Sample], arrival_min: Floats, repair_h: Floats, random: np.random.Generator
) -> list[Entry]:
    """One sample arrives at each time. `repair_h` is by initiator.

    So that a log's reader finds the same cascades, a stage's outages share a minute, and a cascade
    waits until more than an hour after the last one's end. No branch fails while it is out.
    """
    entries: list[Entry] = []
    for sample, arrival in zip(samples, arrival_min.tolist(), strict=True):
        last = entries[-1] if entries else Entry(0, -_APART_MIN, 0, "", 0, 0)
        start_min = max(int(arrival), last.start_min + _APART_MIN)
        own_h = float(repair_h[sample.choices[0]])
        entries += _entries(sample, last.cascade + 1, start_min, own_h, random)
    next_start: dict[int, int] = {}
    for at, entry in reversed(list(enumerate(entries))):
        if entry.end_min >= (until := next_start.get(entry.branch, entry.end_min + 1)):
            entries[at] = entry._replace(end_min=max(until - 1, entry.start_min))
        next_start[entry.branch] = entry.start_min
    return entries


def _entries(
    sample: Sample, cascade: int, start_min: int, repair_h: float, random: np.random.Generator
) -> Iterator[Entry]:
    branches = sample.cascade.end.model.branches
    trips = (trip for trip in sample.cascade.trips if trip.subject < branches)
    for stage, (_, own) in enumerate(groupby(trips, lambda trip: trip.stage)):
        for trip in own:
            mean_h = repair_h if trip.cause == events.INITIATING else SWITCHING_H
            end_min = start_min + max(round(random.exponential(60 * mean_h)), int(mean_h > 0))
            yield Entry(trip.subject, start_min, end_min, trip.cause, cascade, stage)
        start_min += min(1 + int(random.exponential(_MEAN_STAGE_MIN)), _LONGEST_STAGE_MIN)
