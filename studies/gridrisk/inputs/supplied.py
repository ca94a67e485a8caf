"""What some network files supply beside the network: outage rates, and a year's series."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from gridrisk_tasks.adequacy.system import Rating
from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.network.outage_data import unavailability


@dataclass(frozen=True, eq=False)
class Profile:
    file: str
    values: Floats
    """By weather year and step."""
    start: datetime | None = None
    years: Sequence[str] = ()
    """Like `start`, as its file gives them, to hold against those of other files."""


Hourly = float | Profile


@dataclass(frozen=True, kw_only=True)
class Rates:
    unavailability: float = 0.0
    repair_h: float = 1.0
    failure_factor: Hourly = 1.0
    repair_factor: Hourly = 1.0

    @classmethod
    def counted(cls, outages_per_year: float, repair_h: float) -> "Rates":
        return cls(unavailability=unavailability(outages_per_year, repair_h), repair_h=repair_h)


@dataclass(frozen=True, eq=False, kw_only=True)
class Store:
    """Efficiencies that are not given are 1, and the inflow 0."""

    name: str
    ratings: dict[Rating, Hourly]
    initial_mwh: float
    is_demand: bool = False
    refills_daily: bool = False
    yearly_mwh: float = np.inf


@dataclass(frozen=True, eq=False, kw_only=True)
class Interface:
    name: str
    branches: dict[int, int]
    """From a row of the whole network to 1 or -1."""
    links: dict[str, int] = field(default_factory=dict)
    forward_mw: Hourly
    backward_mw: Hourly


@dataclass(frozen=True, eq=False, kw_only=True)
class SuppliedYear:
    """Units and branches are given by their rows in the file."""

    start: datetime | None = None
    step_h: float = 1.0
    loads_mw: list[tuple[Ints, Profile]] = field(default_factory=list)
    """Each is shared among its buses as the file's own load is."""
    unit_shares: dict[int, Hourly] = field(default_factory=dict)
    """Of its capacity."""
    rating_shares: dict[int, tuple[Hourly, Hourly]] = field(default_factory=dict)
    """Forward and backward."""
    stores: dict[int, Store] = field(default_factory=dict)
    """The units that are stores."""
    interfaces: list[Interface] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False, kw_only=True)
class Supplied:
    unit_rates: dict[int, Rates] = field(default_factory=dict)
    branch_rates: dict[int, Rates] = field(default_factory=dict)
    link_rates: dict[int, Rates] = field(default_factory=dict)
    has_impedances: bool = True
    read_year: Callable[[], SuppliedYear] = SuppliedYear
    """Called only by the studies that need it."""
