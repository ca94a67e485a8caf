"""Rates, mean durations and shares of time out, with intervals, for many groups at once.

Outages come in bunches, so the independent unit is the day on which they start, not the outage.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from gridrisk_tasks.arrays import Flags, Floats, Ints, sum_by


class Estimates(NamedTuple):
    """By group. NaN where a group has nothing to go by."""

    value: Floats
    stderr: Floats
    low: Floats
    high: Floats


class Days:
    """The outages of each group, gathered by day."""

    def __init__(self, group: Ints, day: Ints, groups: int) -> None:
        span = int(day.max(initial=0)) + 1
        key = group * span + day
        if groups * span > len(key):
            keys, self._place = np.unique(key, return_inverse=True)
        else:  # The same, with no sort.
            is_taken = np.bincount(key) > 0
            keys, self._place = np.flatnonzero(is_taken), (np.cumsum(is_taken) - 1)[key]
        self.group, self.groups = keys // span, groups

    def daily(self, values: Floats | Flags | None = None) -> Floats:
        return np.bincount(self._place, values, len(self.group)).astype(np.float64)

    def total(self, daily: Floats) -> Floats:
        return sum_by(self.group, daily, self.groups)

    def largest(self, values: Floats) -> Floats:
        """Of each group's outages, or 0."""
        largest = np.zeros(self.groups)
        np.maximum.at(largest, self.group[self._place], values)
        return largest

    def variance(self, daily: Floats, days: Floats) -> Floats:
        """Of each group's total, from the scatter of its days, the empty ones included."""
        return (self.total(daily**2) - self.total(daily) ** 2 / np.maximum(days, 1)).clip(min=0)


def outage_rate(outages: Days, exposure: Floats, days: Floats, confidence: float) -> Estimates:
    """Garwood's exact interval for a Poisson count, widened as far as outages bunch."""
    count = outages.total(daily := outages.daily())
    # Where no two share a day, the count's variance is itself.
    dispersion = np.maximum(outages.variance(daily, days) / np.maximum(count, 1), 1)
    effective, tail = count / dispersion, (1 - confidence) / 2
    low = np.where(count > 0, gammaincinv(effective, tail), 0) * dispersion
    high = gammaincinv(effective + 1, 1 - tail) * dispersion
    return _over(exposure, count, np.sqrt(count * dispersion), low, high)


def mean_duration(outages: Days, hours: Floats, has_ended: Flags, confidence: float) -> Estimates:
    """All hours over the outages that have ended, so that an open one counts for what it has run.

    The interval is exact for exponential durations, and widens for those that scatter more.
    Such a log has seldom seen its longest, so the upper end allows for one more like its worst.
    """
    daily_h, daily_ended = outages.daily(hours), outages.daily(has_ended)
    total_h, ended, tail = outages.total(daily_h), outages.total(daily_ended), (1 - confidence) / 2
    mean_h = total_h / np.maximum(ended, 1)
    variance = outages.total((daily_h - mean_h[outages.group] * daily_ended) ** 2)
    effective = _as_if_exponential(total_h, variance, ended)
    low, high = (total_h * effective / gammaincinv(effective, q) for q in (1 - tail, tail))
    worst_h = outages.largest(hours)
    more = _as_if_exponential(total_h + worst_h, variance + (worst_h - mean_h) ** 2, ended + 1)
    with_more = (total_h + worst_h) * ended / (ended + 1) * more / gammaincinv(more, tail)
    high = np.where(effective < ended, np.maximum(high, with_more), high)
    return _over(ended, total_h, total_h / np.sqrt(effective), low, high)


def _as_if_exponential(total: Floats, variance: Floats, count: Floats) -> Floats:
    """How many exponential durations would leave their total as uncertain."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.fmin(total**2 / variance, count).clip(min=1)


def unavailability(
    outages: Days, hours: Floats, exposure_h: Floats, days: Floats, confidence: float
) -> Estimates:
    """By the gamma interval of Fay and Feuer, whose upper end allows for one more bad day.

    That is the group's worst, and no less than the mean of all groups' days with an outage.
    """
    total = outages.total(daily := outages.daily(hours))
    variance, tail = outages.variance(daily, days), (1 - confidence) / 2
    worst = np.full(outages.groups, daily.mean() if len(daily) else np.nan)
    np.maximum.at(worst, outages.group, daily)
    low = _gamma_quantile(total, variance, tail)
    high = _gamma_quantile(total + worst, variance + worst**2, 1 - tail)
    return _over(exposure_h, total, np.sqrt(variance), low, high)


def _gamma_quantile(mean: Floats, variance: Floats, share: float) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(
            variance > 0, gammaincinv(mean**2 / variance, share) * variance / mean, mean
        )


def _over(divisor: Floats, *amounts: Floats) -> Estimates:
    return Estimates(*(each / np.where(divisor > 0, divisor, np.nan) for each in amounts))
