"""Whether a structure works when it is called on, what that exposes, and what is to blame."""

from typing import Any

from gridrisk_tasks.compiled import nested_kernel, pasted_kernel
from gridrisk_tasks.protection.agenda import Index, Signed
from gridrisk_tasks.protection.failures import repair
from gridrisk_tasks.protection.records import HIDDEN, IN_REPAIR
from gridrisk_tasks.streams import Word, stream, uniform

# Not plain numbers, for each of which Numba would compile a kernel again.
_ANY, _KNOWN = Signed(HIDDEN), Signed(IN_REPAIR)


@nested_kernel
def has_failed(zone: Any, structure: int) -> bool:
    """The gates are needed only when several failures bear on it, and none decides it."""
    if (zone.present.twice & ~zone.present.decided) >> structure & 1:
        return _by_gates(zone, structure, zone.unsound_count, _ANY)
    return zone.present.decided >> structure & 1 == 1


@nested_kernel
def is_stopped_by_repairs(zone: Any, structure: int) -> bool:
    if (zone.known.twice & ~zone.known.decided) >> structure & 1:
        return _by_gates(zone, structure, zone.unsound_count, _KNOWN)
    return zone.known.decided >> structure & 1 == 1


@nested_kernel
def _by_gates(zone: Any, structure: int, among: Index, least_status: int) -> bool:
    """Whether the first `among` of the unsound stop it."""
    is_failed, has_tipped = zone.is_failed, False
    for event in range(zone.components):
        is_failed[event] = 0
    for place in range(among):
        failure = zone.sources[zone.unsound[place]]
        if failure.status >= least_status:
            if failure.effect.decides >> structure & 1:
                return True
            is_failed[failure.component] |= failure.effect.bears >> structure & 1
    for row in range(zone.gate_starts[structure], zone.gate_starts[structure + 1]):
        gate, count = zone.gates[row], 0
        for at in range(gate.first, gate.end):
            count += is_failed[zone.inputs[at]]
        is_failed[gate.node] = has_tipped = count >= gate.threshold
    return has_tipped


@nested_kernel
def blame(zone: Any, structure: int) -> None:
    at = Index(0)
    if zone.present.twice >> structure & 1:
        at = _tipping_failure(zone, structure)
    else:
        for place in range(zone.unsound_count):
            own = zone.unsound[place]
            at = own if zone.sources[own].effect.bears >> structure & 1 else at
    failure = zone.sources[at]
    zone.blamed += 1
    _charge(zone, at)
    _charge(zone, Index(zone.failures + failure.component))
    _charge(zone, Index(zone.failures + zone.components + failure.mode))


@pasted_kernel
def _tipping_failure(zone: Any, structure: int) -> Index:
    """With the failures in a random order, the one that stops the structure.

    On average each so gets its Shapley value, however the logic was written.
    """
    unsound, count = zone.unsound, zone.unsound_count
    state = stream(zone.run, Signed(zone.blamed), Word(0))
    for place in range(count - 1):
        chance, state = uniform(state)
        other = place + int(chance * (count - place))
        unsound[place], unsound[other] = unsound[other], unsound[place]
        if _by_gates(zone, structure, Index(place + 1), _ANY):
            return unsound[place]
    return unsound[count - 1]


@nested_kernel
def _charge(zone: Any, cell: Index) -> None:
    zone.touched[zone.touched_count] = cell
    zone.touched_count += zone.blame[cell].in_run == 0
    zone.blame[cell].in_run += 1


@pasted_kernel
def settle_blame(zone: Any) -> None:
    """At the end of a run, for the sums that the errors of the shares come from."""
    for at in range(zone.touched_count):
        cell = zone.blame[zone.touched[at]]
        cell.sum += cell.in_run
        cell.squares += cell.in_run**2
        cell.with_total += cell.in_run * zone.blamed
        cell.in_run = 0
    zone.touched_count = zone.blamed = 0


@nested_kernel
def expose(zone: Any, period: Any, structure: int, since: float) -> float:
    """Repair the hidden failures that bear on a structure. It gives the time when all are done."""
    end = zone.now
    for place in range(zone.unsound_count):
        at = zone.unsound[place]
        failure = zone.sources[at]
        if (failure.status == HIDDEN) & (failure.effect.bears >> structure):
            end = max(end, repair(zone, period, at, since))
    return end
