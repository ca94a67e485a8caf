"""The probability that each cause is down, in the steady state of a year that repeats."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from gridrisk_tasks.adequacy.system import CONSTANT, Causes, Series
from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.compiled import kernel


@dataclass(frozen=True, eq=False, kw_only=True)
class DownChances:
    steady: Floats
    """By cause. It holds for those whose rates are constant."""
    varying: Ints
    """The other causes."""
    kind: Ints
    """For each of those, its column in the tables below, which like causes share."""
    by_row: Floats
    """The mean over the step."""
    at_start: Floats
    """By weather year."""

    @classmethod
    def of(cls, causes: Causes, series: Series) -> Self:
        failures, repairs = causes.failures_per_step, causes.repairs_per_step
        varying = np.flatnonzero((failures.column != CONSTANT) | (repairs.column != CONSTANT))
        described = np.column_stack([*failures, *repairs])[varying]
        kinds, kind = np.unique(described, axis=0, return_inverse=True)
        years = series.table.reshape(series.weather_years, series.steps, -1)
        by_step = np.empty((len(years), series.steps, len(kinds)))
        at_start = np.empty((len(years), len(kinds)))
        for year, table in enumerate(years):
            for at, (failure, failure_column, repair, repair_column) in enumerate(kinds):
                at_start[year, at], by_step[year, :, at] = _through_the_year(
                    failure * table[:, int(failure_column)], repair * table[:, int(repair_column)]
                )
        return cls(
            steady=failures.value / (failures.value + repairs.value),
            varying=varying,
            kind=kind.ravel(),
            by_row=by_step.reshape(len(series.table), len(kinds)),
            at_start=at_start,
        )

    def at(self, rows: Ints) -> Floats:
        """By row and cause."""
        return self._for_all_causes(self.by_row[rows])

    def as_years_start(self) -> Floats:
        """By weather year and cause."""
        return self._for_all_causes(self.at_start)

    def _for_all_causes(self, by_kind: Floats) -> Floats:
        chances = np.tile(self.steady, (len(by_kind), 1))
        chances[:, self.varying] = by_kind[:, self.kind]
        return chances


@kernel
def _through_the_year(failures: Floats, repairs: Floats) -> tuple[float, Floats]:
    """The probability at the start, and its mean over each step."""
    means, start = np.empty(len(failures)), 0.0
    for lap in range(2):
        down, forgetting = start, 0.0
        for step in range(len(failures)):
            pace = max(failures[step] + repairs[step], 1e-300)
            aim, covered = failures[step] / pace, -np.expm1(-pace)
            means[step] = aim + (down - aim) * covered / pace
            down += (aim - down) * covered
            forgetting += pace
        if lap == 0:
            # The end is linear in the start, so this is the start to which the year returns.
            start = down / -np.expm1(-forgetting)
    return start, means
