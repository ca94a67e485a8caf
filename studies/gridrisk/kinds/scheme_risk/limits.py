"""The limits within which a grid counts as secure."""

import numpy as np

from gridrisk.errors import listed
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.psse_lists.monitored import load_monitored
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.selection import select_branches
from gridrisk.kinds.scheme_risk.options import SECTION, SchemeRiskOptions
from gridrisk_tasks.scheme_risk.security import Criteria


def load_criteria(options: SchemeRiskOptions, grid: Grid, reading: Reading) -> Criteria:
    """A monitored branch's buses are monitored, unless a .mon file says which are."""
    network = grid.network
    is_monitored = select_branches(options.monitor, f"{SECTION}.monitor", grid, reading)
    is_watched = np.full(len(network.buses), is_monitored.all())
    for end in (network.branches.from_index, network.branches.to_index):
        is_watched[end[is_monitored]] = True
    low, high = network.buses.min_voltage_pu, network.buses.max_voltage_pu
    if options.monitor.file and (monitored := load_monitored(options.monitor.file, grid, reading)):
        normal, emergency = monitored.voltage_bands_pu[:, :, grid.energised.bus_rows]
        is_watched = np.isfinite(normal[0])
        low, high = np.array(np.where(np.isfinite(emergency), emergency, normal), dtype=float)
    is_watched &= ~network.is_star_bus & (options.flow == "ac")
    low = low if options.min_voltage_pu is None else np.full(len(low), options.min_voltage_pu)
    low = np.where(is_watched, low, -np.inf)
    high = high if options.max_voltage_pu is None else np.full(len(high), options.max_voltage_pu)
    high = np.where(is_watched & (high > 0), high, np.inf)
    if (is_crossed := low > high).any():
        reading.refuse_option(
            f"{SECTION}.min_voltage_pu",
            f"lies above the upper limit at bus {listed(network.buses.number[is_crossed])}. "
            "Give both limits, the lower below the upper.",
        )
    if (options.max_loading or 100) < 10:
        reading.findings.warning(
            f"{SECTION}.max_loading is {options.max_loading:g}, in per cent of the rating."
        )
    return Criteria(
        max_loading=options.secure_loading,
        min_voltage_pu=low,
        max_voltage_pu=high,
        min_collapse_margin=options.min_collapse_margin,
    )
