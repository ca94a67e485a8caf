"""The protected zone: taken out by faults, maintenance and false trips, and put back."""

import math
from typing import Any

import numpy as np

from gridrisk_tasks.compiled import inlined_kernel, nested_kernel, pasted_kernel
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR
from gridrisk_tasks.protection.agenda import Index, Signed
from gridrisk_tasks.protection.calls import blame, expose, has_failed
from gridrisk_tasks.protection.records import (
    CLOSED,
    FALSELY_CLOSED,
    FALSELY_OPENED,
    OPENED,
    OUTAGE_H,
)
from gridrisk_tasks.protection.scheme import (
    CLOSING,
    FALSE_CLOSING,
    FALSE_OPENING,
    FALSE_TRIP_PATH,
)


@nested_kernel
def is_out(zone: Any) -> bool:
    return zone.back_at < math.inf


@nested_kernel
def keep_out(zone: Any, until: float) -> None:
    if is_out(zone):
        zone.back_at, zone.kept_until = max(zone.back_at, until), max(zone.kept_until, until)
    else:
        zone.out_since, zone.back_at, zone.kept_until = zone.now, until, until


@pasted_kernel
def call(zone: Any, period: Any, structure: int) -> int:
    """A call to open or to close. It gives 1 if it fails, and is then made good by other means."""
    failed = zone.present.once >> structure & 1 and _meets_failures(zone, period, structure)
    period.counts[np.uint32((CLOSED if structure == CLOSING else OPENED) + failed)] += 1
    return failed


@nested_kernel
def _meets_failures(zone: Any, period: Any, structure: int) -> int:
    failed = has_failed(zone, structure)
    if failed:
        blame(zone, structure)
    if failed or zone.exposes_masked:
        overlaps = structure == CLOSING and zone.overlaps
        expose(zone, period, structure, zone.out_since if overlaps else zone.now)
    return Signed(failed)


@nested_kernel
def heed_false_signals(zone: Any, period: Any, structure: int) -> None:
    """Those that carry their vote are found, and act if the zone is as they can change it."""
    if not has_failed(zone, structure):
        return
    acts = structure == FALSE_CLOSING or not (is_out(zone) or has_failed(zone, FALSE_TRIP_PATH))
    if acts:
        period.counts[FALSELY_OPENED if structure == FALSE_OPENING else FALSELY_CLOSED] += 1
        blame(zone, structure)
    repaired_at = expose(zone, period, structure, zone.now)
    if acts:
        keep_out(zone, repaired_at)
        zone.must_close |= structure == FALSE_OPENING


@inlined_kernel
def end_outage(zone: Any, periods: Any, last: Index) -> None:
    """Each period gets its own part of it."""
    since, until = zone.out_since, zone.now
    zone.back_at, zone.must_close = math.inf, False
    while last > since * zone.periods_per_year:
        begins = min(last / zone.periods_per_year, until)
        periods[last].counts[OUTAGE_H] += (until - begins) * HOURS_PER_YEAR
        until, last = begins, Index(last - 1)
    periods[last].counts[OUTAGE_H] += max(until - since, 0.0) * HOURS_PER_YEAR
