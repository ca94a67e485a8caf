"""What each unit of a network costs to run, the wind included."""

from dataclasses import replace

import numpy as np

from gridrisk.inputs.grid import Grid
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.unit_costs import load_unit_costs
from gridrisk.kinds.scheme_dispatch.options import SECTION, DispatchOptions
from gridrisk_tasks.arrays import Flags
from gridrisk_tasks.dispatch.grid import Offers
from gridrisk_tasks.dispatch.offers import offers_of
from gridrisk_tasks.network.model import Costs, Network


def load_offers(
    options: DispatchOptions, grid: Grid, network: Network, is_wind: Flags, reading: Reading
) -> Offers | None:
    """`network` is that of `grid`, with no least output for the wind."""
    units, is_priced = network.units, not options.is_only_fixed
    network = replace(network, costs=_with_wind(network.costs, is_wind, options.wind_cost_per_mwh))
    grid = replace(grid, energised=replace(grid.energised, network=network))
    can_run = ((units.min_mw < 0) | (units.capacity_mw != 0)) & is_priced
    source = options.costs if is_priced else None
    costs = load_unit_costs(source, f"{SECTION}.costs", grid, can_run, reading)
    return None if costs is None else offers_of(units, costs, options.cost_pieces)


def _with_wind(filed: Costs | None, is_wind: Flags, cost_per_mwh: float) -> Costs:
    given = filed.terms if filed else np.zeros((len(is_wind), 0))
    terms = np.pad(given, ((0, 0), (0, 2)), constant_values=np.nan)
    terms[is_wind] = np.nan
    terms[is_wind, :2] = cost_per_mwh, 0
    is_polynomial, nothing = (
        is_wind | (filed.is_polynomial if filed else True),
        np.zeros(len(terms)),
    )
    return Costs(is_polynomial=is_polynomial, startup=nothing, shutdown=nothing, terms=terms)
