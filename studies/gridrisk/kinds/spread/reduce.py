"""From cascades to the variables that tell how far outages spread."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gridrisk.kinds.spread.models import Simulated, borel_tanner_values, galton_watson_values
from gridrisk.kinds.spread.variables import ENDINGS
from gridrisk.queries.figures import STDERR
from gridrisk_cluster.plan import Table
from gridrisk_tasks.arrays import Floats, Ints, sum_by
from gridrisk_tasks.branching.cascades import ROW_KEY, ROW_TYPES, Cascades
from gridrisk_tasks.branching.galton_watson import GaltonWatson, stage_propagation, well_seen_stages
from gridrisk_tasks.branching.goodness import goodness_of_fit
from gridrisk_tasks.branching.propagation import Interval, estimate_propagation

CASCADE_ROWS = Table(ROW_TYPES, "outages in each stage of each pattern of cascade", ROW_KEY)
"""The output of a batch that returns `Cascades.as_rows()`."""
_EVERY_SIZE, _SIZES_A_DECADE, _LEAST_SIZES, _SAMPLES = 1_000, 50, 20, 200_000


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
    stage = np.arange(len(found.by_stage))
    return {
        **interval_values("propagation", found.overall),
        **interval_values("later_propagation", found.later),
        **interval_values("propagation_growth", found.growth),
        **interval_values("stage_propagation", found.by_stage),
        "confidence": confidence,
        "largest_cascade": int(cascades.size.max()),
        **{f"fit_{name}": value for name, value in goodness_of_fit(cascades)._asdict().items()},
        "stage": stage,
        "stage_outages": cascades.stage_outages[stage],
        "cascade_size": sizes,
        **_observed(cascades, sizes),
        **borel_tanner_values(cascades, found.overall, sizes),
        **galton_watson_values(cascades, simulated, sizes, stage, random, confidence),
    }


def interval_values(name: str, found: Interval | Sequence[Interval]) -> dict[str, Any]:
    columns = np.array(found, dtype=float).T
    return {name + end: each for end, each in zip(ENDINGS, columns, strict=True)}


def _observed(cascades: Cascades, sizes: Ints) -> dict[str, Any]:
    total = cascades.weight.sum()
    weights = (cascades.weight / total, cascades.weight_squared / total**2)
    mean = weights[0] @ cascades.size
    values = {
        "mean_cascade_size": mean,
        "mean_cascade_size" + STDERR: np.sqrt(weights[1] @ (cascades.size - mean) ** 2),
    }
    by_initial, by_size = (
        [sum_by(np.searchsorted(sizes, outages), each, len(sizes)) for each in weights]
        for outages in (cascades.initial, cascades.size)
    )
    for name, (share, squared) in {
        "initial_probability": by_initial,
        "size_probability": by_size,
        "size_exceedance": [_from_the_top(by_size[0]).clip(max=1), _from_the_top(by_size[1])],
    }.items():
        others = (weights[1].sum() - squared).clip(min=0)
        variance = squared * (1 - share) ** 2 + others * share**2
        # A share of 1 differs from it only by rounding.
        error = np.sqrt(np.where(share < 1 - 1e-12, variance, 0))
        values |= {name: share, name + STDERR: error}
    return values


def _from_the_top(values: Floats) -> Floats:
    return np.cumsum(values[::-1])[::-1]
