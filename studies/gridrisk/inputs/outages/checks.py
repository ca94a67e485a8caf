"""What a network must have for its outages to be solved."""

import numpy as np

from gridrisk.errors import listed
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.reading import Reading
from gridrisk_tasks.network.topology import is_source, island_of_bus


def check_network(
    grid: Grid, shares_by_capacity: bool, limits_reactive: bool, reading: Reading
) -> bool:
    """Whether its outages can be studied."""
    network, faults = grid.network, []
    units, island = network.units, island_of_bus(network)
    if not len(network.branches):
        faults.append("no branch is in service. This study needs at least one.")
    elif (is_dead := ~np.isin(island, island[units.bus_index[is_source(network)]])).any():
        faults.append(
            f"no unit in service can supply bus {listed(network.buses.number[is_dead])}. Join "
            "those buses to one, or leave them out by giving them type 4."
        )
    if shares_by_capacity and (is_unbounded := np.isinf(units.capacity_mw)).any():
        faults.append(
            f"PMAX is infinite for unit {listed(network.unit_labels[is_unbounded])}, and the "
            "distributed slack goes by capacity. Give a finite capacity."
        )
    is_crossed = (units.min_mvar > units.max_mvar) | (units.max_mvar == -np.inf)
    if limits_reactive and is_crossed.any():
        faults.append(
            f"QMIN is above QMAX for unit {listed(network.unit_labels[is_crossed])}. Swap them."
        )
    for fault in faults:
        reading.findings.problem(grid.equipment.file, fault)
    return not faults
