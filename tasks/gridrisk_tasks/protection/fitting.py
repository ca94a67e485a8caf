"""Point processes fitted to event times by maximum likelihood."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, stats

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.protection.trend import LEAST_EVENTS, History, Trend

RENEWALS = ("weibull", "gamma", "lognormal")
PROCESSES = ("poisson", "power_law", *RENEWALS)
SIGNIFICANCE = 0.05
_SHAPES = (0.1, 50.0)
WORTH_A_PARAMETER = 2.5
"""In log-likelihood: a likelihood-ratio test's 1.9, raised since the best of three is taken."""
_STEP = 1e-4


@dataclass(frozen=True)
class Fit:
    process: str
    parameters: dict[str, float]
    """By their names in a study file."""
    errors: dict[str, float]
    """Standard errors, from the curvature of the likelihood."""
    log_likelihood: float


def fit_process(history: History, process: str) -> Fit | None:
    """None where the record cannot tell its parameters."""
    count = len(history.all_times)
    if process == "poisson":
        rate = count / (history.units * history.years)
        error = {"rate_per_year": rate / math.sqrt(count)}
        return Fit(process, {"rate_per_year": rate}, error, count * (math.log(rate) - 1))
    if count < LEAST_EVENTS:
        return None
    with np.errstate(all="ignore"):
        return _power_law(history) if process == "power_law" else _renewal(history, process)


def choose(fits: dict[str, Fit], trend: Trend | None, units: int) -> Fit:
    """A power law for a trend. Otherwise Poisson's, unless a renewal process is clearly better."""
    rivals = [fits[name] for name in RENEWALS if name in fits]
    if trend and trend.p_value < SIGNIFICANCE and "power_law" in fits:
        # A fleet that starts out together and wears out shows a trend too, though each is renewed.
        rivals = [fits["power_law"], *(rivals if units > 1 else [])]
        return max(rivals, key=lambda fit: fit.log_likelihood)
    least = fits["poisson"].log_likelihood + WORTH_A_PARAMETER
    clear = [fit for fit in rivals if fit.log_likelihood > least]
    return max(clear, key=lambda fit: fit.log_likelihood, default=fits["poisson"])


def _power_law(history: History) -> Fit | None:
    first, last = history.age_years, history.age_years + history.years
    log_ages = np.log(history.all_times + first)
    count, log_sum = len(log_ages), log_ages.sum()

    def exposure(shape: float) -> float:
        return history.units * (last**shape - first**shape)

    def likelihood(rate: float, shape: float) -> float:
        return count * math.log(rate * shape) + (shape - 1) * log_sum - rate * exposure(shape)

    def loss(shape: float) -> float:
        return -likelihood(count / exposure(shape), shape)

    found = optimize.minimize_scalar(loss, bounds=_SHAPES, options={"xatol": 1e-9})
    parameters = {"rate_per_year": count / exposure(found.x), "shape": found.x}
    return _with_errors("power_law", parameters, likelihood)


def _renewal(history: History, family: str) -> Fit | None:
    if history.is_pooled:
        return None
    ended, cut_short = history.lives()
    if ended.min() <= 0 or ended.std() < 1e-3 * ended.mean():
        return None

    def likelihood(size: float, other: float) -> float:
        law, shape, scale = _law(family, size, other)
        survived = law.logsf(np.append(cut_short, history.age_years), shape, scale=scale)
        own = law.logpdf(ended, shape, scale=scale).sum()
        return own + survived[:-1].sum() - history.units * survived[-1]

    def loss(logs: Floats) -> float:
        value = -likelihood(*np.exp(logs))
        return value if np.isfinite(value) else 1e300

    mean = (ended.sum() + cut_short.sum()) / len(ended)
    names = {"weibull": ("scale_years", "shape"), "gamma": ("mean_years", "shape")}
    guess = np.log([mean, 1.0 if family in names else mean])
    simplex = guess + np.array([[0, 0], [0.3, 0], [0, 0.3]])
    tolerances = {"xatol": 1e-6, "fatol": 1e-7, "initial_simplex": simplex}
    found = optimize.minimize(loss, guess, method="Nelder-Mead", options=tolerances)
    keys = names.get(family, ("mean_years", "deviation_years"))
    parameters = dict(zip(keys, np.exp(found.x), strict=True))
    return _with_errors(family, parameters, likelihood) if found.success else None


def _law(family: str, size: float, other: float) -> tuple[Any, float, float]:
    """SciPy's distribution, shape and scale."""
    if family == "weibull":
        return stats.weibull_min, other, size
    if family == "gamma":
        return stats.gamma, other, size / other
    return stats.lognorm, np.sqrt(np.log1p((other / size) ** 2)), size / np.hypot(1, other / size)


def _with_errors(
    process: str, parameters: dict[str, float], likelihood: Callable[..., float]
) -> Fit | None:
    if not _SHAPES[0] * 1.001 < parameters.get("shape", 1) < _SHAPES[1] / 1.001:
        return None
    values = np.array(list(parameters.values()))

    def at(steps: Floats) -> float:
        return likelihood(*values * np.exp(_STEP * steps))

    ways = np.eye(2)
    curvature = np.array(
        [[at(a - b) + at(b - a) - at(a + b) - at(-a - b) for a in ways] for b in ways]
    ) / (4 * _STEP**2)
    if not np.isfinite(curvature).all() or np.linalg.eigvalsh(curvature)[0] <= 0:
        return None
    errors = values * np.sqrt(np.diag(np.linalg.inv(curvature)))
    return Fit(
        process,
        dict(zip(parameters, values.tolist(), strict=True)),
        dict(zip(parameters, errors.tolist(), strict=True)),
        float(likelihood(*values)),
    )
