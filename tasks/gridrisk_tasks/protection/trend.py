"""A record of event times, and whether its events come more or less often as it goes on."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from gridrisk_tasks.arrays import Floats

LEAST_EVENTS = 5
"""For a test, or for a process of two parameters."""


@dataclass(frozen=True, eq=False, kw_only=True)
class History:
    """Units that are alike, all watched from 0 to `years`."""

    times: tuple[Floats, ...]
    """In order, for each unit that had an event. They are above 0."""
    years: float
    units: int = 1
    age_years: float = 0.0
    """Of the units, at 0."""
    is_pooled: bool = False
    """If so, there is one list of times, and whose each was is not known."""

    @property
    def all_times(self) -> Floats:
        return np.sort(np.concatenate(self.times))

    def lives(self) -> tuple[Floats, Floats]:
        """Those that ended in an event, and those that the end of the record cut short."""
        ended = [np.diff(own, prepend=-self.age_years) for own in self.times]
        quiet = np.full(self.units - len(self.times), self.age_years + self.years)
        return np.concatenate(ended), np.append([self.years - own[-1] for own in self.times], quiet)


class Trend(NamedTuple):
    test: str
    statistic: float
    """Above 0 if events come more often with time."""
    p_value: float
    """Two-sided."""


def trend_of(history: History) -> Trend | None:
    """None with too few events.

    Laplace's test asks whether the times are centred in the record, as a Poisson process's are.
    Lewis and Robinson scale it by the spread of the gaps, so that mere clustering is not taken for
    a trend. That needs one unit's own gaps.
    """
    times = history.all_times
    if len(times) < LEAST_EVENTS:
        return None
    # An event that ends the record is where it is by choice.
    free = times[:-1] if times[-1] == history.years else times
    laplace = (free.mean() / history.years - 0.5) * math.sqrt(12 * len(free))
    gaps = np.diff(times, prepend=0)
    # From the differences of neighbours, since a trend would swell the plain deviation.
    spread = math.sqrt(np.mean(np.diff(gaps) ** 2) / 2) / gaps.mean()
    if history.units > 1 or spread < 1e-6:
        return Trend("Laplace", laplace, 2 * special.ndtr(-abs(laplace)))
    scaled, freedom = laplace / spread, 2 * (len(gaps) - 1) ** 2 / (3 * len(gaps) - 4)
    return Trend("Lewis-Robinson", scaled, 2 * special.stdtr(freedom, -abs(scaled)))
