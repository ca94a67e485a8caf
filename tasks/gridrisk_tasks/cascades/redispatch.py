"""The operator's program: the least shedding, and then the least moving, that ends overloads."""

import numpy as np
from scipy import sparse

from gridrisk_tasks.arrays import Floats, Ints, sum_by
from gridrisk_tasks.cascades import events
from gridrisk_tasks.cascades.events import NOTHING_MW
from gridrisk_tasks.cascades.state import GridState
from gridrisk_tasks.curtailment.solver import Solver, optimum

BEYOND = 1e-4
"""A loading is past a limit if it exceeds it by this much, in per cent."""
_SHED_COST, _MOVE_COST, _OVERLOAD_COST = 1e3, 0.1, 1e7
_PREFERENCE = 1e-4
"""Among equal optima the earlier unit and load go first, as later ones cost a hair more."""
_LIMITS_AT_ONCE, _AC_AIM = 20, 0.999


def is_overloaded(grid: GridState) -> bool:
    return bool(grid.loading.max() > 100 + BEYOND)


def redispatch(grid: GridState) -> None:
    """On DC sensitivities. A unit may go anywhere from 0 to its capacity."""
    network, island = grid.model.network, grid.wiring.island
    islands = np.unique(island[network.branches.from_index[grid.loading > 100 + BEYOND]])
    inside = np.isin(island, islands)
    units = np.flatnonzero(inside[network.units.bus_index] & grid.running)
    loads = np.flatnonzero(inside & (grid.load_mw > 0))
    output_mw, capacity_mw = grid.output_mw[units], grid.capacity_mw[units]
    bus = np.concatenate([np.tile(network.units.bus_index[units], 2), loads])
    sign = np.repeat([1.0, -1.0, 1.0], [len(units), len(units), len(loads)])
    most_mw = np.concatenate([capacity_mw - output_mw, output_mw, grid.load_mw[loads]]).clip(min=0)
    cost = np.concatenate(
        [np.tile(_costs(_MOVE_COST, len(units), 100), 2), _costs(_SHED_COST, len(loads), 0.01)]
    )
    solver, places = Solver(_OVERLOAD_COST), (islands.searchsorted(island[bus]), range(len(bus)))
    solver.start(cost, sparse.csr_array((sign, places), shape=(len(islands), len(bus))))
    solver.set_bounds(most_mw, np.zeros(len(islands)), np.zeros(0))

    values = _within_limits(grid, solver, bus, sign).clip(0, most_mw)
    raised_mw, lowered_mw, shed_mw = np.split(values, [len(units), 2 * len(units)])
    shed_mw[shed_mw <= NOTHING_MW] = 0
    grid.move(units, raised_mw - lowered_mw, events.OPERATOR)
    grid.shed(loads, shed_mw / grid.load_mw[loads], events.OPERATOR)


def _costs(cost: float, count: int, spread: float) -> Floats:
    return cost * (1 + spread * _PREFERENCE * np.arange(count) / max(count, 1))


def _within_limits(grid: GridState, solver: Solver, bus: Ints, sign: Floats) -> Floats:
    """A flow becomes a row of the program when it first passes its limit."""
    limit_mw, flow_mw, values = _limits_mw(grid), grid.flow_mw, np.zeros(len(bus))
    is_row = np.zeros((2, len(flow_mw)), dtype=np.bool_)
    while True:
        excess_mw = np.where(is_row, 0, np.array([flow_mw, -flow_mw]) - limit_mw)
        worst = np.argsort(-excess_mw, axis=None, kind="stable")[:_LIMITS_AT_ONCE]
        if not len(worst := worst[excess_mw.flat[worst] > NOTHING_MW / 10]):
            return values
        is_row.flat[worst] = True
        for is_backward, branch in zip(*np.unravel_index(worst, is_row.shape), strict=True):
            way = -1 if is_backward else 1
            effect = way * sign * grid.wiring.sensitivities(int(branch), grid.live)[bus]
            solver.add_limit(effect, limit_mw[branch] - way * grid.flow_mw[branch])
        values = np.array(optimum(solver.highs).col_value[: len(bus)])
        change_mw = sum_by(bus, sign * values, len(grid.live))
        flow_mw = grid.flow_mw + grid.wiring.flow_changes_mw(change_mw, grid.live)


def _limits_mw(grid: GridState) -> Floats:
    """In AC, what the rest of the flow leaves of a rating. If it leaves none, MW cannot help."""
    if not grid.model.rules.is_ac:
        return grid.model.rating_mva
    rating_mva = grid.model.rating_mva
    room = _AC_AIM**2 - (grid.loading / 100) ** 2 + (grid.flow_mw / rating_mva) ** 2
    return rating_mva * np.sqrt(np.where(room > 0, room, np.inf))
