"""The options of an adequacy study. docs/adequacy.md explains each."""

from datetime import date, datetime
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from gridrisk.inputs.schemes import StudyWithSchemes
from gridrisk.options import (
    Amount,
    Labels,
    Name,
    NetworkOptions,
    OneOrMany,
    Options,
    ReliabilityOptions,
    TableFile,
)

Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Hours = Annotated[float, Field(ge=0.01, le=8760)]


class LoadOptions(Options):
    profile: TableFile | None = None
    scale: Positive = 1.0
    peak_mw: Positive | None = None
    add_mw: dict[Name, Amount] = Field(default_factory=dict)
    """By area, in every hour."""
    uncertainty: float = Field(default=0.0, ge=0, le=0.3)
    start: str | None = None

    @field_validator("start", mode="before")
    @classmethod
    def _is_a_date(cls, start: Any) -> str | None:
        try:
            text = start.isoformat() if isinstance(start, date) else start
            return None if start is None else datetime.fromisoformat(text).isoformat()
        except (TypeError, ValueError):
            raise ValueError("that is not a date. Write one such as 2030-01-01") from None

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if self.peak_mw is not None and self.scale != 1:
            raise ValueError("give scale or peak_mw, not both")
        return self


class Plant(Options):
    bus: int
    capacity_mw: Amount
    series: str | None = None
    """Its column in `adequacy.series`, if that is not its own name."""
    forced_outage_rate: float = Field(default=0.0, ge=0, lt=1)
    repair_h: Hours = 50.0


class Storage(Options):
    bus: int
    power_mw: Amount
    energy_mwh: Amount
    efficiency: float = Field(default=1.0, gt=0, le=1)
    """Of the round trip. All of the loss is taken in charging."""
    charge_mw: Amount | None = None
    initial_share: Share = 1.0
    loss_per_hour: float = Field(default=0.0, ge=0, lt=1)
    inflow: str | None = None
    """A column of `adequacy.series`, in MW."""
    forced_outage_rate: float = Field(default=0.0, ge=0, lt=1)
    repair_h: Hours = 50.0


class DemandResponse(Options):
    bus: int
    power_mw: Amount
    hours_per_day: float | None = Field(default=None, ge=0, le=24)
    hours_per_year: float | None = Field(default=None, ge=0, le=8784)
    shift_h: Positive | None = None
    """If given, up to so many hours of it are put off, and served later."""

    @model_validator(mode="after")
    def _is_cut_or_shifted(self) -> Self:
        if self.shift_h is not None and self.hours_per_day is not None:
            raise ValueError("give hours_per_day for load that is cut, or shift_h for load put off")
        return self


class Link(Options):
    from_bus: int
    to_bus: int
    capacity_mw: Amount
    reverse_mw: Amount | None = None
    outages_per_year: float = Field(default=0.0, ge=0, le=8760)
    repair_h: Hours = 10.0

    @model_validator(mode="after")
    def _joins_two(self) -> Self:
        if self.from_bus == self.to_bus:
            raise ValueError("give two different buses as from_bus and to_bus")
        return self


class InterfaceOptions(Options):
    branches: Labels = Field(default_factory=list)
    """Each counts in the direction in which it is written."""
    links: Labels = Field(default_factory=list)
    limit_mw: Amount
    reverse_mw: Amount | None = None

    @model_validator(mode="after")
    def _has_members(self) -> Self:
        if not (self.branches or self.links):
            raise ValueError("give its branches, or its links")
        return self


class WeatherOptions(Options):
    normal_h: Hours
    adverse_h: Hours
    adverse_share: Share
    """Of the failures of lines."""


class Credit(Options):
    resources: Annotated[list[str], OneOrMany] = Field(min_length=1)
    index: Literal["eue", "lolh"] = "eue"


class AdequacyOptions(Options):
    flow: Literal["dc", "transport", "none"] | None = None
    """By default "dc", or "transport" for a file with no impedances."""
    method: Literal["sequential", "sampling", "exact"] = "sequential"
    years: int = Field(default=10_000, ge=1, le=10_000_000)
    most_samples: int = Field(default=50_000, ge=64, le=10_000_000_000)
    precision: float | None = Field(default=None, gt=0, lt=1)
    series: TableFile | None = None
    maintenance: TableFile | None = None
    rate_factors: TableFile | None = None
    weather: WeatherOptions | None = None
    plants: dict[str, Plant] = Field(default_factory=dict)
    storage: dict[str, Storage] = Field(default_factory=dict)
    demand_response: dict[str, DemandResponse] = Field(default_factory=dict)
    links: dict[str, Link] = Field(default_factory=dict)
    interfaces: dict[str, InterfaceOptions] = Field(default_factory=dict)
    credit: Credit | None = None
    value_of_lost_load: Amount | None = None
    cvar_level: float = Field(default=0.95, gt=0, lt=1)
    screening: bool = True
    importance_sampling: bool = True
    control_variate: bool = True


class AdequacyStudy(StudyWithSchemes):
    network: NetworkOptions
    reliability: ReliabilityOptions = ReliabilityOptions()
    load: LoadOptions = LoadOptions()
    adequacy: AdequacyOptions = AdequacyOptions()
