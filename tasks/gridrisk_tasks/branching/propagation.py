"""How many outages each outage brings on, with intervals from resampling whole cascades.

The intervals are Efron's ("Better Bootstrap Confidence Intervals"): corrected for bias and skew.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import gammaincinv, ndtr, ndtri

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.branching.cascades import Cascades, effective_count

MOST_STAGES = 100
"""That are told apart."""
FEW_CASCADES = 20
"""Resampling cannot show what fewer than these have not shown."""
_DRAWS_AT_ONCE = 2_000_000
_ALL, _AFTER_FIRST, _AFTER_SECOND, _BY_STAGE = range(4)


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
    stages = min(int(cascades.stages.max()), MOST_STAGES)
    totals = _Totals(cascades.merged(), stages + 1, random, confidence, resamples)
    first, later = totals.ratio(_BY_STAGE + 1, _BY_STAGE), totals.ratio(_AFTER_SECOND, _AFTER_FIRST)
    growth = _Statistic(*(one - other for one, other in zip(later, first, strict=True)))
    return Propagation(
        overall=totals.share(_AFTER_FIRST, _ALL),
        by_stage=[totals.offspring(at + 1, at) for at in range(_BY_STAGE, _BY_STAGE + stages)],
        later=totals.share(_AFTER_SECOND, _AFTER_FIRST),
        growth=totals.interval(growth),
    )


def overall_propagation(
    cascades: Cascades, random: np.random.Generator, confidence: float, resamples: int
) -> Interval:
    if not len(cascades):
        return UNKNOWN
    return _Totals(cascades.merged(), 0, random, confidence, resamples).share(_AFTER_FIRST, _ALL)


class _Statistic(NamedTuple):
    value: Floats
    resampled: Floats
    influence: Floats
    """By entry: how the value moves with its weight."""


class _Totals:
    """Sums of outages over the cascades, as they are and in each resample."""

    def __init__(
        self,
        cascades: Cascades,
        stages: int,
        random: np.random.Generator,
        confidence: float,
        resamples: int,
    ) -> None:
        self.weight, self.squared = cascades.weight, cascades.weight_squared
        self.tails = np.array([1 - confidence, 1 + confidence]) / 2
        entry, stage, outages = cascades.entry, cascades.stage, cascades.outages.astype(float)
        onward = [np.bincount(entry, outages * (stage >= at)) for at in range(_BY_STAGE)]
        kept = stage < stages
        by_stage = (outages[kept], (entry[kept], stage[kept]))
        parts = [np.column_stack(onward), sparse.coo_array(by_stage, (len(cascades), stages))]
        self.counts = sparse.hstack([sparse.coo_array(part) for part in parts], format="csc")
        step = max(_DRAWS_AT_ONCE // len(cascades), 1)
        blocks = (min(step, resamples - done) for done in range(0, resamples, step))
        self.resampled = np.concatenate(
            [cascades.resampled_weights(random, rows) @ self.counts for rows in blocks]
        )

    def _column(self, at: int) -> Floats:
        return self.counts[:, [at]].toarray()[:, 0]

    def ratio(self, children: int, parents: int) -> _Statistic:
        above, below = self._column(children), self._column(parents)
        with np.errstate(invalid="ignore", divide="ignore"):
            value = (self.weight @ above) / (total := self.weight @ below)
            resampled = self.resampled[:, children] / self.resampled[:, parents]
            return _Statistic(value, resampled, (above - value * below) / total)

    def interval(self, statistic: _Statistic) -> Interval:
        value, influence = float(statistic.value), statistic.influence
        if np.isnan(value):
            return UNKNOWN
        resampled = statistic.resampled[np.isfinite(statistic.resampled)]
        stderr = float(np.sqrt(self.squared @ influence**2))
        if stderr <= 1e-12 * abs(value) or not len(resampled):
            return Interval(value, 0.0, value, value)
        below = ((resampled < value).sum() + (resampled <= value).sum() + 1) / 2
        bias = ndtri(below / (len(resampled) + 1))
        acceleration = (self.squared**2 / self.weight) @ (influence / stderr) ** 3 / 6
        shifted = bias + ndtri(self.tails)
        levels = ndtr(bias + shifted / np.maximum(1 - acceleration * shifted, 1e-9))
        low, high = np.quantile(resampled, levels)
        return Interval(value, stderr, min(low, value), max(high, value))

    def offspring(self, children: int, parents: int) -> Interval:
        """Where few cascades went on, no narrower than a Poisson count of outages would make it."""
        found = self.interval(self.ratio(children, parents))
        above, below = self._column(children), self._column(parents)
        if not self.squared @ below > 0:
            return found
        if effective_count(self.weight[above > 0], self.squared[above > 0]) >= FEW_CASCADES:
            return found
        exposure = (self.weight @ below) ** 2 / (self.squared @ below)
        count = found.value * exposure
        low = gammaincinv(count, self.tails[0]) / exposure if count else 0.0
        high = gammaincinv(count + 1, self.tails[1]) / exposure
        stderr = max(found.stderr, np.sqrt(count) / exposure)
        return Interval(found.value, stderr, min(found.low, low), max(found.high, high))

    def share(self, children: int, parents: int) -> Interval:
        """The children are among the parents, so it cannot pass 1."""
        found = self.offspring(children, parents)
        return found._replace(high=min(found.high, 1.0))
