"""From the values of a condition's variables to the grid before an event."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from gridrisk_tasks.arrays import Flags, Floats, Ints, sum_by
from gridrisk_tasks.cascades.balance_kernels import share_out
from gridrisk_tasks.cascades.dispatch import Dispatcher
from gridrisk_tasks.cascades.events import NOTHING_MW
from gridrisk_tasks.cascades.model import StartingPoint
from gridrisk_tasks.network.model import Network
from gridrisk_tasks.network.topology import island_of_bus


@dataclass(frozen=True, eq=False, kw_only=True)
class Effect:
    """What a variable does to the grid."""

    sets: Literal["load", "output", "transfer", "outage"]
    places: Ints
    """Buses for a load, elements for an outage, and otherwise units: those that send a transfer."""
    receivers: Ints
    per_unit: float = 1.0
    """The value that stands for the file's load, or for full output."""


class ConditionDispatcher:
    """Loads, outages and given outputs come first. The other units share what is left in the
    file's proportions, as far as their capacity allows. Transfers then move power among those.
    """

    def __init__(self, network: Network, effects: Sequence[Effect], is_ac: bool) -> None:
        self._network, self._effects, filed = network, effects, Dispatcher(network, is_ac)
        self._bus_island = island_of_bus(network)
        self._island = self._bus_island[network.units.bus_index]
        self._filed_mw, self._fixed_mw = filed.load_mw, filed.fixed_mw
        given_mw = self._by_island(np.maximum(filed.at(1.0).output_mw, 0))
        self._loss_mw = is_ac * (given_mw - filed.load_mw - filed.fixed_mw).clip(min=0)

    def at(self, values: Floats) -> tuple[StartingPoint, bool]:
        """Also whether a transfer is cut short, or the given outputs exceed the demand."""
        buses, units = self._network.buses, self._network.units
        scale, is_free = np.ones(len(buses)), np.ones(len(units), np.bool_)
        output_mw, capacity_mw = np.minimum(units.output_mw, 0), units.capacity_mw.copy()
        out: set[int] = set()
        for effect, value in zip(self._effects, values.tolist(), strict=True):
            if effect.sets == "load":
                scale[effect.places] *= value / effect.per_unit
            elif effect.sets == "output":
                capacity_mw[effect.places] *= value / effect.per_unit
                output_mw[effect.places], is_free[effect.places] = capacity_mw[effect.places], False
            elif effect.sets == "outage" and value:
                out.update(effect.places.tolist())
        stopped = [each - len(self._network.branches) for each in out]
        stopped = [unit for unit in stopped if unit >= 0]
        output_mw[stopped], is_free[stopped] = 0, False
        needed_mw = self._needed_mw(scale * buses.load_mw, output_mw)
        output_mw += self._shared_mw(needed_mw, is_free)
        unmet_mw = -float(needed_mw.min())
        for effect, value in zip(self._effects, values.tolist(), strict=True):
            if effect.sets == "transfer":
                ends = (effect.places, effect.receivers)[:: 1 if value >= 0 else -1]
                senders, receivers = (end[is_free[end]] for end in ends)
                moved_mw = _transfer(abs(value), senders, receivers, output_mw, capacity_mw)
                unmet_mw = max(unmet_mw, abs(value) - moved_mw)
        point = StartingPoint(
            load_mw=scale * buses.load_mw,
            load_mvar=scale * buses.load_mvar,
            output_mw=output_mw,
            capacity_mw=capacity_mw,
            out=tuple(sorted(out)),
        )
        return point, unmet_mw > NOTHING_MW

    def _by_island(self, by_unit: Floats) -> Floats:
        return sum_by(self._island, by_unit, len(self._filed_mw))

    def _needed_mw(self, bus_load_mw: Floats, given_mw: Floats) -> Floats:
        """By island, from the units that are free."""
        units = self._network.units
        load_mw = sum_by(self._bus_island, bus_load_mw, len(self._filed_mw))
        level = load_mw / np.where(self._filed_mw, self._filed_mw, np.inf)
        needed_mw = load_mw + self._fixed_mw + level**2 * self._loss_mw
        # The fixed demand holds what units draw in the file, which `given_mw` holds anew.
        return needed_mw - self._by_island(given_mw - np.minimum(units.output_mw, 0))

    def _shared_mw(self, needed_mw: Floats, is_free: Flags) -> Floats:
        units = self._network.units
        weight = np.maximum(units.output_mw, 0) * is_free
        shared_mw, work = np.empty(len(units)), np.zeros((3, len(needed_mw)))
        room_mw = np.maximum(units.capacity_mw, weight)
        share_out(needed_mw.clip(min=0), self._island, weight, room_mw, shared_mw, *work)
        return shared_mw


def _transfer(
    size_mw: float, senders: Ints, receivers: Ints, output_mw: Floats, capacity_mw: Floats
) -> float:
    """Senders rise by their headroom and receivers fall by their output, until either runs out."""
    room_mw = (capacity_mw[senders] - output_mw[senders]).clip(min=0)
    running_mw = output_mw[receivers].clip(min=0)
    if (moved_mw := min(size_mw, room_mw.sum(), running_mw.sum())) > 0:
        output_mw[senders] += moved_mw * room_mw / room_mw.sum()
        output_mw[receivers] -= moved_mw * running_mw / running_mw.sum()
    return float(moved_mw)
