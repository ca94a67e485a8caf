"""One run of a zone and its protection, event by event.

After Zapata, Kirschen, Rios and Torres, "Reliability Assessment of Protective Schemes Considering
Time Varying Rates".
"""

import math
from typing import Any

from gridrisk_tasks.compiled import inlined_kernel, pasted_kernel
from gridrisk_tasks.protection.agenda import Index, schedule, start_clocks
from gridrisk_tasks.protection.calls import is_stopped_by_repairs, settle_blame
from gridrisk_tasks.protection.distributions import draw
from gridrisk_tasks.protection.failures import fail, forget_failures, inspect, repair, take_stock
from gridrisk_tasks.protection.processes import next_arrival, renew
from gridrisk_tasks.protection.records import FAULTS, MAINTENANCES, SPENT, UNCLEARED_FAULTS
from gridrisk_tasks.protection.scheme import CLOSING, FALSE_CLOSING, FALSE_OPENING, OPENING
from gridrisk_tasks.protection.zone import call, end_outage, heed_false_signals, is_out, keep_out
from gridrisk_tasks.streams import Word, scrambled


@pasted_kernel
def simulate_run(zone: Any, planned: Any, periods: Any, run: Word) -> None:
    """`run` keys all its random numbers."""
    zone.run, zone.back_at, visits = run, math.inf, Index(0)
    start_clocks(zone)
    while True:
        arrival, visit = zone.queue[zone.queued], planned[visits]
        if zone.back_at < min(arrival.time, visit.time):
            number = _advance(zone, zone.back_at)
            if _can_return(zone, periods[number]):
                end_outage(zone, periods, number)
                continue
        elif arrival.time < visit.time:
            number = _advance(zone, arrival.time)
            zone.queued -= 1
            _arrive(zone, periods[number], arrival.source)
        else:
            number = _advance(zone, visit.time)
            if visit.source < 0:
                break
            visits, source = Index(visits + 1), zone.sources[Index(visit.source)]
            _maintain(zone, periods[number], source, (zone.run + visits) * source.key)
        if zone.began_repair:
            _weigh_repairs(zone)
        if zone.closes_falsely and is_out(zone):
            heed_false_signals(zone, periods[number], FALSE_CLOSING)
            _weigh_repairs(zone)
    if is_out(zone):
        end_outage(zone, periods, number)
    forget_failures(zone)
    settle_blame(zone)


@inlined_kernel
def _advance(zone: Any, now: float) -> Index:
    """It gives the period."""
    zone.now = now
    if zone.next_repaired_at <= now:
        take_stock(zone)
    # The nudge keeps what is planned for the start of a period from rounding out of it.
    return Index(min(int(now * zone.periods_per_year + 1e-9), zone.periods - 1))


@pasted_kernel
def _arrive(zone: Any, period: Any, event: int) -> None:
    if event < 0:  # A self-check has found it.
        repair(zone, period, Index(~event), zone.now)
        return
    at = Index(event)
    source, is_failure = zone.sources[at], at < zone.failures
    clock = source.clock
    luck = clock.state * source.key
    if clock.is_renewal:
        renew(clock, zone.now)
    # A component's next life begins when it is repaired.
    if not (clock.is_renewal and is_failure):
        schedule(zone, event, next_arrival(clock, zone.now))
    if is_failure:
        fail(zone, at, luck)
        if source.when_hidden.bears >> FALSE_OPENING & 1:
            heed_false_signals(zone, period, FALSE_OPENING)
    elif at >= zone.first_maintenance:
        _maintain(zone, period, source, luck)
    elif not is_out(zone):
        for each in range(source.first, source.end):
            fail(zone, zone.brought[each], scrambled(luck ^ zone.keys[zone.brought[each]]))
        period.counts[FAULTS] += 1
        period.counts[UNCLEARED_FAULTS] += call(zone, period, source.structure)
        _take_out(zone, source, luck)


@pasted_kernel
def _maintain(zone: Any, period: Any, maintenance: Any, luck: Word) -> None:
    period.counts[MAINTENANCES] += 1
    period.counts[SPENT] += maintenance.cost
    if maintenance.structure >= 0:
        if not is_out(zone):
            call(zone, period, maintenance.structure)
        _take_out(zone, maintenance, luck)
        if zone.closes_falsely:
            heed_false_signals(zone, period, FALSE_CLOSING)
            take_stock(zone)
    if zone.unsound_count or maintenance.renews:
        inspect(zone, period, maintenance)
        if maintenance.renews and is_out(zone):  # The repair that it waits for may be gone.
            zone.back_at = max(zone.kept_until, zone.now)


@pasted_kernel
def _take_out(zone: Any, source: Any, luck: Word) -> None:
    keep_out(zone, zone.now + draw(source.lasts, luck)[0])
    zone.must_close = True


@pasted_kernel
def _can_return(zone: Any, period: Any) -> bool:
    """Not while repairs keep the zone from closing, or from being protected."""
    if (zone.known.decided | zone.known.twice) and (
        is_stopped_by_repairs(zone, OPENING) or is_stopped_by_repairs(zone, CLOSING)
    ):
        zone.back_at = zone.next_repaired_at
        return False
    if zone.must_close:
        zone.must_close = False
        call(zone, period, CLOSING)
    # It is still due back now, so the next event looks at any repairs that the call began.
    return not zone.began_repair


@pasted_kernel
def _weigh_repairs(zone: Any) -> None:
    zone.began_repair = False
    take_stock(zone)
    if zone.isolates and not is_out(zone) and is_stopped_by_repairs(zone, OPENING):
        keep_out(zone, zone.now)
