"""Sorting what a scheme did, by comparing a run with the same run without it."""

from collections.abc import Iterator
from itertools import permutations
from math import inf
from typing import NamedTuple

from gridrisk_tasks.cascades.events import TRIP
from gridrisk_tasks.scheme_risk.trials import (
    FAILS,
    UNBIDDEN,
    WORKS,
    Modes,
    Run,
    Trial,
    changed,
)
from gridrisk_tasks.schemes.definition import MODE_PHRASES, Mode

OUTCOMES = ("desirable", "undesirable", "failure to operate", "no call")
DESIRABLE, UNDESIRABLE, FAILURE, NO_CALL = range(len(OUTCOMES))
WAYS = (*MODE_PHRASES, "together")
"""What the first scheme of an interaction does."""
TOGETHER = len(Mode)
_LEAST_MW, _LEAST_S = 1e-3, 1e-9


class Interaction(NamedTuple):
    first: int
    second: int
    way: int
    is_harmful: bool
    added_cost: float
    """By the second scheme."""


def outcome_of(run: Run, without: Run, has_acted: bool) -> int:
    if not has_acted:
        return NO_CALL if run.is_secure else FAILURE
    if without.is_secure:
        return UNDESIRABLE
    if run.is_secure:
        return DESIRABLE
    return UNDESIRABLE if _loses_more(run, without) else FAILURE


def overall_outcome(trial: Trial, modes: Modes) -> int:
    """Of all the schemes as one."""
    if trial.unbidden is not None:
        return UNDESIRABLE
    run = trial.run(modes)
    return outcome_of(run, trial.without, any(modes[each] != FAILS for each in run.called_s))


def scheme_outcomes(trial: Trial, modes: Modes) -> Iterator[tuple[int, int]]:
    """Of each scheme whose trigger was met, armed or not. Without it, the others that were
    called stay as they are, but no further one steps in: a backup does not make it needless.
    """
    run = trial.run(modes)
    for scheme in run.called_s:
        without, mode = trial.with_only(modes, run.called_s.keys() - {scheme}), modes[scheme]
        yield scheme, UNDESIRABLE if mode == UNBIDDEN else outcome_of(run, without, mode != FAILS)


def interactions(trial: Trial, modes: Modes) -> Iterator[Interaction]:
    """One scheme calls another if the second is called later, or never, once the first is taken
    away or, if the first went wrong, once it works.
    """
    run = trial.run(modes)
    called = {scheme: at_s for scheme, at_s in run.called_s.items() if trial.is_armed[scheme]}
    found: list[tuple[int, int, int]] = []
    for first, second in permutations(called, 2):
        if called[first] <= called[second] and modes[second] != UNBIDDEN:
            other = FAILS if modes[first] in (WORKS, UNBIDDEN) else WORKS
            otherwise_s = trial.run(changed(modes, first, other)).called_s.get(second, inf)
            if otherwise_s > called[second] + _LEAST_S and _has_effect(trial, modes, second):
                found.append((first, second, modes[first]))
    linked = {frozenset(each[:2]) for each in found}
    for first, second in permutations(called, 2):
        is_apart = first < second and {first, second} not in linked
        if is_apart and modes[first] == modes[second] == WORKS:
            one, other_ = (trial.run(changed(modes, each, FAILS)) for each in (first, second))
            if _clash(run, one, other_):
                found.append((first, second, TOGETHER))
    for first, second, way in found:
        without = trial.run(changed(modes, second, FAILS))
        is_harmful = way == TOGETHER or _is_worse(run, without)
        yield Interaction(first, second, way, is_harmful, run.cost - without.cost)


def _has_effect(trial: Trial, modes: Modes, scheme: int) -> bool:
    """If it works. In what a cascade has left, a scheme may be called with nothing to act on."""
    cause, run = trial.setting.schemes[scheme].cause, trial.run(changed(modes, scheme, WORKS))
    # The amount of a branch's trip is its loading, which is 0 if it has no rating.
    branches = trial.setting.simulator.model.branches
    return any(
        abs(each.amount) > _LEAST_MW or (each.action == TRIP and each.subject < branches)
        for each in run.cascade.events
        if each.cause == cause
    )


def _loses_more(run: Run, other: Run) -> bool:
    """More load or, if as much, more generation."""
    if abs(run.lost_load_mw - other.lost_load_mw) > _LEAST_MW:
        return run.lost_load_mw > other.lost_load_mw
    return run.tripped_mw > other.tripped_mw + _LEAST_MW


def _is_worse(run: Run, other: Run) -> bool:
    return other.is_secure if run.is_secure != other.is_secure else _loses_more(run, other)


def _clash(both: Run, one: Run, other: Run) -> bool:
    """Together they break a limit that each alone keeps, or lose more load than the two alone."""
    if not both.is_secure and one.is_secure and other.is_secure:
        return True
    return both.lost_load_mw > one.lost_load_mw + other.lost_load_mw + _LEAST_MW
