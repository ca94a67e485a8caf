"""The interactions that were found, each with a chain of events that is simulated again."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gridrisk.kinds.scheme_risk.inputs import SchemeRiskInputs
from gridrisk.kinds.scheme_risk.stage_shapes import CONDITIONS
from gridrisk.kinds.simulator.chain import chain_of_events, with_conduct
from gridrisk.queries.figures import STDERR
from gridrisk.report.summary import figure
from gridrisk_cluster.work import one_blas_thread
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.scheme_risk.branching import endings
from gridrisk_tasks.scheme_risk.outcomes import TOGETHER, WAYS, interactions
from gridrisk_tasks.scheme_risk.tally import merit
from gridrisk_tasks.scheme_risk.trials import Run, Situation, Trial
from gridrisk_tasks.schemes.control import Conduct
from gridrisk_tasks.schemes.definition import Mode

_MOST_STEPS = 40
_FIGURES = ("frequency", "harmful_frequency", "added_cost")


def interaction_figures(
    inputs: SchemeRiskInputs,
    stage: Mapping[str, Any],
    means: Mapping[str, Floats],
    errors: Mapping[str, Floats],
) -> dict[str, Any]:
    """The most often harmful first. Nothing, if there is none."""
    often, harmful = means["interaction"][:2]
    keys = sorted(map(tuple, np.argwhere(often).tolist()), key=lambda k: (-harmful[k], -often[k]))
    if not keys:
        return {}
    names, setting = [each.name for each in inputs.schemes], inputs.setting(CONDITIONS)
    initiators = [*inputs.names, *("no event" for _ in names)]
    rows, steps = [], []
    for key in keys:
        (first, second, way), examples = key, stage["examples"][:, *key]
        _, sample, event = map(int, examples[examples[:, 0].argmax()])
        label = f"{names[first]} {WAYS[way]}, then {names[second]}"
        label = f"{names[first]} together with {names[second]}" if way == TOGETHER else label
        with one_blas_thread():
            values = stage["values"][sample, : len(inputs.effects)]
            trial = Trial(Situation(setting, values, sample), event)
            steps += [(label, *each) for each in _chain(trial, _example(trial, key))]
        row: dict[str, Any] = {
            "": label,
            "_first": names[first],
            "_way": WAYS[way],
            "_second": names[second],
        }
        row |= {"_sample": sample, "_initiator": initiators[event]}
        for at, name in enumerate(_FIGURES):
            row[f"_{name}"] = means["interaction"][at][key]
            row[f"_{name}{STDERR}"] = errors["interaction"][at][key]
        rows.append(row | _probability(key, means, errors))
    found = {f"interaction{name}": [row[name] for row in rows] for name in rows[0]}
    columns = ("step_interaction", "step_time_s", "step_event")
    return found | dict(zip(columns, zip(*steps, strict=True), strict=True))


def _probability(
    key: tuple[int, ...], means: Mapping[str, Floats], errors: Mapping[str, Floats]
) -> dict[str, float]:
    """A ratio of two frequencies, whose error is that of its first-order expansion."""
    behaving = (key[0], key[2] % len(Mode))
    whole, whole_variance = means["behaviour"][behaving], errors["behaviour"][behaving] ** 2
    ratio, (own, *_, both) = (
        means["interaction"][0][key] / whole,
        np.array([each[key] for each in errors["interaction"]]) ** 2,
    )
    variance = own - ratio * (both - own - whole_variance) + ratio**2 * whole_variance
    error = np.sqrt(variance) / whole if variance > 1e-9 * own else 0.0
    return {"_probability": ratio, f"_probability{STDERR}": error}


def _example(trial: Trial, key: tuple[int, ...]) -> Run:
    found = [
        (merit(each.is_harmful, ending.probability), ending.run)
        for ending in endings(trial)
        for each in interactions(trial, ending.modes)
        if each[:3] == key
    ]
    return max(found, key=lambda each: each[0])[1]


def _chain(trial: Trial, run: Run) -> list[tuple[float, str]]:
    """The simulator's events, with what each scheme did among them."""
    conduct = [own if trial.is_armed[at] else Conduct(False) for at, own in enumerate(run.conduct)]
    events = with_conduct(run.cascade.events, trial.setting.schemes, conduct)
    told = chain_of_events(run.cascade, events).event.tolist()[-len(events) :]
    steps = [
        (event.time_s, text.removesuffix(f", at {event.time_s:g} s"))
        for event, text in zip(events, told, strict=True)
    ]
    end_s = steps[-1][0]
    if (rest := len(steps) - _MOST_STEPS) > 1:
        steps[_MOST_STEPS:] = [(steps[_MOST_STEPS][0], f"{rest} more events follow")]
    lost = f"{figure(run.lost_load_mw)} MW of load and {figure(run.tripped_mw)} MW of generation"
    return [*steps, (end_s, f"In all, {lost} are lost")]
