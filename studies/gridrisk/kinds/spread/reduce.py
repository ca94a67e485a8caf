"""From cascades to the variables that tell how far outages spread."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gridrisk.kinds.spread.variables import ENDINGS, HIGH, LOW
from gridrisk.queries.figures import STDERR
from gridrisk_cluster.plan import Table
from gridrisk_tasks.arrays import Floats, Ints, sum_by
from gridrisk_tasks.branching import borel_tanner
from gridrisk_tasks.branching.cascades import ROW_KEY, ROW_TYPES, Cascades
from gridrisk_tasks.branching.galton_watson import GaltonWatson, stage_propagation, well_seen_stages
from gridrisk_tasks.branching.propagation import Interval, estimate_propagation

CASCADE_ROWS = Table(ROW_TYPES, "outages in each stage of each pattern of cascade", ROW_KEY)
"""The output of a batch that returns `Cascades.as_rows()`."""
_EVERY_SIZE, _SIZES_A_DECADE, _LEAST_SIZES, _SAMPLES = 1_000, 50, 20, 200_000
_REFITS, _LARGEST_REFITTED = 400, 2_000


@dataclass(frozen=True, eq=False)
class Simulated:
    model: GaltonWatson
    samples: int
    counts: Ints
    """As `count_sizes` gives them, for `reported_sizes`."""
    is_fitted: bool = True
    """If not, its propagation was given."""


def reported_sizes(cascades: Cascades, saturation: int | None = None) -> Ints:
    """From 1 to well past the largest seen. Among large sizes, only some."""
    largest = int(cascades.size.max())
    top = max(3 * largest, _LEAST_SIZES, saturation or 0)
    sparse = np.geomspace(1, top, int(_SIZES_A_DECADE * np.log10(top))).round()
    every = np.arange(1, min(top, _EVERY_SIZE) + 1)
    seen = (cascades.size, cascades.initial, [largest + 1])
    return np.unique(np.concatenate([every, sparse, *seen])).astype(np.int64)


def fitted_process(cascades: Cascades, saturation: int | None = None) -> GaltonWatson:
    return GaltonWatson(
        initial_probability=cascades.initial_probability,
        propagation=stage_propagation(cascades, well_seen_stages(cascades)),
        saturation=saturation,
    )


def spread_values(
    cascades: Cascades,
    seed: int,
    *,
    confidence: float = 0.95,
    resamples: int = 2_000,
    simulated: Simulated | None = None,
) -> dict[str, Any]:
    """Each of `SPREAD_VARIABLES`, and the errors of those that have one. It needs a cascade."""
    cascades, random = cascades.merged(), np.random.default_rng(seed)
    found = estimate_propagation(cascades, random, confidence, resamples)
    sizes = reported_sizes(cascades, simulated.model.saturation if simulated else None)
    if simulated is None:
        model = fitted_process(cascades)
        simulated = Simulated(model, _SAMPLES, model.count_sizes(_SAMPLES, sizes, random))
    largest, fit = int(cascades.size.max()), borel_tanner.goodness_of_fit(cascades)
    stage, used = np.arange(len(found.by_stage)), simulated.model.propagation
    return {
        **interval_values("propagation", found.overall),
        **interval_values("later_propagation", found.later),
        **interval_values("propagation_growth", found.growth),
        **interval_values("stage_propagation", found.by_stage),
        "confidence": confidence,
        "largest_cascade": largest,
        "largest_p_value": _chance_of_the_largest(cascades, simulated.model),
        **{f"fit_{name}": value for name, value in fit._asdict().items()},
        "stage": stage,
        "stage_outages": cascades.stage_outages[stage],
        "galton_watson_propagation": used[np.minimum(stage, len(used) - 1)],
        "cascade_size": sizes,
        **_observed(cascades, sizes),
        **_borel_tanner(cascades.initial_probability, found.overall, sizes, largest),
        **_galton_watson(simulated),
        **_larger(cascades, simulated, random, confidence),
    }


def interval_values(name: str, found: Interval | Sequence[Interval]) -> dict[str, Any]:
    columns = np.array(found, dtype=float).T
    return {name + end: each for end, each in zip(ENDINGS, columns, strict=True)}


def _observed(cascades: Cascades, sizes: Ints) -> dict[str, Any]:
    total, place = cascades.weight.sum(), np.searchsorted(sizes, cascades.size)
    share = sum_by(place, cascades.weight, len(sizes)) / total
    squared = sum_by(place, cascades.weight_squared, len(sizes)) / total**2
    mean = cascades.weight @ cascades.size / total
    values = {
        "mean_cascade_size": mean,
        "mean_cascade_size" + STDERR: np.sqrt(cascades.weight_squared @ (cascades.size - mean) ** 2)
        / total,
        "initial_probability": sum_by(
            np.searchsorted(sizes, cascades.initial), cascades.weight, len(sizes)
        )
        / total,
    }
    for name, own, own_squared in (
        ("size_probability", share, squared),
        ("size_exceedance", _from_the_top(share).clip(max=1), _from_the_top(squared)),
    ):
        others = (squared.sum() - own_squared).clip(min=0)
        variance = own_squared * (1 - own) ** 2 + others * own**2
        values |= {
            name: own,
            name + STDERR: np.where(variance > 1e-24 * own**2, variance, 0) ** 0.5,
        }
    return values


def _from_the_top(values: Floats) -> Floats:
    return np.cumsum(values[::-1])[::-1]


def _borel_tanner(initial: Floats, found: Interval, sizes: Ints, largest: int) -> dict[str, Any]:
    top, ends = int(sizes[-1]), {"": found.value, LOW: found.low, HIGH: found.high}
    return {
        "borel_tanner_probability": borel_tanner.size_probability(initial, found.value, top)[
            sizes - 1
        ],
        "borel_tanner_exceedance": borel_tanner.size_exceedance(initial, found.value, top)[
            sizes - 1
        ],
        **{
            f"borel_tanner_larger_probability{end}": borel_tanner.size_exceedance(
                initial, each, largest + 1
            )[-1]
            for end, each in ends.items()
        },
    }


def _galton_watson(simulated: Simulated) -> dict[str, Any]:
    """The errors are those of the simulation alone."""
    values: dict[str, Any] = {}
    names = ("galton_watson_probability", "galton_watson_exceedance")
    for name, share in zip(names, simulated.counts / simulated.samples, strict=True):
        values |= {name: share, name + STDERR: np.sqrt(share * (1 - share) / simulated.samples)}
    return values


def _chance_of_the_largest(cascades: Cascades, model: GaltonWatson) -> float:
    """The test of fit pools the tail into one class, so this tests the tail's end."""
    top = cascades.size == cascades.size.max()
    if not (squared := cascades.weight_squared[top].sum()) > 0:
        return np.nan
    draws = cascades.weight.sum() * cascades.weight[top].sum() / squared
    return -np.expm1(-draws * model.chance_of_more(int(cascades.size.max()) - 1))


def _larger(
    cascades: Cascades, simulated: Simulated, random: np.random.Generator, confidence: float
) -> dict[str, Any]:
    """Its interval comes from fitting the process again to resampled cascades."""
    model, largest, chances = simulated.model, int(cascades.size.max()), []
    for _ in range(_REFITS if largest <= _LARGEST_REFITTED else 0):
        again = replace(cascades, weight=cascades.resampled_weights(random, 1)[0])
        if again.weight.any():
            own = replace(model, initial_probability=again.initial_probability)
            if simulated.is_fitted:
                own = replace(own, propagation=stage_propagation(again, len(model.propagation) - 1))
            chances.append(own.chance_of_more(largest))
    low, high = np.quantile(chances or [np.nan], [(1 - confidence) / 2, (1 + confidence) / 2])
    name = "galton_watson_larger_probability"
    return {name: model.chance_of_more(largest), name + LOW: low, name + HIGH: high}
