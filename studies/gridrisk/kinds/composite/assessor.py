"""What the stages that assess configurations share."""

import math
from dataclasses import dataclass

import numpy as np

from gridrisk.kinds.composite.inputs import CompositeInputs
from gridrisk.kinds.composite.profile_stage import gathered_grid
from gridrisk_cluster.plan import Gathered
from gridrisk_tasks.composite.configuration import Configuration, configure
from gridrisk_tasks.composite.convolved import (
    ConvolutionSettings,
    assess_by_convolution,
    default_points,
    with_intact_joints,
)
from gridrisk_tasks.composite.factored_grid import FactoredGrid
from gridrisk_tasks.composite.risk import ConfigurationRisk
from gridrisk_tasks.composite.supply import Supply, find_supply
from gridrisk_tasks.network.configurations import Drawn

_HIGHEST_FLOOR = 1e-6


@dataclass(frozen=True, eq=False, kw_only=True)
class Assessor:
    inputs: CompositeInputs
    grid: FactoredGrid
    supply: Supply
    settings: ConvolutionSettings

    def islands(self, drawn: Drawn) -> list[tuple[Configuration, Supply]]:
        """The whole grid, or each island with load."""
        configurations = configure(self.grid, drawn.opened)
        return [(each, self.supply.of_island(each.island)) for each in configurations]

    def convolve(
        self, drawn: Drawn, configuration: Configuration, supply: Supply
    ) -> ConfigurationRisk:
        """Screening raises the floor by as many powers of ten as the configuration is rare."""
        floor, intact = (
            self.inputs.options.probability_floor,
            self.inputs.configurations.intact_probability,
        )
        if self.settings.screens and floor < _HIGHEST_FLOOR:
            rarity = max(intact / max(drawn.probability, 1e-300), 1)
            floor = min(floor * 10.0 ** math.floor(math.log10(rarity)), _HIGHEST_FLOOR)
        return assess_by_convolution(configuration, supply, self.settings, floor)


def make_assessor(inputs: CompositeInputs, raw: Gathered) -> Assessor:
    options, grid = inputs.options, gathered_grid(inputs, raw)
    supply = find_supply(grid.whole, inputs.reserve_mw)
    settings = ConvolutionSettings(
        points=options.flow_points or default_points(len(inputs.units)),
        min_factor=options.min_factor,
        screens=options.screening,
    )
    if inputs.configurations.count > 1:
        (intact,) = configure(grid, np.empty(0, dtype=np.int64))
        settings = with_intact_joints(settings, intact, supply, options.probability_floor)
    return Assessor(inputs=inputs, grid=grid, supply=supply, settings=settings)
