"""The days that a log covers."""

from dataclasses import dataclass
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gridrisk.errors import counted
from gridrisk.kinds.outage_log.ledger import Status
from gridrisk.kinds.outage_log.options import LogOptions
from gridrisk.kinds.outage_log.records import Records
from gridrisk.kinds.outage_log.zones import day_of, midnights
from gridrisk_tasks.arrays import Flags, Floats, Ints, Texts

_YEAR_DAYS = 365


def day_number(day: str) -> int:
    return int(np.datetime64(day, "D").astype(np.int64))


def day_text(day: int) -> str:
    return str(np.datetime64(int(day), "D"))


@dataclass(frozen=True)
class Period:
    first_day: int
    """From 1970, as is the last, which is included."""
    last_day: int
    zone: str | None
    skipped: tuple[tuple[int, int], ...] = ()
    """The first and last day of each spell that is no part of it."""

    @cached_property
    def is_watched(self) -> Flags:
        """By day."""
        days = np.arange(self.first_day, self.last_day + 1)
        is_watched = np.ones(len(days), dtype=bool)
        for first, last in self.skipped:
            is_watched &= (days < first) | (days > last)
        return is_watched

    @cached_property
    def edges(self) -> Ints:
        """The second at which each day begins, and that at which the last ends."""
        return midnights(np.arange(self.first_day, self.last_day + 2), self.zone).astype(np.int64)

    @cached_property
    def day_month(self) -> Ints:
        """Of each day, from January 1970."""
        days = np.arange(self.first_day, self.last_day + 1).astype("datetime64[D]")
        return days.astype("datetime64[M]").astype(np.int64)

    @cached_property
    def months(self) -> Ints:
        return np.unique(self.day_month)

    @cached_property
    def month_edges(self) -> Ints:
        return np.append(self.edges[np.searchsorted(self.day_month, self.months)], self.edges[-1])

    def day_at(self, moment: Ints | Floats) -> Ints:
        """From the first. Anything earlier is on the first."""
        return (np.searchsorted(self.edges, moment, "right") - 1).clip(0, len(self.edges) - 2)

    def watched_s(self, moment: Ints) -> Ints:
        """So far: a clock that starts with the period, and stands still on skipped days."""
        so_far = np.append(0, np.cumsum(np.diff(self.edges) * self.is_watched))
        return np.interp(moment, self.edges, so_far).round().astype(np.int64)

    def within(self, day: Floats) -> Ints:
        """When each day begins, or the nearer end of the period."""
        return self.edges[(day - self.first_day).clip(0, len(self.edges) - 1).astype(np.int64)]

    def as_text(self, moment: Ints) -> Texts:
        times = pd.to_datetime(moment, unit="s", utc=True).tz_convert(ZoneInfo(self.zone or "UTC"))
        return np.array(times.strftime("%Y-%m-%d %H:%M"), dtype=object)


def calendar_zone(options: LogOptions, records: Records) -> str | None:
    """That of the days, seasons and years."""
    ledger, is_placed = records.ledger, records.times.is_placed
    zone = options.time_zone or next(
        (file.time_zone for file in options.files if file.time_zone), None
    )
    if (is_placed & ledger.is_used).any():
        ledger.fault(
            ~is_placed,
            Status.UNREADABLE,
            lambda _: "its time has no zone or offset, but others have. Give the log a time_zone.",
            is_fatal=True,
        )
        if zone is None:
            ledger.findings.notice("With no time_zone, days, seasons and years are those of UTC.")
    return zone


def leave_out_other_days(options: LogOptions, zone: str | None, records: Records) -> None:
    """But not yet the outages that reach into the period from before it."""
    times = records.times
    if options.first_day:
        (first,) = midnights(np.array([day_number(options.first_day)]), zone)
        reaches_in = times.is_open | (times.start + times.duration_s > first)
        records.ledger.leave_out((times.start < first) & ~reaches_in, Status.BEFORE_PERIOD)
    if options.last_day:
        (last,) = midnights(np.array([day_number(options.last_day) + 1]), zone)
        records.ledger.leave_out(times.start >= last, Status.AFTER_PERIOD)


def find_period(options: LogOptions, zone: str | None, records: Records) -> Period:
    records.ledger.stop_if_none()
    start = records.times.start[records.ledger.is_used]
    first = day_number(options.first_day) if options.first_day else day_of(start.min(), zone)
    last = (
        day_number(options.last_day) if options.last_day else max(day_of(start.max(), zone), first)
    )
    if not (options.first_day and options.last_day):
        records.ledger.findings.notice(
            f"The log is taken to cover {day_text(first)} to {day_text(last)}, as its outages do. "
            "Every rate depends on that: give first_day and last_day if you know them."
        )
    spells = ((day_number(each.first_day), day_number(each.last_day)) for each in options.skip_days)
    period = Period(first, last, zone, tuple(spells))
    if options.skip_days:
        skipped = counted(int((~period.is_watched).sum()), "day")
        records.ledger.findings.notice(f"skip_days takes {skipped} out of the period.")
    if period.is_watched.sum() < _YEAR_DAYS:
        records.ledger.findings.notice(
            "The period is less than a year, so yearly rates miss some seasons."
        )
    return period


def leave_out_unwatched(period: Period, records: Records) -> None:
    start = records.times.start
    records.ledger.leave_out(start < period.edges[0], Status.BEFORE_PERIOD)
    records.ledger.leave_out(~period.is_watched[period.day_at(start)], Status.SKIPPED_DAY)
    records.ledger.stop_if_none()
