"""Settling independent states, each of which stands for a whole year at its weight."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gridrisk_tasks.adequacy.cells import Cells
from gridrisk_tasks.adequacy.desk import Desk, settle
from gridrisk_tasks.adequacy.grid import Grid
from gridrisk_tasks.adequacy.margins import daily_peaks
from gridrisk_tasks.adequacy.model import Model
from gridrisk_tasks.adequacy.moment import PROGRAMS
from gridrisk_tasks.adequacy.system import DERATED, OUT, Causes, Maintenance, System
from gridrisk_tasks.adequacy.tally import (
    INDICES,
    Observed,
    Tally,
    add,
    close_observation,
    find_places,
    new_tally,
    record_loss,
    record_overload,
)
from gridrisk_tasks.adequacy.tilts import States
from gridrisk_tasks.arrays import Flags, Floats, Ints
from gridrisk_tasks.compiled import inner_kernel, nested_kernel

_REPAIRS_SHARE = 0.9
"""Of the changes that are tried on a state, since a failure seldom ends a loss."""


@dataclass(frozen=True, eq=False)
class Sampler:
    model: Model
    cells: Cells

    def assess(self, states: States, control_mw: Floats, with_frequency: bool = True) -> Observed:
        """`control_mw` is what the control variate sheds in each state."""
        system, grid, tally = self.model.system, self.model.grid, new_tally(self.cells)
        indices, is_peak = np.empty((len(states.row), len(INDICES))), daily_peaks(system)
        with self.model.open_desk() as (desk, run_program):
            scratch = (np.empty_like(states.holds[0]), np.empty_like(tally.place_mw))
            given = (states, control_mw, is_peak, with_frequency)
            _assess(system, grid, desk, run_program, *given, tally, indices, *scratch)
        return Observed(tally.sums, indices, int(desk.outcome.marks[PROGRAMS]))


@inner_kernel
def _assess(
    system: System,
    grid: Grid,
    desk: Desk,
    run_program: Callable[[int], None],
    states: States,
    control_mw: Floats,
    is_peak: Flags,
    with_frequency: bool,
    tally: Tally,
    indices: Floats,
    holds: NDArray[np.int8],
    was_mw: Floats,
) -> None:
    """Losses end as often as they begin. Each loss is therefore tried twice more: in the next
    step, and after one failure or repair. A place that either spares counts that change's rate."""
    series, causes, (cells, _, current, touched, place_mw) = system.series, system.causes, tally
    steps = len(series.day)
    for at in range(len(indices)):
        for cause in range(len(holds)):
            holds[cause] = states.holds[at, cause]
        row, yearly = states.row[at], states.weight[at] * steps
        step, hours, rate = row % steps, yearly * series.step_h, 1.0
        for trial in range(3):
            if trial == 2:
                rate = _change_one(causes, series.table[row], holds, states.spare[at])
            tried = row - step + (step + 1) % steps if trial == 1 else row
            _hold(causes, system.maintenance, holds, tried % steps, desk.offers.holds)
            shed_mw = settle(
                system, grid, desk, run_program, tried, states.scale[at], series.step_h
            )
            if trial == 0:
                record_overload(tally, desk.outcome.marks, hours)
                if not shed_mw:
                    break
            find_places(system.loads.area, desk.outcome.shed_mw, place_mw)
            if trial == 0:
                record_loss(tally, grid, desk, series.month[step], series.hour[step], hours)
            for place in range(len(place_mw)):
                if trial == 0:
                    was_mw[place] = place_mw[place]
                    is_counted = is_peak[row] and was_mw[place] > 0
                    add(current, touched, cells.lole + place, yearly * is_counted)
                elif was_mw[place] and not place_mw[place]:
                    add(current, touched, cells.lolf + place, yearly * rate)
            if not with_frequency:
                break
        close_observation(tally, indices[at], hours * (control_mw[at] > 0), hours * control_mw[at])


@nested_kernel
def _hold(
    causes: Causes, maintenance: Maintenance, by_cause: NDArray[np.int8], step: int, holds: Ints
) -> None:
    for element in range(len(holds)):
        holds[element] = 0
    for cause in range(len(by_cause)):
        if by_cause[cause]:
            for at in range(causes.start[cause], causes.start[cause + 1]):
                holds[causes.elements[at]] += by_cause[cause]
    for at in range(len(maintenance.element)):
        holds[maintenance.element[at]] += OUT * (
            maintenance.start[at] <= step < maintenance.end[at]
        )


@nested_kernel
def _rate(causes: Causes, levels: Floats, cause: int, is_down: bool) -> float:
    rates = causes.repairs_per_step if is_down else causes.failures_per_step
    return rates.value[cause] * levels[rates.column[cause]]


@nested_kernel
def _change_one(causes: Causes, levels: Floats, holds: NDArray[np.int8], drawn: float) -> float:
    """Fail or repair one cause. Returns its rate over the probability of having chosen it."""
    repairs = failures = 0.0
    for cause in range(len(holds)):
        rate = _rate(causes, levels, cause, holds[cause] > 0)
        repairs, failures = (
            repairs + rate * (holds[cause] > 0),
            failures + rate * (not holds[cause]),
        )
    share = _REPAIRS_SHARE if repairs and failures else 1.0 * (repairs > 0)
    is_repair = drawn < share
    scale = repairs / share if is_repair else failures / (1 - share)
    left = scale * (drawn if is_repair else drawn - share)
    for cause in range(len(holds)):
        if (holds[cause] > 0) == is_repair:
            rate = _rate(causes, levels, cause, is_repair)
            if left < rate:
                is_derating = left < rate * causes.derating_share[cause]
                holds[cause] = 0 if is_repair else DERATED if is_derating else OUT
                break
            left -= rate
    return scale
