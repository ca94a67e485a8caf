"""Rates that are not well known, as factors with a mean of 1."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from scipy import special

from gridrisk_tasks.arrays import Floats


@dataclass(frozen=True)
class Spread:
    form: Literal["lognormal", "uniform", "gamma", "beta"]
    first: float
    """The deviation of the logarithm, the half width, or the first shape."""
    second: float = 0.0

    @classmethod
    def of_error_factor(cls, factor: float, level: float = 0.95) -> Self:
        """`factor` is the quantile at `level` over the median."""
        return cls("lognormal", float(np.log(factor) / special.ndtri(level)))

    def factors(self, quantiles: Floats) -> Floats:
        first, second = self.first, self.second
        match self.form:
            case "lognormal":
                return np.exp(first * special.ndtri(quantiles) - first**2 / 2)
            case "uniform":
                return 1 + first * (2 * quantiles - 1)
            case "gamma":
                return special.gammaincinv(first, quantiles) / first
            case "beta":
                return special.betaincinv(first, second, quantiles) * (first + second) / first


def draw_factors(
    spreads: Sequence[Spread | None],
    groups: Sequence[int],
    samples: int,
    random: np.random.Generator,
) -> Floats:
    """By event and sample. The events of a group are at the same quantile in each sample."""
    quantiles = random.random((max(groups) + 1, samples))
    factors = np.ones((len(spreads), samples))
    for event, (spread, group) in enumerate(zip(spreads, groups, strict=True)):
        if spread:
            factors[event] = spread.factors(quantiles[group])
    return factors


def quantiles_with_errors(samples: Floats, levels: Floats) -> tuple[Floats, Floats]:
    """The error is from the order statistics two binomial deviations to either side."""
    reach = 2 * np.sqrt(levels * (1 - levels) / len(samples))
    low, high = (levels - reach).clip(min=0), (levels + reach).clip(max=1)
    slope = (np.quantile(samples, high) - np.quantile(samples, low)) / (high - low)
    return np.quantile(samples, levels), slope * reach / 2
