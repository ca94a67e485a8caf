"""Counting and ranking minimal cut sets in their diagram, without listing them all."""

import heapq
import math
from itertools import count

import numpy as np

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.dependability.diagrams import Diagram

_LOG_OF_NOTHING = -1e4
"""Below the logarithm of any float, so that impossible sets come last, the small ones first."""


def _nodes(family: Diagram) -> list[tuple[int, int, int]]:
    return list(zip(family.event.tolist(), family.low.tolist(), family.high.tolist(), strict=True))


def count_by_order(family: Diagram) -> Floats:
    """How many sets have 0, 1, 2... events."""
    nodes = _nodes(family)
    last_use = {child: node for node, (_, *children) in enumerate(nodes) for child in children}
    counts = {0: np.zeros(0), 1: np.ones(1)}
    for node, (_, low, high) in enumerate(nodes[2:], start=2):
        without, within = counts[low], counts[high]
        counts[node] = own = np.zeros(max(len(without), len(within) + 1))
        own[: len(without)] = without
        with np.errstate(over="ignore"):
            own[1 : len(within) + 1] += within
        for child in {low, high}:
            if last_use[child] == node:
                del counts[child]
    return counts[family.root]


def smallest_orders(family: Diagram, events: int) -> Floats:
    """The size of the smallest set that holds each event. NaN if it is in none."""
    nodes, below = _nodes(family), [math.inf, 0.0]
    for _, low, high in nodes[2:]:
        below.append(min(below[low], below[high] + 1))
    above, smallest = [math.inf] * len(nodes), [math.inf] * events
    above[family.root] = 0
    for node in range(len(nodes) - 1, 1, -1):
        event, low, high = nodes[node]
        smallest[event] = min(smallest[event], above[node] + 1 + below[high])
        above[low], above[high] = min(above[low], above[node]), min(above[high], above[node] + 1)
    return np.where(np.isinf(smallest), np.nan, smallest)


def likeliest(family: Diagram, probabilities: Floats, most: int) -> list[list[int]]:
    """The sets whose events have the greatest product of probabilities, from the greatest."""
    logs = [math.log(each) if each > 0 else _LOG_OF_NOTHING for each in probabilities.tolist()]
    nodes, best = _nodes(family), [-math.inf, 0.0]
    for event, low, high in nodes[2:]:
        best.append(max(best[low], best[high] + logs[event]))
    found: list[list[int]] = []
    ties = count()
    waiting: list[tuple[float, int, int, float, tuple[int, ...]]] = []
    if family.root:
        waiting.append((0.0, next(ties), family.root, 0.0, ()))
    while waiting and len(found) < most:
        _, _, node, so_far, members = heapq.heappop(waiting)
        # Follow the best path to its end, and keep each turning for later.
        while node > 1:
            event, low, high = nodes[node]
            ways = [(high, so_far + logs[event], (*members, event)), (low, so_far, members)]
            (node, so_far, members), other = sorted(ways, key=lambda way: -best[way[0]] - way[1])
            if other[0]:
                heapq.heappush(waiting, (-best[other[0]] - other[1], next(ties), *other))
        found.append(list(members))
    return found
