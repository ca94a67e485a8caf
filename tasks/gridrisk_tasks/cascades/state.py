"""The grid at one moment of a cascade, and all that can be done to it.

Whatever acts on the grid does so through these methods, which record the event and mark the grid
as disturbed. Its flows are those of the last time that it settled.
"""

from collections.abc import Iterable

import numpy as np

from gridrisk_tasks.arrays import Complexes, Flags, Floats, Ints, sum_by
from gridrisk_tasks.cascades import events
from gridrisk_tasks.cascades.balance_kernels import inject
from gridrisk_tasks.cascades.events import NOTHING_MW, Event
from gridrisk_tasks.cascades.model import CascadeModel, StartingPoint
from gridrisk_tasks.cascades.wiring import Wiring
from gridrisk_tasks.status import Status


class GridState:
    """Copies share every array that is replaced whole, and never changed in place."""

    def __init__(self, model: CascadeModel, wiring: Wiring, point: StartingPoint) -> None:
        network = model.network
        buses, size = network.buses, len(network.buses)
        self.model, self.wiring = model, wiring
        self.in_service: Flags = np.ones(len(model.labels), dtype=np.bool_)
        """By element."""
        self.live: Flags = np.ones(size, dtype=np.bool_)
        self.load_mw: Floats = point.load_mw.astype(float)
        """What is served."""
        self.load_mvar: Floats = point.load_mvar.astype(float)
        self.output_mw: Floats = point.output_mw.astype(float)
        self.capacity_mw: Floats = np.maximum(point.capacity_mw, 0.0)
        self.drain_mw: Floats = buses.shunt_mw.astype(float)
        """By bus: what its shunt draws and, in AC, what the branches from it lose."""
        self.shunt_mvar: Floats = buses.shunt_mvar
        self.link_runs: Flags = np.ones(len(network.dc_links), dtype=np.bool_)
        self.link_mw = self._link_injection_mw()
        self.flow_mw: Floats = np.zeros(model.branches)
        """At the from end."""
        self.loading: Floats = self.flow_mw
        """In per cent, at the end that carries more."""
        self.loss_mw: Floats = self.flow_mw
        self.voltage_pu: Complexes = np.ones(size, dtype=np.complex128)
        """In DC it stays 1. At a dead bus it has no meaning."""
        self.at_limit: Ints = np.zeros(size, dtype=np.int64)
        """By bus: 1 at its upper reactive limit, and -1 at its lower."""
        self.events: list[Event] = []
        self.stage, self.time_s, self.status = 0, 0.0, Status.SOLVED
        self.is_disturbed = self.is_unbalanced = True
        self.set_governors(1.0)

    def copy(self) -> "GridState":
        own = object.__new__(GridState)
        own.__dict__ = self.__dict__.copy()
        own.wiring, own.events = self.wiring.copy(), self.events.copy()
        own.in_service, own.output_mw = self.in_service.copy(), self.output_mw.copy()
        own.load_mw, own.load_mvar = self.load_mw.copy(), self.load_mvar.copy()
        own.live, own.drain_mw = self.live.copy(), self.drain_mw.copy()
        return own

    def become(self, other: "GridState") -> None:
        vars(self).update(vars(other))

    @property
    def running(self) -> Flags:
        return self.in_service[self.model.branches :]

    def is_energised(self, element: int) -> bool:
        return bool(self.in_service[element] and self.live[self.model.home_bus[element]])

    def injection_mw(self) -> Floats:
        """By bus: what it sends into lossless branches."""
        by_bus, out = (self.link_mw, self.load_mw, self.drain_mw), np.empty(len(self.live))
        inject(*by_bus, self.model.unit_bus, self.output_mw, out)
        return out

    def set_governors(self, share_of_capacity: float) -> None:
        """From now on, each unit may fall to its least output, and rise by so much."""
        least_mw = np.maximum(self.model.network.units.min_mw, 0)
        self.floor_mw: Floats = np.minimum(self.output_mw, least_mw)
        most_mw = np.maximum(self.output_mw, 0) + share_of_capacity * self.capacity_mw
        most_mw = np.where(self.capacity_mw > 0, np.minimum(most_mw, self.capacity_mw), -np.inf)
        self.ceiling_mw: Floats = np.maximum(self.output_mw, most_mw)

    def trip(self, elements: Iterable[int], cause: str, detail: str = "") -> None:
        """All at once. Nothing happens to one that is out or dead already."""
        model, windings, opened = self.model, self.model.network.windings, list[int]()
        for element in elements:
            if not (self.in_service[element] and self.live[model.home_bus[element]]):
                continue
            self.in_service[element] = False
            if (unit := element - model.branches) >= 0:
                amount, self.output_mw[unit], self.is_unbalanced = self.output_mw[unit], 0, True
            elif element in windings:
                amount = self.loading[windings[element]].max()
                opened += model.network.opened_by(element)
            else:
                amount = self.loading[element]
                opened.append(element)
            self.record(events.TRIP, cause, element, amount, detail)
        if opened:
            self._open(opened, cause)

    def trip_winding(self, winding: int, cause: str) -> None:
        """It counts as an outage of its transformer, whose other windings stay in service."""
        network = self.model.network
        transformer = int(network.fails_as[winding])
        if self.is_energised(transformer) and self.wiring.closed[winding]:
            label = network.branch_labels[winding]
            self.record(events.TRIP, cause, transformer, self.loading[winding], label)
            self._open([winding], cause)

    def shed(self, buses: Ints, share: Floats | float, cause: str) -> None:
        """A share of what each of these buses still serves. A negative load is left alone."""
        share = np.where(self.load_mw[buses] > 0, share, 0.0)
        lost_mw = self.load_mw[buses] * share
        if lost_mw.any():
            self.load_mw[buses] -= lost_mw
            self.load_mvar[buses] *= 1 - share
            self.record(events.SHED, cause, buses[first_of_largest(lost_mw)], lost_mw.sum())
            self.is_unbalanced = True

    def move(self, units: Ints, change_mw: Floats, cause: str, holds: bool = False) -> None:
        """If it `holds`, as a run-back does, the governors leave these units where they are put."""
        change_mw = sum_by(units, change_mw, len(self.output_mw)) * self.running
        self.output_mw += change_mw
        for sign in (1, -1):
            if (moved_mw := np.maximum(sign * change_mw, 0)).sum() > NOTHING_MW:
                most = self.model.branches + first_of_largest(moved_mw)
                self.record(events.MOVE, cause, most, sign * moved_mw.sum())
                self.is_unbalanced = True
        self.floor_mw = np.minimum(self.floor_mw, self.output_mw)
        self.ceiling_mw = np.maximum(self.ceiling_mw, self.output_mw)
        if holds:
            self.floor_mw[units] = self.ceiling_mw[units] = self.output_mw[units]

    def switch_shunt(self, bus: int, change_mvar: float, cause: str) -> None:
        self.shunt_mvar = self.shunt_mvar.copy()
        self.shunt_mvar[bus] += change_mvar
        self.record(events.SWITCH, cause, bus, change_mvar)

    def black_out(self, inside: Flags, cause: str) -> None:
        """`inside` marks the buses of whole islands."""
        self.shed(inside.nonzero()[0], 1.0, cause)
        self.load_mw[inside] = self.load_mvar[inside] = self.drain_mw[inside] = 0
        self.live[inside], stopped = False, inside[self.model.unit_bus]
        self.output_mw[stopped], self.running[stopped] = 0, False
        self.is_unbalanced = self.is_disturbed = True

    def stop_dead_links(self) -> bool:
        """Whether any DC link had to stop, because an end of it is dead or has no source."""
        if not len(self.link_runs):
            return False
        links = self.model.network.dc_links
        island = self.wiring.island
        is_fed = np.isin(island, island[self.model.unit_bus[self.running & self.model.is_source]])
        runs = self.link_runs & is_fed[links.from_index] & is_fed[links.to_index]
        for link in (stopped := np.flatnonzero(self.link_runs & ~runs)):
            self.record(events.STOP_LINK, events.NO_SOURCE, int(link), links.sent_mw[link])
        self.link_runs = runs
        self.link_mw = self._link_injection_mw()
        return bool(len(stopped))

    def record(
        self, action: str, cause: str, subject: int, amount: float, detail: str = ""
    ) -> None:
        fields = (self.stage, self.time_s, action, cause, int(subject), float(amount), detail)
        self.events.append(tuple.__new__(Event, fields))  # Thrice as fast as calling the class.
        self.is_disturbed = True

    def _open(self, branches: list[int], cause: str) -> None:
        if islands := self.wiring.open(branches):
            for bus, size in islands:
                self.record(events.SPLIT, cause, bus, size)
            self.status, self.is_unbalanced = max(self.status, Status.ISLANDED), True

    def _link_injection_mw(self) -> Floats:
        links, runs, size = self.model.network.dc_links, self.link_runs, len(self.live)
        received_mw = sum_by(links.to_index, links.received_mw * runs, size)
        return received_mw - sum_by(links.from_index, links.sent_mw * runs, size)


def first_of_largest(values: Floats) -> int:
    """Twins differ only by rounding, which must not choose between them."""
    return int((values >= values[values.argmax()] - NOTHING_MW / 10).argmax())
