"""From sums over runs to indices: ratios of totals, with their errors by the delta method."""

from typing import NamedTuple

import numpy as np

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR
from gridrisk_tasks.protection.records import FIGURES
from gridrisk_tasks.protection.scheme import Scheme
from gridrisk_tasks.protection.simulation import Sums

_ROUNDING = 1e-12
_FAILED_CALLS = ("failures_to_open", "failures_to_close")
_CALLS = ("opened", "closed", *_FAILED_CALLS)
FAILURES = (*_FAILED_CALLS, "false_openings", "false_closings")
SHORTFALLS = {
    "reliability": ((*_FAILED_CALLS, "false_openings"), (*_CALLS, "false_openings")),
    "dependability": (_FAILED_CALLS, _CALLS),
    "security": (("false_openings",), ("opened", "false_openings")),
    "fault_clearance": (("uncleared_faults",), ("faults",)),
}
"""What each index falls short of 1 by: the sum of some figures, over that of others."""
INDICES = ("reliability", "dependability", "security", "unavailability")


class Ratio(NamedTuple):
    """Each is by period, and then for the whole study."""

    value: Floats
    stderr: Floats
    by_group: Floats
    """What each group makes of it, to first order. Groups are on the last axis."""


def sum_of(*figures: str, **weighted: float) -> Floats:
    weights = dict.fromkeys(figures, 1.0) | weighted
    return np.array([weights.get(name, 0.0) for name in FIGURES])


def shortfalls(sums: Sums, scheme: Scheme) -> dict[str, Ratio]:
    """What each ratio lacks of 1, and the unavailability as it is."""
    found = {name: ratio(sums, *(sum_of(*s) for s in sides)) for name, sides in SHORTFALLS.items()}
    return found | {"unavailability": yearly(sums, scheme, sum_of(outage_h=1 / HOURS_PER_YEAR))}


def ratio(sums: Sums, top: Floats, bottom: Floats) -> Ratio:
    """NaN where the bottom is 0."""
    runs, totals = sums.runs.sum(), _with_whole(sums.totals)
    tops, bottoms = totals @ top, totals @ bottom
    mean_bottom = np.where(bottoms.any(axis=0), bottoms.sum(axis=0) / runs, np.nan)
    value = tops.sum(axis=0) / runs / mean_bottom
    residual = top - value[:, None] * bottom
    squares = np.einsum("pi,pij,pj->p", residual, sums.products, residual)
    by_group = value + (tops - value * bottoms) / mean_bottom / _group_sizes(sums)
    return Ratio(value, _error(squares, runs) / mean_bottom, by_group.T)


def yearly(sums: Sums, scheme: Scheme, weights: Floats) -> Ratio:
    runs, totals = sums.runs.sum(), _with_whole(sums.totals) @ weights
    years = scheme.years / np.append(np.full(scheme.periods, scheme.periods), 1)
    mean, raw = totals.sum(axis=0) / runs, sums.products @ weights @ weights
    squares = raw - runs * mean**2
    error = _error(np.where(squares > _ROUNDING * raw, squares, 0), runs)
    # What is the same in every run would differ between groups by rounding alone.
    by_group = np.where(error > 0, totals / _group_sizes(sums) / years, np.nan)
    return Ratio(mean / years, error / years, by_group.T)


def shares(sums: Sums, scheme: Scheme) -> tuple[Floats, Floats]:
    """Of each cell of `BLAME` in all failures, with their errors. NaN if there were none."""
    own, own_squares, with_total = sums.blame.T
    runs, every = sums.runs.sum(), sum_of(*FAILURES)
    failures = own[: len(scheme.failures)].sum() or np.nan
    share = own / failures
    squares = own_squares - 2 * share * with_total + share**2 * (sums.products[-1] @ every @ every)
    return share, _error(squares, runs) * runs / failures


def blamed(sums: Sums, scheme: Scheme) -> tuple[Floats, Floats]:
    """The failures a year of each cell of `BLAME`, with their errors."""
    (own, own_squares, _), runs = sums.blame.T, sums.runs.sum()
    return own / runs / scheme.years, _error(own_squares - own**2 / runs, runs) / scheme.years


def total(sums: Sums, *figures: str) -> Floats:
    """Over all runs: by period, and then for the whole study."""
    return _with_whole(sums.totals).sum(axis=0) @ sum_of(*figures)


def moments(ratios: list[Ratio], runs: int) -> Floats:
    """For each period of each: the count, sum and squares of samples with its mean and error."""
    mean, error = (np.nan_to_num([getattr(r, f)[:-1] for r in ratios]) for f in ("value", "stderr"))
    squares = runs * (mean**2 + (runs - 1) * error**2)
    return np.stack([np.full(mean.shape, runs), runs * mean, squares], axis=-1).reshape(-1, 3)


def _with_whole(totals: Floats) -> Floats:
    return np.concatenate([totals, totals.sum(axis=1, keepdims=True)], axis=1)


def _group_sizes(sums: Sums) -> Floats:
    return np.where(sums.runs > 0, sums.runs, np.nan)[:, None]


def _error(squares: Floats, runs: float) -> Floats:
    """Of a mean, from the sum of its samples' squared deviations."""
    return np.sqrt(np.maximum(squares, 0) / (runs * (runs - 1) or np.nan))
