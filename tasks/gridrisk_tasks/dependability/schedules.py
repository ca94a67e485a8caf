"""When proof tests fall, and how to average over the time between them."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

import numpy as np

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR

MOST_TESTS = 5_000
"""Different times of tests, in one mission or in one cycle of all the intervals."""
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(10)
_GROWTH = 4
_STEPS, _INTERVALS_SHOWN, _STEPS_IN_AN_INTERVAL = 240, 3, 10

Timing = tuple[float, float]
"""A test's interval, and the time of its first, which is at most one interval. In hours."""


class TooManyTestsError(Exception):
    pass


def _exact(hours: float) -> Fraction:
    """So that 0.1 h is a tenth, and 1251.4285714 h a seventh of a year."""
    return Fraction(hours).limit_denominator(100_000)


def cycle_h(timings: Sequence[Timing]) -> float:
    """The time after which the tests repeat."""
    intervals = {_exact(interval) for interval, _ in timings}
    cycle = Fraction(
        math.lcm(*(each.numerator for each in intervals)),
        math.gcd(*(each.denominator for each in intervals)),
    )
    if cycle / min(intervals) > MOST_TESTS:
        raise TooManyTestsError
    return float(cycle)


def calendar(timings: Sequence[Timing], until_h: float) -> list[tuple[float, list[int]]]:
    """Each time of a test up to `until_h`, with the tests that are due, and lastly that time."""
    end = _exact(until_h)
    due: dict[Fraction, list[int]] = {end: []}
    for test, timing in enumerate(timings):
        interval, time = map(_exact, timing)
        while float(time) <= until_h * (1 + 1e-12):
            due.setdefault(min(time, end), []).append(test)
            time += interval
            if len(due) > MOST_TESTS + 1:
                raise TooManyTestsError
    return [(until_h if time == end else float(time), due[time]) for time in sorted(due)]


def curve_times(timings: Sequence[Timing], mission_h: float | None) -> Floats:
    """Even steps. Alone they could all fall just before a frequent test, and hide what it does."""
    longest_h = _INTERVALS_SHOWN * max((interval for interval, _ in timings), default=0)
    times_h = np.linspace(0, mission_h or longest_h or HOURS_PER_YEAR, _STEPS + 1)
    if frequent := [each for each in timings if each[0] < _STEPS_IN_AN_INTERVAL * times_h[1]]:
        interval, first = max(frequent)
        tests_h = first + interval * np.ceil((times_h - first) / interval).clip(min=0)
        added_h = np.append(tests_h, tests_h + interval / 100)
        added_h = added_h[added_h < times_h[-1]]
        is_new = ~np.isclose(added_h, times_h[np.rint(added_h / times_h[1]).astype(int)], 1e-9, 0)
        return np.union1d(times_h, added_h[is_new])
    return times_h


def averaging_points(
    timings: Sequence[Timing], span_h: float, fastest_per_h: float
) -> tuple[Floats, Floats]:
    """Times, and weights that add up to 1, for the mean of what is smooth between tests.

    Each stretch starts with short steps, to follow the repairs that a test sets off.
    """
    edges = []
    for start, stop in pairwise([0.0, *(time for time, _ in calendar(timings, span_h))]):
        edges.append(start)
        step_h = 1 / fastest_per_h if fastest_per_h else math.inf
        while start + step_h < stop:
            edges.append(start + step_h)
            step_h *= _GROWTH
    starts, widths = np.array(edges)[:, None], np.diff([*edges, span_h])[:, None]
    return (starts + widths * (_POINTS + 1) / 2).ravel(), (widths * _WEIGHTS / 2 / span_h).ravel()
