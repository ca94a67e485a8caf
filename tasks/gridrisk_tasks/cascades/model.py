"""What the simulator is given. Elements are numbered: the network's branches, then its units.

A three-winding transformer has the number of its first winding.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridrisk_tasks.arrays import Flags, Floats
from gridrisk_tasks.contingency.situations import is_source
from gridrisk_tasks.loadflow.ac import AcGrid
from gridrisk_tasks.network.model import Network


class Outage(NamedTuple):
    elements: tuple[int, ...] = ()
    windings: tuple[int, ...] = ()
    """Those that open without the rest of their transformer."""


class Group(NamedTuple):
    """Elements that share breakers. If one trips and its breaker sticks, all go out."""

    name: str
    members: tuple[int, ...]
    stuck_probability: float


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
    def is_source(self) -> Flags:
        return is_source(self.network)

    @cached_property
    def ac_grid(self) -> AcGrid:
        return AcGrid(self.network)

    @cached_property
    def home_bus(self) -> list[int]:
        """By element: a bus that is live if and only if the element is."""
        return [*self.network.branches.to_index.tolist(), *self.network.units.bus_index.tolist()]

    @cached_property
    def exposed_by(self) -> dict[int, list[int]]:
        """By branch: those that share a bus with it, and whose relay may have a defect."""
        exposed, can_fail = defaultdict(set), (self.hidden_probability > 0).tolist()
        for elements in elements_at_buses(self.network).values():
            branches = [each for each in elements if each < self.branches]
            for branch in branches:
                exposed[branch].update(each for each in branches if can_fail[each])
        return {branch: sorted(others - {branch}) for branch, others in exposed.items()}

    @cached_property
    def groups_of(self) -> dict[int, list[Group]]:
        """By element: its groups whose breakers can stick."""
        found = defaultdict(list)
        for group in self.groups:
            for member in group.members if group.stuck_probability > 0 else ():
                found[member].append(group)
        return dict(found)

    @cached_property
    def can_misoperate(self) -> bool:
        return bool(self.groups_of) or bool(self.hidden_probability.any())

    @property
    def is_random(self) -> bool:
        """Whether one event at one starting point can end in more ways than one."""
        rules = self.rules
        is_operator_unsure = rules.redispatches and 0 < rules.early_redispatch_probability < 1
        return self.can_misoperate or rules.certain_trip_loading is not None or is_operator_unsure


def elements_at_buses(network: Network) -> dict[int, list[int]]:
    """By bus, less the star points of transformers."""
    branches, found = network.branches, defaultdict(set)
    buses = np.concatenate([branches.from_index, branches.to_index, network.units.bus_index])
    units = len(branches) + np.arange(len(network.units))
    elements = np.concatenate([network.fails_as, network.fails_as, units])
    is_real = ~network.is_star_bus[buses]
    for bus, element in zip(buses[is_real].tolist(), elements[is_real].tolist(), strict=True):
        found[bus].add(element)
    return {bus: sorted(found[bus]) for bus in sorted(found)}


def busbar_groups(
    network: Network, stuck_probability: float, without: Iterable[int] = ()
) -> list[Group]:
    """Each bus as one busbar, which a stuck breaker clears whole."""
    left_out = set(without)
    return [
        Group(f"bus {network.buses.number[bus]}", tuple(members), stuck_probability)
        for bus, members in elements_at_buses(network).items()
        if bus not in left_out and len(members) > 1
    ]
