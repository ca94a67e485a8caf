"""The limits that a contingency study watches."""

import numpy as np

from gridrisk.errors import counted, listed
from gridrisk.inputs.grid import Grid, ratings_mw
from gridrisk.inputs.psse_lists.monitored import load_monitored
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.selection import select_branches
from gridrisk.kinds.contingency.options import ContingencyStudy
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.contingency.limits import Limits


def choose_limits(study: ContingencyStudy, grid: Grid, reading: Reading) -> tuple[Limits, Limits]:
    """For the intact network, and after an outage.

    A monitored branch's buses are monitored, unless a .mon file says which are.
    """
    options, network = study.contingency, grid.network
    is_monitored = select_branches(options.monitor, "contingency.monitor", grid, reading)
    is_watched = np.full(len(network.buses), is_monitored.all())
    for end in (network.branches.from_index, network.branches.to_index):
        is_watched[end[is_monitored]] = True
    low, high = network.buses.min_voltage_pu, network.buses.max_voltage_pu
    bands = None
    if options.monitor.file and (monitored := load_monitored(options.monitor.file, grid, reading)):
        bands = monitored.voltage_bands_pu[:, :, grid.energised.bus_rows]
        is_watched = np.isfinite(bands[0, 0])
        low, high = np.where(is_watched, bands[0], [low, high])
    is_watched &= ~network.is_star_bus & (options.flow == "ac")

    emergency_mw = grid.rating_mw
    if (name := options.emergency_rating) and name.upper() != study.network.rating.upper():
        after = study.network.model_copy(update={"rating": name})
        emergency_mw = ratings_mw(network, after, reading, "contingency.emergency_rating")
        if lower := int((is_monitored & (emergency_mw < grid.rating_mw)).sum()):
            reading.findings.notice(
                f"The emergency rating is below the normal one for {counted(lower, 'branch')}."
            )
    if options.max_voltage_pu is None and (unlimited := int((is_watched & (high == 0)).sum())):
        reading.findings.notice(
            f"With a VMAX of 0, {counted(unlimited, 'bus')} cannot be too high."
        )
    high = np.where(high == 0, np.inf, high)

    limits = []
    for prefix, rating_mw in (("", grid.rating_mw), ("emergency_", emergency_mw)):
        given = [getattr(options, f"{prefix}{end}_voltage_pu") for end in ("min", "max")]
        if prefix and bands is not None:
            low, high = np.where(is_watched & (bands[0] != bands[1]), bands[1], [low, high])
        low, high = _unless_given(given[0], low), _unless_given(given[1], high)
        if (prefix == "" or given != [None, None]) and (crossed := is_watched & (low > high)).any():
            reading.refuse_option(
                f"contingency.{prefix}{'min' if given[1] is None else 'max'}_voltage_pu",
                f"{'is left to the network file, which has' if given == [None, None] else 'puts'} "
                f"the lower limit above the upper at bus {listed(network.buses.number[crossed])}. "
                "Give both limits, the lower below the upper.",
            )
        limits.append(
            Limits(
                rating_mva=np.where(is_monitored, rating_mw, np.inf),
                min_voltage_pu=np.where(is_watched, low, np.nan),
                max_voltage_pu=np.where(is_watched, high, np.nan),
            )
        )
    return limits[0], limits[1]


def _unless_given(given: float | None, otherwise: Floats) -> Floats:
    return otherwise if given is None else np.full(len(otherwise), given)
