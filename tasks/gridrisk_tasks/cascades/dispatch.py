"""The network file's dispatch, scaled to another level of load."""

import numpy as np

from gridrisk_tasks.arrays import sum_by
from gridrisk_tasks.cascades.balance_kernels import share_out
from gridrisk_tasks.cascades.model import StartingPoint
from gridrisk_tasks.loadflow.problem import link_injection_mw
from gridrisk_tasks.network.model import Network
from gridrisk_tasks.network.topology import island_of_bus


class Dispatcher:
    """Loads are scaled alike. Units keep their proportions, as far as their capacity allows.

    What that leaves lacking is taken up when the grid first settles. DC links keep their schedule.
    """

    def __init__(self, network: Network, is_ac: bool) -> None:
        buses, units, island = network.buses, network.units, island_of_bus(network)
        self._network, count, own = network, int(island.max()) + 1, island[units.bus_index]
        self._island, self._weight = own, np.maximum(units.output_mw, 0)
        self.load_mw = sum_by(island, buses.load_mw, count)
        """By island, like the next two."""
        self.fixed_mw = sum_by(island, buses.shunt_mw - link_injection_mw(network), count)
        self.fixed_mw -= sum_by(own, np.minimum(units.output_mw, 0), count)
        self._most_mw = np.maximum(units.capacity_mw, self._weight)
        self.capacity_mw = sum_by(own, self._most_mw, count)
        spare_mw = sum_by(own, self._weight, count) - self.load_mw - self.fixed_mw
        # A solved file's surplus is its losses. A larger one is only a dispatch that is unfinished.
        self._loss_mw = is_ac * np.clip(spare_mw, 0, 0.1 * np.abs(self.load_mw))

    def at(self, load_scale: float, out: tuple[int, ...] = ()) -> StartingPoint:
        buses, units = self._network.buses, self._network.units
        needed_mw = load_scale * self.load_mw + self.fixed_mw + load_scale**2 * self._loss_mw
        shared_mw, work = np.empty(len(units)), np.zeros((3, len(needed_mw)))
        share_out(
            needed_mw.clip(min=0), self._island, self._weight, self._most_mw, shared_mw, *work
        )
        return StartingPoint(
            load_mw=load_scale * buses.load_mw,
            load_mvar=load_scale * buses.load_mvar,
            output_mw=shared_mw + np.minimum(units.output_mw, 0),
            capacity_mw=units.capacity_mw,
            out=out,
        )
