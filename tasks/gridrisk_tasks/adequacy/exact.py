"""Lost load on a copper plate, by convolution, for each state of the load and of the series."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridrisk_tasks.adequacy.cells import HOURS, MONTHS, Cells
from gridrisk_tasks.adequacy.chances import DownChances
from gridrisk_tasks.adequacy.margins import daily_peaks
from gridrisk_tasks.adequacy.system import CONSTANT, Rating, System
from gridrisk_tasks.arrays import Flags, Floats, Ints, sum_by
from gridrisk_tasks.convolution.generation import Generation
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR, UnitStates

_WORK, _POINTS = 2e10, (20_000, 1_000_000)
"""Points times units times periods, and the least and most points in a table."""
_LEAST_PROBABILITY = 1e-60


@dataclass(frozen=True, eq=False)
class CopperPlate:
    """A period is a set of rows in which the units that can fail have one distribution."""

    system: System
    is_rounded: bool = False
    """Whether what units lose is rounded to `step_mw`, so that the tables are exact for that."""

    @cached_property
    def chances(self) -> DownChances:
        return DownChances.of(self.system.causes, self.system.series)

    @cached_property
    def causes(self) -> Ints:
        """Those of the sources."""
        causes = self.system.causes
        return np.flatnonzero(causes.elements[causes.start[:-1]] < len(self.system.sources.bus))

    @cached_property
    def failing(self) -> Ints:
        return self.system.causes.elements[self.system.causes.start[self.causes]]

    @cached_property
    def period_of_row(self) -> Ints:
        series, maintenance = self.system.series, self.system.maintenance
        columns = np.unique(self.system.sources.capacity_mw.column[self.failing])
        kinds = np.unique(self.chances.kind[np.isin(self.chances.varying, self.causes)])
        own = np.isin(maintenance.element, self.failing)
        changes = np.unique(np.append(maintenance.start[own], maintenance.end[own]))
        season = np.searchsorted(changes, np.arange(len(series.table)) % series.steps, "right")
        marks = np.column_stack([season, series.table[:, columns], self.chances.by_row[:, kinds]])
        return np.unique(marks, axis=0, return_inverse=True)[1].ravel()

    @property
    def periods(self) -> int:
        return int(self.period_of_row.max()) + 1

    @cached_property
    def most_points(self) -> float:
        return float(np.clip(_WORK / (self.periods * max(len(self.failing), 1)), *_POINTS))

    @cached_property
    def step_mw(self) -> float:
        """That of the coarsest table."""
        most_mw = self.system.sources.capacity_mw.highest(self.system.series)
        return float(
            10 ** np.ceil(np.log10(max(most_mw[self.failing].sum(), 1) / self.most_points))
        )

    @cached_property
    def has_exact_frequency(self) -> bool:
        """A change in what a failing unit can give may end a loss in ways that no table shows."""
        columns = self.system.sources.capacity_mw.column[self.failing]
        is_maintained = np.isin(self.system.maintenance.element, self.failing)
        return not ((columns != CONSTANT).any() or is_maintained.any())

    def capacity_mw(self, rows: Ints) -> Floats:
        """By row and source, after maintenance."""
        system, steps = self.system, rows % self.system.series.steps
        capacity_mw = system.sources.capacity_mw.at(system.series, rows)
        for element, start, end in zip(*system.maintenance, strict=True):
            if element < capacity_mw.shape[1]:
                capacity_mw[(start <= steps) & (steps < end), element] = 0
        return capacity_mw

    def losses_mw(self, capacity_mw: Floats) -> tuple[Floats, Floats]:
        """What each failing unit loses when it is out, and when it is derated."""
        out_mw = capacity_mw[..., self.failing]
        both = np.array([out_mw, out_mw * self.system.sources.derated_share[self.failing]])
        return tuple(np.round(both / self.step_mw) * self.step_mw if self.is_rounded else both)

    def sheddable_mw(self, rows: Ints, scale: Floats | float) -> Floats:
        """By row and load, once all demand response is called. No store may run out."""
        loads, stores = self.system.loads, self.system.stores
        forecast_mw = np.reshape(scale, (-1, 1)) * loads.forecast_mw.at(self.system.series, rows)
        power_mw = stores.ratings.value[:, Rating.DISCHARGE_MW]
        called_mw = sum_by(stores.load.clip(min=0), power_mw, len(loads.bus))
        return np.maximum(forecast_mw + loads.flat_mw - called_mw, 0)

    def assess(self, rows: Ints, cells: Cells) -> tuple[Floats, float]:
        """What `rows` add to each cell in the mean year; and a table's step, if it is coarse."""
        series, loads = self.system.series, self.system.loads
        following = rows - rows % series.steps + (rows + 1) % series.steps
        capacity_mw, next_mw = self.capacity_mw(rows), self.capacity_mw(following).sum(axis=1)
        now_mw, later_mw = np.empty((2, len(loads.scales), len(rows)))
        for at, scale in enumerate(loads.scales):
            now_mw[at] = capacity_mw.sum(axis=1) - self.sheddable_mw(rows, scale).sum(axis=1)
            later_mw[at] = next_mw - self.sheddable_mw(following, scale).sum(axis=1)
        lolp, short_mw, repaired, lolp_later = np.empty((4, *now_mw.shape))
        period, coarse_mw = self.period_of_row[rows], 0.0
        for each in np.unique(period):
            own = np.flatnonzero(period == each)
            generation = self._generation(rows[own[0]], capacity_mw[own[0]])
            found = generation.shortfall(now_mw[:, own])
            lolp[:, own], short_mw[:, own], repaired[:, own] = found.lolp, found.eue, found.lolf
            lolp_later[:, own] = generation.table.exceeds(later_mw[:, own])
            coarse_mw = max(
                coarse_mw, generation.table.step_mw * bool(generation.table.split_states)
            )
        repaired *= series.step_h / HOURS_PER_YEAR
        total = np.zeros(cells.end)
        for at, scale in enumerate(loads.scales):
            figures = (lolp[at], short_mw[at], repaired[at], lolp_later[at])
            added = self._by_cell(rows, following, scale, cells, *figures)
            total += loads.scale_chance[at] / series.weather_years * added
        return total, coarse_mw

    @cached_property
    def _is_peak(self) -> Flags:
        return daily_peaks(self.system)

    def _generation(self, row: int, capacity_mw: Floats) -> Generation:
        series, causes = self.system.series, self.system.causes
        down = self.chances.at(np.array([row]))[0, self.causes]
        derating, (out_mw, derated_mw) = (
            causes.derating_share[self.causes],
            self.losses_mw(capacity_mw),
        )
        repairs = causes.repairs_per_step.at(series, row)[self.causes]
        units = UnitStates(
            capacity_mw=out_mw,
            forced_outage_rate=down * (1 - derating),
            derated_mw=derated_mw,
            derated_rate=down * derating,
            repair_h=series.step_h / np.maximum(repairs, 1e-12),
        ).take(out_mw > 0)
        # Rounding may add half a step to each unit.
        points = self.most_points + self.is_rounded * len(units)
        return Generation.of(units, most_points=points, least=_LEAST_PROBABILITY)

    def _by_cell(
        self,
        rows: Ints,
        following: Ints,
        scale: float,
        cells: Cells,
        lolp: Floats,
        short_mw: Floats,
        repaired: Floats,
        lolp_later: Floats,
    ) -> Floats:
        """A loss ends by a repair within a step, or by the change to the next step."""
        series, total = self.system.series, np.zeros(cells.end)
        place_mw, later_mw = (self._by_place(each, scale, cells) for each in (rows, following))
        share = place_mw / np.maximum(place_mw[:, :1], 1e-300)
        is_shed, hours, energy_mwh = place_mw > 0, lolp * series.step_h, short_mw * series.step_h
        ended = np.maximum(lolp[:, None] - lolp_later[:, None] * (later_mw > 0), 0)
        total[cells.block("lolh")] = hours @ is_shed
        total[cells.block("lole")] = (lolp * self._is_peak[rows]) @ is_shed
        total[cells.block("lolf")] = ((repaired[:, None] + ended) * is_shed).sum(axis=0)
        total[cells.block("eue")] = energy_mwh @ share
        total[cells.block("bus_value")], total[cells.eue_by_cause] = hours.sum(), energy_mwh.sum()
        time = (series.month * HOURS + series.hour)[rows % series.steps]
        for name, values in (("lolh_by_time", hours), ("eue_by_time", energy_mwh)):
            both = sum_by(time, values, MONTHS * HOURS).reshape(MONTHS, HOURS)
            total[cells.block(name)] = np.concatenate([both.ravel(), both.sum(1), both.sum(0)])
        return total

    def _by_place(self, rows: Ints, scale: float, cells: Cells) -> Floats:
        load_mw = self.sheddable_mw(rows, scale)
        by_area = load_mw @ (self.system.loads.area[:, None] == np.arange(cells.areas))
        return np.column_stack([load_mw.sum(axis=1), by_area, load_mw])
