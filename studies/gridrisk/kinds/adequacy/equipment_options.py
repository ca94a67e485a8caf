"""The options of the equipment that an adequacy study adds to the network file's."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from gridrisk.options import (
    Amount,
    Labels,
    Options,
)

Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Hours = Annotated[float, Field(ge=0.01, le=8760)]


class Plant(Options):
    bus: int
    """Where it is connected."""
    capacity_mw: Amount
    """Its highest output."""
    series: str | None = None
    """Its column in `adequacy.series`, if that is not its own name."""
    forced_outage_rate: float = Field(default=0.0, ge=0, lt=1)
    """The probability that it is out."""
    repair_h: Hours = 50.0
    """The mean length of an outage."""


class Storage(Options):
    bus: int
    """Where it is connected."""
    power_mw: Amount
    """The most that it gives."""
    energy_mwh: Amount
    """What it can give when it is full."""
    efficiency: float = Field(default=1.0, gt=0, le=1)
    """Of the round trip. The whole loss falls on what enters, inflow included."""
    charge_mw: Amount | None = None
    """The most that it takes from the grid: by default `power_mw`, or 0 if it has an `inflow`."""
    initial_share: Share = 1.0
    """How full it is at the start of each year."""
    loss_per_h: float = Field(default=0.0, ge=0, lt=1)
    """The share of its energy that leaks away in an hour."""
    inflow: str | None = None
    """A column of MW in `adequacy.series`, which makes it a reservoir."""
    forced_outage_rate: float = Field(default=0.0, ge=0, lt=1)
    """The probability that it is out."""
    repair_h: Hours = 50.0
    """The mean length of an outage."""


class DemandResponse(Options):
    bus: int
    """The bus whose load it lowers."""
    power_mw: Amount
    """The most by which it lowers that load."""
    hours_per_day: float | None = Field(default=None, ge=0, le=24)
    """How long it can be called on in a day, at full power. By default there is no limit."""
    hours_per_year: float | None = Field(default=None, ge=0, le=8784)
    """How long it can be called on in a year, at full power. By default there is no limit."""
    shift_h: Positive | None = None
    """In place of `hours_per_day`: so many hours of it can be put off, and are served later."""

    @model_validator(mode="after")
    def _is_cut_or_shifted(self) -> Self:
        if self.shift_h is not None and self.hours_per_day is not None:
            raise ValueError("give hours_per_day for load that is cut, or shift_h for load put off")
        return self


class Link(Options):
    from_bus: int
    """The bus that sends, in the forward direction."""
    to_bus: int
    """The bus that receives."""
    capacity_mw: Amount
    """The most that it carries forward. It has no losses."""
    reverse_mw: Amount | None = None
    """The most that it carries backward: by default `capacity_mw`."""
    outages_per_year: float = Field(default=0.0, ge=0, le=8760)
    """Counted over a year in service."""
    repair_h: Hours = 10.0
    """The mean length of an outage."""

    @model_validator(mode="after")
    def _joins_two(self) -> Self:
        if self.from_bus == self.to_bus:
            raise ValueError("give two different buses as from_bus and to_bus")
        return self


class InterfaceOptions(Options):
    branches: Labels = Field(default_factory=list)
    """Labels, as `15-21:2`. Each flow counts in the direction in which its label is written."""
    links: Labels = Field(default_factory=list)
    """Names of links. One that is written `-name` counts backward."""
    limit_mw: Amount
    """The most that those flows may add up to."""
    reverse_mw: Amount | None = None
    """The limit in the other direction: by default `limit_mw`."""

    @model_validator(mode="after")
    def _has_members(self) -> Self:
        if not (self.branches or self.links):
            raise ValueError("give its branches, or its links")
        return self
