"""The quantities of a condition, as the cascade simulator's grid has them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from gridrisk_tasks.cascades.state import GridState
from gridrisk_tasks.schemes.expressions import Provider, Quantity, Sort

_MOST_ONE_BY_ONE = 20


def provider_of(before: GridState, now: GridState) -> Provider:
    """It gives Python's own numbers, which are several times as fast as NumPy's, one by one."""

    def read(quantity: Quantity) -> Any:
        return _READERS[quantity.sort](quantity, before if quantity.is_before else now)

    return read


def _total(quantity: Quantity, values: np.ndarray) -> float:
    if len(places := quantity.places) == 1:
        return values.item(places[0]) * quantity.weights[0]
    if len(places) > _MOST_ONE_BY_ONE:
        return float(quantity.of(values))
    return sum([values.item(at) * w for at, w in zip(places, quantity.weights, strict=True)], 0.0)


def _loading(quantity: Quantity, grid: GridState) -> float:
    """Not the grid's own, which is 0 where a branch is not monitored."""
    if grid.model.rules.is_ac:
        carries = grid.wiring.closed & grid.live[grid.model.network.branches.from_index]
        at_ends_mva = np.abs(grid.model.ac_grid.branch_flows_mva(grid.voltage_pu))
        return float(quantity.of(at_ends_mva.max(axis=0) * carries))
    if len(quantity.places) == 1:
        return abs(grid.flow_mw.item(quantity.places[0])) * quantity.weights[0]
    return float(quantity.of(grid.flow_mw))


def _voltage(quantity: Quantity, grid: GridState) -> float:
    for bus in quantity.places:
        return abs(grid.voltage_pu.item(bus)) * grid.live.item(bus)
    return 0.0


def _is_branch_out(quantity: Quantity, grid: GridState) -> bool:
    for branch in quantity.places:
        if windings := grid.model.network.windings.get(branch):
            return not grid.wiring.closed[windings].all()
        return not grid.in_service.item(branch)
    return True


def _is_unit_out(quantity: Quantity, grid: GridState) -> bool:
    for unit in quantity.places:
        return not grid.in_service.item(grid.model.branches + unit)
    return True


_READERS: dict[Sort, Callable[[Quantity, GridState], Any]] = {
    Sort.FLOW: lambda quantity, grid: _total(quantity, grid.flow_mw),
    Sort.LOADING: _loading,
    Sort.VOLTAGE: _voltage,
    Sort.OUTPUT: lambda quantity, grid: _total(quantity, grid.output_mw),
    Sort.LOAD: lambda quantity, grid: _total(quantity, grid.load_mw),
    Sort.BRANCH_OUT: _is_branch_out,
    Sort.UNIT_OUT: _is_unit_out,
}
