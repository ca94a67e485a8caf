"""Solving a chain: in the long run, over a mission, in time, and until its first failure."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from gridrisk_tasks.arrays import Flags, Floats
from gridrisk_tasks.dependability.chains import Chain, without_diagonal
from gridrisk_tasks.dependability.elimination import long_run
from gridrisk_tasks.dependability.propagation import Propagator
from gridrisk_tasks.dependability.schedules import calendar, cycle_h

MOST_STATES = 5_000
MOST_STATES_IN_TIME = 1_000
"""Also with tests, or over a mission."""


@dataclass(frozen=True, eq=False)
class Occupancy:
    probabilities: Floats
    """The share of the time in each state."""
    tested_per_h: Floats
    """How often each test finds the chain in each state."""

    def flows_per_h(self, chain: Chain) -> sparse.csr_array:
        """How often the chain goes from the row's state to the column's."""
        flows = sparse.diags_array(self.probabilities) @ chain.rates
        for test, found in zip(chain.tests, self.tested_per_h, strict=True):
            flows = flows + sparse.diags_array(found) @ without_diagonal(test.moves)
        return sparse.csr_array(flows)


def entries_per_h(flows: sparse.csr_array, states: Flags) -> float:
    """Into a set of states from outside it."""
    return float((flows @ states.astype(float))[~states].sum())


class Solver:
    def __init__(self, chain: Chain) -> None:
        self.chain = chain

    @cached_property
    def _propagator(self) -> Propagator:
        return Propagator(self.chain.rates)

    def occupancy(self, mission_h: float | None) -> Occupancy:
        """Over the mission, or else in the long run."""
        chain = self.chain
        if mission_h is not None:
            return self._over(chain.start, mission_h, with_last_tests=False)
        if not chain.tests:
            return Occupancy(long_run(chain.rates, chain.start)[0], np.zeros((0, len(chain))))
        return self._over(long_run(self._cycle(), chain.start)[0], cycle_h(chain.timings))

    def in_time(self, times_h: Floats) -> Floats:
        """By time and state, for rising times. At the time of a test, it is just before it."""
        state, now_h, found = self.chain.start, 0.0, []
        waiting = calendar(self.chain.timings, float(times_h[-1]))[::-1]
        for time_h in times_h.tolist():
            while waiting and waiting[-1][0] < time_h * (1 - 1e-12):
                test_h, due = waiting.pop()
                state, now_h = self._propagator.advance(state, max(test_h - now_h, 0)), test_h
                for test in due:
                    state = state @ self.chain.tests[test].moves
            state, now_h = self._propagator.advance(state, time_h - now_h), time_h
            found.append(state)
        return np.array(found)

    def hours_to_last_state(self) -> float:
        """The mean, where that state is never left. Infinite if it may never be reached."""
        chain = self.chain
        limit, spent = long_run(self._cycle() if chain.tests else chain.rates, chain.start)
        if limit[:-1].any():
            return np.inf
        if chain.tests:
            # Cycles are begun so often from each state, and each adds the hours of one cycle.
            span_h = cycle_h(chain.timings)
            spent = self._over(spent, span_h).probabilities * span_h
        return float(spent[:-1].sum())

    def _over(self, state: Floats, span_h: float, with_last_tests: bool = True) -> Occupancy:
        tests, now_h = self.chain.tests, 0.0
        hours, found = np.zeros(len(state)), np.zeros((len(tests), len(state)))
        for time_h, due in calendar(self.chain.timings, span_h):
            hours += self._propagator.hours_spent(state, time_h - now_h)
            state, now_h = self._propagator.advance(state, time_h - now_h), time_h
            for test in due if with_last_tests or time_h < span_h else []:
                found[test] += state
                state = state @ tests[test].moves
        return Occupancy(hours / span_h, found / span_h)

    def _cycle(self) -> sparse.csr_array:
        """The probabilities of being in another state one cycle of tests later."""
        chain, now_h = self.chain, 0.0
        moves = same = np.eye(len(chain))
        across = lru_cache(maxsize=8)(lambda hours: self._propagator.advance(same, hours))
        for time_h, due in calendar(chain.timings, cycle_h(chain.timings)):
            moves, now_h = moves @ across(time_h - now_h), time_h
            for test in due:
                moves = moves @ chain.tests[test].moves
        return without_diagonal(sparse.csr_array(moves))
