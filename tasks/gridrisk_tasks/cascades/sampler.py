"""From a sample's number to its cascade and its weight, with nothing carried between samples."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gridrisk_tasks.cascades.chance import Chance, keys_of
from gridrisk_tasks.cascades.dispatch import Dispatcher
from gridrisk_tasks.cascades.model import Outage
from gridrisk_tasks.cascades.simulator import Cascade, Simulator, Start
from gridrisk_tasks.cascades.space import Space, Tilt
from gridrisk_tasks.schemes.control import Conduct, Schemes
from gridrisk_tasks.schemes.definition import Mode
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
    conduct: Sequence[Conduct] = ()
    """By scheme."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Design:
    """All that decides the samples. `stream` tells one series of them from another."""

    simulator: Simulator
    space: Space
    stream: str
    relieves: bool
    tilt: Tilt | None = None
    repeats: int | None = None
    """If given, the initiators and prior outages are gone through in order, so many times each.
    At 1 nothing is drawn, and the loads are gone through too."""
    schemes: Schemes | None = None
    unbidden: Mapping[int, int] = field(default_factory=dict)
    """The initiators that are a scheme's unbidden operation, each with that scheme."""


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
        self._expected = dict(design.tilt.expected) if design.tilt else {}
        self._expected |= design.schemes.tilt if design.tilt and design.schemes else {}
        self.start = lru_cache(max(_BUSES_KEPT // len(model.network.buses), 2))(self._start)

    def sample(self, number: int) -> Sample:
        design, space, tilt = self._design, self._design.space, self._design.tilt
        chance = Chance(self._seed, number, self._expected)
        member, *drawn = chance.uniforms(_CHOICES).tolist()
        chance.follows_tilt = tilt is not None and member >= PLAIN_SHARE
        initiator, prior, load = map(bisect_right, self._bounds[chance.follows_tilt], drawn)
        weight = space.total_frequency
        if design.repeats:
            case, weight = number // design.repeats, space.cases
            if design.repeats == 1:
                case, load = divmod(number, len(space.load_scale))
                weight *= len(space.load_scale) * space.load_probability[load]
            initiator, prior = divmod(case, len(space.priors))
            weight = weight * space.frequency[initiator] * space.prior_probability[prior]
        cascade, conduct = self._run(self.start(prior, load), initiator, chance)
        if tilt:
            ratio = self._ratios[0][initiator] * self._ratios[1][prior] * self._ratios[2][load]
            weight /= PLAIN_SHARE + (1 - PLAIN_SHARE) * ratio * chance.ratio
        return Sample(
            number=number,
            choices=(initiator, prior, load),
            weight=float(weight),
            cascade=cascade,
            failures=chance.failures,
            conduct=conduct,
        )

    def _run(self, start: Start, initiator: int, chance: Chance) -> tuple[Cascade, list[Conduct]]:
        design, outage = self._design, self._design.space.initiators[initiator]
        schemes = design.schemes
        if _is_out_already(outage, start):
            armed = schemes.armed(start.grid) if schemes else ()
            return Cascade(start, start.grid), list(map(Conduct, armed))
        if schemes is None:
            return design.simulator.run(start, outage, chance), []
        unbidden = design.unbidden.get(initiator)
        control = schemes.control({} if unbidden is None else {unbidden: Mode.UNBIDDEN})
        if unbidden is not None and not schemes.armed(start.grid)[unbidden]:
            return Cascade(start, start.grid), list(map(Conduct, schemes.armed(start.grid)))
        return design.simulator.run(start, outage, chance, [control]), control.conduct

    def _start(self, prior: int, load: int) -> Start:
        design, load_scale = self._design, float(self._design.space.load_scale[load])
        point = self._dispatcher.at(load_scale, design.space.out_already(prior))
        start = design.simulator.start(point, design.relieves)
        if not prior and start.grid.status == Status.DIVERGED:
            raise NoStartError(load_scale)
        return start


def _is_out_already(outage: Outage, start: Start) -> bool:
    """What is out cannot fail, so nothing happens, even in a grid that starts overloaded."""
    is_whole = bool(outage.elements) and not outage.windings
    return is_whole and not any(start.grid.in_service[each] for each in outage.elements)


def _bounds(probability: np.ndarray) -> list[float]:
    """The last is exactly 1, and what has no probability is never chosen."""
    total = np.cumsum(probability)
    return (total / total[-1]).tolist()
