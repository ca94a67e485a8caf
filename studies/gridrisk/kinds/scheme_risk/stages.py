"""The stages: a survey, the conditions that it guides, the trees, and fresh conditions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridrisk.kinds.scheme_risk.inputs import SchemeRiskInputs
from gridrisk.kinds.scheme_risk.rules import learnt_scheme, packed, rules_of
from gridrisk.kinds.scheme_risk.stage_shapes import (
    CONDITIONS,
    FRESH,
    OUTPUTS,
    SURVEY,
    TREES,
    batch_size,
    sizes_of,
)
from gridrisk_cluster.plan import Batch, Gathered, Precision, Stage
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.scheme_risk import survey
from gridrisk_tasks.scheme_risk.importance import GROUP, Sampling, Target, learn_guide
from gridrisk_tasks.scheme_risk.logic import Lesson, score_logics
from gridrisk_tasks.scheme_risk.outcomes import WAYS
from gridrisk_tasks.scheme_risk.setting import Setting
from gridrisk_tasks.scheme_risk.tally import Tally
from gridrisk_tasks.scheme_risk.trees import learn_leaves
from gridrisk_tasks.scheme_risk.trials import Situation
from gridrisk_tasks.schemes.control import Schemes


@dataclass(frozen=True, eq=False, kw_only=True)
class _Series:
    setting: Setting
    sampling: Sampling
    lesson: Lesson
    logics: Sequence[Sequence[Schemes]] = ()
    miss_cost: float = 0.0

    def groups(self, batch: Batch) -> Iterator[list[tuple[int, Floats, float]]]:
        """Of each condition: its number, its values and its weight in its group."""
        for first in batch.cases[::GROUP]:
            # By group, so that studies whose batches differ in size still share their draws.
            seed = np.random.SeedSequence(batch.seed, spawn_key=(batch.stream, first // GROUP))
            latents, weights = self.sampling.group(np.random.default_rng(seed))
            values = self.sampling.conditions.values(latents)
            yield list(zip(range(first, first + GROUP), values, weights.tolist(), strict=True))


def plan(inputs: SchemeRiskInputs) -> tuple[Stage, ...]:
    target, sizes = inputs.options.precision, sizes_of(inputs)
    precision = Precision(target=target, moments="moments", events="events") if target else None
    steps: list[tuple[str, Any, Any, int]] = [
        (SURVEY, _prepare_survey, _run_survey, inputs.survey_samples),
        (CONDITIONS, _prepare_conditions, _run_conditions, inputs.samples),
        (TREES, _prepare_trees, _grow_trees, len(inputs.schemes) * inputs.learns),
        (FRESH, _prepare_fresh, _run_fresh, inputs.fresh_samples),
    ]
    return tuple(
        Stage(
            name=name,
            prepare=prepare,
            compute=compute,
            cases=cases,
            batch_size=cases if name == TREES else batch_size(inputs, name, cases),
            sizes=sizes,
            outputs=OUTPUTS[name],
            precision=precision if name == CONDITIONS else None,
        )
        for name, prepare, compute, cases in steps
        if cases
    )


def surveyed_values(inputs: SchemeRiskInputs) -> Floats:
    random = np.random.default_rng([inputs.seed, 0])
    return inputs.conditions.values(inputs.conditions.survey(inputs.survey_samples, random))


def _prepare_survey(inputs: SchemeRiskInputs, _: Gathered) -> tuple[Setting, Floats]:
    return inputs.setting(SURVEY), surveyed_values(inputs)


def _run_survey(shared: tuple[Setting, Floats], batch: Batch) -> dict[str, Any]:
    setting, values = shared
    return _stacked([survey.survey(Situation(setting, values[at], at, True)) for at in batch.cases])


def _stacked(rows: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def _sampling(inputs: SchemeRiskInputs, families: Sequence[Sequence[Target]]) -> Sampling:
    conditions, share = inputs.conditions, inputs.options.defensive_share
    guide = learn_guide(conditions, surveyed_values(inputs), families) if inputs.is_guided else None
    return Sampling(conditions=conditions, guide=guide, defensive_share=share)


def _prepare_conditions(inputs: SchemeRiskInputs, raw: Gathered) -> _Series:
    sampling = _sampling(
        inputs, survey.risk_targets(dict(raw[SURVEY]), inputs.frequency, inputs.schemes)
    )
    return _Series(setting=inputs.setting(CONDITIONS), sampling=sampling, lesson=inputs.lesson())


def _run_conditions(series: _Series, batch: Batch) -> dict[str, Any]:
    setting, rows, count = series.setting, [], len(series.setting.schemes)
    examples, sums = np.zeros((count, count, len(WAYS), 3)), np.zeros((2, 1))
    for group in series.groups(batch):
        tally = Tally(setting, examples)
        for number, values, weight in group:
            own = tally.add(Situation(setting, values, number), weight, series.lesson)
            rows.append(own | {"values": values if len(values) else [0.0], "weight": weight})
        sums = sums + tally.cells() ** np.array([[1], [2]])
    found = _stacked(rows)
    cost = (found["weight"] * found["yearly"][:, 0, -1]).reshape(-1, GROUP).sum(axis=1)
    moments = [len(cost), cost.sum(), cost @ cost]
    return found | {
        "sums": sums,
        "examples": examples,
        "moments": moments,
        "events": np.count_nonzero(cost),
    }


def _prepare_trees(inputs: SchemeRiskInputs, raw: Gathered) -> list[tuple[Any, ...]]:
    stage, options, texts = raw[CONDITIONS], inputs.options, list(inputs.features)
    features, need = stage["features"], stage["need"] * stage["weight"][:, None, None]
    return [
        (
            features[:, [texts.index(text) for text in written.features]],
            need[:, at, : len(ladder) + 1],
            options.miss_cost,
            options.tree_depth,
        )
        for at, (written, ladder) in enumerate(
            zip(inputs.written, inputs.lesson().ladders, strict=True)
        )
    ]


def _grow_trees(lessons: list[tuple[Any, ...]], batch: Batch) -> dict[str, Any]:
    return {"leaves": [packed(learn_leaves(*lessons[at]), lessons[at][-1]) for at in batch.cases]}


def _prepare_fresh(inputs: SchemeRiskInputs, raw: Gathered) -> _Series:
    """No scheme's arming bears on these draws, so a study with other arming has the same."""
    trees = enumerate(raw[TREES]["leaves"])
    learnt = [learnt_scheme(inputs, at, rules_of(inputs, at, own)) for at, own in trees]
    return _Series(
        setting=inputs.setting(FRESH),
        sampling=_sampling(inputs, survey.plain_targets(dict(raw[SURVEY]), inputs.frequency)),
        lesson=inputs.lesson(),
        logics=[
            [Schemes([each]) for each in pair] for pair in zip(inputs.schemes, learnt, strict=True)
        ],
        miss_cost=inputs.options.miss_cost,
    )


def _run_fresh(series: _Series, batch: Batch) -> dict[str, Any]:
    sums = np.zeros(1)
    for group in series.groups(batch):
        scores = np.zeros(1)
        for number, values, weight in group:
            situation = Situation(series.setting, values, number)
            own = score_logics(series.lesson, series.logics, situation, series.miss_cost)
            scores = scores + weight * own
        scores = np.dstack([scores, scores[..., 0] - scores[..., 1]])
        sums = sums + np.array([scores, scores**2])
    return {"scores": sums}
