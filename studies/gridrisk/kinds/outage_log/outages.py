"""From the rows that are used to outages: their class, and how much of each is known."""

from dataclasses import dataclass

import numpy as np

from gridrisk.kinds.outage_log.ledger import Status
from gridrisk.kinds.outage_log.options import LogOptions
from gridrisk.kinds.outage_log.period import Period
from gridrisk.kinds.outage_log.records import Records
from gridrisk_tasks.arrays import Columns, Flags, Floats, Ints

CLASSES = ("forced", "lasting", "transient", "scheduled")
_TELLING_SHARE = 0.1


@dataclass(frozen=True, eq=False, kw_only=True)
class Outages(Columns):
    row: Ints
    element: Ints
    start: Ints
    """In seconds from 1970."""
    duration_s: Floats
    """Of one that is still out, so far. NaN if it is not known."""
    has_ended: Flags
    is_counted: Flags
    """It started in the period, on a day that is not skipped. Any other only adds its hours."""
    is_timed: Flags
    is_scheduled: Flags
    is_transient: Flags
    cause: Ints
    weather: Ints

    def of_class(self, name: str) -> Flags:
        forced = ~self.is_scheduled
        chosen = (forced, forced & ~self.is_transient, forced & self.is_transient, ~forced)
        return chosen[CLASSES.index(name)]


def as_outages(
    records: Records,
    element: Ints,
    last_moment: Ints,
    is_named: bool,
    period: Period,
    options: LogOptions,
) -> Outages:
    """`last_moment` is by element: when the period, or its service, ends."""
    ledger, times, facts = records.ledger, records.times, records.facts
    rows = np.flatnonzero(ledger.is_used)
    start, own = np.floor(times.start[rows]).astype(np.int64), element[rows]
    length_s, is_scheduled = times.duration_s[rows], facts.is_scheduled[rows]
    is_open = times.is_open[rows]
    # What trips later must have come back, so its end is missing rather than yet to come.
    is_sound = np.isin(ledger.status, (Status.USED, Status.BEFORE_PERIOD, Status.AFTER_PERIOD))
    trips = np.flatnonzero(is_sound & (element >= 0) & ~facts.is_scheduled)
    last_trip = np.full(len(last_moment), -np.inf)
    np.maximum.at(last_trip, element[trips], np.floor(times.start[trips]))
    is_still_out = (
        is_open & (options.open_outages == "still-out") & ~(is_named & (last_trip[own] > start))
    )
    outages = Outages(
        row=rows,
        element=own,
        start=start,
        duration_s=np.where(is_still_out, (last_moment[own] - start).clip(min=0), length_s),
        has_ended=~np.isnan(length_s),
        is_counted=(start >= period.edges[0]) & period.is_watched[period.day_at(start)],
        is_timed=times.is_timed[rows],
        is_scheduled=is_scheduled,
        is_transient=(length_s.round(1) < 60 * options.transient_min) & ~times.is_rough[rows],
        cause=facts.cause[rows],
        weather=facts.weather[rows],
    )
    _note_durations(outages, is_still_out, records)
    return outages


def _note_durations(outages: Outages, is_still_out: Flags, records: Records) -> None:
    ledger = records.ledger

    def some(chosen: Flags) -> str:
        return ledger.some(np.isin(np.arange(len(ledger.status)), outages.row[chosen]))

    for name in ("forced", "scheduled"):
        if not (own := is_still_out & outages.of_class(name)).any():
            continue
        out_s = np.nan_to_num(outages.duration_s) * outages.of_class(name)
        share = out_s[own].sum() / max(out_s.sum(), 1)
        tell = ledger.findings.warning if share > _TELLING_SHARE else ledger.findings.notice
        tell(
            f"With no end, {some(own)} will count as out until the period ends: {share:.0%} of "
            f'the {name} hours. If such ends are only missing, give open_outages = "unknown".'
        )
    is_unknown = np.isnan(outages.duration_s) & outages.is_counted
    if np.isnan(outages.duration_s).all():
        ledger.findings.warning(
            "The log gives no ends or durations, so it gives only how often outages happen. If it "
            "has such a column, map it as end, duration_h, duration_min or duration_s."
        )
    elif is_unknown.any():
        ledger.findings.notice(
            f"The duration is unknown in {some(is_unknown)}: there is no end, and the element "
            "tripped again or is not taken as still out. They count as lasting in the rates, and "
            "add nothing to durations or unavailability."
        )
    if (is_rough := records.times.is_rough[outages.row]).any():
        ledger.findings.notice(
            f"The duration of {some(is_rough)} is only the whole days between two dates. None of "
            "them counts as transient."
        )
