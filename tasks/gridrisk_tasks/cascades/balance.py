"""Bringing each island's supply and demand together: by its governors, and then by force."""

import numpy as np

from gridrisk_tasks.arrays import Flags, Floats
from gridrisk_tasks.cascades import balance_kernels as kernels
from gridrisk_tasks.cascades import events
from gridrisk_tasks.cascades.events import NOTHING_MW
from gridrisk_tasks.cascades.state import GridState

_REPORTED = {
    kernels.DARK: (events.SHED, events.NO_SOURCE, 1),
    kernels.RAISED: (events.MOVE, events.GOVERNORS, 1),
    kernels.LOWERED: (events.MOVE, events.GOVERNORS, -1),
    kernels.SHORT: (events.SHED, events.DEFICIT, 1),
}


def balance(grid: GridState) -> None:
    """Every live island. One that dies stops its DC links, and others must then balance again."""
    grid.stop_dead_links()
    balance_islands(grid, grid.live)
    while grid.stop_dead_links():
        balance_islands(grid, grid.live)
    grid.is_unbalanced = False


def balance_islands(grid: GridState, inside: Flags) -> None:
    """Those that the live buses `inside` make up."""
    surplus_mw, report = np.zeros(grid.wiring.islands), np.zeros((len(_REPORTED), 3))
    if not _balance(grid, inside, True, surplus_mw, report):
        _trip_surplus(grid, surplus_mw)
        _balance(grid, inside, False, surplus_mw, report)
    for row, (total_mw, _, most) in enumerate(report.tolist()):
        if total_mw:
            action, cause, sign = _REPORTED[row]
            if action == events.SHED:
                grid.record(action, cause, int(most), total_mw)
            elif total_mw > NOTHING_MW:
                grid.record(action, cause, grid.model.branches + int(most), sign * total_mw)


def _balance(
    grid: GridState, inside: Flags, may_trip: bool, surplus_mw: Floats, report: Floats
) -> bool:
    return kernels.balance(
        grid.wiring.island, inside, grid.live, grid.load_mw, grid.load_mvar, grid.drain_mw,
        grid.link_mw, grid.model.unit_bus, grid.running, grid.model.is_source, grid.capacity_mw,
        grid.output_mw, grid.floor_mw, grid.ceiling_mw, may_trip, surplus_mw, report,
    )  # fmt: skip


def _trip_surplus(grid: GridState, surplus_mw: Floats) -> None:
    """Until the others can come down far enough. That with the lowest least output goes first."""
    island = grid.wiring.island[grid.model.unit_bus]
    left_mw, least_mw = surplus_mw.tolist(), {}
    for unit in (grid.running & (surplus_mw > NOTHING_MW)[island]).nonzero()[0].tolist():
        least_mw[unit] = float((grid.floor_mw if grid.capacity_mw[unit] else grid.output_mw)[unit])
    tripped = []
    for unit in sorted(least_mw, key=lambda unit: round(least_mw[unit], 6)):
        if least_mw[unit] > 0 and left_mw[island[unit]] > NOTHING_MW:
            left_mw[island[unit]] -= least_mw[unit]
            tripped.append(grid.model.branches + unit)
    grid.trip(tripped, events.SURPLUS)
