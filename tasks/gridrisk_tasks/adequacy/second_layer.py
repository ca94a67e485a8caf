"""Protection schemes, as a second layer over each year's own outages.

The model is that of McCalley and others, "System Protection Schemes: Limitations, Risks, and
Management", section 5.4. A scheme that works or acts unbidden takes its targets until they are
restored. One that fails loses them all the same, and its extra equipment until that is switched.
"""

import zlib
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf

import numpy as np

from gridrisk_tasks.adequacy.effects import Effects, layer_of
from gridrisk_tasks.adequacy.events import Events, Odds, draw_year
from gridrisk_tasks.adequacy.orders import Layer, empty_layer
from gridrisk_tasks.adequacy.sequential import draw_conditions
from gridrisk_tasks.adequacy.snapshots import Bench, Snapshot
from gridrisk_tasks.arrays import Flags, Floats, Ints
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR
from gridrisk_tasks.schemes.definition import Mode, Scheme, Verb
from gridrisk_tasks.schemes.expressions import MARGIN, OUTAGES, Provider, Sort
from gridrisk_tasks.schemes.orders import Plant, orders_of
from gridrisk_tasks.schemes.timers import Timers
from gridrisk_tasks.streams import Word

EFFECTS = (Mode.WORKS, Mode.FAILS, Mode.UNBIDDEN)
"""To act in part or late counts as failing."""


def draw_layer(
    bench: Bench, schemes: Sequence[Scheme], odds: Odds, seed: Word, years: range
) -> tuple[Layer, Floats]:
    """With it come the counts, by year, scheme and effect."""
    is_watched, renewed = _watched(bench, schemes), [each.renewed for each in schemes]
    drawn = [_Year(bench, renewed, seed, year).run(odds, is_watched) for year in years]
    return layer_of([effects for effects, _ in drawn]), np.array([counts for _, counts in drawn])


def always_failing(scheme: Scheme) -> Scheme:
    """As if it had not been built: each call ends as a failure does."""
    faults = {"failure_probability": 1.0, "partial_probability": 0.0, "late_probability": 0.0}
    return replace(scheme, unbidden_probability=0.0, unbidden_per_year=0.0, **faults)  # type: ignore[arg-type]


def _watched(bench: Bench, schemes: Sequence[Scheme]) -> Flags:
    """By element: whether its outage may set a scheme off."""
    is_watched, first = np.zeros(len(bench.desk.offers.holds), np.bool_), bench.first_branch
    for scheme in schemes:
        is_watched[first:] |= scheme.unbidden_probability > 0
        for quantity in scheme.call.quantities:
            if quantity.sort in OUTAGES:
                own = np.array(quantity.places, np.int64)
                is_watched[own + first * (quantity.sort == Sort.BRANCH_OUT)] = True
            elif not quantity.is_before:
                is_watched[:] = True
    return is_watched


class _Year:
    def __init__(self, bench: Bench, schemes: Sequence[Scheme], seed: Word, year: int) -> None:
        self._bench, self._schemes, self._system = bench, schemes, bench.model.system
        self._seed, self._year, system = seed, year, self._system
        self._weather_year, level = draw_conditions(system, seed, year)
        self._scale = system.loads.scales[level]
        self._effects = Effects(system.series.steps, len(system.sources.bus), len(system.loads.bus))
        self._counts = np.zeros((len(schemes), len(EFFECTS)))
        self._random = [
            np.random.default_rng([int(seed), year, zlib.crc32(each.name.encode())])
            for each in schemes
        ]

    def run(self, odds: Odds, is_watched: Flags) -> tuple[Effects, Floats]:
        none = empty_layer(0).events
        events = draw_year(self._system, odds, self._seed, self._year, self._weather_year, none)
        # Maintenance, and the outages that a year starts with, fall on whole steps.
        is_forced = (events.change > 0) & (events.time[:-1] % 1 != 0) & is_watched[events.element]
        outages = [(time, -1) for time in np.unique(events.time[:-1][is_forced]).tolist()]
        times = events.time.tolist()
        for time, scheme in sorted([*outages, *self._unbidden_times()]):
            earlier, later = bisect_left(times, time), bisect_right(times, time)
            before = self._snapshot(time, self._holds(events, earlier))
            holds = self._holds(events, later)
            if scheme < 0:
                is_fault = events.element[earlier] >= self._bench.first_branch
                unbidden = [at for at in range(len(self._schemes)) if is_fault and self._slips(at)]
            else:
                unbidden = [scheme]
            self._respond(time, before, holds, unbidden)
        return self._effects, self._counts

    def _unbidden_times(self) -> Iterator[tuple[float, int]]:
        series = self._system.series
        years = series.steps * series.step_h / HOURS_PER_YEAR
        for at, (scheme, random) in enumerate(zip(self._schemes, self._random, strict=True)):
            times = random.uniform(
                0, series.steps, random.poisson(scheme.unbidden_per_year * years)
            )
            yield from ((time, at) for time in times.tolist())

    def _slips(self, at: int) -> bool:
        chance = self._schemes[at].unbidden_probability
        return bool(chance) and self._random[at].random() < chance

    def _respond(self, time: float, before: Snapshot, holds: Ints, unbidden: list[int]) -> None:
        """Schemes act in the order of their delays, and each may call the others."""
        read, schemes = before.provider(), self._schemes
        now = self._snapshot(time, holds, before)
        if not (unbidden or any(each.call.value(now.provider()) for each in schemes)):
            return
        armed = [at for at, each in enumerate(schemes) if each.armed.value(read)]
        timers, clock_s = Timers(schemes, armed), 0.0
        timers.watch(now.provider(), clock_s)
        acting = [
            (at, Mode.UNBIDDEN) for at in unbidden if at in armed and at not in timers.running
        ]
        for at, _ in acting:
            timers.retire(at)
        while True:
            if acting:
                plant = now.plant()
                for at, mode in acting:
                    self._act(at, mode, time, now.provider(), plant)
                now = self._snapshot(time, holds, before)
                timers.watch(now.provider(), clock_s)
            if (clock_s := timers.next_s) == inf:
                return
            acting = [(at, self._answer(at)) for at in timers.take_called(clock_s)]

    def _answer(self, at: int) -> Mode:
        works = self._random[at].random() < self._schemes[at].call_probabilities[Mode.WORKS]
        return Mode.WORKS if works else Mode.FAILS

    def _act(self, at: int, mode: Mode, time: float, read: Provider, plant: Plant) -> None:
        """It changes `plant` too, which the next scheme that is due at the same time finds."""
        scheme, effects = self._schemes[at], self._effects
        orders = orders_of(scheme, read, plant)
        is_idle = not (orders.units or orders.branches or orders.run_back_mw or orders.shed_mw)
        if is_idle and not scheme.targets(Verb.SWITCH_SHUNT):
            return  # Its targets are out already, so it is not needed.
        self._counts[at, EFFECTS.index(mode)] += 1
        switching, restoring = self._random[at].exponential(size=2) / self._system.series.step_h
        switched = time + switching * (scheme.switching_h or 0) * (mode == Mode.FAILS)
        restore_h = scheme.unbidden_restore_h if mode == Mode.UNBIDDEN else scheme.restore_h
        restored = switched + restoring * (restore_h or 0)
        for element in self._elements(scheme.extra_units, scheme.extra_branches):
            effects.take_out(element, time, switched)
        for element in self._elements(orders.units, orders.branches):
            effects.take_out(element, time, restored)
        plant.running[orders.units] = plant.closed[orders.branches] = False
        for unit, cut_mw in orders.run_back_mw.items():
            plant.output_mw[unit] -= cut_mw
            effects.cap(unit, time, restored, plant.output_mw[unit])
        for bus, cut_mw in orders.shed_mw.items():
            plant.load_mw[bus] -= cut_mw
            load = int(np.flatnonzero(self._system.loads.bus == bus)[0])
            # A bus that is cut whole stays so, whatever its load does meanwhile.
            effects.cut(load, time, restored, cut_mw if plant.load_mw[bus] > MARGIN else inf)

    def _elements(self, units: Sequence[int], branches: Sequence[int]) -> list[int]:
        network, first = self._bench.network, self._bench.first_branch
        return [*units, *(first + each for one in branches for each in network.opened_by(one))]

    def _holds(self, events: Events, count: int) -> Ints:
        lasting = self._bench.lasting_holds
        own = np.bincount(events.element[:count], events.change[:count], len(lasting))
        return lasting + own.astype(np.int64)

    def _snapshot(self, time: float, holds: Ints, before: Snapshot | None = None) -> Snapshot:
        holds, order_mw = self._effects.at(time, holds)
        row = self._weather_year * self._system.series.steps + int(time)
        return Snapshot(
            bench=self._bench,
            row=row,
            scale=self._scale,
            holds=holds,
            order_mw=order_mw,
            before=before,
        )
