"""What is simulated: a zone, the failure modes of its protection, and the care that they get."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

import numpy as np

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.dependability.logic import Logic
from gridrisk_tasks.protection.distributions import Distribution
from gridrisk_tasks.protection.processes import NEVER, Process

Mode = Literal["knocked_down", "fails_to_open", "fails_to_close", "false_opening", "false_closing"]
MODES: tuple[Mode, ...] = get_args(Mode)

STRUCTURES = (
    *("opening", "manual_opening", "closing"),
    *("false_opening", "false_closing", "false_trip_path"),
)
"""The names in the logic that have a meaning of their own. Only the first is needed."""
_NUMBERS: Any = np.arange(len(STRUCTURES))
"""Not plain numbers, for each of which Numba would compile a kernel again."""
OPENING, MANUAL_OPENING, CLOSING, FALSE_OPENING, FALSE_CLOSING, FALSE_TRIP_PATH = _NUMBERS


@dataclass(frozen=True, kw_only=True)
class Failure:
    """One mode of one component."""

    component: int
    """Its event in the logic."""
    mode: Mode
    process: Process
    repair_h: Distribution


@dataclass(frozen=True, kw_only=True)
class Fault:
    """Of the protected zone."""

    name: str
    process: Process
    repair_h: Distribution
    opening: str = "opening"
    """The structure that must work to clear it."""
    fails: tuple[int, ...] = ()
    """The failures that come with it."""


@dataclass(frozen=True)
class Search:
    """How well one kind of maintenance or check finds one failure."""

    effectiveness: float
    """The chance at each try."""
    coverage: float = 1.0
    """The chance that any number of tries would."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Maintenance:
    name: str
    at_years: Floats = field(default_factory=lambda: np.empty(0))
    process: Process = NEVER
    """For maintenance that comes at random."""
    outage_h: Distribution | None
    """None if the zone stays in service."""
    finds: Mapping[int, Search]
    """By failure."""
    renews: frozenset[int] = frozenset()
    cost: float = 0.0


@dataclass(frozen=True, kw_only=True)
class SelfCheck:
    name: str
    interval_h: float
    """0 for monitoring that never pauses."""
    finds: Mapping[int, Search]


@dataclass(frozen=True, eq=False, kw_only=True)
class Scheme:
    logic: Logic
    failures: tuple[Failure, ...]
    faults: tuple[Fault, ...] = ()
    maintenance: tuple[Maintenance, ...] = ()
    self_checks: tuple[SelfCheck, ...] = ()
    years: float
    periods: int
    masked_failures_are_exposed: bool = True
    isolate_for_repair: bool = True
    overlap_repairs: bool = True

    def label(self, failure: Failure) -> str:
        return f"{self.logic.events[failure.component]}.{failure.mode}"


def planned_times(per_year: Floats, years: float) -> Floats:
    """Where the count so far reaches 0.5, 1.5 and so on. The last year's rate goes on."""
    whole = int(np.ceil(years))
    rates = np.append(per_year, np.full(whole, per_year[-1]))[:whole]
    count = np.append(0, np.cumsum(rates))
    wanted = np.arange(0.5, count[-1] + 1e-9)
    year = np.minimum(np.searchsorted(count, wanted - 1e-9) - 1, whole - 1)
    # Rounded, so that two plans which meet on paper also meet here.
    times = np.round(year + (wanted - count[year]) / rates[year], 12)
    return times[times < years]
