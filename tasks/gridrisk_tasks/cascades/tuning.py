"""Learning a tilt from pilot samples, which are then thrown away, so that it brings no bias.

Each choice gets the probabilities that would have made the pilot's variance least. The expected
failures of protection are set by Rubinstein's cross-entropy method. Both are done for the load
lost and for its square, and averaged: the first serves the risk, and the second the tail.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gridrisk_tasks.arrays import Floats, sum_by
from gridrisk_tasks.cascades.dispatch import Dispatcher
from gridrisk_tasks.cascades.events import HIDDEN_FAILURE, STUCK_BREAKER
from gridrisk_tasks.cascades.model import CascadeModel, Rules
from gridrisk_tasks.cascades.sampler import Sample
from gridrisk_tasks.cascades.simulator import Simulator
from gridrisk_tasks.cascades.space import LOAD_CLASSES, Space, Tilt

FAMILIES = (STUCK_BREAKER, HIDDEN_FAILURE)
TILTED_SETS = 4
POWERS = np.array([1, 2])
_PILOT_EXPECTED, _MOST_EXPECTED = (0.55, 0.15, 0.15, 0.15), 1.5
_KEPT_OF_PILOT = 0.3
"""So that what the pilot never saw lose load is still drawn."""
_HALF_BELIEVED = 10


class Evidence(NamedTuple):
    """Sums over pilot samples, by power of the load lost first. They add up over batches."""

    initiator: Floats
    """Of the squares of the weighted loss, like the next two."""
    prior: Floats
    load_class: Floats
    demands: Floats
    """By family and set: the weighted loss, and that times the failures in the set."""


def pilot_tilt(model: CascadeModel, space: Space) -> Tilt:
    """It leans to the events that interrupt much power, to rare ones, and to high loads."""
    initiator, prior, load = space.probabilities
    stake = np.sqrt(1 + _interrupted_mw(model, space))
    in_class = sum_by(space.load_class, load, LOAD_CLASSES)[space.load_class]
    return Tilt(
        probabilities=(
            _mixed((0.25, initiator), (0.45, initiator * stake), (0.3, np.sign(initiator) * stake)),
            _mixed((0.5, prior), (0.5, np.ones(len(prior)))),
            _mixed((0.5, load), (0.5, load / in_class)),
        ),
        expected={family: list(_PILOT_EXPECTED) for family in FAMILIES},
    )


def _interrupted_mw(model: CascadeModel, space: Space) -> Floats:
    """By initiator: what its elements carry at the highest load, in DC."""
    point = Dispatcher(model.network, is_ac=False).at(float(space.load_scale[-1]))
    grid = Simulator(replace(model, rules=Rules()), updates=False).start(point).grid
    carried_mw = np.abs(np.append(grid.flow_mw, grid.output_mw)).round(3)
    return np.array([carried_mw[[*own.elements, *own.windings]].sum() for own in space.initiators])


def _mixed(*parts: tuple[float, Floats]) -> Floats:
    return np.sum([share * weight / weight.sum() for share, weight in parts], axis=0)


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


def tuned_tilt(space: Space, pilot: Tilt, evidence: Evidence, samples: int) -> Tilt:
    """`samples` is the size of the pilot."""
    if not evidence.initiator.any():
        return pilot
    initiator, prior, load = pilot.probabilities
    by_class = sum_by(space.load_class, load, LOAD_CLASSES)
    factor = _least_variance(by_class, evidence.load_class, samples) / np.where(
        by_class > 0, by_class, 1
    )
    worth, failures = np.moveaxis(evidence.demands, -1, 0)
    learnt = (failures / np.where(worth > 0, worth, 1)).mean(axis=0).clip(max=_MOST_EXPECTED)
    expected = (1 - _KEPT_OF_PILOT) * learnt + _KEPT_OF_PILOT * np.array(_PILOT_EXPECTED)
    return Tilt(
        probabilities=(
            _least_variance(initiator, evidence.initiator, samples),
            _least_variance(prior, evidence.prior, samples),
            load * factor[space.load_class],
        ),
        expected=dict(zip(FAMILIES, expected.tolist(), strict=True)),
    )


def _least_variance(pilot: Floats, squares: Floats, samples: int) -> Floats:
    """The fewer samples each choice had, the less the pilot is believed."""
    best = np.sqrt(pilot * squares)
    best = (best / best.sum(axis=1, keepdims=True)).mean(axis=0)
    kept = max(_KEPT_OF_PILOT, _HALF_BELIEVED / (_HALF_BELIEVED + samples / len(pilot)))
    return (1 - kept) * best + kept * pilot
