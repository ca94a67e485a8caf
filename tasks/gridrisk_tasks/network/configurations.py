"""The sets of outages that can be on together, numbered so that no list of them is needed.

Outages of like odds form a class. So many from each of some classes make a block, whose members
are about equally probable and can be counted off. Only the blocks are listed.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from math import comb, prod

import numpy as np

from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.network.outage_data import BranchOutages

_MOST_BLOCKS = 20_000
_FEWEST_CLASSES = 8

_Block = tuple[int, ...]
"""A class for each outage that is on, in rising order."""


class TooManyConfigurationsError(ValueError):
    """There are more than the limit."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Drawn:
    outages: Ints
    opened: Ints
    """The branches that they open."""
    probability: float
    """That just those outages are on."""
    net_exit_per_year: float
    """The rate of repairs, less that of failures that lead to another numbered configuration."""


class Configurations:
    """Number 0 is the intact network, and the others follow from the most probable down.

    None has more than `depth` outages, and all at least as probable as `floor` are among them.
    Where classes must hold unequal odds, the order and the floor go by each class's largest.
    """

    def __init__(self, outages: BranchOutages, depth: int, floor: float, limit: int) -> None:
        self.outages, self.depth = outages, min(depth, len(outages))
        self.intact_probability = float(np.prod(1 - outages.unavailability))
        self._odds = outages.unavailability / (1 - outages.unavailability)
        self._classes = _classes(self._odds, self.depth)
        # Capped, so that a configuration is never kept without those that it contains.
        self._top_odds = [min(float(self._odds[each].max()), 1) for each in self._classes]
        found, count = {}, 0
        for block, bound in self._grow((), self.intact_probability, floor):
            found[block], count = bound, count + self._size(block)
            if count > limit:
                raise TooManyConfigurationsError
        self._blocks = sorted(found, key=lambda block: (-found[block], len(block), block))
        self._starts = [0, *accumulate(map(self._size, self._blocks))]
        self._is_kept = frozenset(self._blocks)
        self._growth: dict[_Block, tuple[frozenset[int], float]] = {}

    @property
    def count(self) -> int:
        return self._starts[-1]

    def outages_of(self, number: int) -> list[int]:
        return sorted(outage for outage, _ in self._choose(number)[1])

    def _choose(self, number: int) -> tuple[_Block, list[tuple[int, int]]]:
        """Its block, and each of its outages with its class."""
        position = bisect_right(self._starts, number) - 1
        block, rest = self._blocks[position], number - self._starts[position]
        chosen: list[tuple[int, int]] = []
        for each, out in Counter(block).items():
            members = self._classes[each]
            rest, rank = divmod(rest, comb(len(members), out))
            chosen += [(int(members[place]), each) for place in _unrank(rank, len(members), out)]
        return block, chosen

    def at(self, number: int) -> Drawn:
        block, chosen = self._choose(number)
        on, outages = np.array(sorted(n for n, _ in chosen), dtype=np.int64), self.outages
        can_grow, failures_per_year = self._can_grow(block)
        already = sum(outages.failures_per_year[n] for n, each in chosen if each in can_grow)
        return Drawn(
            outages=on,
            opened=outages.branches_of(on),
            probability=self.intact_probability * float(self._odds[on].prod()),
            net_exit_per_year=outages.repairs_per_year[on].sum() - failures_per_year + already,
        )

    @cached_property
    def untested_probability(self) -> float:
        """Of all that are not numbered. It is summed, since 1 less the rest would lose digits."""
        exactly, deeper = _count_distribution(self.outages.unavailability, self.depth)
        if self.count == sum(comb(len(self.outages), out) for out in range(self.depth + 1)):
            return deeper
        odds = []
        for each in self._classes:
            own = _count_distribution(self.outages.unavailability[each], self.depth)[0]
            odds.append(own / own[0])
        kept = sum(prod(odds[c][out] for c, out in Counter(b).items()) for b in self._blocks)
        return deeper + max(exactly.sum() - self.intact_probability * kept, 0)

    def _grow(self, block: _Block, bound: float, floor: float) -> Iterator[tuple[_Block, float]]:
        yield block, bound
        if len(block) < self.depth:
            for each in range(block[-1] if block else 0, len(self._classes)):
                if bound * self._top_odds[each] < floor:
                    break
                if block.count(each) < len(self._classes[each]):
                    yield from self._grow((*block, each), bound * self._top_odds[each], floor)

    def _size(self, block: _Block) -> int:
        return prod(comb(len(self._classes[each]), out) for each, out in Counter(block).items())

    def _can_grow(self, block: _Block) -> tuple[frozenset[int], float]:
        """The classes of which one more outage is still numbered, and their rate of failure."""
        if block not in self._growth:
            classes = range(len(self._classes) if len(block) < self.depth else 0)
            grown = [each for each in classes if tuple(sorted((*block, each))) in self._is_kept]
            rate = sum(self.outages.failures_per_year[self._classes[c]].sum() for c in grown)
            self._growth[block] = (frozenset(grown), float(rate))
        return self._growth[block]


def _classes(odds: Floats, depth: int) -> list[Ints]:
    """From the likeliest down. Each has one value of the odds, unless the blocks would be many."""
    if depth == 0:
        return []
    most = bisect_right(range(_MOST_BLOCKS), _MOST_BLOCKS, key=lambda n: comb(n + depth, depth))
    most, rarity = max(most - 1, _FEWEST_CLASSES), -np.log(np.maximum(odds, 1e-300))
    if len(np.unique(rarity)) > most:
        rarity = np.digitize(rarity, np.linspace(rarity.min(), rarity[odds > 0].max(), most))
    order = np.argsort(rarity, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(rarity[order])) + 1)


def _unrank(rank: int, size: int, out: int) -> Iterator[int]:
    """The members of a combination, by the combinatorial number system."""
    for place in range(out, 0, -1):
        member = bisect_right(range(size), rank, key=lambda n: comb(n, place)) - 1
        rank -= comb(member, place)
        yield member


def _count_distribution(unavailability: Floats, most: int) -> tuple[Floats, float]:
    """The probability that 0, 1 and so on up to `most` are out, and that more are."""
    exactly, more = np.zeros(most + 1), 0.0
    exactly[0] = 1
    for share in unavailability:
        more += exactly[-1] * share
        exactly = exactly * (1 - share) + np.append(0, exactly[:-1]) * share
    return exactly, float(more)
