"""The events that a run has ahead of it, in order.

Few sources have an arrival within a study, so a sorted list is quicker than a heap.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from gridrisk_tasks.compiled import inlined_kernel, nested_kernel, pasted_kernel
from gridrisk_tasks.protection.processes import next_arrival, renew, start
from gridrisk_tasks.protection.records import SOURCES_AT_ONCE
from gridrisk_tasks.streams import Word, next_word, scrambled

Index = np.uint32
"""Unsigned, which spares every access the check for an index from the end."""
Signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]


@inlined_kernel
def schedule(zone: Any, source: int, time: float) -> None:
    if time < zone.years:
        zone.queued += 1
        for at in range(1, zone.queued):
            event = zone.queue[at]
            # Swapped by a mask, since no processor could foresee a branch here.
            change = (event.source ^ source) & -Signed(event.time <= time)
            event.source, source = event.source ^ change, source ^ change
            event.time, time = max(event.time, time), min(event.time, time)
        zone.queue[zone.queued].time, zone.queue[zone.queued].source = time, source


@nested_kernel
def cancel(zone: Any, source: int) -> None:
    queue, kept = zone.queue, 0
    for at in range(1, zone.queued + 1):
        if queue[at].source != source:
            kept += 1
            queue[kept].time, queue[kept].source = queue[at].time, queue[at].source
    zone.queued = kept


@pasted_kernel
def start_clocks(zone: Any) -> None:
    """Each source has its own stream, whose first number shows whether it can arrive at all."""
    zone.queued, run = 0, zone.run
    for first in range(0, zone.source_count, SOURCES_AT_ONCE):
        awake = Word(0)
        for lane in range(SOURCES_AT_ONCE):
            at = Word(first + lane)
            awake |= Word(next_word(run ^ zone.keys[at])[0] > zone.quiet_up_to[at]) << Word(lane)
        while awake:
            at = Word(first) + trailing_zeros(awake)
            awake &= awake - Word(1)
            clock = zone.sources[at].clock
            clock.run = run
            start(clock, run ^ zone.keys[at])
            schedule(zone, Signed(at), next_arrival(clock, 0.0))


@nested_kernel
def start_anew(zone: Any, at: Index, time: float) -> None:
    """As good as new from `time`, whatever was due."""
    clock = zone.sources[at].clock
    cancel(zone, Signed(at))
    if clock.run != zone.run:  # It was quiet, so the first number of its stream is used up.
        clock.state, clock.run = scrambled(zone.run ^ zone.keys[at]), zone.run
    renew(clock, time)
    schedule(zone, Signed(at), next_arrival(clock, time))
