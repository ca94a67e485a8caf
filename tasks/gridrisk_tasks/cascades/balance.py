"""Bringing an island's supply and demand together: by its governors, and then by force."""

import numpy as np

from gridrisk_tasks.arrays import Flags, Floats, Ints
from gridrisk_tasks.cascades import events
from gridrisk_tasks.cascades.events import NOTHING_MW
from gridrisk_tasks.cascades.state import GridState
from gridrisk_tasks.compiled import inner_kernel


def balance(grid: GridState) -> None:
    """Every live island. One that dies stops its DC links, and others must then balance again."""
    while True:
        lack_mw, has_source = _needs(grid)
        for island, lack in enumerate(lack_mw.tolist()):
            is_live = lack == lack
            if is_live and (abs(lack) > NOTHING_MW or not has_source[island]):
                _balance(grid, island, lack, has_source[island])
        if not grid.stop_dead_links():
            break
    grid.is_unbalanced = False


def balance_island(grid: GridState, island: int) -> None:
    lack_mw, has_source = _needs(grid)
    _balance(grid, island, lack_mw[island], has_source[island])


def share_out(amount_mw: float, weight: Floats, room_mw: Floats) -> Floats:
    """In proportion to `weight`, but none beyond its room. What none can take is left over."""
    taken_mw = np.zeros(len(weight))
    _share_out(amount_mw, weight, room_mw, taken_mw)
    return taken_mw


def _balance(grid: GridState, island: int, lack_mw: float, has_source: bool) -> None:
    if not has_source:
        grid.black_out(island, events.NO_SOURCE)
        return
    unit_island = grid.wiring.island[grid.model.network.units.bus_index]
    units = ((unit_island == island) & grid.running).nonzero()[0]
    if lack_mw < -NOTHING_MW:
        units, lack_mw = _trip_surplus(grid, units, lack_mw)
        if not grid.model.is_source[units].any():
            grid.black_out(island, events.NO_SOURCE)
            return
    sign, limit_mw = (1, grid.ceiling_mw) if lack_mw > 0 else (-1, grid.floor_mw)
    room_mw = np.abs(limit_mw[units] - grid.output_mw[units])
    change_mw = sign * share_out(abs(lack_mw), grid.capacity_mw[units], room_mw)
    grid.move(units, change_mw, events.GOVERNORS)
    if abs(lack_mw := lack_mw - change_mw.sum()) <= NOTHING_MW:
        return
    buses = ((grid.wiring.island == island) & (grid.load_mw > 0)).nonzero()[0]
    load_mw = grid.load_mw[buses].sum()
    if 0 < lack_mw <= load_mw:
        grid.shed(buses, lack_mw / load_mw, events.DEFICIT)
    else:
        grid.black_out(island, events.DEFICIT if lack_mw > 0 else events.NO_SOURCE)


def _trip_surplus(grid: GridState, units: Ints, lack_mw: float) -> tuple[Ints, float]:
    """Until the others can come down far enough. That with the lowest least output goes first."""
    output_mw = grid.output_mw[units]
    least_mw = np.where(grid.capacity_mw[units] > 0, grid.floor_mw[units], output_mw)
    surplus_mw = -lack_mw - (output_mw - least_mw).sum()
    if surplus_mw <= NOTHING_MW:
        return units, lack_mw
    for at in np.argsort(least_mw, kind="stable"):
        if surplus_mw > NOTHING_MW and least_mw[at] > 0:
            surplus_mw, lack_mw = surplus_mw - least_mw[at], lack_mw + output_mw[at]
            grid.trip(grid.model.branches + int(units[at]), events.SURPLUS)
    return units[grid.running[units]], lack_mw


def _needs(grid: GridState) -> tuple[Floats, Flags]:
    """By island: what it lacks, which is NaN if it is dead, and whether a source runs in it."""
    island, model = grid.wiring.island, grid.model
    lack_mw, has_source = np.zeros(grid.wiring.islands), np.zeros(grid.wiring.islands, np.bool_)
    _sum_lack(island, grid.live, grid.injection_mw(), lack_mw)
    has_source[island[model.network.units.bus_index[grid.running & model.is_source]]] = True
    return lack_mw, has_source


@inner_kernel
def _sum_lack(island: Ints, live: Flags, injection_mw: Floats, lack_mw: Floats) -> None:
    # Neighbours are mostly in one island, so the sum stays in a register until that changes.
    current, total_mw = 0, 0.0
    for bus in range(len(island)):
        if island[bus] != current:
            lack_mw[current] -= total_mw
            current, total_mw = island[bus], 0.0
        total_mw += injection_mw[bus] if live[bus] else np.nan
    lack_mw[current] -= total_mw


@inner_kernel
def _share_out(amount_mw: float, weight: Floats, room_mw: Floats, taken_mw: Floats) -> None:
    rate, is_settled = 0.0, False
    while not is_settled:
        left_mw, free_weight = amount_mw, 0.0
        for at in range(len(weight)):
            if weight[at] > 0 and rate * weight[at] >= room_mw[at]:
                left_mw -= room_mw[at]
            else:
                free_weight += weight[at]
        is_settled = free_weight == 0 or left_mw / free_weight <= rate
        if not is_settled:
            rate = left_mw / free_weight
    for at in range(len(weight)):
        taken_mw[at] = min(rate * weight[at], room_mw[at])
