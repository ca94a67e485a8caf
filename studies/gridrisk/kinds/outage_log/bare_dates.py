"""Spreadsheets write a bare date as midnight, and some databases as another fixed hour."""

import numpy as np

from gridrisk.inputs.table.stamps import DAY_S, HAS_CLOCK, WRITTEN
from gridrisk_tasks.arrays import Flags, Floats

_DAYS_AT_ONE_HOUR = 10


def forget_bare_clocks(starts: Floats, ends: Floats, is_used: Flags) -> Flags:
    """Marks such stamps as having no clock. Returns the rows whose length is only whole days."""
    is_rough = starts[:, HAS_CLOCK] * ends[:, HAS_CLOCK] == 0
    for stamps, least in ((starts, 1), (ends, 3)):
        if _are_bare_dates(stamps[is_used, WRITTEN], least):
            stamps[:, HAS_CLOCK] = 0
    start, end = (each[is_used & ~is_rough, WRITTEN] for each in (starts, ends))
    # Work that is always booked from 08:00, or until 17:00, has its hours all the same.
    is_end_of_day = (end + 60) % DAY_S <= 60
    if (end > start).all() and (start % DAY_S).any() and not is_end_of_day.all():
        return is_rough
    return starts[:, HAS_CLOCK] * ends[:, HAS_CLOCK] == 0


def _are_bare_dates(written: Floats, least: int) -> bool:
    days, clocks = np.divmod(written[~np.isnan(written)], DAY_S)
    if len(clocks) < least or np.ptp(clocks) > 0:
        return False
    return bool(clocks[0] == 0 or len(np.unique(days)) >= _DAYS_AT_ONE_HOUR)
