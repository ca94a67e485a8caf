"""The mean probability of a structure's failure, its frequency, and what is to blame.

The structure is evaluated at each time and then averaged. Two channels that are tested together
are down together a third more often than the product of their means would say.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.dependability.compiling import Structure
from gridrisk_tasks.dependability.cut_sets import likeliest
from gridrisk_tasks.dependability.diagrams import Diagram
from gridrisk_tasks.dependability.events import Events, down_probability

_NUMBERS_AT_ONCE = 250_000
_ROUNDING = 1e-13


@dataclass(frozen=True, eq=False, kw_only=True)
class TreeAssessment:
    probability: float
    availability: float
    """Found by itself, since 1 less a probability near 1 has few digits."""
    failures_per_h: float
    birnbaum: Floats
    if_perfect: Floats
    """The probability if each event could not happen."""
    if_failed: Floats
    owed: Floats
    """The probability less `if_perfect`."""


def _slices(count: int, numbers_each: int) -> Iterator[slice]:
    step = max(1, _NUMBERS_AT_ONCE // max(1, numbers_each))
    return (slice(first, first + step) for first in range(0, count, step))


def _points(events: Events, mission_h: float | None) -> Iterator[tuple[Floats, Floats]]:
    """Probabilities by event and time, and the weights of those times, a few at once."""
    times_h, weights = events.averaging_points(mission_h)
    for own in _slices(len(times_h), len(events)):
        yield down_probability(events, times_h[own], mission_h is None)[:, 0], weights[own]


def event_means(events: Events, mission_h: float | None) -> Floats:
    """Each is averaged over its own tests, which need have no cycle in common with the rest."""
    means = np.empty(len(events))
    timing = np.column_stack([events.test_interval_h, events.first_test_h])
    for own in np.unique(timing, axis=0):
        alike = (timing == own).all(axis=1)
        means[alike] = sum(down @ w for down, w in _points(events.take(alike), mission_h))
    return means


def assess_tree(structure: Structure, events: Events, mission_h: float | None) -> TreeAssessment:
    """`events` are the structure's own. With no mission, the means are those of the long run."""
    probability = availability = 0.0
    birnbaum, owed, spared = np.zeros((3, len(events)))
    for down, weights in _points(events, mission_h):
        failed, slopes = structure.failure.with_slopes(down)
        probability += float(failed @ weights)
        availability += float(structure.failure.probability(down, outcome=False) @ weights)
        birnbaum += slopes @ weights
        owed += (slopes * down) @ weights
        spared += (slopes * (1 - down)) @ weights
    if_perfect = probability - owed
    has_frequency = structure.is_monotone and events.has_rate.any()
    return TreeAssessment(
        probability=probability,
        availability=availability,
        # The structure fails when a sound component fails while all depends on it.
        failures_per_h=float(spared @ events.rate_per_h) if has_frequency else np.nan,
        birnbaum=birnbaum,
        if_perfect=np.where(if_perfect > _ROUNDING * probability, if_perfect, 0.0),
        if_failed=(probability + spared).clip(min=0),
        owed=owed,
    )


def probability_in_time(failure: Diagram, events: Events, times_h: Floats) -> Floats:
    parts = [
        failure.probability(down_probability(events, times_h[own], is_settled=False)[:, 0])
        for own in _slices(len(times_h), len(events))
    ]
    return np.concatenate(parts)


def ranked_cut_sets(
    structure: Structure, events: Events, mission_h: float | None, most: int
) -> list[tuple[list[int], float]]:
    """Each with the mean probability that all its events are down together."""
    sets = likeliest(structure.cut_sets, event_means(events, mission_h), most)
    means = np.zeros(len(sets))
    for down, weights in _points(events, mission_h):
        means += [down[members].prod(axis=0) @ weights for members in sets]
    return sorted(zip(sets, means.tolist(), strict=True), key=lambda each: -each[1])


def sampled_probabilities(
    failure: Diagram, events: Events, mission_h: float | None, values: Floats
) -> Floats:
    """The mean probability for each sample of the events' values."""
    times_h, weights = events.averaging_points(mission_h)
    means = np.zeros(values.shape[1])
    for times in _slices(len(times_h), len(events)):
        own_h = times_h[times]
        for samples in _slices(len(means), len(events) * len(own_h)):
            down = down_probability(events, own_h, mission_h is None, values[:, samples])
            failed = failure.probability(down.reshape(len(events), down.shape[1] * len(own_h)))
            means[samples] += failed.reshape(-1, len(own_h)) @ weights[times]
    return means
