"""The loads and the units of one period."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.expansion.supply import Supply


@dataclass(frozen=True, eq=False, kw_only=True)
class Period:
    name: str
    years: int
    load_mw: Floats
    """By level, from the highest, and by bus."""
    hours: Floats
    """By level, in a year."""
    fixed_mw: float
    """What shunts and DC links draw."""
    capacity_mw: Floats
    supply: Supply
    value_of_lost_load: float
    price_factor: float
    """The present value of an investment at its start that would cost 1 today."""
    yearly_factor: float
    """The present value of a cost of 1 in each of its years."""

    @cached_property
    def cheapest_mw(self) -> Floats:
        """By level and unit, with no network in the way."""
        needed_mw = self.load_mw.sum(axis=1) + self.fixed_mw
        return np.array([self.supply.cheapest_mw(each) for each in needed_mw])

    @cached_property
    def uncongested_cost(self) -> float:
        return self.production_cost(self.cheapest_mw)

    def production_cost(self, output_mw: Floats) -> float:
        """Of a year."""
        return float(self.hours @ [self.supply.cost_per_h(each) for each in output_mw])
