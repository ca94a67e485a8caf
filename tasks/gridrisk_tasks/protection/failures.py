"""The life of a failure: it arrives, hides, is found, and is repaired.

Every draw about a failure comes from its own `luck`. Two studies that differ in their maintenance
therefore meet the same failures, and find them at the same try.
"""

import math
from typing import Any

import numpy as np

from gridrisk_tasks.compiled import inlined_kernel, nested_kernel, pasted_kernel
from gridrisk_tasks.protection.agenda import Index, Signed, cancel, schedule, start_anew
from gridrisk_tasks.protection.distributions import draw
from gridrisk_tasks.protection.records import HIDDEN, IN_REPAIR, REPAIRS, SOUND
from gridrisk_tasks.streams import Word, uniform

_SELDOM_MORE = 4


@inlined_kernel
def fail(zone: Any, at: Index, luck: Word) -> None:
    """Nothing changes if it has failed already."""
    failure = zone.sources[at]
    if failure.status != SOUND:
        return
    failure.status, failure.failed_at, failure.repaired_at = HIDDEN, zone.now, math.inf
    failure.luck, failure.tries, effect = luck, 0, failure.when_hidden
    failure.effect.bears, failure.effect.decides = effect.bears, effect.decides
    zone.unsound[zone.unsound_count] = at
    zone.unsound_count += 1
    zone.present.twice |= zone.present.once & effect.bears
    zone.present.once |= effect.bears
    zone.present.decided |= effect.decides
    if failure.end > failure.first:
        schedule(zone, ~Signed(at), _found_by_checks(zone, failure))


@pasted_kernel
def _found_by_checks(zone: Any, failure: Any) -> float:
    """The tries that miss are drawn all at once, so frequent checks cost nothing."""
    found_at = math.inf
    for at in range(failure.first, failure.end):
        check = zone.searches[at]
        covered, state = uniform(failure.luck ^ check.key)
        if covered >= check.coverage:
            continue
        if check.interval == 0:
            return zone.now
        tries = np.ceil(zone.now / check.interval - 0.5)
        if check.effectiveness < 1:
            tries += np.floor(math.log(uniform(state)[0]) / math.log1p(-check.effectiveness))
        found_at = min(found_at, (tries + 0.5) * check.interval)
    return max(found_at, zone.now)


@nested_kernel
def repair(zone: Any, period: Any, at: Index, since: float) -> float:
    """When it ends, if it could start at `since`. The caller must then take stock."""
    failure = zone.sources[at]
    end = max(since, failure.failed_at) + draw(failure.lasts, failure.luck)[0]
    failure.status, failure.repaired_at = IN_REPAIR, max(end, zone.now)
    failure.effect.bears = failure.in_repair.bears
    failure.effect.decides = failure.in_repair.decides
    period.counts[REPAIRS] += 1
    zone.began_repair = True
    if failure.end > failure.first:
        cancel(zone, ~Signed(at))
    if failure.clock.is_renewal:
        start_anew(zone, at, failure.repaired_at)
    return failure.repaired_at


@nested_kernel
def take_stock(zone: Any) -> None:
    """Forget the repairs that are over, and sum up the rest. The end of a repair is no event."""
    once = twice = decided = known_once = known_twice = known_decided = 0
    kept, next_end = Index(0), math.inf
    for place in range(zone.unsound_count):
        at = zone.unsound[kept] = zone.unsound[place]
        failure = zone.sources[at]
        # Masks take the place of branches, which no processor could foresee here.
        stays = Signed(failure.repaired_at > zone.now)
        is_known = -Signed(failure.status == IN_REPAIR)
        bears, decides = failure.effect.bears & -stays, failure.effect.decides & -stays
        twice, once, decided = twice | once & bears, once | bears, decided | decides
        known_twice |= known_once & bears & is_known
        known_once |= bears & is_known
        known_decided |= decides & is_known
        next_end = min(next_end, failure.repaired_at if stays else math.inf)
        failure.status *= stays
        kept = Index(kept + stays)
    zone.present.once, zone.present.twice, zone.present.decided = once, twice, decided
    zone.known.twice, zone.known.decided = known_twice, known_decided
    zone.unsound_count, zone.next_repaired_at = kept, next_end


@pasted_kernel
def forget_failures(zone: Any) -> None:
    """For the next run. The first few go blindly, which spares a branch on how many there are."""
    for place in range(max(zone.unsound_count, _SELDOM_MORE)):
        zone.sources[zone.unsound[place]].status = SOUND
    zone.present.once = zone.present.twice = zone.present.decided = 0
    zone.known.twice = zone.known.decided = 0
    zone.unsound_count, zone.next_repaired_at = 0, math.inf


@pasted_kernel
def inspect(zone: Any, period: Any, maintenance: Any) -> None:
    if maintenance.renews:
        _renew(zone, maintenance)
    for place in range(zone.unsound_count):
        at = zone.unsound[place]
        failure, search = zone.sources[at], zone.searches[maintenance.first + at]
        if failure.status == HIDDEN and search.effectiveness > 0:
            failure.tries += Word(1)
            covered, state = uniform(failure.luck ^ search.key)
            found = uniform(state + failure.tries * search.key)[0]
            if covered < search.coverage and found < search.effectiveness:
                repair(zone, period, at, zone.now)


@pasted_kernel
def _renew(zone: Any, maintenance: Any) -> None:
    """Components are replaced, and whatever was wrong with them goes too."""
    for at in range(zone.failures):
        failure = zone.sources[at]
        if zone.searches[maintenance.first + at].renews:
            failure.repaired_at = zone.now
            cancel(zone, ~Signed(at))
            # Poisson's arrivals have no age, and are best left as a sweep's other points have them.
            if failure.clock.is_renewal or failure.clock.power != 1:
                start_anew(zone, Index(at), zone.now)
    take_stock(zone)
