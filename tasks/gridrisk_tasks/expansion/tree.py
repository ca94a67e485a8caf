"""The networks that building can lead to in each period, and the moves between them."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.expansion.layout import Built, Site

MOVES_PER_STATE = 250
"""A tree may have so many moves for each state that it may have."""
_ROUNDING = 1 + 1e-9


class TooLargeError(Exception):
    """Its message is the index of the period in which the tree passed its limit."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Layer:
    """The networks of a period, and the moves to them from those of the period before."""

    networks: list[Built]
    source: Ints
    target: Ints
    cost: Floats


def grow(
    site: Site, price_factors: Sequence[float], most_builds: int, budget: float, most_states: int
) -> list[Layer]:
    """A move builds each candidate at most once. What the budget cannot reach is left out."""

    @cache
    def steps(at: int, standing: tuple[float, ...]) -> list[tuple[tuple[float, ...], int, float]]:
        candidate = site.candidates[at]
        sizes = candidate.sizes if len(standing) < len(candidate.rows) else ()
        built = [(site.in_order(at, (*standing, each)), 1, candidate.price(each)) for each in sizes]
        return [(standing, 0, 0.0), *built]

    def moves_from(network: Built, allowed: float) -> list[tuple[Built, int, float]]:
        moves: list[tuple[Built, int, float]] = [((), 0, 0.0)]
        for at, standing in enumerate(network):
            moves = [
                ((*earlier, own), builds + more, cost + price)
                for earlier, builds, cost in moves
                for own, more, price in steps(at, standing)
                if builds + more <= most_builds and cost + price <= allowed
            ]
            if len(moves) > most_states:
                raise TooLargeError(len(layers))
        return moves

    layers: list[Layer] = []
    least_spent: dict[Built, float] = {((),) * len(site.candidates): 0.0}
    states = moves = 0
    for factor in price_factors:
        index: dict[Built, int] = {}
        reached: dict[Built, float] = {}
        source, target, cost = array("q"), array("q"), array("d")
        for at, (network, spent) in enumerate(least_spent.items()):
            allowed = max(budget * _ROUNDING - spent, 0) / factor
            for after, _, price in moves_from(network, allowed):
                source.append(at)
                target.append(index.setdefault(after, len(index)))
                cost.append(price * factor)
                reached[after] = min(reached.get(after, np.inf), spent + price * factor)
            too_many = moves + len(source) > MOVES_PER_STATE * most_states
            if too_many or states + len(index) > most_states:
                raise TooLargeError(len(layers))
        ends = {"source": np.array(source), "target": np.array(target)}
        layers.append(Layer(networks=list(index), cost=np.array(cost), **ends))
        least_spent, states, moves = reached, states + len(index), moves + len(source)
    return layers
