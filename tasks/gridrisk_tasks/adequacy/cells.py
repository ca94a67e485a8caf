"""Where each figure stands in the one vector that a year, or a sampled state, adds to."""

from typing import NamedTuple

import numpy as np

from gridrisk_tasks.adequacy.grid import Grid
from gridrisk_tasks.adequacy.system import System

MONTHS, HOURS = 12, 24
TIMES = MONTHS * HOURS + MONTHS + HOURS
CAUSES = ("generation", "separation", "transmission", "scheme")
"""The last is load that a protection scheme itself cuts."""
DURATION_CLASSES_H = np.array([1, 2, 4, 8, 12, 24, 48, 168, np.inf])
SIZE_CLASSES = np.array([1, 10, 30, 100, 300, 1000, 3000, 10_000, 100_000, np.inf])
"""Of an event's peak in MW, and of its energy in MWh. Each class is given by its upper end."""


class Cells(NamedTuple):
    """The first cell of each block. A place is the system, an area or a load, in that order.

    Those before `eue` scale with the hours of lost load, and the rest with its energy.
    """

    lolh: int
    lole: int
    lolf: int
    lolh_by_time: int
    """By month and hour, then by month, then by hour."""
    events_by_duration: int
    events_by_peak: int
    events_by_energy: int
    limit_value: int
    bus_value: int
    unrelieved: int
    lolh_beyond: int
    """Beyond the control variate's."""
    eue: int
    eue_by_time: int
    eue_by_cause: int
    limit_eue: int
    opened_eue: int
    eue_beyond: int
    end: int
    areas: int

    def block(self, name: str) -> slice:
        return slice(getattr(self, name), self[self._fields.index(name) + 1])


def cells_of(system: System, grid: Grid, areas: int) -> Cells:
    places = 1 + areas + len(system.loads.bus)
    limits = len(grid.circuit.highest_mw) + len(grid.links.from_bus)
    buses, branches = len(grid.layout.intact_island), len(grid.layout.from_bus)
    events = (len(DURATION_CLASSES_H), len(SIZE_CLASSES), len(SIZE_CLASSES))
    of_hours = (places, places, places, TIMES, *events, limits, buses, 1, 1)
    of_energy = (places, TIMES, len(CAUSES), limits, branches, 1)
    return Cells._make([*np.cumsum([0, *of_hours, *of_energy]).tolist(), areas])
