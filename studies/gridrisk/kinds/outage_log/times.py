"""When the outages of one file started, and how long they lasted."""

from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np

from gridrisk.errors import InputError
from gridrisk.inputs.table.bulk import Cells
from gridrisk.inputs.table.stamps import (
    DAY_S,
    HAS_CLOCK,
    NO_STAMP,
    OFFSET,
    WRITTEN,
    StampParser,
    TimeColumn,
    order_of_dates,
)
from gridrisk.kinds.outage_log import zones
from gridrisk.kinds.outage_log.bare_dates import forget_bare_clocks
from gridrisk.kinds.outage_log.columns import SECONDS_IN, STILL_OUT, duration_s
from gridrisk.kinds.outage_log.ledger import Ledger, Status
from gridrisk.kinds.outage_log.options import FIRST_YEAR, LAST_YEAR, LogFile
from gridrisk_tasks.arrays import Columns, Flags, Floats

_EARLIEST, _LATEST = (
    (date(year, 1, 1) - date(1970, 1, 1)).days * DAY_S for year in (FIRST_YEAR, LAST_YEAR + 1)
)
_HOUR_S, _ROUNDING_S, _ROUNDING_SHARE = 3600, 240, 0.02


@dataclass(frozen=True, eq=False, kw_only=True)
class Times(Columns):
    start: Floats
    """Seconds from 1970: in UTC, unless the log has no zone."""
    duration_s: Floats
    """NaN where there is neither an end nor a duration."""
    is_open: Flags
    """The file has ends or durations, but none for this row."""
    is_timed: Flags
    """Its start has a time of day."""
    is_rough: Flags
    """Its duration is only the days between two dates."""
    is_placed: Flags
    """A zone or an offset ties its start to UTC."""


def read_times(
    columns: dict[str, Cells], source: LogFile, mark: str | None, ledger: Ledger
) -> Times:
    dated = {side: columns.get(side) or columns.get(f"{side}_time") for side in ("start", "end")}
    if dated["start"] is None:
        raise InputError(
            f"{ledger.files[0]}: there is no column start. Rename one, or map it: "
            'columns = { start = "your header" }.'
        )
    split = {side: TimeColumn(cells) for side, cells in dated.items() if cells}
    form = source.date_format or order_of_dates(split.values())
    parser = StampParser(form, zones.zone_names(source.time_zone))
    starts, ends = (_stamps(side, split.get(side), columns, parser, ledger) for side in dated)
    ends[ends[:, WRITTEN] >= _LATEST] = NO_STAMP
    _check_years(starts, ends, dated["start"], ledger)
    is_rough = forget_bare_clocks(starts, ends, ledger.is_used)
    given_s = np.full(len(starts), np.nan)
    for name, unit_s in SECONDS_IN.items():
        if name in columns:
            own = ledger.checked(
                columns[name].parse(partial(duration_s, mark=mark, unit_s=unit_s), np.nan)
            )
            given_s = np.where(np.isnan(given_s), own, given_s)
    ledger.fault(
        given_s > _LATEST - _EARLIEST,
        Status.UNREADABLE,
        lambda _: "it lasts for centuries. Check its duration.",
    )
    start, between_s = _in_utc(starts, ends, given_s, source.time_zone, ledger)
    between_s = np.where(
        is_rough, (ends[:, WRITTEN] // DAY_S - starts[:, WRITTEN] // DAY_S) * DAY_S, between_s
    )
    ledger.fault(
        between_s < 0,
        Status.IMPOSSIBLE_TIME,
        lambda _: "it ends before it starts. Mend one of the two.",
    )
    _compare(given_s, between_s, is_rough, source.time_zone, ledger)
    length_s = np.where(np.isnan(given_s), between_s, given_s)
    tells_ends = dated["end"] is not None or not columns.keys().isdisjoint(SECONDS_IN)
    return Times(
        start=start,
        duration_s=length_s,
        is_open=np.isnan(length_s) & tells_ends,
        is_timed=starts[:, HAS_CLOCK] > 0,
        is_rough=is_rough & np.isnan(given_s) & ~np.isnan(length_s),
        is_placed=~np.isnan(starts[:, OFFSET]) | bool(source.time_zone),
    )


def _stamps(
    side: str,
    whole: TimeColumn | None,
    columns: dict[str, Cells],
    parser: StampParser,
    ledger: Ledger,
) -> Floats:
    """From one column, or from a date and a time of day in two."""
    day, clock = columns.get(side), columns.get(f"{side}_time")
    nothing = STILL_OUT if side == "end" else None
    if whole is None:
        return np.tile(NO_STAMP, (len(ledger.number), 1))
    stamps = ledger.checked(parser.stamps(whole, nothing))
    if day and clock:
        times = ledger.checked(parser.times_of_day(clock, nothing))
        ledger.fault(
            np.isnan(stamps[:, WRITTEN]) & (times[:, WRITTEN] > 0),
            Status.UNREADABLE,
            lambda row: f"{clock.header} is {clock.text(row)}, but {day.header} has no date.",
        )
        times[:, WRITTEN] += stamps[:, WRITTEN] // DAY_S * DAY_S
        stamps = np.where(times[:, [HAS_CLOCK]] > 0, times, stamps)
    return stamps


def _check_years(starts: Floats, ends: Floats, cells: Cells, ledger: Ledger) -> None:
    start = starts[:, WRITTEN]
    ledger.fault(
        np.isnan(start),
        Status.UNREADABLE,
        lambda row: (
            f"{cells.header} is {cells.text(row)[:40] or 'empty'}, but every row needs a start."
        ),
    )
    is_far = (start < _EARLIEST) | (start >= _LATEST) | (ends[:, WRITTEN] < _EARLIEST)
    ledger.fault(
        is_far,
        Status.UNREADABLE,
        lambda _: f"its dates are not within {FIRST_YEAR} to {LAST_YEAR}. Check the year.",
    )
    starts[is_far] = ends[is_far] = NO_STAMP


def _in_utc(
    starts: Floats, ends: Floats, given_s: Floats, zone: str | None, ledger: Ledger
) -> tuple[Floats, Floats]:
    """The start, and the seconds from it to the end."""
    if not zone:
        is_mixed = np.isnan(starts[:, OFFSET]) != np.isnan(ends[:, OFFSET])
        ledger.fault(
            is_mixed & (starts[:, HAS_CLOCK] * ends[:, HAS_CLOCK] > 0),
            Status.UNREADABLE,
            lambda _: "only one of its times has an offset from UTC. Give the log a time_zone.",
            is_fatal=True,
        )
    start, end, is_guess = zones.settle(
        zones.readings(starts, zone), zones.readings(ends, zone), given_s
    )
    ledger.fault(
        np.isnan(start) | (np.isnan(end) & ~np.isnan(ends[:, WRITTEN])),
        Status.IMPOSSIBLE_TIME,
        lambda _: (
            f"in {zone}, the clocks skipped one of its times. If the log's clock ignores "
            'summer time, give a fixed time_zone, such as "Etc/GMT+8" for 8 hours behind UTC.'
        ),
    )
    if (is_guess := is_guess & ledger.is_used).any():
        ledger.findings.notice(
            f"In {ledger.some(is_guess)}, a time falls in the hour that the clocks repeat, and "
            "nothing shows in which pass. The earlier was taken."
        )
    return start, end - start


def _compare(
    given_s: Floats, between_s: Floats, is_rough: Flags, zone: str | None, ledger: Ledger
) -> None:
    apart_s = np.abs(given_s - between_s)
    allowed_s = np.where(is_rough, DAY_S + _HOUR_S, _ROUNDING_S) + _ROUNDING_SHARE * between_s
    if (at_odds := (apart_s > allowed_s) & ledger.is_used).any():
        by_an_hour = not zone and (np.abs(apart_s[at_odds] - _HOUR_S) < _ROUNDING_S).any()
        ledger.findings.warning(
            f"In {ledger.some(at_odds)}, the duration disagrees with the start and the end. The "
            "duration was used."
            + " An hour's difference suggests summer time: give a time_zone."
            * bool(by_an_hour)
        )
