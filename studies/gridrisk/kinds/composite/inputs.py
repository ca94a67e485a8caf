"""Everything that a composite study's stages need."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridrisk.errors import counted
from gridrisk.inputs.load_duration import LoadDuration
from gridrisk.inputs.plausibility import network_warnings
from gridrisk.inputs.reliability import OutageData
from gridrisk.kinds.composite.options import CompositeOptions
from gridrisk.kinds.composite.outages import Outages
from gridrisk_tasks.arrays import Flags, Floats, Ints
from gridrisk_tasks.composite.factors import SheddableLoads, sheddable_loads
from gridrisk_tasks.composite.loading import Entitlements, units_with_capacity
from gridrisk_tasks.network.configurations import Configurations
from gridrisk_tasks.network.model import Network
from gridrisk_tasks.network.outage_data import UnitStates


@dataclass(frozen=True, eq=False, kw_only=True)
class CompositeInputs:
    options: CompositeOptions
    network: Network
    rating_mw: Floats
    outage_data: OutageData
    is_opened: Flags
    is_monitored: Flags
    entitlements: Entitlements | None
    outages: Outages
    load_duration: LoadDuration | None

    @cached_property
    def unit_rows(self) -> Ints:
        return units_with_capacity(self.network)

    @cached_property
    def units(self) -> UnitStates:
        return self.outage_data.units.take(self.unit_rows)

    @cached_property
    def loads(self) -> SheddableLoads:
        return sheddable_loads(self.network, by_bus=self.options.shedding == "bus")

    @cached_property
    def watched(self) -> Ints:
        """The branches whose factors are needed."""
        can_open = self.is_opened & (self.options.outage_depth > 0)
        return np.flatnonzero(self.is_monitored | can_open)

    @property
    def configurations(self) -> Configurations:
        return self.outages.configurations

    @cached_property
    def loaded_buses(self) -> Ints:
        return np.flatnonzero(self.loads.of_bus >= 0)

    @property
    def sizes(self) -> dict[str, int]:
        """Of the dimensions that stages share."""
        areas = len(self.network.area_names)
        return {
            "load_level": len(self.options.load_levels),
            "area": areas,
            "place": 1 + areas + len(self.loaded_buses),
            "watched_branch": len(self.watched),
        }

    def on_all_branches(self, by_watched: np.ndarray) -> np.ndarray:
        """A branch that is not monitored has no figures, which is not the same as zeros."""
        shape = (len(self.is_monitored), *by_watched.shape[1:])
        values = np.full(shape, "" if by_watched.dtype == object else np.nan, by_watched.dtype)
        values[self.is_monitored] = by_watched[self.is_monitored[self.watched]]
        return values

    @property
    def entitled_mw(self) -> Floats | None:
        return self.entitlements.net_mw if self.entitlements else None

    @property
    def reserve_mw(self) -> Floats:
        """The installed capacity less the load, at each level."""
        return self.units.installed_mw * (100 - np.array(self.options.load_levels)) / 100


def warn(inputs: CompositeInputs) -> list[str]:
    rating_mw = np.where(inputs.is_monitored, inputs.rating_mw, np.inf)
    return list(network_warnings(inputs.network, rating_mw))


def describe(inputs: CompositeInputs) -> list[str]:
    network, options = inputs.network, inputs.options
    return [
        f"{counted(len(network.buses), 'bus')}, {counted(len(network.branches), 'branch')}, "
        f"{counted(len(inputs.units), 'unit')} with {inputs.units.installed_mw:,.0f} MW.",
        f"{options.flow.upper()} flow, {options.method}, shedding by {options.shedding}.",
        f"{counted(inputs.configurations.count, 'configuration')}, with up to "
        f"{options.outage_depth} of {counted(int(inputs.is_opened.sum()), 'branch')} out and "
        f"{inputs.is_monitored.sum():,} monitored.",
    ]
