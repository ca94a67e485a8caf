"""The tables of a scheme-dispatch study that describe the corridor and the intertrip."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from gridrisk.inputs.dependability.option_types import Frequency, Names, PerYear, Probability
from gridrisk.options import Labels, Options, TableFile

Megawatts = Annotated[float, Field(ge=0, le=1e7)]
Price = Annotated[float, Field(ge=0, le=1e12)]
MOST_CORRIDOR_SITES, MOST_NETWORK_SITES = 32, 10


class CorridorOptions(Options):
    """Like circuits between a sending end, which has the wind, and a receiving end, which holds the
    reserve. It takes the place of `[network]`."""

    circuits: int = Field(ge=2, le=100)
    """In parallel. They share the flow equally, and each two make a double circuit."""
    sections: int = Field(default=1, ge=1, le=100)
    """The lines in series that make up one circuit. Each has faults of its own."""
    rating_mw: Megawatts = Field(gt=0)
    """Of one circuit. If those that are left after a fault carry more, they all trip."""
    transfer_limit_mw: Megawatts | None = None
    """With all in service. By default, and at most, the sum of the ratings."""
    single_faults_per_year: PerYear
    """Of one section of one circuit."""
    double_faults_per_year: PerYear
    """Of one section of one double circuit."""
    sending_load_mw: Megawatts = 0.0
    """The load at the end that has the wind."""
    receiving_load_mw: Megawatts | None = None
    """The load at the other end. Only a study of a `fixed` dispatch alone can do without it."""
    units: TableFile | None = None
    """A row for each group of like units: `name`, `end` (sending or receiving), `capacity_mw`,
    `cost_per_mwh`, and optionally `count`, `min_mw` and `reserve_mw`. The MW are of one unit. Only
    a study of a `fixed` dispatch alone can do without it."""

    @model_validator(mode="after")
    def _is_within_ratings(self) -> Self:
        if self.intact_limit_mw > (most_mw := self.circuits * self.rating_mw):
            raise ValueError(f"transfer_limit_mw is above the sum of the ratings, {most_mw:,g} MW")
        return self

    @property
    def intact_limit_mw(self) -> float:
        limit_mw = self.transfer_limit_mw
        return self.circuits * self.rating_mw if limit_mw is None else limit_mw


class IntertripOptions(Options):
    """Each probability and rate is a number, or the name of a component model."""

    most_sites: int | None = Field(default=None, ge=1, le=MOST_CORRIDOR_SITES)
    """On a corridor: how many like sites of its wind can be armed."""
    sites: list[Annotated[Names, Field(min_length=1)]] | None = Field(
        default=None, min_length=1, max_length=MOST_NETWORK_SITES
    )
    """On a network: each site, as a unit, a bus, or a list of units at one bus. They are armed in
    this order."""
    max_site_mw: Megawatts | None = Field(default=None, gt=0)
    """The most that one site can have armed."""
    trigger_branches: Labels | None = Field(default=None, min_length=1)
    """On a network: an event that opens one of these branches calls the scheme."""
    backup_trips: dict[str, Labels] = Field(default_factory=dict)
    """On a network: from a trigger branch to those that go out with it if its fault is not cleared.
    By default, the circuits that are parallel to it."""
    failure_probability: Probability = 0.0
    """That no signal is sent after a single fault."""
    double_fault_failure_probability: Probability | None = None
    """That none is sent after a fault on several branches. By default, `failure_probability`."""
    site_failure_probability: Probability = 0.0
    """That one site does not trip on a signal. Each site has its own copy of a model."""
    uncleared_probability: Probability = 0.0
    """That a single fault is left to backup protection. On a corridor, two circuits then go out."""
    unbidden_per_year: Frequency = 0.0
    """How often a signal goes to every armed site with no fault."""
    site_unbidden_per_year: Frequency = 0.0
    """How often one armed site trips by itself."""
