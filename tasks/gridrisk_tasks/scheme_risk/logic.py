"""What a scheme's arming is learnt from, and how any arming is scored.

Each scheme is judged alone, and working. So neither depends on how the others are armed.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.scheme_risk.trials import WORKS, Situation, Trial, is_armed
from gridrisk_tasks.schemes.control import Schemes
from gridrisk_tasks.schemes.definition import Scheme
from gridrisk_tasks.schemes.expressions import TRUE, Expression

_CALLS = ("hit", "miss", "false_alarm", "quiet", "hopeless")
SCORES = (*(f"{each}_frequency" for each in _CALLS), "action_size", "score")
_HITS, _MISSES, _FALSE_ALARMS, _QUIET, _HOPELESS, _ACTION_MW, _SCORE = range(len(SCORES))


def stepped_actions(scheme: Scheme) -> list[int]:
    """Those that arming decides. One whose condition reads the grid after the event keeps it."""
    return [
        at
        for at, action in enumerate(scheme.actions)
        if all(each.is_before for each in action.when.quantities)
    ]


def with_logic(scheme: Scheme, armed: Expression, whens: Sequence[Expression]) -> Scheme:
    """With only so many of its stepped actions as there are `whens`."""
    stepped = stepped_actions(scheme)
    given = dict(zip(stepped, whens, strict=False))
    actions = tuple(
        replace(action, when=given.get(at, action.when))
        for at, action in enumerate(scheme.actions)
        if at in given or at not in stepped
    )
    return replace(scheme, armed=armed, actions=actions)


@dataclass(frozen=True, eq=False)
class Lesson:
    schemes: tuple[Scheme, ...]
    """None, if no logic is to be learnt."""
    features: tuple[Expression, ...]

    @cached_property
    def ladders(self) -> list[list[Schemes]]:
        """By scheme: itself, always armed, with its first action, its first two, and so on."""
        return [
            [
                Schemes([with_logic(scheme, TRUE, [TRUE] * level)])
                for level in range(1, max(len(stepped_actions(scheme)), 1) + 1)
            ]
            for scheme in self.schemes
        ]

    @property
    def shape(self) -> tuple[int, int]:
        """Of needs by scheme and level. A store takes no empty array."""
        return max(len(self.schemes), 1), 1 + max(map(len, self.ladders), default=0)

    def readings(self, situation: Situation) -> list[float]:
        return [float(each.value(situation.read)) for each in self.features] or [0.0]

    def needs(self, trial: Trial) -> Iterator[tuple[int, int | None]]:
        """For each scheme that the event calls: the fewest actions that secure the grid, if any."""
        for scheme in trial.without.called_s if self.schemes else ():
            if trial.without.is_secure:
                yield scheme, 0
                continue
            runs = (trial.simulate(each, (WORKS,)) for each in self.ladders[scheme])
            yield scheme, next((at for at, run in enumerate(runs, 1) if run.is_secure), None)


def score_logics(
    lesson: Lesson, logics: Sequence[Sequence[Schemes]], situation: Situation, miss_cost: float
) -> Floats:
    """By one of `SCORES`, scheme and logic: the calls in a year of this condition."""
    scores = np.zeros((len(SCORES), len(logics), len(logics[0])))
    for trial in situation.events():
        for scheme, level in lesson.needs(trial):
            for at, logic in enumerate(logics[scheme]):
                own = scores[:, scheme, at]
                if level is None:
                    own[_HOPELESS] += trial.frequency
                elif not is_armed(logic.definitions[0], situation.read):
                    own[_MISSES if level else _QUIET] += trial.frequency
                else:
                    run = trial.simulate(logic, (WORKS,))
                    sort = (_HITS if run.is_secure else _MISSES) if level else _FALSE_ALARMS
                    done = run.conduct[0]
                    size_mw = done.tripped_mw + done.run_back_mw + done.shed_mw
                    own[[sort, _ACTION_MW]] += trial.frequency, trial.frequency * size_mw
    scores[_SCORE] = miss_cost * scores[_MISSES] + scores[_FALSE_ALARMS]
    return scores
