"""How protection can fail, and what each trip demands of it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from gridrisk_tasks.arrays import Flags, Floats, Ints
from gridrisk_tasks.cascades.chance import keys_of
from gridrisk_tasks.compiled import inner_kernel
from gridrisk_tasks.network.model import Network

_EXPOSED, _CALLED = 1, 2


class Group(NamedTuple):
    """Elements that share breakers. If one trips and its breaker sticks, all go out."""

    name: str
    members: tuple[int, ...]
    stuck_probability: float


class Protection:
    """Each branch has a relay. Each member of a group has a breaker in it."""

    def __init__(
        self, network: Network, labels: list[str], hidden: Floats, groups: Sequence[Group]
    ) -> None:
        branches = len(network.branches)
        breakers = sorted(
            (m, at) for at, g in enumerate(groups) for m in g.members if g.stuck_probability
        )
        self.breaker_group = [groups[at] for _, at in breakers]
        self.stuck_probability = np.array(
            [group.stuck_probability for group in self.breaker_group], float
        )
        self.breaker_keys = keys_of(f"stuck/{groups[at].name}/{labels[m]}" for m, at in breakers)
        self.hidden_probability = np.ascontiguousarray(hidden, float)
        self.relay_keys = keys_of(f"hidden/{label}" for label in labels[:branches])
        neighbours: list[set[int]] = [set() for _ in labels]
        for elements in elements_at_buses(network).values():
            own = [each for each in elements if each < branches]
            for branch in own:
                neighbours[branch].update(each for each in own if each != branch and hidden[each])
        owners = np.array([member for member, _ in breakers], dtype=np.int64)
        self._lists = (
            *_flat(map(sorted, neighbours)),
            owners.searchsorted(np.arange(len(labels) + 1)),
            *_flat(group.members for group in self.breaker_group),
        )
        self._most = max(len(breakers), branches)

    @property
    def can_fail(self) -> bool:
        return bool(self.breaker_group) or bool(self.hidden_probability.any())

    def demands(
        self, trips: Ints, in_service: Flags, live: Flags, home_bus: Ints, met: np.ndarray
    ) -> tuple[Ints, Ints, Ints]:
        """The breakers that are called on, the relays that are exposed, and by relay its exposer.

        A trip is its element, or -1 less that if backup protection made it, which is taken to work.
        `met` is by element, starts at 0, and keeps any demand from being made twice.
        """
        found = np.empty((3, self._most), np.int64)
        breakers, relays = _demands(trips, *self._lists, in_service, live, home_bus, met, found)
        return found[0, :breakers], found[1, :relays], found[2]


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


def _flat(lists: Iterable[Sequence[int]]) -> tuple[Ints, Ints]:
    """Where each starts, and all of them end to end."""
    own = list(lists)
    return np.cumsum([0, *map(len, own)]), np.array([x for each in own for x in each], np.int64)


@inner_kernel
def _demands(
    trips: Ints, first_neighbour: Ints, neighbour: Ints, first_breaker: Ints, first_member: Ints,
    member: Ints, in_service: Flags, live: Flags, home_bus: Ints, met: np.ndarray, found: Ints,
) -> tuple[int, int]:  # fmt: skip
    breakers = relays = 0
    for trip in trips:
        element = trip if trip >= 0 else -1 - trip
        for at in range(first_neighbour[element], first_neighbour[element + 1]):
            branch = neighbour[at]
            if in_service[branch] and live[home_bus[branch]] and not met[branch] & _EXPOSED:
                met[branch] |= _EXPOSED
                found[1, relays], found[2, branch] = branch, element
                relays += 1
        if trip < 0 or met[element] & _CALLED:
            continue
        met[element] |= _CALLED
        for breaker in range(first_breaker[element], first_breaker[element + 1]):
            for at in range(first_member[breaker], first_member[breaker + 1]):
                if in_service[member[at]] and live[home_bus[member[at]]]:
                    found[0, breakers] = breaker
                    breakers += 1
                    break
    return breakers, relays
