"""The grid with room for every candidate circuit, and the grid that a plan has built so far."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gridrisk_tasks.arrays import Flags, Floats, Ints
from gridrisk_tasks.network.model import Network
from gridrisk_tasks.schemes.definition import Scheme, Verb
from gridrisk_tasks.schemes.expressions import Quantity, Sort

Built = tuple[tuple[float, ...], ...]
"""By candidate: the size of each circuit that stands, as a multiple of the candidate's own."""
_OF_BRANCHES = (Sort.FLOW, Sort.LOADING, Sort.BRANCH_OUT)


@dataclass(frozen=True, eq=False, kw_only=True)
class Layout:
    """Elements are numbered: the network's branches, then its units."""

    network: Network
    rating_mw: Floats
    emergency_mw: Floats
    is_monitored: Flags
    goes_out: Flags
    """By element, like the next two."""
    outages_per_year: Floats
    repair_h: Floats
    schemes: tuple[Scheme, ...]

    def with_only(self, rows: Ints, size: Floats) -> "Layout":
        """These branches, each with its ratings multiplied and its impedance divided by `size`."""
        network, branches = self.network, self.network.branches.take(rows)
        elements = np.append(rows, len(network.branches) + np.arange(len(network.units)))
        rating_mw, place = self.rating_mw[rows] * size, {row: at for at, row in enumerate(rows)}
        branches = replace(branches, reactance_pu=branches.reactance_pu / size)
        return Layout(
            network=replace(network, branches=branches),
            rating_mw=rating_mw,
            emergency_mw=self.emergency_mw[rows] * size,
            is_monitored=self.is_monitored[rows],
            goes_out=self.goes_out[elements],
            outages_per_year=self.outages_per_year[elements],
            repair_h=self.repair_h[elements],
            schemes=tuple(_moved(each, place, size) for each in self.schemes),
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Candidate:
    name: str
    rows: tuple[int, ...]
    """Of the layout's branches, in the order in which they are built."""
    rating_mw: float
    sizes: tuple[float, ...]
    cost: float
    cost_per_mw: float

    def price(self, size: float) -> float:
        return self.cost + (self.cost_per_mw and self.cost_per_mw * size * self.rating_mw)


@dataclass(frozen=True, eq=False, kw_only=True)
class Site:
    whole: Layout
    """Its last branches are those of the candidates."""
    candidates: tuple[Candidate, ...]

    def rows(self, built: Built) -> Ints:
        """Of the whole layout's branches, those that stand."""
        new = zip(self.candidates, built, strict=True)
        rows = [row for candidate, sizes in new for row in candidate.rows[: len(sizes)]]
        return np.array([*range(self._standing), *rows])

    def built(self, built: Built) -> Layout:
        sizes = np.array([1.0] * self._standing + [size for own in built for size in own])
        return self.whole.with_only(self.rows(built), sizes)

    def in_order(self, candidate: int, sizes: Sequence[float]) -> tuple[float, ...]:
        """Circuits that nothing tells apart are sorted, so that each network has one name."""
        roles = [self._roles[row] for row in self.candidates[candidate].rows[: len(sizes)]]
        pairs = sorted(zip(roles, sizes, strict=True), reverse=True)
        return tuple(pairs.pop([each for each, _ in pairs].index(role))[1] for role in roles)

    @cached_property
    def _standing(self) -> int:
        return len(self.whole.network.branches) - sum(len(each.rows) for each in self.candidates)

    @cached_property
    def _roles(self) -> dict[int, tuple[float, ...]]:
        whole = self.whole
        named = [
            *(
                q.places
                for each in whole.schemes
                for q in each.quantities
                if q.sort in _OF_BRANCHES
            ),
            *(a.targets for each in whole.schemes for a in each.actions if a.verb == Verb.OPEN),
        ]
        own = (whole.is_monitored, whole.goes_out, whole.outages_per_year, whole.repair_h)
        return {
            row: (*(float(each[row]) for each in own), *(each.count(row) for each in named))
            for candidate in self.candidates
            for row in candidate.rows
        }


def _moved(scheme: Scheme, place: dict[int, int], size: Floats) -> Scheme:
    """A circuit that is not built counts as one that is out of service."""

    def move(quantity: Quantity) -> Quantity:
        if quantity.sort not in _OF_BRANCHES:
            return quantity
        pairs = zip(quantity.places, quantity.weights, strict=True)
        kept = [(place[row], weight) for row, weight in pairs if row in place]
        is_loading = quantity.sort == Sort.LOADING
        weights = tuple(weight / size[at] if is_loading else weight for at, weight in kept)
        return replace(quantity, places=tuple(at for at, _ in kept), weights=weights)

    actions = tuple(
        replace(
            each,
            when=each.when.rewritten(move),
            amount=each.amount.rewritten(move) if each.amount else None,
            targets=tuple(place[row] for row in each.targets if row in place)
            if each.verb == Verb.OPEN
            else each.targets,
        )
        for each in scheme.actions
    )
    armed, trigger = scheme.armed.rewritten(move), scheme.trigger.rewritten(move)
    return replace(scheme, armed=armed, trigger=trigger, actions=actions)
