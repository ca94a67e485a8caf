"""The figures that come from the draws themselves: their spread, and bounds on what they missed."""

from typing import Any

import numpy as np

from gridrisk.errors import counted
from gridrisk.kinds.adequacy.inputs import AdequacyInputs
from gridrisk_cluster.plan import StageOutputs
from gridrisk_tasks.adequacy.cells import DURATION_CLASSES_H, SIZE_CLASSES
from gridrisk_tasks.adequacy.cross_entropy import LEAST_SHARE
from gridrisk_tasks.adequacy.estimates import (
    Estimate,
    deviation_of,
    mean_from_sums,
    quantiles_of,
    ratio_of,
    share_of,
    tail_mean_of,
)
from gridrisk_tasks.adequacy.tally import INDICES
from gridrisk_tasks.arrays import Floats

_QUANTILES = np.array(
    [0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.999]
)
_RUNNING_POINTS = 24
_FEW_EVENTS = 30


def drawn(inputs: AdequacyInputs, stage: StageOutputs, moments: Floats) -> dict[str, Any]:
    is_sequential, groups = inputs.options.method == "sequential", stage["groups"]
    groups, so_far = groups[groups[:, 0] > 0], np.cumsum(moments, axis=0)
    values = {
        "years" if is_sequential else "samples": int(so_far[-1, 0]),
        "programs": stage["programs"],
    }
    for name in INDICES if is_sequential else ("lolh", "eue"):
        values[f"{name}_by_batch"] = groups[:, 1 + INDICES.index(name)] / groups[:, 0]
    return values if is_sequential else values | _running(so_far)


def _running(so_far: Floats) -> dict[str, Any]:
    """From the count, sum and sum of squares after each of some draws."""
    shown = np.unique(np.geomspace(1, len(so_far), _RUNNING_POINTS).round().astype(int)) - 1
    count, total, squares = so_far[shown].T
    return {
        "observed": count.astype(np.int64),
        "running_eue": mean_from_sums(count, total, squares),
    }


def between_years(inputs: AdequacyInputs, indices: Floats, cells: Estimate) -> dict[str, Any]:
    years, level = dict(zip(INDICES, indices.T, strict=True)), inputs.options.cvar_level
    values: dict[str, Any] = {
        "quantile": _QUANTILES,
        "cvar_level": level,
        "loss_year_probability": share_of(years["lolh"] > 0),
        "loss_duration_h": ratio_of(years["lolh"], years["lolf"]),
        "loss_unserved_mwh": ratio_of(years["eue"], years["lolf"]),
        "duration_h": DURATION_CLASSES_H,
        "peak_mw": SIZE_CLASSES,
        "energy_mwh": SIZE_CLASSES,
    }
    for name in ("eue", "lolh"):
        values[f"{name}_deviation"] = deviation_of(years[name])
        values[f"{name}_quantile"] = quantiles_of(years[name], _QUANTILES)
        values[f"{name}_cvar"] = tail_mean_of(years[name], level)
    for name in ("duration", "peak", "energy"):
        block = inputs.cells.block(f"events_by_{name}")
        values[f"lolf_by_{name}"] = Estimate(cells.value[block], cells.stderr[block])
    values |= _running(np.cumsum(years["eue"][:, None] ** np.arange(3), axis=0))
    if years["lolh"].any():
        return values
    return {
        n: Estimate(v.value, np.nan * v.stderr) if isinstance(v, Estimate) else v
        for n, v in values.items()
    }


def unseen(
    inputs: AdequacyInputs, count: int, events: int, control_h: float
) -> tuple[dict[str, float], list[str]]:
    """What can be said where the draws met little or nothing."""
    options, series = inputs.options, inputs.model.system.series
    chance = 1 - 0.05 ** (1 / count)
    is_beyond = options.method == "sampling" and options.control_variate and control_h > 0
    draws = counted(count, "year" if options.method == "sequential" else "state")
    lost = "lost more load than a copper plate would" if is_beyond else "lost any load"
    if events >= min(_FEW_EVENTS, count) or (is_beyond and options.flow == "none"):
        return {}, []
    if events:
        return {}, [
            f"Only {events} of {draws} {lost}, so the errors are themselves unsure. Run more."
        ]
    if options.method == "sequential":
        return {"loss_year_probability_bound": chance}, [
            f"None of {draws} {lost}. With 95 % confidence, the probability that a year does is "
            f"below {chance:.2g}."
        ]
    hours = (
        chance * series.steps * series.step_h / (LEAST_SHARE if options.importance_sampling else 1)
    )
    return {"lolh_bound": hours}, [
        f"None of {draws} {lost}. With 95 % confidence, that takes under {hours:.2g} hours a year."
    ]
