"""Whether a settled grid is secure, as one figure that rises through 0 at the boundary."""

from dataclasses import dataclass

import numpy as np

from gridrisk_tasks.arrays import Flags, Floats
from gridrisk_tasks.cascades.ac_island import solve_island
from gridrisk_tasks.cascades.redispatch import BEYOND
from gridrisk_tasks.cascades.state import GridState
from gridrisk_tasks.contingency.limits import SEVERITY_PER_PU
from gridrisk_tasks.loadflow.continuation import SMALLEST_STEP
from gridrisk_tasks.status import Status

LIMITS = ("flow", "voltage", "collapse")
COLLAPSED = 50.0
"""The excess of a grid that has no load flow, unless a limit is exceeded by more."""
_NO_LIMIT = -100.0
_LOOKS_AHEAD = 4


@dataclass(frozen=True, eq=False, kw_only=True)
class Criteria:
    max_loading: float
    min_voltage_pu: Floats
    """By bus, like the next. Infinite where there is no limit."""
    max_voltage_pu: Floats
    min_collapse_margin: float
    """The share by which all load must be able to grow."""

    def excesses(self, grid: GridState, looks_ahead: bool = False) -> tuple[float, float, float]:
        """Beyond each of `LIMITS`, in per cent of a rating or of the load, and for voltages in
        thousandths of a per unit. Only if it `looks_ahead` is a sufficient margin measured.
        """
        flow = float(grid.loading.max()) - self.max_loading - BEYOND
        voltage = collapse = _NO_LIMIT
        if grid.model.rules.is_ac and grid.live.any():
            size_pu = np.abs(grid.voltage_pu)
            beyond_pu = np.maximum(self.min_voltage_pu - size_pu, size_pu - self.max_voltage_pu)
            voltage = max(SEVERITY_PER_PU * float(beyond_pu[grid.live].max()) - BEYOND, voltage)
        if grid.status == Status.DIVERGED:
            collapse = COLLAPSED
        elif grid.model.rules.is_ac and (least := self.min_collapse_margin):
            most = least * (_LOOKS_AHEAD if looks_ahead else 1)
            margin = collapse_margin(grid, most)
            if margin < most or looks_ahead:
                collapse = 100 * (least - margin) - BEYOND
        return flow, voltage, collapse


def collapse_margin(grid: GridState, most: float) -> float:
    """The share by which the load of every live island can grow, or `most` if that is less.

    It is a continuation in halving steps, on the simulator's own load flow, so that the reactive
    limits hold. Loads keep their power factor, and units take up the growth by their capacity.
    """
    for island in np.unique(grid.wiring.island[grid.live]).tolist():
        inside = grid.wiring.island == island
        if most > 0 and (grid.load_mw[inside] > 0).any():
            most = _island_margin(grid, inside, most)
    return most


def _island_margin(grid: GridState, inside: Flags, most: float) -> float:
    solved, reached, step, grows = grid, 0.0, 1.0, inside & (grid.load_mw > 0)
    while reached < 1 and step >= SMALLEST_STEP:
        share, trial = min(reached + step, 1), solved.copy()
        scale = 1 + share * most * grows
        trial.load_mw, trial.load_mvar = scale * grid.load_mw, scale * grid.load_mvar
        has_flow = solve_island(trial, inside, trial) is not None
        lowest_pu = np.abs(trial.voltage_pu[inside]).min()
        if has_flow and lowest_pu >= grid.model.rules.collapse_voltage_pu:
            solved, reached = trial, share
        else:
            step /= 2
    return reached * most
