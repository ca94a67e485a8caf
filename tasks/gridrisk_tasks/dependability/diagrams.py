"""Decision diagrams as arrays, and the exact probabilities that they give."""

from dataclasses import dataclass

import numpy as np

from gridrisk_tasks.arrays import Flags, Floats, Ints
from gridrisk_tasks.compiled import kernel

_CASES_AT_ONCE, _NUMBERS_AT_ONCE = 64, 1 << 21


@dataclass(frozen=True, eq=False, kw_only=True)
class Diagram:
    """Node 0 is false and node 1 true. Each other asks whether its `event` has happened, and goes
    on to the earlier node `high` if so, and `low` if not.
    """

    event: Ints
    low: Ints
    high: Ints
    root: int

    def __len__(self) -> int:
        return len(self.event)

    def probability(self, of_events: Floats, outcome: bool = True) -> Floats:
        """For each case, from independent probabilities by event and case."""
        return self._sweep(of_events, outcome, with_slopes=False)[0]

    def with_slopes(self, of_events: Floats) -> tuple[Floats, Floats]:
        """The probability, and its derivative by each event's: Birnbaum's importance."""
        return self._sweep(of_events, outcome=True, with_slopes=True)

    def holds(self, happened: Flags) -> Flags:
        """For each case, from flags by case and event."""
        node = np.full(len(happened), self.root)
        while len(cases := np.flatnonzero(node > 1)):
            at = node[cases]
            node[cases] = np.where(happened[cases, self.event[at]], self.high[at], self.low[at])
        return node == 1

    def _sweep(self, of_events: Floats, outcome: bool, with_slopes: bool) -> tuple[Floats, Floats]:
        cases = of_events.shape[1]
        width = max(1, min(_CASES_AT_ONCE, cases, _NUMBERS_AT_ONCE // len(self)))
        value, reach = np.empty((len(self), width)), np.empty((len(self) * with_slopes, width))
        value[0], value[1] = not outcome, outcome
        whole, slopes = np.empty(cases), np.zeros((len(of_events) * with_slopes, cases))
        for first in range(0, cases, width):
            own = slice(first, first + width)
            block = np.ascontiguousarray(of_events[:, own], dtype=np.float64)
            _rise(self.event, self.low, self.high, block, value)
            whole[own] = value[self.root, : block.shape[1]]
            if with_slopes:
                reach[:], found = 0.0, np.zeros_like(block)
                reach[self.root] = 1.0
                _descend(self.event, self.low, self.high, block, value, reach, found)
                slopes[:, own] = found
        return whole, slopes


@kernel
def _rise(event: Ints, low: Ints, high: Ints, chance: Floats, value: Floats) -> None:
    for node in range(2, len(event)):
        own, no, yes, out = chance[event[node]], value[low[node]], value[high[node]], value[node]
        for case in range(len(own)):
            out[case] = own[case] * yes[case] + (1.0 - own[case]) * no[case]


@kernel
def _descend(
    event: Ints, low: Ints, high: Ints, chance: Floats, value: Floats, reach: Floats, slopes: Floats
) -> None:
    for node in range(len(event) - 1, 1, -1):
        asked, no, yes = event[node], low[node], high[node]
        for case in range(chance.shape[1]):
            here = reach[node, case]
            slopes[asked, case] += here * (value[yes, case] - value[no, case])
            reach[yes, case] += here * chance[asked, case]
            reach[no, case] += here * (1.0 - chance[asked, case])
