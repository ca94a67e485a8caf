"""Operating conditions: variables with their own distributions and a Gaussian copula, or history.

A condition is made from independent standard normal numbers, its `latents`.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from gridrisk_tasks.arrays import Floats, Ints

_FARTHEST, _TABLE_STEPS = 6.0, 600
_SURVEY_WIDTH, _SURVEY_FARTHEST = 1.6, 4.5


class Discrete(NamedTuple):
    values: Floats
    """In rising order."""
    probabilities: Floats

    def at(self, score: Floats) -> Floats:
        """The value at each standard normal score."""
        bounds = ndtri(np.cumsum(self.probabilities)[:-1].clip(max=1))
        return self.values[bounds.searchsorted(score)]

    def near(self, score: Floats) -> Floats:
        return self.at(score)


@dataclass(frozen=True, eq=False)
class Continuous:
    """A distribution of SciPy's, given that it lies between two bounds."""

    family: str
    arguments: tuple[float, ...]
    least: float
    most: float

    @cached_property
    def _distribution(self) -> Any:
        from scipy import stats

        return getattr(stats, self.family)(*self.arguments)

    @cached_property
    def kept_probability(self) -> float:
        return float(self._distribution.cdf(self.most) - self._distribution.cdf(self.least))

    def at(self, score: Floats) -> Floats:
        share = ndtr(score.clip(-_FARTHEST, _FARTHEST))
        below = self._distribution.cdf(self.least) + share * self.kept_probability
        return self._distribution.ppf(below.clip(1e-15, 1 - 1e-15)).clip(self.least, self.most)

    @cached_property
    def _table(self) -> Floats:
        return self.at(np.linspace(-_FARTHEST, _FARTHEST, _TABLE_STEPS + 1))

    def near(self, score: Floats) -> Floats:
        """Quickly, from a table."""
        place = ((score + _FARTHEST) * (_TABLE_STEPS / 2 / _FARTHEST)).clip(0, _TABLE_STEPS - 1e-9)
        below = place.astype(np.intp)
        return self._table[below] + (place - below) * np.diff(self._table)[below]


Marginal = Discrete | Continuous


@dataclass(frozen=True, eq=False, kw_only=True)
class Conditions:
    marginals: tuple[Marginal | None, ...]
    """By variable. One that has none comes from the history."""
    rank_correlation: Floats
    """Spearman's, among the variables that have a marginal."""
    history: Floats
    """By row, and by variable that has no marginal. Rows are equally likely."""

    @cached_property
    def _drawn(self) -> list[tuple[int, Marginal]]:
        return [(at, each) for at, each in enumerate(self.marginals) if each is not None]

    @cached_property
    def _recorded(self) -> list[int]:
        return [at for at, each in enumerate(self.marginals) if each is None]

    @property
    def latents(self) -> int:
        return len(self._drawn) + bool(self._recorded)

    @cached_property
    def _mixing(self) -> Floats:
        """A square root that exists for a correlation of 1 too."""
        size, axes = np.linalg.eigh(normal_correlation(self.rank_correlation))
        return (axes * np.sqrt(size.clip(min=0))) @ axes.T

    @cached_property
    def _rows(self) -> Ints:
        """From the most usual to the least, so that a wide survey meets the unusual ones."""
        apart = self.history - self.history.mean(axis=0)
        inverse = np.linalg.pinv(apart.T @ apart, hermitian=True)
        return np.argsort(((apart @ inverse) * apart).sum(axis=1).round(12), kind="stable")

    def history_rows(self, latents: Floats) -> Ints:
        place = (ndtr(latents[:, -1]) * len(self.history)).astype(np.intp)
        return self._rows[place.clip(max=len(self.history) - 1)]

    def values(self, latents: Floats, is_exact: bool = True) -> Floats:
        """By condition and variable."""
        values = np.empty((len(self.marginals), len(latents)))
        scores = self._mixing @ latents[:, : len(self._drawn)].T
        for (at, marginal), score in zip(self._drawn, scores, strict=True):
            values[at] = marginal.at(score) if is_exact else marginal.near(score)
        if self._recorded:
            values[self._recorded] = self.history[self.history_rows(latents)].T
        return values.T

    def survey(self, count: int, random: np.random.Generator) -> Floats:
        """The latents of a Latin hypercube, widened so that it reaches rare conditions."""
        strata = random.permuted(np.tile(np.arange(count), (self.latents, 1)), axis=1).T
        share = (strata + random.random(strata.shape)) / count
        return (_SURVEY_WIDTH * ndtri(share)).clip(-_SURVEY_FARTHEST, _SURVEY_FARTHEST)


def normal_correlation(rank_correlation: Floats) -> Floats:
    """That of the normal scores which have this rank correlation."""
    return 2 * np.sin(np.pi / 6 * rank_correlation)
