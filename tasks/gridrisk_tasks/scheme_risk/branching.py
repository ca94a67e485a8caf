"""Every way in which the schemes can work or go wrong in one event, with its probability."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from gridrisk_tasks.cascades.chance import keys_of
from gridrisk_tasks.scheme_risk.trials import UNBIDDEN, WORKS, Modes, Run, Trial, changed
from gridrisk_tasks.schemes.definition import Mode
from gridrisk_tasks.schemes.timers import SAME_TIME_S

_LEAST_FOLLOWED = 1e-6
Question = tuple[int, bool]
"""A scheme, and whether it is asked if it acts unbidden, or else how it answers a call."""


class Ending(NamedTuple):
    modes: Modes
    run: Run
    probability: float
    first: int | None
    """The scheme that first went wrong, or else the first that was called, or None."""


class _Branch(NamedTuple):
    modes: Modes
    probability: float
    settled: frozenset[Question]
    wrong: tuple[int, ...]
    """The schemes that have gone wrong, in their order."""


def endings(trial: Trial) -> Iterator[Ending]:
    """Every first fault is simulated, and every second one on a call. Of the others one is drawn,
    in proportion to its probability, and stands for them all.
    """
    wrong = () if trial.unbidden is None else (trial.unbidden,)
    return _from(trial, _Branch(trial.designed, 1.0, frozenset(), wrong))


def _from(trial: Trial, branch: _Branch) -> Iterator[Ending]:
    modes, probability, settled, wrong = branch
    run = trial.run(modes)
    if wrong and modes[wrong[-1]] == UNBIDDEN and run.conduct[wrong[-1]].mode != UNBIDDEN:
        # Its own trigger came first, so it is to answer that as any call.
        modes, wrong = changed(modes, wrong[-1], WORKS), wrong[:-1]
    exact: list[_Branch] = []
    others: list[_Branch] = []
    for question, faults in _questions(trial, modes, run):
        if question not in settled:
            settled, scheme = settled | {question}, question[0]
            for mode, chance in faults.items():
                if share := probability * chance:
                    is_exact = len(wrong) < (1 if mode == UNBIDDEN else 2)
                    own = _Branch(changed(modes, scheme, mode), share, settled, (*wrong, scheme))
                    (exact if is_exact else others).append(own)
            probability *= max(1 - sum(faults.values()), 0)
    if probability:
        called = (scheme for scheme in run.called_s if trial.is_armed[scheme])
        yield Ending(modes, run, probability, wrong[0] if wrong else next(called, None))
    for each in (*exact, *_drawn(trial, modes, others)):
        yield from _from(trial, each)


def _questions(trial: Trial, modes: Modes, run: Run) -> list[tuple[Question, dict[Mode, float]]]:
    """In the order of time, each with the probabilities of its wrong answers."""
    found = []
    for at, scheme in enumerate(trial.setting.schemes):
        if modes[at] != WORKS:
            continue
        if (called_s := run.called_s.get(at, inf)) < inf:
            faults = {m: p for m, p in trial.setting.mode_probability[at].items() if m != WORKS}
            found.append((called_s, (at, False), faults))
        if scheme.unbidden_probability and called_s > scheme.delay_s + SAME_TIME_S:
            found.append((scheme.delay_s, (at, True), {UNBIDDEN: scheme.unbidden_probability}))
    return [each[1:] for each in sorted(found, key=lambda each: each[:2])]


def _drawn(trial: Trial, modes: Modes, branches: list[_Branch]) -> list[_Branch]:
    """One of them or, if all are remote, mostly none. Each keeps its probability on average."""
    if not branches:
        return []
    totals = np.cumsum([each.probability for each in branches])
    whole = max(float(totals[-1]), _LEAST_FOLLOWED)
    drawn = whole * trial.chance().uniforms(keys_of([f"branch/{list(map(int, modes))}"]))[0]
    at = int(totals.searchsorted(drawn, "right"))
    return [each._replace(probability=whole) for each in branches[at : at + 1]]
