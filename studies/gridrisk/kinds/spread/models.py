"""The sizes that the two branching processes give, with the errors of their fit."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gridrisk.kinds.spread.variables import HIGH, LOW
from gridrisk.queries.figures import STDERR
from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.branching.borel_tanner import fitted_sizes, size_exceedance, size_probability
from gridrisk_tasks.branching.cascades import Cascades
from gridrisk_tasks.branching.galton_watson import GaltonWatson, stage_propagation
from gridrisk_tasks.branching.propagation import Interval

_REFITS, _LARGEST_REFITTED = 400, 2_000


@dataclass(frozen=True, eq=False)
class Simulated:
    model: GaltonWatson
    samples: int
    counts: Ints
    """As `count_sizes` gives them, for `reported_sizes`."""
    is_fitted: bool = True
    """If not, its propagation was given."""


def borel_tanner_values(cascades: Cascades, propagation: Interval, sizes: Ints) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, measure in (("probability", size_probability), ("exceedance", size_exceedance)):
        value, error = fitted_sizes(measure, cascades, sizes, propagation.stderr)
        values |= {f"borel_tanner_{name}": value, f"borel_tanner_{name}{STDERR}": error}
    name, larger = "borel_tanner_larger_probability", int(cascades.size.max()) + 1
    for ending in ("", STDERR):
        values[name + ending] = values["borel_tanner_exceedance" + ending][sizes == larger][0]
    for ending, end in ((LOW, propagation.low), (HIGH, propagation.high)):
        values[name + ending] = size_exceedance(cascades.initial_probability, end, larger)[-1]
    return values


def galton_watson_values(
    cascades: Cascades,
    simulated: Simulated,
    sizes: Ints,
    stages: Ints,
    random: np.random.Generator,
    confidence: float,
) -> dict[str, Any]:
    """Errors come from fitting the process again to resampled cascades, and from its simulation."""
    model, largest = simulated.model, int(cascades.size.max())
    refits, reach = _refitted(cascades, simulated, random), min(int(sizes[-1]), _LARGEST_REFITTED)
    passes = np.array([[*each.chances_of_more(reach), np.nan] for each in refits])
    at_least, more = (passes[:, own.clip(max=reach + 1)] for own in (sizes - 1, sizes))
    values: dict[str, Any] = {"largest_p_value": _largest_p_value(cascades, model)}
    shares = simulated.counts / simulated.samples
    for measure, share, again in zip(
        ("probability", "exceedance"), shares, (at_least - more, at_least), strict=True
    ):
        name, drawn = f"galton_watson_{measure}", np.sqrt(share * (1 - share) / simulated.samples)
        values |= {name: share, name + STDERR: np.hypot(drawn, _deviation(again))}
    name, place = "galton_watson_propagation", stages.clip(max=len(model.propagation) - 1)
    values[name] = model.propagation[place]
    values[name + STDERR] = _deviation(np.array([each.propagation[place] for each in refits]))
    name, larger = "galton_watson_larger_probability", passes[:, min(largest, reach + 1)]
    low, high = np.quantile(larger, [(1 - confidence) / 2, (1 + confidence) / 2])
    values |= {name: model.chance_of_more(largest), name + STDERR: _deviation(larger)}
    return values | {name + LOW: low, name + HIGH: high}


def _refitted(
    cascades: Cascades, simulated: Simulated, random: np.random.Generator
) -> list[GaltonWatson]:
    model, refits = simulated.model, []
    for _ in range(_REFITS):
        again = replace(cascades, weight=cascades.resampled_weights(random, 1)[0])
        if again.weight.any():
            own = replace(model, initial_probability=again.initial_probability)
            if simulated.is_fitted:
                own = replace(own, propagation=stage_propagation(again, len(model.propagation) - 1))
            refits.append(own)
    return refits


def _deviation(by_refit: Floats) -> Floats:
    """From the first, so that what is the same in all has no error at all."""
    return (by_refit - by_refit[0]).std(axis=0, ddof=1)


def _largest_p_value(cascades: Cascades, model: GaltonWatson) -> float:
    """The test of fit pools the tail into one class, so this tests the tail's end."""
    top = cascades.size == cascades.size.max()
    if not (squared := cascades.weight_squared[top].sum()) > 0:
        return np.nan
    draws = cascades.weight.sum() * cascades.weight[top].sum() / squared
    return -np.expm1(-draws * model.chance_of_more(int(cascades.size.max()) - 1))
