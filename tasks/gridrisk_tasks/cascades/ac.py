"""Settling a disturbed grid in AC, and what is done with an island that has no load flow."""

import numpy as np

from gridrisk_tasks.arrays import Ints, sum_by
from gridrisk_tasks.cascades import events
from gridrisk_tasks.cascades.ac_island import solve_island
from gridrisk_tasks.cascades.balance import balance_islands
from gridrisk_tasks.cascades.state import GridState
from gridrisk_tasks.status import Status

BLOCKS = 20
"""Load is shed against a collapse in so many equal blocks."""
_MOST_ROUNDS, _SETTLED_MW = 30, 1e-5


def settle_ac(grid: GridState) -> None:
    _count_losses(grid)
    grid.stop_dead_links()
    while True:
        for island in np.unique(grid.wiring.island[grid.live]).tolist():
            grid.become(_settled(grid, island) or _after_collapse(grid, island))
        if not grid.stop_dead_links():
            break
    network, grid.is_unbalanced = grid.model.network, False
    carries = grid.wiring.closed & grid.live[network.branches.from_index]
    from_mva, to_mva = grid.model.ac_grid.branch_flows_mva(grid.voltage_pu)
    grid.flow_mw = from_mva.real * carries
    carried_mva = np.maximum(np.abs(from_mva), np.abs(to_mva)) * carries
    grid.loading = carried_mva * grid.model.loading_per_mva


def _settled(grid: GridState, island: int) -> GridState | None:
    """A copy in which the island balances, losses included. None if it has no load flow.

    Each round balances anew with the last one's losses, so no load is shed on a wrong guess.
    """
    last, inside = grid, grid.wiring.island == island
    for _ in range(_MOST_ROUNDS):
        trial = grid.copy()
        trial.drain_mw, trial.voltage_pu = last.drain_mw.copy(), last.voltage_pu
        trial.at_limit = last.at_limit
        balance_islands(trial, inside)
        if not trial.live[inside].any():
            return trial
        if (slack_mw := solve_island(trial, inside, grid)) is None:
            return None
        from_mva, to_mva = trial.model.ac_grid.branch_flows_mva(trial.voltage_pu)
        is_own = inside[trial.model.network.branches.from_index]
        trial.loss_mw = np.where(is_own, (from_mva + to_mva).real, trial.loss_mw)
        _count_losses(trial)
        if abs(slack_mw) <= _SETTLED_MW:
            lowest_pu = np.abs(trial.voltage_pu[inside]).min()
            return trial if lowest_pu >= grid.model.rules.collapse_voltage_pu else None
        last = trial
    return None


def _count_losses(grid: GridState) -> None:
    network = grid.model.network
    lost_mw = sum_by(network.branches.from_index, grid.loss_mw * grid.wiring.closed, len(grid.live))
    grid.drain_mw = (lost_mw + network.buses.shunt_mw * np.abs(grid.voltage_pu) ** 2) * grid.live


def _after_collapse(grid: GridState, island: int) -> GridState:
    """Shed blocks of the island's load until it has a load flow, or else black it out.

    That load flow shows where voltages sag. If shedding only there loses less, it is done instead.
    """
    grid.status = Status.DIVERGED
    buses = np.flatnonzero((grid.wiring.island == island) & (grid.load_mw > 0))
    may_shed = grid.model.rules.sheds_at_collapse and len(buses)
    if may_shed and (evenly := _least_shed(grid, island, buses, np.inf)):
        sag_pu = (np.abs(grid.voltage_pu) - np.abs(evenly.voltage_pu))[buses]
        weak = buses[sag_pu >= sag_pu.max() / 2]
        lost_mw = (grid.load_mw - evenly.load_mw)[buses].sum()
        is_local = 0 < len(weak) < len(buses)
        return (_least_shed(grid, island, weak, lost_mw) if is_local else None) or evenly
    grid.black_out(grid.wiring.island == island, events.COLLAPSE)
    return grid


def _least_shed(grid: GridState, island: int, buses: Ints, most_mw: float) -> GridState | None:
    for share in np.arange(1, BLOCKS + 1) / BLOCKS:
        if share * grid.load_mw[buses].sum() >= most_mw:
            break
        trial = grid.copy()
        trial.shed(buses, share, events.COLLAPSE)
        if settled := _settled(trial, island):
            return settled
    return None
