"""From the time on a wall clock to UTC, through the hours that the clocks skip and repeat."""

from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gridrisk.inputs.table.stamps import DAY_S, HAS_CLOCK, OFFSET, WRITTEN
from gridrisk_tasks.arrays import Flags, Floats, Ints


def zone_names(zone: str | None) -> dict[str, float]:
    """The seconds ahead of UTC of its names for summer and winter time."""
    days = [(year, month, 1) for year in (1990, 2005, 2020) for month in (1, 7)] if zone else []
    times = [datetime(*day, tzinfo=ZoneInfo(str(zone))) for day in days]
    return {
        str(t.tzname()): offset.total_seconds()
        for t in times
        if (offset := t.utcoffset()) is not None
    }


def _in_utc(written: Floats, zone: str, is_first_pass: bool, skipped: str) -> Floats:
    known, utc = np.isfinite(written), np.full(len(written), np.nan)
    whole = np.floor(written[known])
    local = pd.DatetimeIndex(whole.astype(np.int64).astype("datetime64[s]"))
    placed = local.tz_localize(ZoneInfo(zone), np.full(len(local), is_first_pass), skipped)
    utc[known] = np.where(placed.isna(), np.nan, placed.as_unit("s").asi8 + written[known] - whole)
    return utc


def midnights(days: Floats | Ints, zone: str | None) -> Floats:
    """When each day begins, given as days from 1970."""
    written = days.astype(np.float64) * DAY_S
    return _in_utc(written, zone, True, "shift_forward") if zone else written


def day_of(moment: float, zone: str | None) -> int:
    offset = datetime.fromtimestamp(max(moment, 0), ZoneInfo(zone)).utcoffset() if zone else None
    return int((moment + (offset.total_seconds() if offset else 0)) // DAY_S)


def readings(stamps: Floats, zone: str | None) -> Floats:
    """The earlier and the later moment that each can mean. NaN where the clocks skipped it."""
    written, offset = stamps[:, WRITTEN], stamps[:, OFFSET]
    both = np.array([written, written])
    if zone:
        both = np.sort([_in_utc(written, zone, first, "NaT") for first in (True, False)], axis=0)
        is_day = stamps[:, HAS_CLOCK] == 0
        both[:, is_day] = midnights(written[is_day] / DAY_S, zone)
    return np.where(np.isnan(offset), both, written - offset)


def settle(starts: Floats, ends: Floats, duration_s: Floats) -> tuple[Floats, Floats, Flags]:
    """Each row's start and end, and whether the pass of a repeated hour had to be guessed.

    Its duration decides, or else that it cannot end before it starts, or else the order of rows.
    """
    start, end, is_guess = starts[0].copy(), ends[0].copy(), np.zeros(len(duration_s), bool)
    rows = np.flatnonzero((starts[1] > starts[0]) | (ends[1] > ends[0]))
    if not len(rows):
        return start, end, is_guess
    by_order = _passes_by_order(starts)[rows]
    start_pass, end_pass = np.array([[0, 0, 1, 1], [0, 1, 0, 1]])
    own_starts, own_ends = starts[:, rows][start_pass], ends[:, rows][end_pass]
    lengths = own_ends - own_starts
    misfit = np.round(np.nan_to_num(np.abs(lengths - duration_s[rows])) / 1800)
    is_out_of_order = (by_order >= 0) & (start_pass[:, None] != by_order)
    cost = 1e9 * (lengths < 0) + 10 * misfit + is_out_of_order
    best, each = cost.argmin(axis=0), np.arange(len(rows))
    start[rows], end[rows] = own_starts[best, each], own_ends[best, each]
    differs = (own_starts != start[rows]) | (np.abs(own_ends - end[rows]) > 0)
    is_guess[rows] = (differs & (cost == cost.min(axis=0))).any(axis=0)
    return start, end, is_guess


def _passes_by_order(starts: Floats) -> Ints:
    """In a file sorted by time, the clock steps back once in the repeated hour. -1 if not shown."""
    passes = np.full(starts.shape[1], -1)
    steps = np.diff(starts[0][starts[0] == starts[1]])
    if (steps < 0).any() and (steps > 0).any():
        return passes
    rows = np.flatnonzero(starts[1] > starts[0])[:: -1 if (steps < 0).any() else 1]
    for night in np.split(rows, 1 + np.flatnonzero(np.abs(np.diff(starts[0][rows])) > DAY_S)):
        if len(back := np.flatnonzero(np.diff(starts[0][night]) < 0)) == 1:
            passes[night] = np.arange(len(night)) > back[0]
    return passes
