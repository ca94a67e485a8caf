"""Plans as paths through the priced tree. What is dominated on the way is not followed further."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridrisk_tasks.arrays import Columns, Flags, Floats, Ints, joined
from gridrisk_tasks.expansion.ranking import is_undominated
from gridrisk_tasks.expansion.tree import Layer

_ROUNDING = 1 + 1e-9


class Way(NamedTuple):
    """A secure way to run a network through a period."""

    id: int
    schemes: int
    """A bit for each that is in service."""
    cost: float
    complexity: float
    eue: float


@dataclass(frozen=True, kw_only=True)
class Limits:
    budget: float = np.inf
    eue: float = np.inf

    def allow(self, investment: Floats, eue: Floats) -> Flags:
        return (investment <= self.budget * _ROUNDING) & (eue <= self.eue * _ROUNDING)


@dataclass(frozen=True, eq=False, kw_only=True)
class Paths(Columns):
    """Plans up to the end of one period."""

    network: Ints
    way: Ints
    parent: Ints
    """Among the paths of the period before."""
    bought: Ints
    """A bit for each scheme that has been paid for."""
    cost: Floats
    investment: Floats
    complexity: Floats
    eue: Floats


def count_plans(layers: Sequence[Layer], ways: Sequence[Sequence[Sequence[Way]]]) -> list[float]:
    """Of the full tree, up to each period. `ways` is by period and network."""
    counts, totals = np.ones(1), []
    for layer, own in zip(layers, ways, strict=True):
        arriving = np.bincount(layer.target, counts[layer.source], len(own))
        counts = arriving * [len(each) for each in own]
        totals.append(float(counts.sum()))
    return totals


def find_paths(
    layers: Sequence[Layer],
    ways: Sequence[Sequence[Sequence[Way]]],
    scheme_costs: Floats,
    limits: Limits | None,
) -> list[Paths]:
    """By period. `scheme_costs` is by period and scheme. With no `limits`, nothing is pruned.

    Two paths with the same network and the same schemes paid for have the same futures. If one
    dominates the other, it does so whatever follows, so the Pareto set loses nothing.
    """
    whole, real = np.zeros(1, dtype=np.int64), np.zeros(1)
    paths = Paths(
        network=whole,
        way=whole,
        parent=whole,
        bought=whole,
        cost=real,
        investment=real,
        complexity=real,
        eue=real,
    )
    found = []
    for layer, own, prices in zip(layers, ways, scheme_costs, strict=True):
        first = np.searchsorted(paths.network, np.arange(layer.source.max() + 2))
        order = np.argsort(layer.target, kind="stable")
        arrivals = np.split(order, np.searchsorted(layer.target[order], np.arange(1, len(own))))
        parts = [paths.take(whole[:0])]
        for network, moves in enumerate(arrivals):
            start, sizes = first[layer.source[moves]], np.diff(first)[layer.source[moves]]
            if not (own[network] and sizes.any()):
                continue
            parent = np.arange(sizes.sum()) + np.repeat(start - np.cumsum(sizes) + sizes, sizes)
            built = np.repeat(layer.cost[moves], sizes)
            longer = [_extended(paths, parent, network, built, way, prices) for way in own[network]]
            parts.append(_pruned(joined(longer), limits) if limits else joined(longer))
        found.append(paths := joined(parts))
    return found


def traced(paths: Sequence[Paths], ends: Ints) -> Ints:
    """By path of the last period, and by period: its row there."""
    rows = [ends]
    for each in paths[:0:-1]:
        rows.insert(0, each.parent[rows[0]])
    return np.column_stack(rows)


def _extended(
    paths: Paths, parent: Ints, network: int, built: Floats, way: Way, prices: Floats
) -> Paths:
    is_new = (way.schemes & ~paths.bought[parent])[:, None] >> np.arange(len(prices)) & 1
    spent = built + is_new @ prices
    return Paths(
        network=np.full(len(parent), network),
        way=np.full(len(parent), way.id),
        parent=parent,
        bought=paths.bought[parent] | way.schemes,
        cost=paths.cost[parent] + spent + way.cost,
        investment=paths.investment[parent] + spent,
        complexity=paths.complexity[parent] + way.complexity,
        eue=paths.eue[parent] + way.eue,
    )


def _pruned(paths: Paths, limits: Limits) -> Paths:
    paths = paths.take(limits.allow(paths.investment, paths.eue))
    bounded = ((paths.investment, limits.budget), (paths.eue, limits.eue))
    figures = [paths.cost, paths.complexity, *(each for each, most in bounded if most < np.inf)]
    is_kept = np.zeros(len(paths), dtype=np.bool_)
    for bought in np.unique(paths.bought):
        is_own = paths.bought == bought
        is_kept[is_own] = is_undominated(*(each[is_own] for each in figures))
    return paths.take(is_kept)
