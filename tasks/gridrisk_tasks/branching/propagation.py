"""How many outages each outage brings on, with intervals from resampling whole cascades.

Each resample is scaled by its own error (the bootstrap-t), which suits the long tail of sizes.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import gammaincinv

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.branching.cascades import Cascades

MOST_STAGES = 100
"""That are told apart."""
FEW_CASCADES = 20
"""Resampling cannot show what fewer than these have not shown."""
_DRAWS_AT_ONCE, _ROUNDING = 2_000_000, 1e-12


class Interval(NamedTuple):
    value: float
    stderr: float
    low: float
    high: float


UNKNOWN = Interval(np.nan, np.nan, np.nan, np.nan)


@dataclass(frozen=True, kw_only=True)
class Propagation:
    overall: Interval
    by_stage: list[Interval]
    """The outages of the next stage over those of this one."""
    later: Interval
    """From all stages but the first."""
    growth: Interval
    """`later`, less the propagation from the first stage."""


def estimate_propagation(
    cascades: Cascades, random: np.random.Generator, confidence: float, resamples: int
) -> Propagation:
    cascades, stages = cascades.merged(), min(int(cascades.stages.max()), MOST_STAGES)
    kept = cascades.stage <= stages
    place = (cascades.entry[kept], cascades.stage[kept])
    by_stage = sparse.csc_array((cascades.outages[kept], place), (len(cascades), stages + 1))
    onward = _onward(cascades, 3)
    children = sparse.hstack([onward[:, 1:], by_stage[:, 1:]], format="csc")
    parents = sparse.hstack([onward[:, :-1], by_stage[:, :-1]], format="csc")
    overall, later, *of_stages = _ratios(cascades, children, parents, random, confidence, resamples)
    return Propagation(
        overall=_as_share(overall),
        by_stage=of_stages,
        later=_as_share(later),
        growth=_difference(_as_share(later), of_stages[0]),
    )


def overall_propagation(
    cascades: Cascades, random: np.random.Generator, confidence: float, resamples: int
) -> Interval:
    if not len(cascades):
        return UNKNOWN
    onward = _onward(cascades := cascades.merged(), 2)
    return _as_share(
        *_ratios(cascades, onward[:, 1:], onward[:, :1], random, confidence, resamples)
    )


def _onward(cascades: Cascades, stages: int) -> sparse.csc_array:
    """By entry, the outages from each of the first stages on."""
    sums = [
        np.bincount(cascades.entry, cascades.outages * (cascades.stage >= at))
        for at in range(stages)
    ]
    return sparse.csc_array(np.column_stack(sums))


def _ratios(
    cascades: Cascades,
    children: sparse.csc_array,
    parents: sparse.csc_array,
    random: np.random.Generator,
    confidence: float,
    resamples: int,
) -> list[Interval]:
    """Of the weighted sum of each column of `children` to that of the same column of `parents`."""
    unit = sparse.diags_array(cascades.weight_squared / cascades.weight)
    products = (children * children, children * parents, parents * parents)
    terms = sparse.hstack([children, parents, *(unit @ each for each in products)], format="csc")
    step = max(_DRAWS_AT_ONCE // len(cascades), 1)
    blocks = (min(step, resamples - done) for done in range(0, resamples, step))
    sums = [
        cascades.weight @ terms,
        *(cascades.resampled_weights(random, n) @ terms for n in blocks),
    ]
    above, below, *squares = np.split(np.vstack(sums), 5, axis=1)
    tails = np.array([1 - confidence, 1 + confidence]) / 2
    with np.errstate(invalid="ignore", divide="ignore"):
        value = above / below
        variance = squares[0] - 2 * value * squares[1] + value**2 * squares[2]
        stderr = np.sqrt(np.where(variance > _ROUNDING * squares[0], variance, 0)) / below
        pivots = (value[1:] - value[0]) / stderr[1:]
        went_on = (children > 0).astype(float)
        are_many = (cascades.weight @ went_on) ** 2 >= FEW_CASCADES * (
            cascades.weight_squared @ went_on
        )
        are_many &= above[0] > 0
        exposure = below[0] ** 2 / (cascades.weight_squared @ parents)
        # Importance sampling draws those that go on more often, so count by their own weights.
        squared = cascades.weight_squared @ children
        exposure = np.where(squared > 0, below[0] * above[0] / squared, exposure)
    found = []
    for at, (own, error) in enumerate(zip(value[0].tolist(), stderr[0].tolist(), strict=True)):
        if not np.isfinite(exposure[at]):  # No cascade got so far, or none was drawn at random.
            found.append(Interval(own, error, own, own))
        elif are_many[at] and error > 0 and len(finite := pivots[np.isfinite(pivots[:, at]), at]):
            high, low = own - error * np.quantile(finite, tails)
            found.append(Interval(own, error, max(low, 0.0), high))
        else:
            found.append(_of_few(own, error, exposure[at], tails))
    return found


def _of_few(value: float, stderr: float, exposure: float, tails: Floats) -> Interval:
    """As for a Poisson count of outages, widened as far as the few that were seen scatter."""
    exposure = min(exposure, value / stderr**2) if stderr > 0 else exposure
    count = value * exposure
    low = gammaincinv(count, tails[0]) if count else 0.0
    high = gammaincinv(count + 1, tails[1])
    return Interval(value, np.sqrt(count) / exposure, low / exposure, high / exposure)


def _as_share(found: Interval) -> Interval:
    """The children are among the parents, so it cannot pass 1."""
    return found._replace(high=min(found.high, 1.0))


def _difference(one: Interval, other: Interval) -> Interval:
    """In a branching process, what one stage brings on is uncorrelated with what another does."""
    value = one.value - other.value
    return Interval(
        value,
        np.hypot(one.stderr, other.stderr),
        value - np.hypot(one.value - one.low, other.high - other.value),
        value + np.hypot(one.high - one.value, other.value - other.low),
    )
