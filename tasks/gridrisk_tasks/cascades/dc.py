"""Settling a disturbed grid in DC."""

import numpy as np

from gridrisk_tasks.cascades import events
from gridrisk_tasks.cascades.balance import balance
from gridrisk_tasks.cascades.state import GridState
from gridrisk_tasks.loadflow.sparse_lu import SingularMatrixError
from gridrisk_tasks.status import Status


def settle_dc(grid: GridState) -> None:
    if grid.is_unbalanced:
        balance(grid)
    try:
        grid.flow_mw = grid.wiring.flows_mw(grid.injection_mw(), grid.live)
    except SingularMatrixError:
        _black_out_unsolved(grid)
        balance(grid)
        grid.flow_mw = grid.wiring.flows_mw(grid.injection_mw(), grid.live)
    grid.loading = np.abs(grid.flow_mw) * grid.model.loading_per_mva


def _black_out_unsolved(grid: GridState) -> None:
    """The islands whose reactances cancel."""
    for island in np.unique(grid.wiring.island[grid.live]):
        try:
            grid.wiring.check_has_flows(grid.wiring.island == island)
        except SingularMatrixError:
            grid.status = Status.DIVERGED
            grid.black_out(grid.wiring.island == island, events.COLLAPSE)
