"""Point processes: when failures, faults and unplanned maintenance arrive. Times are in years."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridrisk_tasks.compiled import inlined_kernel, nested_kernel
from gridrisk_tasks.protection.distributions import DISTRIBUTION, Distribution, draw
from gridrisk_tasks.streams import Word, next_word, uniform


@dataclass(frozen=True)
class PowerLaw:
    """Its mean count up to an age t is rate x t^shape. With a shape of 1, it is Poisson's."""

    rate_per_year: float
    shape: float = 1.0
    age_years: float = 0.0
    """At the start of the study."""

    def count_by(self, age_years: float) -> float:
        return self.rate_per_year * age_years**self.shape


@dataclass(frozen=True)
class Renewal:
    """Lives that are independent and alike."""

    life: Distribution
    age_years: float = 0.0
    """How long the first life has lasted at the start of the study."""


Process = PowerLaw | Renewal
NEVER = PowerLaw(0.0)

CLOCK = np.dtype(
    [
        # A power law and a Weibull life are drawn by their level: the mean count since age 0.
        ("is_by_level", "?"),
        ("is_renewal", "?"),
        ("years_each", "f8"),
        ("power", "f8"),
        ("first_level", "f8"),
        ("last_level", "f8"),
        ("first_quiet", "f8"),
        ("age", "f8"),
        ("life", DISTRIBUTION),
        # The rest changes as it runs.
        ("run", "u8"),
        ("state", "u8"),
        ("level", "f8"),
        ("quiet", "f8"),  # At most the chance of no more arrivals.
        ("born", "f8"),
    ],
    align=True,
)


def rough_count(process: Process, years: float) -> float:
    """The mean count of a power law, and the long-run count of a renewal process."""
    if isinstance(process, Renewal):
        return years / process.life.mean
    return process.count_by(process.age_years + years) - process.count_by(process.age_years)


def set_clock(clock: Any, process: Process, years: float) -> float:
    """Fill a record of `CLOCK`. A run whose first number is below the answer has no arrival."""
    clock["is_renewal"], clock["age"] = isinstance(process, Renewal), process.age_years
    if isinstance(process, Renewal):
        clock["life"] = process.life.record()
        scale, shape = process.life.parameters()
        if process.life.family != "weibull":
            return 0.0
        first, last = (((process.age_years + t) / scale) ** shape for t in (0, years))
    elif process.rate_per_year:
        scale, shape = process.rate_per_year ** (-1 / process.shape), process.shape
        first, last = (process.count_by(process.age_years + t) for t in (0, years))
    else:
        scale, shape, first, last = 0.0, 1.0, 0.0, 0.0
    clock["is_by_level"], clock["years_each"], clock["power"] = True, scale, 1 / shape
    clock["first_level"], clock["last_level"] = first, last
    # Close to underflow it has too few digits to be carried along.
    clock["first_quiet"] = math.exp(first - last) if last - first < 600 else 0.0
    return clock["first_quiet"]


@nested_kernel
def start(clock: Any, state: Word) -> None:
    clock.state, clock.born = state, -clock.age
    clock.level, clock.quiet = clock.first_level, clock.first_quiet


@nested_kernel
def renew(clock: Any, now: float) -> None:
    clock.born, clock.level, clock.quiet = now, 0.0, 0.0


@inlined_kernel
def next_arrival(clock: Any, now: float) -> float:
    """It may be infinite if it falls after the study. A renewal must first be started again."""
    if clock.is_by_level:
        chance, clock.state = uniform(clock.state)
        if chance < clock.quiet:
            return math.inf
        clock.quiet /= chance
        clock.level -= math.log(chance)
        if clock.level >= clock.last_level:
            return math.inf
        # Quicker than a power, whose last bit is not needed.
        age = clock.level if clock.power == 1 else math.exp(clock.power * math.log(clock.level))
        return max(clock.born + clock.years_each * age, now)
    return _end_of_life(clock, now)


@nested_kernel
def _end_of_life(clock: Any, now: float) -> float:
    while True:
        life, state = draw(clock.life, Word(clock.state))
        # A fixed life draws nothing, yet each arrival's luck comes from the state.
        clock.state = next_word(state)[1] if state == clock.state else state
        if clock.born + life >= now:
            return clock.born + life
