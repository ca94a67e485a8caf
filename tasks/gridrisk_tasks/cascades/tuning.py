"""Learning a tilt from pilot samples, which are then thrown away, so that it brings no bias.

Each choice gets the probabilities that would have made the pilot's variance least. The expected
failures of protection are set by Rubinstein's cross-entropy method. Both are done for the load
lost and for its square, and averaged: the first serves the risk, and the second the tail.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from gridrisk_tasks.arrays import Floats, sum_by
from gridrisk_tasks.cascades.events import HIDDEN_FAILURE, STUCK_BREAKER
from gridrisk_tasks.cascades.sampler import Sample
from gridrisk_tasks.cascades.space import LOAD_CLASSES, Space, Tilt

FAMILIES = (STUCK_BREAKER, HIDDEN_FAILURE)
TILTED_SETS = 4
POWERS = np.array([1, 2])
_PILOT_EXPECTED, _MOST_EXPECTED = (0.4, 0.25, 0.25, 0.25), 1.5
_KEPT_OF_PILOT = 0.3
"""So that what the pilot never saw lose load is still drawn."""


class Evidence(NamedTuple):
    """Sums over pilot samples, by power of the load lost first. They add up over batches."""

    initiator: Floats
    """Of the squares of the weighted loss, like the next two."""
    prior: Floats
    load_class: Floats
    demands: Floats
    """By family and set: the weighted loss, and that times the failures in the set."""


def pilot_tilt(space: Space) -> Tilt:
    """Half as things are, and half even over events, over prior outages and over load classes."""
    initiator, prior, load = space.probabilities
    in_class = sum_by(space.load_class, load, LOAD_CLASSES)[space.load_class]
    even = (initiator > 0, prior > 0, load / in_class)
    one, two, three = (
        (own + each / each.sum()) / 2 for own, each in zip(space.probabilities, even, strict=True)
    )
    expected = {family: list(_PILOT_EXPECTED) for family in FAMILIES}
    return Tilt(probabilities=(one, two, three), expected=expected)


def gather_evidence(space: Space, samples: Iterable[Sample]) -> Evidence:
    sizes = (len(space.initiators), len(space.priors), LOAD_CLASSES)
    squares = [np.zeros((len(POWERS), size)) for size in sizes]
    demands = np.zeros((len(POWERS), len(FAMILIES), TILTED_SETS, 2))
    for sample in samples:
        if not (lost_mw := sample.cascade.lost_load_mw):
            continue
        worth, (initiator, prior, load) = sample.weight * lost_mw**POWERS, sample.choices
        for own, at in zip(squares, (initiator, prior, space.load_class[load]), strict=True):
            own[:, at] += worth**2
        for at, family in enumerate(FAMILIES):
            for place, failures in enumerate(sample.failures.get(family, [])[:TILTED_SETS]):
                demands[:, at, place] += np.outer(worth, (1, failures))
    return Evidence(squares[0], squares[1], squares[2], demands)


def tuned_tilt(space: Space, evidence: Evidence) -> Tilt:
    pilot = pilot_tilt(space)
    if not evidence.initiator.any():
        return pilot
    initiator, prior, load = pilot.probabilities
    by_class = sum_by(space.load_class, load, LOAD_CLASSES)
    factor = _least_variance(by_class, evidence.load_class) / np.where(by_class > 0, by_class, 1)
    worth, failures = np.moveaxis(evidence.demands, -1, 0)
    learnt = (failures / np.where(worth > 0, worth, 1)).mean(axis=0).clip(max=_MOST_EXPECTED)
    expected = (1 - _KEPT_OF_PILOT) * learnt + _KEPT_OF_PILOT * np.array(_PILOT_EXPECTED)
    return Tilt(
        probabilities=(
            _least_variance(initiator, evidence.initiator),
            _least_variance(prior, evidence.prior),
            load * factor[space.load_class],
        ),
        expected=dict(zip(FAMILIES, expected.tolist(), strict=True)),
    )


def _least_variance(pilot: Floats, squares: Floats) -> Floats:
    best = np.sqrt(pilot * squares)
    best = (best / best.sum(axis=1, keepdims=True)).mean(axis=0)
    return (1 - _KEPT_OF_PILOT) * best + _KEPT_OF_PILOT * pilot
