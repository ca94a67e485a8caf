"""Adding up what happens in a year of one condition."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.scheme_risk.branching import endings
from gridrisk_tasks.scheme_risk.logic import Lesson
from gridrisk_tasks.scheme_risk.outcomes import (
    NO_CALL,
    OUTCOMES,
    WAYS,
    interactions,
    overall_outcome,
    scheme_outcomes,
)
from gridrisk_tasks.scheme_risk.security import LIMITS
from gridrisk_tasks.scheme_risk.setting import Setting
from gridrisk_tasks.scheme_risk.trials import Run, Situation, Trial
from gridrisk_tasks.schemes.definition import Mode
from gridrisk_tasks.status import Status

MEASURES = ("frequency", "insecure_frequency", "eue", "tripped_generation", "cost")
SIDES = ("", "_without_schemes", "_saved_by_schemes")
"""With the schemes, without them, and the second less the first."""
BEFORE = ("overloaded", "diverged", "shed", "insecure", "limited")
CASE = ("excess", "lost_load_mw", "tripped_generation_mw")


class Layout:
    """Named arrays that lie end to end in one vector."""

    def __init__(self, shapes: Mapping[str, tuple[int, ...]]) -> None:
        self._shapes = shapes
        self._ends = np.cumsum([0, *(np.prod(shape, dtype=int) for shape in shapes.values())])
        self.size = int(self._ends[-1])

    def views(self, cells: Floats) -> dict[str, Floats]:
        spans = zip(self._shapes.items(), self._ends, self._ends[1:], strict=False)
        return {name: cells[start:end].reshape(shape) for (name, shape), start, end in spans}


def risk_layout(schemes: int, outages: int) -> Layout:
    measures = len(MEASURES)
    return Layout(
        {
            "total": (len(SIDES), measures),
            "initiator": (2, measures, outages),
            "limit": (2, len(LIMITS)),
            "outcome": (measures, len(OUTCOMES)),
            "scheme_outcome": (measures, schemes, len(OUTCOMES)),
            "scheme_mode": (measures, schemes, len(Mode)),
            "uncalled": (measures,),
            "interaction": (4, schemes, schemes, len(WAYS)),
            "behaviour": (schemes, len(Mode)),
            "armed": (2, schemes),
            "standing": (2, schemes),
            "before": (2, len(BEFORE)),
        }
    )


class Tally:
    """Of one group of conditions."""

    def __init__(self, setting: Setting, examples: Floats) -> None:
        """It updates `examples`: by interaction, the merit, sample and event of the best."""
        layout = risk_layout(len(setting.schemes), len(setting.outages))
        self._setting, self._examples, self._cells = setting, examples, np.zeros(layout.size)
        self._sums = layout.views(self._cells)

    def cells(self) -> Floats:
        """An interaction's last figure is the sum of its frequency and of its first scheme's
        behaving so. Its spread gives their covariance.
        """
        found, behaviour = self._sums["interaction"], self._sums["behaviour"]
        found[3] = found[0] + behaviour[:, None, np.arange(len(WAYS)) % len(Mode)]
        return self._cells

    def add(self, situation: Situation, weight: float, lesson: Lesson) -> dict[str, Any]:
        """Gives what is kept of the condition itself."""
        setting, sums, start = self._setting, self._sums, situation.start
        cases = np.full((2, len(CASE), len(setting.outages)), np.nan)
        outcome, yearly = np.full(len(setting.outages), NO_CALL), np.zeros((2, len(MEASURES)))
        need = np.zeros(lesson.shape)
        for trial in situation.trials():
            own = self._add_trial(trial, weight * trial.frequency)
            yearly[0] += trial.frequency * own
            if trial.unbidden is None:
                without, rate = _measures(trial.without), weight * trial.frequency
                yearly[1] += trial.frequency * without
                sums["initiator"][..., trial.event] += rate * np.array([own, without])
                sums["limit"][1] += rate * (np.array(trial.without.excesses) > 0)
                for scheme, level in lesson.needs(trial):
                    need[scheme, level or 0] += trial.frequency * (level is not None)
                outcome[trial.event] = overall_outcome(trial, trial.designed)
                for side, run in enumerate((trial.run(trial.designed), trial.without)):
                    cases[side, :, trial.event] = (
                        max(run.excesses),
                        run.lost_load_mw,
                        run.tripped_mw,
                    )
        sums["total"] += weight * np.vstack([yearly, yearly[1] - yearly[0]])
        is_diverged = start.grid.status == Status.DIVERGED
        is_insecure = max(setting.criteria.excesses(start.grid)) > 0
        before = (start.was_overloaded, is_diverged, situation.is_short, is_insecure)
        for name, flags in (
            ("armed", situation.is_armed),
            ("standing", situation.is_standing),
            ("before", (*before, situation.is_limited)),
        ):
            sums[name] += weight * np.equal.outer([True, False], flags)
        own_figures = {"cases": cases, "outcome": outcome, "yearly": yearly, "need": need}
        return own_figures | {"armed": situation.is_armed, "features": lesson.readings(situation)}

    def _add_trial(self, trial: Trial, rate: float) -> Floats:
        """Gives its expected measures."""
        sums, expected = self._sums, np.zeros(len(MEASURES))
        for modes, run, probability, first in endings(trial):
            own, often = probability * _measures(run), rate * probability
            expected += own
            own *= rate
            sums["limit"][0] += often * (np.array(run.excesses) > 0)
            sums["outcome"][:, overall_outcome(trial, modes)] += own
            outcomes = np.full(len(modes), NO_CALL)
            for scheme, outcome in scheme_outcomes(trial, modes):
                outcomes[scheme] = outcome
            is_met = outcomes != NO_CALL if trial.unbidden is not None else slice(None)
            schemes = np.arange(len(modes))[is_met]
            sums["scheme_outcome"][:, schemes, outcomes[is_met]] += own[:, None]
            if first is None:
                sums["uncalled"] += own
                continue
            sums["scheme_mode"][:, first, modes[first]] += own
            for scheme in run.called_s:
                sums["behaviour"][scheme, modes[scheme]] += often * trial.is_armed[scheme]
            for found in interactions(trial, modes):
                figures = (1, found.is_harmful, found.added_cost)
                sums["interaction"][:3, *found[:3]] += often * np.array(figures)
                best = self._examples[found[:3]]
                if (own_merit := merit(found.is_harmful, trial.frequency * probability)) > best[0]:
                    best[:] = own_merit, trial.number, trial.event
        return expected


def _measures(run: Run) -> Floats:
    return np.array([1, not run.is_secure, run.unserved_mwh, run.tripped_mw, run.cost])


def merit(is_harmful: bool, frequency: float) -> float:
    """As an example, a harmful case is best, and then a frequent one."""
    return is_harmful + frequency / (1 + frequency)


def mean_and_error(sums: Floats, groups: int) -> tuple[Floats, Floats]:
    """From the sums, over independent groups, of each figure and of its square."""
    mean = sums[0] / groups
    variance = sums[1] / groups - mean**2
    # What is the same in every group differs from it only by rounding.
    variance = np.where(variance > 1e-12 * mean**2, variance, 0)
    return mean, np.sqrt(variance / (groups - 1))
