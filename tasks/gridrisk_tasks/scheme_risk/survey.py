"""The first stage: how far each surveyed condition is from each boundary."""

from collections.abc import Mapping, Sequence
from itertools import permutations

import numpy as np
from scipy.sparse.csgraph import connected_components

from gridrisk_tasks.arrays import Flags, Floats, Ints
from gridrisk_tasks.cascades.state import GridState
from gridrisk_tasks.scheme_risk.importance import Target
from gridrisk_tasks.scheme_risk.margins import margin, shift
from gridrisk_tasks.scheme_risk.trials import FAILS, UNBIDDEN, Situation, Trial, changed
from gridrisk_tasks.schemes.definition import Scheme, Verb
from gridrisk_tasks.schemes.expressions import Sort
from gridrisk_tasks.schemes.readings import provider_of

LEAST_SENSITIVITY = 0.05
_WATCHED = {
    **dict.fromkeys((Sort.FLOW, Sort.LOADING, Sort.BRANCH_OUT), "branch"),
    **dict.fromkeys((Sort.OUTPUT, Sort.UNIT_OUT), "unit"),
    **dict.fromkeys((Sort.LOAD, Sort.VOLTAGE), "bus"),
}
_WORKED = {Verb.OPEN: "branch", Verb.TRIP: "unit", Verb.RUN_BACK: "unit"}


def survey(situation: Situation) -> dict[str, Floats]:
    """`after` is by scheme, by whether that acts or fails, and by whose trigger it is."""
    schemes, count = situation.setting.schemes, len(situation.setting.schemes)
    excess = np.full((2, len(situation.setting.outages)), np.nan)
    trigger, after = np.full(count, -np.inf), np.full((count, 2, count), np.nan)
    for trial in situation.trials():
        run = trial.run(trial.designed)
        if trial.unbidden is None:
            excess[:, trial.event] = max(run.excesses), max(trial.without.excesses)
            trigger = np.maximum(trigger, _nearest(situation, trial.without.states[:1]))
        for scheme, called_s in run.called_s.items():
            if situation.is_armed[scheme]:
                later = [each for each in run.states[1:] if each.time_s >= called_s]
                after[scheme, 0] = np.fmax(after[scheme, 0], _nearest(situation, later))
                if trial.unbidden != scheme:
                    failed = trial.run(changed(trial.designed, scheme, FAILS))
                    after[scheme, 1] = np.fmax(after[scheme, 1], _nearest(situation, failed.states))
    return {
        "excess": excess,
        "arming": np.array([margin(each.armed, situation.read) for each in schemes]),
        "trigger": trigger,
        "after": after,
        "sensitivity": np.array([_sensitivities(situation, at) for at in range(count)]),
    }


def _nearest(situation: Situation, states: Sequence[GridState]) -> list[float]:
    """By scheme: its trigger's highest margin in these states."""
    reads = [provider_of(situation.start.grid, each) for each in states]
    return [
        max((margin(each.call, read) for read in reads), default=-np.inf)
        for each in situation.setting.schemes
    ]


def _sensitivities(situation: Situation, scheme: int) -> list[float]:
    """By scheme: how far its trigger moves when this one acts on the grid before any event."""
    schemes = situation.setting.schemes
    trial = Trial(situation, len(situation.setting.outages) + scheme)
    run = trial.run(changed((FAILS,) * len(schemes), scheme, UNBIDDEN))
    acted = next((each for each in run.states if each.events), run.states[0])
    after = provider_of(situation.start.grid, acted)
    moved = [shift(each.trigger, situation.read, after) for each in schemes]
    return [each * (at != scheme) for at, each in enumerate(moved)]


def share_equipment(schemes: Sequence[Scheme]) -> Flags:
    """By pair: whether both are triggered by, or act on, one branch, unit or bus."""
    own = [
        {(_WATCHED[each.sort], at) for each in scheme.trigger.quantities for at in each.places}
        | {(_WORKED.get(verb, "bus"), at) for verb in Verb for at in scheme.targets(verb)}
        for scheme in schemes
    ]
    return np.array([[one is not other and bool(one & other) for other in own] for one in own])


def linked(schemes: Sequence[Scheme], found: Mapping[str, Floats]) -> Flags:
    """By pair: whether the first may bear on the second."""
    is_seen = (found["after"] > 0).any(axis=(0, 2)) & ~np.eye(len(schemes), dtype=np.bool_)
    is_sensitive = found["sensitivity"].mean(axis=0) >= LEAST_SENSITIVITY
    return share_equipment(schemes) | is_sensitive | is_seen


def groups_of(is_linked: Flags) -> Ints:
    return connected_components(is_linked, directed=False)[1]


def plain_targets(found: Mapping[str, Floats], frequency: Floats) -> list[list[Target]]:
    """Those that no scheme's arming changes: insecurity with no scheme, and each trigger."""
    return [
        [
            Target((own,), rate)
            for own, rate in zip(found["excess"][:, 1].T, frequency, strict=True)
        ],
        [Target((own,)) for own in found["trigger"].T],
    ]


def risk_targets(
    found: Mapping[str, Floats], frequency: Floats, schemes: Sequence[Scheme]
) -> list[list[Target]]:
    """Insecurity without and with the schemes, their calls, and one's call after another's."""
    arming = found["arming"].T
    trigger = found["trigger"].T
    group = groups_of(linked(schemes, found))
    return [
        plain_targets(found, frequency)[0],
        [
            Target((own,), rate)
            for own, rate in zip(found["excess"][:, 0].T, frequency, strict=True)
        ],
        [Target(own) for own in zip(arming, trigger, strict=True)],
        [
            Target((found["after"][:, one, way, other], arming[one], trigger[one], arming[other]))
            for one, other in permutations(range(len(schemes)), 2)
            for way in range(2)
            if group[one] == group[other] and not np.isnan(found["after"][:, one, way, other]).all()
        ],
    ]
