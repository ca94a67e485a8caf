"""Setting the load-shedding heuristic to work on an island's likely overloads."""

import numpy as np

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.composite.islands import Island
from gridrisk_tasks.convolution import shedding
from gridrisk_tasks.convolution.flows import FlowDistributions
from gridrisk_tasks.convolution.overloads import Overloads
from gridrisk_tasks.network.directed_flows import DirectedFlows


def relieve(
    flows: DirectedFlows,
    found: FlowDistributions,
    island: Island,
    floor: float,
    min_factor: float,
) -> tuple[shedding.Slices, Floats]:
    units = island.units
    swing_mw = flows.unit_factors * np.sqrt(units.variance_mw2)
    spread_mw = np.linalg.norm(swing_mw, axis=1, keepdims=True)
    swing = swing_mw / np.where(spread_mw > 0, spread_mw, 1)
    overloads = Overloads(
        rating_mw=flows.rating_mw,
        first_mw=found.first_mw,
        step_mw=found.step_mw,
        exceedance=found.exceedance,
        unit_factors=flows.unit_factors,
        load_factors=flows.load_factors,
        correlation=swing @ swing.T,
    )
    remedies = shedding.Remedies(
        capacity_mw=units.capacity_mw - units.least_lost_mw,
        load_mw=island.load_share * (units.installed_mw - units.mean_lost_mw.sum()),
        load_area=island.load_area,
        min_factor=min_factor,
    )
    return shedding.shed_overloads(overloads, remedies, shedding.rungs(floor))
