"""From a variable's options to its distribution."""

import math

import numpy as np

from gridrisk.kinds.scheme_risk.variable_options import VariableOptions
from gridrisk_tasks.scheme_risk.conditions import Continuous, Discrete, Marginal

_LEAST_KEPT = 0.5


class DistributionError(Exception):
    """Its message follows the variable's key, and has the remedy."""


def marginal_of(own: VariableOptions, least: float, most: float, advice: str) -> Marginal | None:
    """`least` and `most` bound what the variable can mean. None if it comes from the history."""
    if own.probability is not None:
        return Discrete(np.array([0.0, 1.0]), np.array([1 - own.probability, own.probability]))
    if own.distribution == "history":
        return None
    for key in ("mean", "min", "max", "values"):
        given = getattr(own, key)
        for value in [] if given is None else np.atleast_1d(given):
            if not least <= value <= most:
                raise DistributionError(
                    f"has {value:g} as {key}, but must lie between {least:g} and {most:g}.{advice}"
                )
    if own.values is not None:
        order = np.argsort(own.values)
        chances = np.array(own.probabilities or np.ones(len(order)))
        return Discrete(np.array(own.values, float)[order], chances[order] / chances.sum())
    low, high = least if own.min is None else own.min, most if own.max is None else own.max
    found = Continuous(*_family(own, low, high), low, high)
    if not found.kept_probability >= (_LEAST_KEPT if None in (own.min, own.max) else 1e-6) - 1e-9:
        raise DistributionError(
            f"lies between {low:g} and {high:g} with a probability of only "
            f"{found.kept_probability:.2g}. Check its figures, or give both min and max.{advice}"
        )
    return found


def _family(own: VariableOptions, low: float, high: float) -> tuple[str, tuple[float, ...]]:
    """As SciPy names it, and its arguments."""
    mean, deviation = own.mean or 0.0, own.deviation or 0.0
    if own.distribution == "normal":
        return "norm", (mean, deviation)
    if own.distribution == "uniform":
        return "uniform", (low, high - low)
    if own.shape and own.scale:
        return "weibull_min", (own.shape, 0, own.scale)
    if own.distribution == "lognormal":
        if mean <= 0:
            raise DistributionError("is lognormal, so its mean must be above 0.")
        variance = math.log1p((deviation / mean) ** 2)
        return "lognorm", (math.sqrt(variance), 0, mean * math.exp(-variance / 2))
    if own.sets != "output" and None in (own.min, own.max):
        raise DistributionError("has a beta distribution, which needs min and max.")
    if not low < mean < high:
        raise DistributionError(f"has a mean of {mean:g}. Put it between {low:g} and {high:g}.")
    if deviation >= (widest := math.sqrt((mean - low) * (high - mean))):
        raise DistributionError(
            f"has a deviation of {deviation:g}, but with that mean it must be below {widest:.3g}."
        )
    size, share = (widest / deviation) ** 2 - 1, (mean - low) / (high - low)
    return "beta", (size * share, size * (1 - share), low, high - low)
