"""A power system through the year, in the form that kernels take.

Time is counted in steps, which are usually hours. A `row` is a step of one weather year.
Elements are what can be out: the sources, then the branches, then the links.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridrisk_tasks.arrays import Flags, Floats, Ints, sum_by
from gridrisk_tasks.compiled import nested_kernel

CONSTANT = 0
"""The column of the series that holds only ones."""
DERATED, OUT = 1, 2
"""What each cause adds to the holds on an element. Only a unit's own cause derates it."""


class Series(NamedTuple):
    table: Floats
    """By row and column: all that changes in time."""
    step_h: float
    day: Ints
    """By step, from 0, like `month` and `hour`."""
    month: Ints
    hour: Ints

    @property
    def steps(self) -> int:
        return len(self.day)

    @property
    def weather_years(self) -> int:
        return len(self.table) // self.steps


class Varying(NamedTuple):
    """Each value is multiplied by its column of the series."""

    value: Floats
    column: Ints

    def at(self, series: Series, rows: Ints | int) -> Floats:
        return self.value * series.table[np.asarray(rows)[..., None], self.column]

    def mean(self, series: Series) -> Floats:
        return self.value * series.table.mean(axis=0)[self.column]

    def highest(self, series: Series) -> Floats:
        return self.value * series.table.max(axis=0)[self.column]

    def total(self, series: Series) -> Floats:
        """By row."""
        return series.table @ sum_by(self.column, self.value, series.table.shape[1])


class Loads(NamedTuple):
    bus: Ints
    area: Ints
    forecast_mw: Varying
    flat_mw: Floats
    """Added to the forecast, and free of its error."""
    scales: Floats
    """The multiples of its forecast that a year's load may turn out to be."""
    scale_chance: Floats


class Sources(NamedTuple):
    bus: Ints
    capacity_mw: Varying
    derated_share: Floats
    """Of its capacity, lost while it is derated."""


class Rating(IntEnum):
    DISCHARGE_MW = 0
    CHARGE_MW = 1
    INJECTION_MW = 2
    """The most that it gives the grid, inflow included."""
    WITHDRAWAL_MW = 3
    ENERGY_MWH = 4
    INFLOW_MW = 5
    CHARGE_EFFICIENCY = 6
    DISCHARGE_EFFICIENCY = 7
    KEPT_PER_STEP = 8


class Stores(NamedTuple):
    """Storage, reservoirs and demand response: whatever has only so much energy to give."""

    source: Ints
    """One of no capacity, which gives the store its bus and its outages, and passes its inflow."""
    ratings: Varying
    """By store and `Rating`."""
    initial_mwh: Floats
    load: Ints
    """The one that demand response lowers. It is -1 for storage."""
    refills_daily: Flags
    yearly_mwh: Floats
    """The most that it gives in a year."""


class Causes(NamedTuple):
    """Independent processes of failure and repair, each of which holds some elements out."""

    failures_per_step: Varying
    """While it is up."""
    repairs_per_step: Varying
    derating_share: Floats
    """Of its failures, those that only derate."""
    feels_weather: Flags
    start: Ints
    """Of each one's run in `elements`."""
    elements: Ints
    key: NDArray[np.uint64]
    """Picks its random numbers, so that they stay the same when other equipment is added."""


class Weather(NamedTuple):
    """Normal and adverse spells, by their mean lengths and what they multiply failure rates by."""

    normal_steps: float
    adverse_steps: float
    normal_factor: float
    adverse_factor: float


class Maintenance(NamedTuple):
    element: Ints
    start: Ints
    end: Ints
    """The first step back in service."""


class System(NamedTuple):
    series: Series
    loads: Loads
    sources: Sources
    stores: Stores
    causes: Causes
    weather: Weather
    maintenance: Maintenance


@nested_kernel
def share_up(holds: int, derated_share: float) -> float:
    return (holds == 0) + (holds == DERATED) * (1.0 - derated_share)
