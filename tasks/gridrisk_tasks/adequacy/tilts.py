"""Drawing independent states from a mixture of tilted distributions, and weighing them back.

A condition is a row of the series at one scale of load. Conditions are ranked by their margin and
put in classes. A member of the mixture gives each class a probability, and multiplies the odds of
each cause being down.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridrisk_tasks.adequacy.exact import CopperPlate
from gridrisk_tasks.adequacy.system import DERATED, OUT
from gridrisk_tasks.arrays import Floats, Ints, sum_by
from gridrisk_tasks.streams import Word, uniforms

CLASSES = 32
_RAREST_CLASS = 1e-4
_OWN_KEYS = np.arange(3, 7, dtype=Word)


class Mixture(NamedTuple):
    shares: Floats
    class_chance: Floats
    """By member and class."""
    odds: Floats
    """By member, by derated and out, and by cause."""


class States(NamedTuple):
    row: Ints
    scale: Floats
    holds: NDArray[np.int8]
    """By state and cause."""
    weight: Floats
    """Its true probability over its drawn one."""
    spare: Floats
    """A uniform number for whoever settles it."""


class Drawn(NamedTuple):
    states: States
    rank: Ints
    """Each one's class."""
    by_member: Floats
    """By state and member: the probability that it came from that one."""


@dataclass(frozen=True, eq=False)
class StateSpace:
    plate: CopperPlate

    @cached_property
    def _margin_mw(self) -> Floats:
        """By scale and row."""
        system, rows = self.plate.system, np.arange(len(self.plate.system.series.table))
        supply_mw = [self.plate.capacity_mw(some).sum(axis=1) for some in np.array_split(rows, 64)]
        load_mw = system.loads.scales[:, None] * system.loads.forecast_mw.total(system.series)
        return np.concatenate(supply_mw) - load_mw - system.loads.flat_mw.sum()

    @cached_property
    def _ranked(self) -> tuple[Ints, Floats, Ints]:
        """The conditions from the tightest, their probabilities so far, and each class's first."""
        system, margin_mw = self.plate.system, self._margin_mw
        order = np.argsort(margin_mw.ravel(), kind="stable")
        chance = np.repeat(system.loads.scale_chance, margin_mw.shape[1])[order]
        so_far = np.append(0, np.cumsum(chance)) / chance.sum()
        ends = np.searchsorted(so_far, np.geomspace(_RAREST_CLASS, 1, CLASSES)[:-1])
        return order, so_far, np.concatenate([[0], ends, [len(order)]])

    @cached_property
    def class_chance(self) -> Floats:
        _, so_far, firsts = self._ranked
        return np.diff(so_far[firsts])

    @cached_property
    def class_margin_mw(self) -> Floats:
        """Its mean, with nothing out but what is in maintenance."""
        order, so_far, firsts = self._ranked
        summed_mw = np.append(0, np.cumsum(np.diff(so_far) * self._margin_mw.ravel()[order]))
        return np.diff(summed_mw[firsts]) / np.maximum(self.class_chance, 1e-300)

    @cached_property
    def lost_mw(self) -> Floats:
        """On average, by derated and out, and by cause."""
        system, lost_mw = self.plate.system, np.zeros_like(self.mean_chances)
        capacity_mw = system.sources.capacity_mw.mean(system.series)
        lost_mw[:, self.plate.causes] = self.plate.losses_mw(capacity_mw)[::-1]
        return lost_mw

    @cached_property
    def mean_chances(self) -> Floats:
        """By derated and out, and by cause."""
        chances = self.plate.chances
        down = chances.steady.copy()
        down[chances.varying] = chances.by_row.mean(axis=0)[chances.kind]
        derating = self.plate.system.causes.derating_share
        return np.array([derating, 1 - derating]) * down

    def plain(self) -> Mixture:
        return Mixture(np.ones(1), self.class_chance[None], np.ones((1, *self.mean_chances.shape)))

    def draw(self, mixture: Mixture, seed: Word, numbers: range) -> Drawn:
        system, chances = self.plate.system, self.plate.chances
        for_member, for_class, within, spare = uniforms(
            seed, numbers.start, len(numbers), _OWN_KEYS
        ).T
        member = _pick(mixture.shares, for_member)
        rank = np.empty(len(numbers), dtype=np.int64)
        for at, class_chance in enumerate(mixture.class_chance):
            rank[member == at] = _pick(class_chance, for_class[member == at])
        order, so_far, firsts = self._ranked
        place = np.searchsorted(so_far, so_far[firsts[rank]] + within * self.class_chance[rank]) - 1
        place = np.clip(place, firsts[rank], firsts[rank + 1] - 1)
        level, row = np.divmod(order[place], len(system.series.table))

        down = chances.at(row) if len(chances.varying) else chances.steady[None]
        derating = system.causes.derating_share
        drawn = uniforms(seed, numbers.start, len(numbers), system.causes.key)
        holds, totals = np.zeros(drawn.shape, dtype=np.int8), []
        for at, (derated_odds, out_odds) in enumerate(mixture.odds):
            derated, out = down * derating * derated_odds, down * (1 - derating) * out_odds
            total, own = 1 - down + derated + out, np.flatnonzero(member == at)
            rows = own if len(down) > 1 else slice(None)
            is_out, is_down = (drawn[own] < (each / total)[rows] for each in (out, out + derated))
            holds[own] = is_down * np.int8(DERATED) + is_out * np.int8(OUT - DERATED)
            totals.append(np.log(total).sum(axis=1))
        state, cause = np.nonzero(holds)
        log_odds = np.log(mixture.odds)[:, holds[state, cause] - DERATED, cause]
        log_ratio = [
            sum_by(state, own, len(row)) - total
            for own, total in zip(log_odds, totals, strict=True)
        ]
        by_class = mixture.class_chance[:, rank] / self.class_chance[rank]
        by_member = (mixture.shares[:, None] * by_class * np.exp(np.minimum(log_ratio, 700))).T
        weight = 1 / by_member.sum(axis=1)
        states = States(row, system.loads.scales[level], holds, weight, spare.copy())
        return Drawn(states, rank, by_member * weight[:, None])

    def shortage_mw(self, states: States) -> Floats:
        """On the copper plate. It is negative where there is a surplus."""
        plate = self.plate
        rows, position = np.unique(states.row, return_inverse=True)
        capacity_mw = plate.capacity_mw(rows)
        state, unit = np.nonzero(states.holds[:, plate.causes])
        out_mw, derated_mw = (each[position[state], unit] for each in plate.losses_mw(capacity_mw))
        lost_mw = np.where(states.holds[state, plate.causes[unit]] == OUT, out_mw, derated_mw)
        load_mw = plate.sheddable_mw(states.row, states.scale).sum(axis=1)
        return load_mw - capacity_mw.sum(axis=1)[position] + sum_by(state, lost_mw, len(position))


def _pick(chances: Floats, drawn: Floats) -> Ints:
    so_far = np.cumsum(chances)
    return np.searchsorted(so_far, drawn * so_far[-1])
