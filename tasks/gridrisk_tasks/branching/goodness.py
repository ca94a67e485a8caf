"""Whether the sizes of cascades could be Borel-Tanner."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from gridrisk_tasks.arrays import Floats, Ints, sum_by
from gridrisk_tasks.branching.borel_tanner import log_probability, size_exceedance
from gridrisk_tasks.branching.cascades import Cascades, effective_count

_LEAST_EXPECTED, _LEAST_CLASSES, _MOST_CLASSES = 5, 3, 30


class Fit(NamedTuple):
    statistic: float
    """Pearson's, over classes of sizes."""
    classes: int
    p_value: float
    """NaN where too few cascades leave too few classes, or where none was drawn at random."""


def goodness_of_fit(cascades: Cascades) -> Fit:
    """Whether the sizes could be Borel-Tanner, given the initial outages that were seen.

    The propagation was fitted to the same sizes, so the statistic is no plain chi-square. It is
    a weighted sum of them, with the eigenvalues of the residuals' covariance as the weights.
    """
    count = effective_count(cascades.weight, cascades.weight_squared)
    propagation = cascades.propagation
    if not np.isfinite(count) or propagation == 0:
        return Fit(np.nan, 0, np.nan)
    largest, share = int(cascades.size.max()), cascades.weight / cascades.weight.sum()
    starts = _class_starts(
        count * size_exceedance(cascades.initial_probability, propagation, largest)
    )
    if len(starts) < _LEAST_CLASSES:
        return Fit(np.nan, len(starts), np.nan)
    initials, group = np.unique(cascades.initial, return_inverse=True)
    chances, slopes = np.stack([_in_classes(starts, z, propagation) for z in initials.tolist()], 1)
    mix, own_class = sum_by(group, share, 0), np.searchsorted(starts, cascades.size, "right") - 1
    expected, slope, mean_size = mix @ chances, mix @ slopes, share @ cascades.size
    statistic = count * ((sum_by(own_class, share, len(starts)) - expected) ** 2 / expected).sum()
    if np.array_equal(cascades.weight, cascades.weight_squared):
        covariance = np.diag(expected) - (chances.T * mix) @ chances
        covariance -= np.outer(slope, slope) * propagation / mean_size
    else:  # The model says nothing of the weights, so their scatter is measured.
        influence = (cascades.size * (1 - propagation) - cascades.initial) / mean_size
        residual = np.eye(len(starts))[own_class] - chances[group] - np.outer(influence, slope)
        covariance = (
            (residual.T * cascades.weight_squared) @ residual / cascades.weight_squared.sum()
        )
    weights = np.linalg.eigvalsh(covariance / np.sqrt(np.outer(expected, expected))).clip(min=0)
    return Fit(float(statistic), len(starts), _chance_of_more(statistic, weights))


def _class_starts(at_least: Floats) -> Ints:
    """The least size of each class, so that each expects enough cascades. The last has no end."""
    starts = [0]
    while len(starts) < _MOST_CLASSES:
        # Classes widen with the size, so that the tail is reached.
        full = int(np.searchsorted(-at_least, _LEAST_EXPECTED - at_least[starts[-1]]))
        start = max(full, starts[-1] + 1 + starts[-1] // 5)
        if start >= len(at_least) or at_least[start] < _LEAST_EXPECTED:
            break
        starts.append(start)
    return np.array(starts) + 1


def _in_classes(starts: Ints, initial: int, propagation: float) -> Floats:
    """Each class's chance, and how that changes with the propagation."""
    sizes = np.arange(1, starts[-1])
    chance = np.exp(log_probability(sizes, initial, propagation))
    both = np.array([chance, chance * ((sizes - initial) / propagation - sizes)])
    closed = np.add.reduceat(both, starts[:-1] - 1, axis=1)
    return np.column_stack([closed, [1, 0] - closed.sum(axis=1)])


def _chance_of_more(statistic: float, weights: Floats) -> float:
    """Of a weighted sum of chi-squares, by the one chi-square that has its first three moments."""
    first, second, third = ((weights**power).sum() for power in (1, 2, 3))
    if not third > 0:
        return np.nan
    freedom = second**3 / third**2
    return float(chdtrc(freedom, max((statistic - first) * np.sqrt(freedom / second) + freedom, 0)))
