"""What each unit of a network costs to run: by a table, or else by the network file."""

import numpy as np

from gridrisk.errors import listed
from gridrisk.inputs.equipment import BUS, UNIT_ID
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.matching import match_rows
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.table import read_table
from gridrisk.kinds.scheme_dispatch.corridor import COST, MOST_COST
from gridrisk.kinds.scheme_dispatch.options import SECTION, DispatchStudy
from gridrisk_tasks.arrays import Flags, Floats
from gridrisk_tasks.dispatch.grid import Offers
from gridrisk_tasks.dispatch.offers import Curve, filed_curve, is_convex, offers_of


def load_offers(study: DispatchStudy, grid: Grid, is_wind: Flags, reading: Reading) -> Offers:
    options, network, curves = study.own, grid.network, list[Curve]()
    most_mw = network.units.capacity_mw
    least_mw = np.where(is_wind, 0.0, np.minimum(network.units.min_mw, most_mw))
    price, filed = _prices(study, grid, is_wind, reading), network.costs
    is_filed = np.isnan(price) & (~np.isnan(filed.terms).all(axis=1) if filed else False)
    for unit in range(len(price)):
        span_mw = np.unique([least_mw[unit], most_mw[unit]])
        if filed and is_filed[unit]:
            curves.append(filed_curve(filed, unit, span_mw, options.cost_pieces))
        else:
            curves.append(Curve(span_mw, np.nan_to_num(price[unit]) * span_mw))
    can_run = (least_mw != 0) | (most_mw != 0)
    unpriced = network.unit_labels[np.isnan(price) & ~is_filed & can_run]
    if options.is_only_fixed:  # Its generation is not priced.
        return offers_of(curves)
    if len(unpriced):
        reading.refuse_option(
            f"{SECTION}.costs",
            f"must give a cost_per_mwh for unit {listed(unpriced)}, since {grid.equipment.file} "
            "has no cost for it.",
        )
    if len(bent := network.unit_labels[[not is_convex(each) for each in curves]]):
        reading.findings.problem(
            grid.equipment.file,
            f"the cost curve of unit {listed(bent)} is not convex, or its points are not in order. "
            f"Mend it, or give a cost_per_mwh in {SECTION}.costs.",
        )
    return offers_of(curves)


def _prices(study: DispatchStudy, grid: Grid, is_wind: Flags, reading: Reading) -> Floats:
    """By energised unit, or NaN."""
    options, findings = study.own, reading.findings
    price = np.where(is_wind, options.wind_cost_per_mwh, np.nan)
    rows = read_table(options.costs, (BUS, UNIT_ID, COST), reading) if options.costs else []
    for at, row in match_rows(
        rows, (BUS.name, UNIT_ID.name), grid.equipment.unit, findings
    ).items():
        if abs(cost := row.values.get(COST.name, 0.0)) > MOST_COST:
            findings.problem(
                row.place, f"{COST.name} is {cost:g}, but can be at most {MOST_COST:g}."
            )
        elif (unit := grid.energised_unit[at]) >= 0:
            if is_wind[unit] and cost != options.wind_cost_per_mwh:
                findings.notice(f"{row.place}: this unit's cost stands in for wind_cost_per_mwh.")
            price[unit] = cost
    return price
