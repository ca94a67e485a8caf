"""Cheap guesses, from the survey, at how near a condition is to each boundary.

They only steer the sampling. A poor guess costs precision, and cannot bias a figure.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import expit

from gridrisk_tasks.arrays import Floats

_RIDGE, _POINTS_A_TERM, _LEAST_POINTS = 1e-4, 3, 8
_LEAST_BLUR, _SAFETY = 0.04, 0.7
"""The blur is this share of a gauge's spread, and this much of its error when left out."""
_LEAN = 1.0
"""In blurs, toward the side that does not cross, from which the trees must also learn."""


@dataclass(frozen=True, eq=False)
class Terms:
    """A polynomial's terms in the variables: as much of a quadratic as the survey can bear."""

    centre: Floats
    scale: Floats
    products: tuple[np.ndarray, np.ndarray]

    @classmethod
    def fitted_to(cls, values: Floats) -> Self:
        count, size = values.shape
        one, other = np.triu_indices(size)
        if _POINTS_A_TERM * (1 + size + len(one)) > count:
            one = other = np.arange(size if _POINTS_A_TERM * (1 + 2 * size) <= count else 0)
        spread = values.std(axis=0)
        return cls(values.mean(axis=0), np.where(spread > 1e-12, spread, np.inf), (one, other))

    def of(self, values: Floats) -> Floats:
        """By term and condition."""
        own, (one, other) = ((values - self.centre) / self.scale).T, self.products
        return np.vstack([np.ones(len(values)), own, own[one] * own[other]])


def fit_gauge(terms: Floats, reading: Floats) -> Floats:
    """Coefficients that give the log-odds that a reading is above 0.

    A reading is NaN where it has no meaning, and infinite where it can only be true or false.
    """
    is_known, coefficients = ~np.isnan(reading), np.zeros(len(terms))
    terms, reading = terms[:, is_known], reading[is_known]
    if not np.isfinite(reading).any():
        reading = np.sign(reading)
    finite = reading[np.isfinite(reading)]
    reading = reading.clip(finite.min(initial=0) - 1e-9, finite.max(initial=0) + 1e-9)
    if len(reading) < _LEAST_POINTS or np.ptp(reading) < 1e-6:
        coefficients[0] = 30 if (reading > 0).any() else -30
        return coefficients
    # Points near the boundary count most, since far from it another limit may be the nearest.
    near = max(float(np.quantile(np.abs(reading), 0.25)), 1e-3 * reading.std())
    weight = 1 / (1 + (reading / near) ** 2)
    weighted = terms * weight
    ridge = _RIDGE * weight.sum() * np.diag(np.arange(len(terms)) > 0)
    influence = np.linalg.solve(weighted @ terms.T + ridge, weighted)
    coefficients = influence @ reading
    leverage = (influence * terms).sum(axis=0).clip(max=0.95)
    left_out = (reading - coefficients @ terms) / (1 - leverage)
    error = np.sqrt(weight @ left_out**2 / weight.sum())
    coefficients /= max(_SAFETY * error, _LEAST_BLUR * reading.std())
    coefficients[0] += _LEAN
    return coefficients


def chances(log_odds: Floats) -> Floats:
    return expit(log_odds.clip(-30, 30))
