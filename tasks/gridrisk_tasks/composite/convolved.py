"""One configuration's risk by convolution, with the load-shedding heuristic."""

from dataclasses import dataclass, replace

import numpy as np

from gridrisk_tasks.arrays import Floats, Ints, sum_by
from gridrisk_tasks.composite.configuration import Configuration
from gridrisk_tasks.composite.indices import Indices, of_shedding
from gridrisk_tasks.composite.islands import Island
from gridrisk_tasks.composite.joints import IntactJoints, intact_joints, joints_of
from gridrisk_tasks.composite.relief import relieve
from gridrisk_tasks.composite.risk import ConfigurationRisk, PairShedding
from gridrisk_tasks.composite.supply import Supply
from gridrisk_tasks.convolution.bounds import overload_bounds
from gridrisk_tasks.convolution.flows import (
    BLUR_STEPS,
    FlowDistributions,
    convolve_flows,
    overloads_per_year,
)
from gridrisk_tasks.convolution.shedding import BELOW_FLOOR, Slices
from gridrisk_tasks.convolution.unserved import Placing, Unserved, add_unserved, no_unserved
from gridrisk_tasks.network.directed_flows import DirectedFlows

_POINTS_THAT_RESOLVE_TIES = 2000
"""Coarser grids go with many units, whose states are too many for any one of them to matter."""
_FIRST_SIEVE = 1e-3
"""Of the floor. The first, quick bound clears many flows, so each must count for little."""


@dataclass(frozen=True, eq=False, kw_only=True)
class ConvolutionSettings:
    points: int
    min_factor: float
    screens: bool
    """Whether bounds spare the flows that are below the floor from being convolved."""
    intact: IntactJoints | None = None

    @property
    def is_coarse(self) -> bool:
        return self.points < _POINTS_THAT_RESOLVE_TIES

    @property
    def joint_rows(self) -> int:
        return int(np.clip(self.points // 8, 40, 192))


def default_points(units: int) -> int:
    """Few units make a distribution of few large steps, which needs a fine grid and affords it."""
    return int(np.clip(150_000 // units, 360, 4096))


def with_intact_joints(
    settings: ConvolutionSettings, intact: Configuration, supply: Supply, floor: float
) -> ConvolutionSettings:
    if not settings.is_coarse:
        return settings
    flows, found, _ = _likely_overloads(intact, settings, floor)
    units, rows = intact.island.units, settings.joint_rows
    return replace(settings, intact=intact_joints(flows, units, supply.cells, found, rows))


def assess_by_convolution(
    configuration: Configuration, supply: Supply, settings: ConvolutionSettings, floor: float
) -> ConfigurationRisk:
    """What shedding adds over all unit states. Overloads rarer than `floor` are passed over."""
    island = configuration.island
    flows, found, screened = _likely_overloads(configuration, settings, floor)
    slices, unrelieved = relieve(flows, found, island, floor, settings.min_factor)
    added, flow_eue = _unserved(island, supply, flows, found, slices, settings)
    mean_mw = slices.probability * slices.shed_mw
    excess_mw = slices.level_mw - flows.rating_mw[slices.flow]
    flow_shed_mw = np.maximum(sum_by(slices.flow, mean_mw, len(flows)), 1e-300)
    is_intact = not len(configuration.opened)
    return ConfigurationRisk(
        added=added,
        flows=flows,
        overload_probability=found.overload_probability,
        overloads_per_year=overloads_per_year(flows, island.units, found)
        if is_intact
        else np.full(len(flows), np.nan),
        typical_excess_mw=2 * sum_by(slices.flow, mean_mw * excess_mw, len(flows)) / flow_shed_mw,
        flow_eue=flow_eue,
        pairs=_by_pair(slices, island),
        area_overload_mw=sum_by(
            island.load_area[slices.load], mean_mw * slices.factor, island.demand.areas
        ),
        unrelieved_probability=min(float(unrelieved.sum()), 1),
        screened_probability=screened + len(flows) * floor * BELOW_FLOOR,
    )


def _likely_overloads(
    configuration: Configuration, settings: ConvolutionSettings, floor: float
) -> tuple[DirectedFlows, FlowDistributions, float]:
    """The flows that overload more often than `floor`, and a bound on all the others."""
    units, enough = configuration.island.units, floor if settings.screens else 0
    branch, direction, screened = configuration.suspects(_FIRST_SIEVE * enough)
    flows = configuration.flows(branch, direction, with_loads=False)
    bound = overload_bounds(flows, units, enough)
    is_suspect = (bound >= enough) & (bound > 0)
    flows = flows.take(is_suspect)
    found = convolve_flows(flows, units, settings.points, lump=settings.is_coarse)
    is_likely = found.overload_probability > floor
    screened += bound[~is_suspect].sum() + found.overload_probability[~is_likely].sum()
    flows = flows.take(is_likely)
    flows = replace(flows, load_factors=configuration.load_factors(flows.branch, flows.direction))
    return flows, found.take(is_likely), float(screened)


def _unserved(
    island: Island,
    supply: Supply,
    flows: DirectedFlows,
    found: FlowDistributions,
    slices: Slices,
    settings: ConvolutionSettings,
) -> tuple[Indices, Floats]:
    """The joint distribution of flow and capacity places each slice on the load levels."""
    reserve_mw, cells = supply.reserve_mw, supply.cells
    loads, place = _places(island, slices)
    share = np.concatenate([[1], island.area_share, island.load_share[loads]])
    total, flow = no_unserved(share, len(flows), len(reserve_mw), cells), slices.flow
    tie_mw = np.zeros(len(flows))
    if not settings.is_coarse:
        np.maximum.at(tie_mw, flow, slices.factor)
        tie_mw = 2 * BLUR_STEPS * found.step_mw / np.where(tie_mw > 0, tie_mw, 1)
    for joints, own, shift_mw in joints_of(
        flows, island, cells, found, settings.joint_rows, settings.is_coarse, settings.intact
    ):
        joint = own[flow]
        row = (slices.level_mw - shift_mw[flow] - joints.first_mw[joint]) / joints.step_mw[joint]
        placing = Placing(joint, row, place, tie_mw[flow])
        add_unserved(slices, placing, joints.chance, joints.per_year, cells, reserve_mw, total)
    _settle_full_load(island, flows, slices, place, total, reserve_mw == 0)

    room = 1 - supply.shortfall.lolp
    lolf = np.where(total.lolp[0] > room - 1e-12, -supply.shortfall.lolf, total.lolf)
    return of_shedding(island, loads, np.minimum(total.lolp, room), total.eue, lolf), total.flow_eue


def _places(island: Island, slices: Slices) -> tuple[Ints, Ints]:
    """The loads that are shed, and by slice the rows of the system, its area and its load."""
    loads, load = np.unique(slices.load, return_inverse=True)
    area = island.load_area[slices.load]
    return loads, np.column_stack([0 * area, 1 + area, 1 + island.demand.areas + load])


def _settle_full_load(
    island: Island,
    flows: DirectedFlows,
    slices: Slices,
    place: Ints,
    total: Unserved,
    at: np.ndarray,
) -> None:
    """There only the state with every unit up would have been served, so no grid is needed."""
    units, level_mw = island.units, flows.full_output_mw[slices.flow]
    applies = (level_mw > flows.rating_mw[slices.flow]) & (slices.level_mw <= level_mw)
    lolp = np.zeros(len(total.share))
    lolp[place[applies]] = units.up_probability.prod()
    total.lolp[:, at] = lolp[:, None]
    total.lolf[at] = lolp[0] * units.net_exit_per_year(np.zeros(len(units))).sum()


def _by_pair(slices: Slices, island: Island) -> PairShedding:
    key = (slices.flow * len(island.units) + slices.unit) * len(island.load_share) + slices.load
    _, first, pair = np.unique(key, return_index=True, return_inverse=True)
    return PairShedding(
        flow=slices.flow[first],
        unit=island.unit_columns[slices.unit[first]],
        load=island.load_columns[slices.load[first]],
        factor=slices.factor[first],
        probability=slices.probability[first],
        mean_mw=sum_by(pair, slices.probability * slices.shed_mw, len(first)),
        most_mw=sum_by(pair, slices.shed_mw, len(first)),
    )
