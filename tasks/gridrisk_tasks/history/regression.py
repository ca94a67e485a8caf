"""The straight line from a line's length to its outage rate."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.history.rates import Estimates

LEAST_LINES = 5


@dataclass(frozen=True, eq=False)
class LengthFit:
    coefficients: Floats
    """The rate at no length, and what each unit of length adds."""
    covariance: Floats
    freedom: Floats
    """Of each coefficient's error."""

    def terms(self, confidence: float) -> Estimates:
        return self._combined(np.eye(2), self.freedom, confidence)

    def at(self, length: Floats, confidence: float) -> Estimates:
        """The mean rate of lines of each length."""
        design = np.column_stack([np.ones(len(length)), length])
        return self._combined(design, self.freedom.min(), confidence)

    def _combined(self, design: Floats, freedom: Floats, confidence: float) -> Estimates:
        value = design @ self.coefficients
        stderr = np.sqrt(((design @ self.covariance) * design).sum(axis=1).clip(min=0))
        reach = stdtrit(freedom, (1 + confidence) / 2) * stderr
        return Estimates(value, stderr, value - reach, value + reach)


def fit_to_length(length: Floats, rate: Floats, years: Floats) -> LengthFit | None:
    """Least squares over the lines with a length, each weighted by its years in service.

    Long lines scatter more than short ones, so the errors are MacKinnon and White's (HC3).
    """
    known = (length > 0) & (years > 0)
    length, rate, years = length[known], rate[known], years[known]
    if len(length) < LEAST_LINES or len(np.unique(length)) < 3:
        return None
    design = np.column_stack([np.ones(len(length)), length])
    influence = np.linalg.solve((design.T * years) @ design, design.T * years)
    coefficients, leverage = influence @ rate, (design * influence.T).sum(axis=1)
    pulls = influence * (rate - design @ coefficients) / (1 - leverage)
    # By Satterthwaite: where a few long lines carry the slope, its error rests on as few.
    shares = influence**2 / years * np.maximum(design @ coefficients, max(rate.mean() / 10, 1e-12))
    freedom = (shares.sum(axis=1) ** 2 / (shares**2).sum(axis=1)).clip(1, len(length) - 2)
    return LengthFit(coefficients, pulls @ pulls.T, freedom)
