"""From sums over years or sampled states to means, with their standard errors."""

from typing import NamedTuple

import numpy as np

from gridrisk_tasks.adequacy.cells import Cells
from gridrisk_tasks.adequacy.tally import SQUARES, SUM, WITH_BEYOND, WITH_TOTAL
from gridrisk_tasks.arrays import Flags, Floats

_ROUNDING = 1e-13
_LEAST_IN_TAIL = 4.999
"""Samples, for a tail's error to be known."""


class Estimate(NamedTuple):
    value: Floats
    stderr: Floats


def estimate_cells(sums: Floats, count: int, cells: Cells, control: Floats) -> Estimate:
    """`control` holds the exact means of the control variate, by cell. It is 0 if there is none.

    The system's hours and energy are the control's plus the mean of what was beyond it. Every
    other cell is the same share of that as it was in the samples, so that the parts add up and
    none is negative. Its error is by the delta method.
    """
    means, value, variance = sums / count, np.empty(cells.end), np.empty(cells.end)
    for own, total, beyond in (
        (slice(0, cells.eue), cells.lolh, cells.lolh_beyond),
        (slice(cells.eue, cells.end), cells.eue, cells.eue_beyond),
    ):
        mean, seen, extra = means[SUM, own], means[SUM, total], means[SUM, beyond]
        if not seen:
            value[own], variance[own] = control[own] + mean * (not control[total]), np.nan
            continue
        growth, share = (control[total] + extra) / seen, mean / seen
        value[own] = growth * mean
        # Each sample moves the estimate by growth x (cell - share x total) + share x beyond.
        terms = (
            growth**2 * means[SQUARES, own],
            growth**2 * share * (share * means[SQUARES, total] - 2 * means[WITH_TOTAL, own]),
            2 * growth * share * (means[WITH_BEYOND, own] - share * means[WITH_BEYOND, total]),
            share**2 * (means[SQUARES, beyond] - extra**2),
        )
        spread = np.sum(terms, axis=0)
        variance[own] = np.where(spread > _ROUNDING * terms[0], spread, 0)
        # What the samples never met is as unsure as the control says that it is large.
        variance[own] += (count - 1) * (mean == 0) * control[own] ** 2
    return Estimate(value, np.sqrt(variance / (count - 1)) if count > 1 else np.nan * variance)


def mean_of(samples: Floats) -> Estimate:
    return Estimate(samples.mean(), _error(samples))


def mean_from_sums(count: Floats | int, total: Floats, squares: Floats) -> Estimate:
    variance = np.maximum(squares / count - (total / count) ** 2, 0)
    return Estimate(total / count, np.sqrt(variance / np.where(count > 1, count - 1, np.nan)))


def share_of(flags: Flags) -> Estimate:
    """The error is that of Agresti and Coull, which is not 0 where all are alike."""
    share = (flags.sum() + 2) / (len(flags) + 4)
    return Estimate(flags.mean(), np.sqrt(share * (1 - share) / (len(flags) + 4)))


def ratio_of(top: Floats, bottom: Floats) -> Estimate:
    """Of the means of paired samples."""
    if not bottom.any():
        return Estimate(*np.full(2, np.nan))
    ratio = top.mean() / bottom.mean()
    return Estimate(ratio, _error(top - ratio * bottom) / bottom.mean())


def deviation_of(samples: Floats) -> Estimate:
    squares = (samples - samples.mean()) ** 2
    deviation = np.sqrt(squares.sum() / max(len(samples) - 1, 1))
    return Estimate(deviation, _error(squares) / (2 * deviation or 1))


def quantiles_of(samples: Floats, levels: Floats) -> Estimate:
    """The error comes from how far the quantile moves within the binomial error of its level."""
    reach = 2 * np.sqrt(levels * (1 - levels) / len(samples))
    around = np.clip([levels - reach, levels, levels + reach], 0, 1)
    low, value, high = np.quantile(samples, around, method="inverted_cdf")
    is_known = len(samples) * (1 - levels) >= _LEAST_IN_TAIL
    return Estimate(value, np.where(is_known, (high - low) / 4, np.nan))


def tail_mean_of(samples: Floats, level: float) -> Estimate:
    """CVaR, in the form of Rockafellar and Uryasev: the mean of the worst 1 - `level` of them."""
    threshold = np.quantile(samples, level, method="inverted_cdf")
    tail = mean_of(threshold + np.maximum(samples - threshold, 0) / (1 - level))
    return (
        tail
        if len(samples) * (1 - level) >= _LEAST_IN_TAIL
        else Estimate(tail.value, np.nan * tail.stderr)
    )


def _error(samples: Floats) -> Floats:
    return samples.std(ddof=1) / np.sqrt(len(samples)) if len(samples) > 1 else np.array(np.nan)
