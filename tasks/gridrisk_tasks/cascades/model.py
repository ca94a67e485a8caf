"""What the simulator is given. Elements are numbered: the network's branches, then its units.

A three-winding transformer has the number of its first winding.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridrisk_tasks.arrays import Flags, Floats, Ints
from gridrisk_tasks.cascades.chance import Keys, keys_of
from gridrisk_tasks.cascades.protection import Group, Protection
from gridrisk_tasks.loadflow.ac import AcGrid
from gridrisk_tasks.network.model import Network
from gridrisk_tasks.network.topology import is_source


class Outage(NamedTuple):
    elements: tuple[int, ...] = ()
    windings: tuple[int, ...] = ()
    """Those that open without the rest of their transformer."""


@dataclass(frozen=True, kw_only=True)
class Rules:
    is_ac: bool = False
    limits_reactive: bool = False
    collapse_voltage_pu: float = 0.7
    """A load flow with a voltage below it counts as having no solution."""
    sheds_at_collapse: bool = True
    """Or else an island with no load flow is blacked out."""
    trip_loading: float = 100.0
    certain_trip_loading: float | None = None
    """If given, the chance of a trip rises in a straight line from `trip_loading` to it."""
    trips_worst_first: bool = False
    governor_range: float = 1.0
    """The most that a unit adds to its output in one cascade, as a share of its capacity."""
    redispatches: bool = False
    early_redispatch_probability: float = 0.0
    """That the operator acts before a stage's overloads trip."""
    backup_delay_s: float = 0.2
    overload_delay_s: float = 60.0
    operator_delay_s: float = 900.0
    """The three delays only order what happens."""


@dataclass(frozen=True, eq=False, kw_only=True)
class StartingPoint:
    """The grid before an event. Whatever its islands lack, their units make up by capacity."""

    load_mw: Floats
    load_mvar: Floats
    output_mw: Floats
    capacity_mw: Floats
    """What each unit has available."""
    out: tuple[int, ...] = ()
    """The elements that are out already."""


@dataclass(frozen=True, eq=False, kw_only=True)
class CascadeModel:
    network: Network
    """Everything in it is in service."""
    rating_mva: Floats
    """Infinite for a branch that no overload trips."""
    rules: Rules
    hidden_probability: Floats
    """By branch: that its relay has a defect, which trips it when a neighbour trips."""
    groups: tuple[Group, ...] = ()

    @cached_property
    def branches(self) -> int:
        return len(self.network.branches)

    @cached_property
    def labels(self) -> list[str]:
        """By element."""
        return [*self.network.outage_labels, *self.network.unit_labels]

    @cached_property
    def loading_per_mva(self) -> Floats:
        return 100 / self.rating_mva

    @cached_property
    def unit_bus(self) -> Ints:
        return np.ascontiguousarray(self.network.units.bus_index)

    @cached_property
    def is_source(self) -> Flags:
        return is_source(self.network)

    @cached_property
    def ac_grid(self) -> AcGrid:
        return AcGrid(self.network)

    @cached_property
    def home_bus(self) -> Ints:
        """By element: a bus that is live if and only if the element is."""
        return np.append(self.network.branches.to_index, self.network.units.bus_index)

    @cached_property
    def protection(self) -> Protection:
        return Protection(self.network, self.labels, self.hidden_probability, self.groups)

    @cached_property
    def can_misoperate(self) -> bool:
        return self.protection.can_fail

    @cached_property
    def overload_keys(self) -> Keys:
        return keys_of(f"overload/{label}" for label in self.network.branch_labels)

    @property
    def is_random(self) -> bool:
        """Whether one event at one starting point can end in more ways than one."""
        rules = self.rules
        is_operator_unsure = rules.redispatches and 0 < rules.early_redispatch_probability < 1
        return self.can_misoperate or rules.certain_trip_loading is not None or is_operator_unsure
