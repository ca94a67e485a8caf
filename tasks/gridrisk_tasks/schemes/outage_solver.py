"""Outages solved after the schemes that they call have acted, each as it is designed to."""

import copy
from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.contingency.ac import AcOutageSolver
from gridrisk_tasks.contingency.answers import OutageFlows
from gridrisk_tasks.contingency.dc import DcOutageSolver
from gridrisk_tasks.contingency.outages import Outages
from gridrisk_tasks.network.model import Network
from gridrisk_tasks.schemes.case_readings import CaseReadings, case_provider
from gridrisk_tasks.schemes.definition import Scheme
from gridrisk_tasks.schemes.orders import Orders, Plant, orders_of
from gridrisk_tasks.schemes.timers import Timers

ACTS = ("time_s", "tripped_mw", "run_back_mw", "shed_mw")
"""The last axis of `OutageFlows.acts`. All are NaN for a scheme that did not act."""


class SchemedSolver:
    """Its cases cost what the plain solver's do, unless they call a scheme."""

    def __init__(self, plain: AcOutageSolver | DcOutageSolver, schemes: Sequence[Scheme]) -> None:
        self._plain, self._schemes, self.islander = plain, schemes, plain.islander
        nothing = Outages.of([[]])
        self._intact = CaseReadings(self.islander, nothing, plain.solve(nothing))
        read = case_provider(self._intact, self._intact, 0)
        self.armed = [at for at, each in enumerate(schemes) if each.armed.value(read)]
        self.called_intact = [at for at in self.armed if schemes[at].call.value(read)]

    def effort(self, outages: Outages) -> Floats:
        return self._plain.effort(outages)

    def solve(self, outages: Outages) -> OutageFlows:
        flows = self._plain.solve(outages)
        readings = CaseReadings(self.islander, outages, flows)
        read = case_provider(self._intact, readings, slice(None))
        is_called = np.zeros(len(outages), dtype=np.bool_)
        for at in self.armed:
            is_called |= self._schemes[at].call.value(read)
        acts = np.full((len(outages), len(self._schemes), len(ACTS)), np.nan)
        for case in np.flatnonzero(is_called & (outages.sizes > 0)):
            row = np.array([case])
            after, _ = self.follow(outages.take(row), flows.take(row), acts[case])
            for name in (each.name for each in fields(flows) if each.name != "acts"):
                getattr(flows, name)[case] = getattr(after, name)[0]
        return replace(flows, acts=acts)

    def follow(
        self, opened: Outages, flows: OutageFlows, acts: Floats
    ) -> tuple[OutageFlows, Floats]:
        """One case. The schemes that are due first act, and it is solved again, until none is.

        It fills in `acts`, and also gives the MW that the schemes took from each unit.
        """
        changes, timers = _Changes(self.islander.network, opened), Timers(self._schemes, self.armed)
        now, time_s = CaseReadings(self.islander, opened, flows), 0.0
        while True:
            read = case_provider(self._intact, now, 0)
            timers.watch(read, time_s)
            if not timers.running:
                lost_load_mw = flows.lost_load_mw + changes.shed_mw
                return replace(flows, lost_load_mw=lost_load_mw), changes.cut_mw
            time_s, plant = timers.next_s, changes.plant(now)
            for at in timers.take_called(time_s):
                acts[at] = time_s, *changes.apply(orders_of(self._schemes[at], read, plant), plant)
            solver, opened = copy.copy(self._plain), Outages.of([changes.opened])
            solver.islander = self.islander.rescheduled(changes.network, changes.is_held)
            if isinstance(solver, AcOutageSolver) and changes.has_shunts:
                flows = solver.solve_by_newton(opened)  # The quick way keeps the old admittances.
            else:
                flows = solver.solve(opened)
            now = CaseReadings(solver.islander, opened, flows)


class _Changes:
    """What the schemes have done so far in one case."""

    def __init__(self, network: Network, opened: Outages) -> None:
        buses, units = network.buses, network.units
        copied = {
            n: getattr(buses, n).astype(float) for n in ("load_mw", "load_mvar", "shunt_mvar")
        }
        self.network = copy.copy(network)  # With what it has worked out, such as its windings.
        vars(self.network).update(
            buses=replace(buses, **copied),
            units=replace(units, output_mw=units.output_mw.astype(float)),
        )
        self.opened, self.is_held = set(opened[0].tolist()), np.zeros(len(units), dtype=np.bool_)
        self.shed_mw, self.has_shunts, self.cut_mw = 0.0, False, np.zeros(len(units))

    def plant(self, now: CaseReadings) -> Plant:
        network, closed = self.network, np.ones(len(self.network.branches), dtype=np.bool_)
        for branch in (each for each in self.opened if each < len(closed)):
            first = int(network.fails_as[branch])
            closed[first] = not self.opened.issuperset(network.opened_by(first))
        present = (now.running[0].copy(), now.output_mw[0].copy())
        return Plant(closed, *present, network.units.min_mw, now.load_mw[0].copy())

    def apply(self, orders: Orders, plant: Plant) -> tuple[float, float, float]:
        """To `plant` too, which the next scheme finds. Gives the MW tripped, run back and shed."""
        network, buses = self.network, self.network.buses
        for unit, cut_mw in orders.run_back_mw.items():
            plant.output_mw[unit] -= cut_mw
            self.cut_mw[unit] += cut_mw
            network.units.output_mw[unit], self.is_held[unit] = plant.output_mw[unit], True
        tripped_mw = float(plant.output_mw[orders.units].clip(min=0).sum())
        self.cut_mw[orders.units] += plant.output_mw[orders.units].clip(min=0)
        plant.running[orders.units] = plant.closed[orders.branches] = False
        self.opened.update(len(network.branches) + unit for unit in orders.units)
        self.opened.update(each for at in orders.branches for each in network.opened_by(at))
        for bus, shed_mw in orders.shed_mw.items():
            left = max(1 - shed_mw / plant.load_mw[bus], 0.0)
            for load in (plant.load_mw, buses.load_mw, buses.load_mvar):
                load[bus] *= left
        for bus, change_mvar in orders.shunt_mvar.items():
            buses.shunt_mvar[bus] += change_mvar
        self.has_shunts |= bool(orders.shunt_mvar)
        self.shed_mw += (shed_mw := sum(orders.shed_mw.values(), 0.0))
        return tripped_mw, sum(orders.run_back_mw.values(), 0.0), shed_mw
