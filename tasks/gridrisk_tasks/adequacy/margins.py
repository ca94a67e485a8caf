"""The margin of a copper plate, which says cheaply where generation may fall short."""

from typing import NamedTuple

import numpy as np

from gridrisk_tasks.adequacy.events import Events
from gridrisk_tasks.adequacy.system import Sources, System, share_up
from gridrisk_tasks.arrays import Flags, Floats, Ints
from gridrisk_tasks.compiled import nested_kernel

_ROUNDING_MW = 1e-6
_SPAN = 32


class Margins(NamedTuple):
    supply_mw: Floats
    """By row: all sources, less the flat load."""
    forecast_mw: Floats
    most_mw: Floats
    """By source: its capacity at its highest."""
    least_mw: Floats
    """By weather year, scale of load and span of steps: the least margin with nothing out."""

    def by_scale(self, scales: Floats) -> Floats:
        """And row."""
        return self.supply_mw - scales[:, None] * self.forecast_mw


def margins_of(system: System) -> Margins:
    series, loads, capacity_mw = system.series, system.loads, system.sources.capacity_mw
    supply_mw = capacity_mw.total(series) - loads.flat_mw.sum()
    most_mw = capacity_mw.highest(series)
    margins = Margins(supply_mw, loads.forecast_mw.total(series), most_mw, np.zeros(0))
    by_year = margins.by_scale(loads.scales).reshape(len(loads.scales), -1, series.steps)
    least_mw = np.minimum.reduceat(by_year, np.arange(0, series.steps, _SPAN), axis=2)
    return margins._replace(least_mw=least_mw.transpose(1, 0, 2).copy())


def daily_peaks(system: System) -> Flags:
    """By row: whether it has the least margin of its day, with nothing out."""
    series = system.series
    day = (np.arange(series.weather_years)[:, None] * series.steps + series.day).ravel()
    order = np.lexsort([margins_of(system).by_scale(np.ones(1))[0], day])
    is_peak = np.zeros(len(day), dtype=np.bool_)
    is_peak[order[np.unique(day[order], return_index=True)[1]]] = True
    return is_peak


@nested_kernel
def find_tight_moments(
    margins: Margins,
    sources: Sources,
    events: Events,
    holds: Ints,
    rows: tuple[int, int],
    scale: float,
    least_mw: Floats,
    times: Floats,
) -> int:
    """Fill `times` with the starts of the year's moments that may be short, and count them."""
    (first_row, steps), lost_mw, count, start = rows, _ROUNDING_MW, 0, 0.0
    year_least_mw = np.inf
    for span in range(len(least_mw)):
        year_least_mw = min(year_least_mw, least_mw[span])
    for event in range(len(events.time)):
        end, step = min(events.time[event], steps), int(start)
        while lost_mw > year_least_mw and max(start, step) < end:
            if lost_mw <= least_mw[step // _SPAN]:
                step += _SPAN - step % _SPAN
                continue
            row, times[count] = first_row + step, max(start, step)
            count += scale * margins.forecast_mw[row] + lost_mw > margins.supply_mw[row]
            step += 1
        if end == steps:
            break
        source, start = events.element[event], end
        before = share_up(holds[source], sources.derated_share[source])
        holds[source] += events.change[event]
        after = share_up(holds[source], sources.derated_share[source])
        lost_mw += (before - after) * margins.most_mw[source]
    return count
