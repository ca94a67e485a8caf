"""How long each element was watched, was out, and was in service."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridrisk.kinds.outage_log.inputs import LogInputs
from gridrisk_tasks.arrays import Flags, Floats, Ints, sum_by
from gridrisk_tasks.history.spells import cut_at, without_overlaps
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR

HOUR_S = 3600


@dataclass(frozen=True, eq=False)
class TimeOut:
    """In pieces that each lie in one month of the period."""

    outage: Ints
    month: Ints
    hours: Floats


class Exposure:
    def __init__(self, inputs: LogInputs) -> None:
        self.inputs, period, elements = inputs, inputs.period, inputs.elements
        # All moments here are on the period's own clock, which leaves out skipped days.
        self.first = period.watched_s(period.within(elements.first_day))
        self.last = period.watched_s(period.within(elements.last_day + 1))
        self._month_edges = period.watched_s(period.month_edges)
        self.element_h = (self.last - self.first) / HOUR_S

    def time_out(self, chosen: Flags) -> TimeOut:
        """Within the period. Where an element's outages overlap, the earlier takes the hours."""
        outages = self.inputs.outages
        rows = np.flatnonzero(chosen & (outages.duration_s > 0))
        element, start = outages.element[rows], outages.start[rows]
        end = start + outages.duration_s[rows].round().astype(np.int64)
        start, end = (
            self.inputs.period.watched_s(each).clip(self.first[element], self.last[element])
            for each in (start, end)
        )
        # Outages that have only a date, or no element, overlap only in seeming.
        known = outages.is_timed[rows] & self.inputs.is_named
        start[known] = without_overlaps(element[known], start[known], end[known])
        spell, month, seconds = cut_at(self._month_edges, start, end)
        return TimeOut(rows[spell], month, seconds / HOUR_S)

    @cached_property
    def month_h(self) -> Floats:
        """Summed over the elements."""
        spans, elements = np.unique([self.first, self.last], axis=1, return_counts=True)
        spell, month, seconds = cut_at(self._month_edges, *spans)
        return sum_by(month, seconds * elements[spell], len(self.inputs.period.months)) / HOUR_S

    @cached_property
    def element_years(self) -> Floats:
        """In service, as are those of a month."""
        element = self.inputs.outages.element[self._any_out.outage]
        return self._in_service(self.element_h, element)

    @cached_property
    def month_years(self) -> Floats:
        return self._in_service(self.month_h, self._any_out.month)

    def _in_service(self, watched_h: Floats, group: Ints) -> Floats:
        out_h = sum_by(group, self._any_out.hours, len(watched_h))
        return (watched_h - out_h).round(6).clip(min=0) / HOURS_PER_YEAR

    @cached_property
    def _any_out(self) -> TimeOut:
        """With no names, an outage does not keep the next from happening."""
        return self.time_out(np.full(len(self.inputs.outages), self.inputs.is_named))
