"""The loads at which cascades start."""

import numpy as np

from gridrisk.errors import listed
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.load_duration import LoadDuration
from gridrisk.inputs.reading import Reading
from gridrisk.kinds.cascade.options import CascadeOptions
from gridrisk_tasks.arrays import Floats, sum_by
from gridrisk_tasks.cascades.dispatch import Dispatcher
from gridrisk_tasks.network.topology import island_of_bus

_SHORTEST_YEAR_H, _YEAR_H = 8735.5, 8760


def load_levels(
    options: CascadeOptions, curve: LoadDuration | None, grid: Grid, reading: Reading
) -> tuple[Floats, Floats, float]:
    """The distinct scales of the file's load, their probabilities, and the share of a year."""
    scale, hours = np.ones(1), np.full(1, float(_YEAR_H))
    if curve is not None:
        filed_mw = grid.network.buses.load_mw.sum()
        if not curve.hours.any() or (curve.is_in_mw and filed_mw <= 0):
            reading.refuse_option(
                "cascade.load_duration", "has no hours, or the network no load to scale. Mend it."
            )
        else:
            scale = (curve.load / (filed_mw if curve.is_in_mw else 1))[curve.hours > 0]
            hours = curve.hours[curve.hours > 0]
    scales, level = np.unique(np.outer(options.load_scale, scale).ravel(), return_inverse=True)
    weight = sum_by(level, np.tile(hours, len(options.load_scale)), len(scales))
    share = hours.sum() / _YEAR_H if hours.sum() < _SHORTEST_YEAR_H else 1.0
    return scales, weight / weight.sum(), float(share)


def check_capacity(grid: Grid, load_scale: float, reading: Reading) -> None:
    """With everything in service, each part of the network must be able to serve its load."""
    dispatcher = Dispatcher(grid.network, is_ac=False)
    needed_mw = load_scale * dispatcher.load_mw + dispatcher.fixed_mw
    for island in np.flatnonzero(needed_mw > dispatcher.capacity_mw + 1e-6):
        buses = grid.network.buses.number[island_of_bus(grid.network) == island]
        where = f" at bus {listed(buses)}" if len(needed_mw) > 1 else ""
        reading.refuse_option(
            "cascade.load_scale",
            f"and the load curve reach {load_scale:.4g} times the file's load. The units{where} "
            f"must then give {needed_mw[island]:,.0f} MW, but have "
            f"{dispatcher.capacity_mw[island]:,.0f} MW. Lower the load.",
        )


def warn_of_surplus(grid: Grid, load_scale: float, reading: Reading) -> None:
    """A part that takes in more than it uses is dead from the start, and so seems free of risk."""
    dispatcher = Dispatcher(grid.network, is_ac=False)
    needed_mw = load_scale * dispatcher.load_mw + dispatcher.fixed_mw
    for island in np.flatnonzero(needed_mw < -1e-6):
        buses = grid.network.buses.number[island_of_bus(grid.network) == island]
        reading.findings.warning(
            f"At {load_scale:.4g} times the file's load, DC links and negative loads bring "
            f"{-needed_mw[island]:,.4g} MW more than is used at bus {listed(buses)}. That part is "
            "then dead before any event, and adds nothing to the risk. Lower what they bring."
        )
