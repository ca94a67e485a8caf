"""From a sample's number to its cascade and its weight, with nothing carried between samples."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gridrisk_tasks.cascades.chance import Chance, keys_of
from gridrisk_tasks.cascades.dispatch import Dispatcher
from gridrisk_tasks.cascades.simulator import Cascade, Simulator, Start
from gridrisk_tasks.cascades.space import Space, Tilt
from gridrisk_tasks.status import Status

PLAIN_SHARE = 0.1
"""Of the samples, drawn with no tilt, so that no weight exceeds ten times a plain one."""
_CHOICES = keys_of(["tilt", "initiator", "prior", "load"])
_BUSES_KEPT = 200_000


class NoStartError(ArithmeticError):
    """The intact network has no load flow at the load scale that is its argument."""


class Sample(NamedTuple):
    number: int
    choices: tuple[int, ...]
    """Its initiator, its prior outage and its load, as places in the space."""
    weight: float
    """In events a year. The mean of a figure times this is that figure's yearly total."""
    cascade: Cascade
    failures: dict[str, list[int]]
    """As `Chance` counts them."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Design:
    """All that decides the samples. `stream` tells one series of them from another."""

    simulator: Simulator
    space: Space
    stream: str
    relieves: bool
    tilt: Tilt | None = None
    repeats: int | None = None
    """If given, the initiators and prior outages are gone through in order, so many times each."""


class Sampler:
    def __init__(self, design: Design) -> None:
        self._design, model = design, design.simulator.model
        self._dispatcher = Dispatcher(model.network, model.rules.is_ac)
        self._seed = keys_of([design.stream])[0]
        plain = design.space.probabilities
        tilted = design.tilt.probabilities if design.tilt else plain
        self._bounds = [[_bounds(each) for each in own] for own in (plain, tilted)]
        pairs = zip(tilted, plain, strict=True)
        self._ratios = [(own / np.where(each > 0, each, 1)).tolist() for own, each in pairs]
        self.start = lru_cache(max(_BUSES_KEPT // len(model.network.buses), 2))(self._start)

    def sample(self, number: int) -> Sample:
        design, space, tilt = self._design, self._design.space, self._design.tilt
        chance = Chance(self._seed, number, tilt.expected if tilt else None)
        member, *drawn = chance.uniforms(_CHOICES).tolist()
        chance.follows_tilt = tilt is not None and member >= PLAIN_SHARE
        initiator, prior, load = map(bisect_right, self._bounds[chance.follows_tilt], drawn)
        weight = space.total_frequency
        if design.repeats:
            initiator, prior = divmod(number // design.repeats, len(space.priors))
            weight = space.cases * space.frequency[initiator] * space.prior_probability[prior]
        cascade = design.simulator.run(self.start(prior, load), space.initiators[initiator], chance)
        if tilt:
            ratio = self._ratios[0][initiator] * self._ratios[1][prior] * self._ratios[2][load]
            weight /= PLAIN_SHARE + (1 - PLAIN_SHARE) * ratio * chance.ratio
        return Sample(
            number=number,
            choices=(initiator, prior, load),
            weight=float(weight),
            cascade=cascade,
            failures=chance.failures,
        )

    def _start(self, prior: int, load: int) -> Start:
        design, load_scale = self._design, float(self._design.space.load_scale[load])
        point = self._dispatcher.at(load_scale, design.space.out_already(prior))
        start = design.simulator.start(point, design.relieves)
        if not prior and start.grid.status == Status.DIVERGED:
            raise NoStartError(load_scale)
        return start


def _bounds(probability: np.ndarray) -> list[float]:
    """The last is exactly 1, and what has no probability is never chosen."""
    total = np.cumsum(probability)
    return (total / total[-1]).tolist()
