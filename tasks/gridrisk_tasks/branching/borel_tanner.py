"""The sizes of cascades in which every outage brings on a Poisson number of others.

After Saeilailonahar, "Dependent Failures and Failure Propagation in Electric Power Systems".
"""

from collections.abc import Callable

import numpy as np
from scipy.special import gammaln, xlogy

from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.branching.cascades import Cascades

_SMALL_TAIL, _LONGEST_TAIL, _STEP = 1e-6, 1_000_000, 1e-4


def log_probability(size: Ints, initial: int, propagation: float) -> Floats:
    """Of each total size, given the number of initial outages."""
    later = np.maximum(size - initial, 0)
    mean = size * propagation
    log = np.log(initial / size) + xlogy(later, mean) - mean - gammaln(later + 1)
    return np.where(size >= initial, log, -np.inf)


def size_probability(initial_probability: Floats, propagation: float, largest: int) -> Floats:
    """Of the sizes 1 to `largest`. `initial_probability` is by the number of outages, from 0."""
    sizes, total = np.arange(1, largest + 1), np.zeros(largest)
    for initial in np.flatnonzero(initial_probability).tolist():
        total += initial_probability[initial] * np.exp(log_probability(sizes, initial, propagation))
    return total


def size_exceedance(initial_probability: Floats, propagation: float, largest: int) -> Floats:
    """The chance of at least each size from 1 to `largest`."""
    probability = size_probability(initial_probability, propagation, largest)
    if (beyond := 1 - probability.sum()) < _SMALL_TAIL and propagation < 1:
        # The difference from 1 is lost in rounding, so the tail is summed until it has died away.
        decay = propagation - 1 - np.log(propagation) if propagation > 0 else np.inf
        end = max(largest, len(initial_probability)) + min(int(60 / decay) + 1, _LONGEST_TAIL)
        beyond = size_probability(initial_probability, propagation, end)[largest:].sum()
    return np.minimum(np.cumsum(probability[::-1])[::-1] + beyond, 1)


def fitted_sizes(
    measure: Callable[[Floats, float, int], Floats],
    cascades: Cascades,
    sizes: Ints,
    least_error: float,
) -> tuple[Floats, Floats]:
    """`size_probability` or `size_exceedance` at `sizes`, and its error by the delta method.

    The cascades give both the initial outages and the propagation, so the two errors are joined.
    That of the propagation is at least `least_error`, since a few cascades hardly scatter.
    """
    mix, propagation = cascades.initial_probability, cascades.propagation

    def at(initial_probability: Floats, own: float) -> Floats:
        return measure(initial_probability, own, int(sizes[-1]))[sizes - 1]

    value, step = at(mix, propagation), _STEP * min(propagation, 1 - propagation)
    slope = (at(mix, propagation + step) - at(mix, propagation - step)) / (2 * step or 1)
    # What a unit of each entry's weight does to the propagation.
    pull = (cascades.size * (1 - propagation) - cascades.initial) / cascades.stage_outages.sum()
    variance = max(least_error**2 - cascades.weight_squared @ pull**2, 0) * slope**2
    for initial in np.flatnonzero(mix):
        alone = at((np.arange(len(mix)) == initial).astype(float), propagation)
        shift = (alone - value) / cascades.weight.sum()
        squared = cascades.weight_squared * (cascades.initial == initial)
        count, first, second = (squared @ pull**power for power in range(3))
        variance += count * shift**2 + 2 * first * shift * slope + second * slope**2
    return value, np.sqrt(variance.clip(min=0))
