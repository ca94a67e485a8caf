"""The grid and the rules that the simulator is given."""

from dataclasses import replace

import numpy as np

from gridrisk.inputs.grid import Grid
from gridrisk.inputs.outages import check_network
from gridrisk.inputs.plausibility import network_warnings
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.selection import select_branches
from gridrisk.kinds.simulator.options import SimulatorOptions
from gridrisk.kinds.simulator.protection import load_groups, load_relays
from gridrisk_tasks.cascades.model import CascadeModel, StartingPoint


def load_model(
    options: SimulatorOptions, table: str, grid: Grid | None, reading: Reading
) -> CascadeModel | None:
    """`table` is the one that holds `options` in the study file."""
    hidden, groups = load_relays(options, grid, reading), load_groups(options, grid, reading)
    limits_reactive = options.reactive_limits and options.flow == "ac"
    if grid is None or not check_network(grid, True, limits_reactive, reading):
        return None
    is_monitored = select_branches(options.monitor, f"{table}.monitor", grid, reading)
    if options.trip_loading < 10:
        reading.findings.warning(
            f"{table}.trip_loading is {options.trip_loading:g}, in per cent of the rating. For "
            f"{options.trip_loading:g} times the rating, write {100 * options.trip_loading:g}."
        )
    elif options.trip_loading < 100:
        reading.findings.warning(
            f"{table}.trip_loading is {options.trip_loading:g}, but the operator relieves only "
            "what is above 100 %. A branch that starts between the two may trip, whatever the "
            "event. To lower both limits, use network.rating_scale."
        )
    return CascadeModel(
        network=grid.network,
        rating_mva=np.where(is_monitored, grid.rating_mw, np.inf),
        rules=options.rules,
        hidden_probability=hidden,
        groups=groups,
    )


def dispatch_warnings(model: CascadeModel, point: StartingPoint) -> list[str]:
    """What is likely wrong in the network, at these loads and outputs."""
    network = model.network
    dispatched = replace(
        network,
        buses=replace(network.buses, load_mw=point.load_mw),
        units=replace(network.units, output_mw=point.output_mw),
    )
    return list(network_warnings(dispatched, model.rating_mva))


def rough_run_s(model: CascadeModel) -> float:
    """The time that one cascade takes. It only sizes batches."""
    buses = len(model.network.buses)
    return 0.05 + 2e-4 * buses if model.rules.is_ac else 3e-4 + 2e-7 * buses
