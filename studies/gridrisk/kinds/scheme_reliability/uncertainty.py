"""Carrying uncertain rates through the structures, by sampling."""

from typing import Any

import numpy as np

from gridrisk.inputs.dependability.reader import SchemeInputs
from gridrisk.kinds.scheme_reliability.exact_stages import whole_inputs
from gridrisk.queries.figures import BY_BATCH, STDERR
from gridrisk_cluster.plan import Array, Batch, Precision, Stage, StageOutputs
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.dependability.integrity import LEVELS, ON_DEMAND, integrity_level
from gridrisk_tasks.dependability.trees import sampled_probabilities
from gridrisk_tasks.dependability.uncertainty import draw_factors, quantiles_with_errors

UNCERTAINTY = "uncertainty"
_QUANTILES = np.array([0.05, 0.5, 0.95])
_LEAST_BATCHES, _WORK_IN_A_BATCH, _WORK_OF_AN_EVENT, _MOST_DRAWS = 20, 2e9, 100, 4_000_000


def uncertainty_stage(inputs: SchemeInputs) -> Stage:
    options = inputs.options.own
    work = sum(
        (len(top.structure.failure) + _WORK_OF_AN_EVENT * len(top.events))
        * len(top.events.averaging_points(inputs.mission_h)[0])
        for top in inputs.tops
    )
    most = min(_WORK_IN_A_BATCH / work, _MOST_DRAWS / len(inputs.parts.events))
    # A power of ten, so that points of a sweep mostly get the same batches, and so the same draws.
    size = min(options.most_samples // _LEAST_BATCHES, 10 ** int(np.log10(max(most, 1))))
    return Stage(
        name=UNCERTAINTY,
        prepare=whole_inputs,
        compute=_sample,
        outputs={
            "probability": Array(("top",), "1", "mean probability of failure in each sample"),
            "moments": Array(("top", "moment"), "1", "count, sum and sum of squares", per="batch"),
            "capped": Array((), "1", "samples in which a probability was cut to 1", per="sum"),
        },
        sizes={"top": len(inputs.tops), "moment": 3},
        cases=options.most_samples // size * size,
        batch_size=size,
        precision=Precision(target=options.precision, moments="moments", patience=_LEAST_BATCHES)
        if options.precision
        else None,
    )


def _sample(inputs: SchemeInputs, batch: Batch) -> dict[str, Any]:
    events, samples, first_of = inputs.parts.events, len(batch.cases), dict[Any, int]()
    groups = [first_of.setdefault(e.group, at) if e.group else at for at, e in enumerate(events)]
    factors = draw_factors([event.spread for event in events], groups, samples, batch.random())
    found, is_capped = np.empty((len(inputs.tops), samples)), np.zeros(samples, dtype=bool)
    for at, top in enumerate(inputs.tops):
        own = top.events
        values = own.value[:, None] * factors[top.structure.events]
        is_capped |= (values[~own.has_rate & (own.exposure_h == 0)] > 1).any(axis=0)
        found[at] = sampled_probabilities(top.structure.failure, own, inputs.mission_h, values)
    moments = np.column_stack([np.full(len(found), samples), found.sum(1), (found**2).sum(1)])
    return {"probability": found.T, "moments": moments, "capped": float(is_capped.sum())}


def sampled_figures(
    inputs: SchemeInputs, stage: StageOutputs, notices: list[str]
) -> dict[str, Any]:
    samples, moments = stage["probability"].T, stage["moments"]
    count = samples.shape[1]
    if capped := int(stage["capped"]):
        notices.append(
            f"In {capped:,} of {count:,} samples, an uncertain probability was over 1 and was cut "
            "to 1, which lowers its mean."
        )
    quantiles = np.array([quantiles_with_errors(each, _QUANTILES) for each in samples])
    levels = [integrity_level(each, ON_DEMAND) for each in samples]
    meets = np.array([[(each >= level).mean() for level in LEVELS] for each in levels])
    meets[np.isin([top.name for top in inputs.tops], inputs.without_level)] = np.nan
    # From the first sample, so that a top with no uncertain rate has no error at all.
    deviations = (samples - samples[:, :1]).std(axis=1, ddof=1)
    by_top: dict[str, Floats] = {
        "mean_failure_probability": samples.mean(axis=1),
        "mean_failure_probability" + STDERR: deviations / np.sqrt(count),
        "mean_failure_probability" + BY_BATCH: (moments[..., 1] / moments[..., 0]).T,
        "failure_probability_quantile": quantiles[:, 0],
        "failure_probability_quantile" + STDERR: quantiles[:, 1],
        "level_probability": meets,
        "level_probability" + STDERR: np.sqrt(meets * (1 - meets) / count),
    }
    return {name: for_all_models(inputs, each) for name, each in by_top.items()} | {
        "samples": count,
        "batch": np.arange(len(moments)),
        "quantile": _QUANTILES,
        "level": LEVELS,
    }


def for_all_models(inputs: SchemeInputs, by_top: Floats) -> Floats:
    """With NaN for the Markov models, which follow the tops."""
    return np.concatenate([by_top, np.full((len(inputs.models), *by_top.shape[1:]), np.nan)])
