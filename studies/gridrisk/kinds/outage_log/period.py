"""The days that a log covers."""

from dataclasses import dataclass
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gridrisk.errors import Findings
from gridrisk.kinds.outage_log.ledger import Status
from gridrisk.kinds.outage_log.options import LogOptions
from gridrisk.kinds.outage_log.records import Records
from gridrisk.kinds.outage_log.zones import day_of, midnights
from gridrisk_tasks.arrays import Floats, Ints, Texts

_YEAR_DAYS, _LONG_SILENCE_DAYS, _TIMES_THE_LIKELY = 365, 30, 5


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

    def day_at(self, moment: Ints) -> Ints:
        """From the first. Anything earlier is on the first."""
        return (np.searchsorted(self.edges, moment, "right") - 1).clip(0, len(self.edges) - 2)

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
    if last - first + 1 < _YEAR_DAYS:
        records.ledger.findings.notice(
            "The period is less than a year, so yearly rates miss some seasons."
        )
    return Period(first, last, zone)


def warn_of_silence(period: Period, day: Ints, findings: Findings) -> None:
    """A long spell with no row is more likely a missing file, or a wrong period, than good luck."""
    days = np.concatenate([[-1], np.unique(day), [len(period.day_month)]])
    gaps = np.diff(days) - 1
    longest, others = int(gaps.argmax()), len(days) - 2
    likely = (len(period.day_month) - gaps[longest]) / others * np.log(others + 1)
    if others >= 10 and gaps[longest] > max(_LONG_SILENCE_DAYS, _TIMES_THE_LIKELY * likely):
        first, last = (
            day_text(period.first_day + each) for each in (days[longest] + 1, days[longest + 1] - 1)
        )
        findings.warning(
            f"No outage starts from {first} to {last}, far longer than elsewhere in the log. If "
            "the log does not cover those days, the rates are too low: set first_day and last_day."
        )
