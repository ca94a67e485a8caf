"""The options of an adequacy study."""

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
    """A series of the load: `per_unit` of the case's, the system's `load_mw`, or MW for each area
    or bus. Without one, the case's load holds for 8,760 hours."""
    scale: Positive = 1.0
    """Multiplies the profile."""
    peak_mw: Positive | None = None
    """Scales the profile to this peak, in place of `scale`."""
    add_mw: dict[Name, Amount] = Field(default_factory=dict)
    """By area, MW added in every hour, as in `{ North = 100 }`."""
    deviation: float = Field(default=0.0, ge=0, le=0.3)
    """The uncertainty of the forecast: the standard deviation of a year's load, as a share of it.
    It is taken in seven steps, from -3 to 3 deviations."""
    start: str | None = None
    """The date of the first hour, as in `2030-01-01`. By default it is that of a profile with
    times, or else 1 January."""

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


class WeatherOptions(Options):
    normal_h: Hours
    """The mean length of a spell of normal weather."""
    adverse_h: Hours
    """The mean length of a spell of adverse weather."""
    adverse_share: Share
    """The share of the failures of lines that fall in adverse weather. Their mean rates are
    kept."""


class Credit(Options):
    resources: Annotated[list[str], OneOrMany] = Field(min_length=1)
    """Names, unit labels or fuels, which are credited together."""
    index: Literal["eue", "lolh"] = "eue"
    """The index that is held equal."""


class AdequacyOptions(Options):
    flow: Literal["dc", "transport", "none"] | None = None
    """The load flow: by default `"dc"`, or `"transport"` for a file with no impedances.
    `"transport"` keeps the ratings but not the impedances, and `"none"` is a copper plate."""
    method: Literal["sequential", "sampling", "exact"] = "sequential"
    """`"sequential"` simulates whole years. `"sampling"` draws independent states. `"exact"`
    convolves, where `flow` is `"none"`."""
    years: int = Field(default=10_000, ge=1, le=10_000_000)
    """The most years that the sequential method simulates."""
    most_samples: int = Field(default=50_000, ge=64, le=10_000_000_000)
    """The most states that sampling draws."""
    precision: float | None = Field(default=None, gt=0, lt=1)
    """Stop once the standard error of `eue` is this share of it, and 30 draws have shown a loss."""
    series: TableFile | None = None
    """A series of what plants, units or fuels can give: a share of their capacity, or MW if the
    header ends in `MW`."""
    maintenance: TableFile | None = None
    """A table of planned outages, which are the same in every year."""
    rate_factors: TableFile | None = None
    """A series, by hour or by month, of multiples of the rates of failure."""
    weather: WeatherOptions | None = None
    """Normal and adverse spells, which make lines fail together."""
    plants: dict[str, Plant] = Field(default_factory=dict)
    """Wind, solar or other sources to add, each of which follows a series."""
    storage: dict[str, Storage] = Field(default_factory=dict)
    """Batteries and reservoirs to add."""
    demand_response: dict[str, DemandResponse] = Field(default_factory=dict)
    """Load that can be lowered before any is shed."""
    links: dict[str, Link] = Field(default_factory=dict)
    """DC links to add, which are set at will."""
    interfaces: dict[str, InterfaceOptions] = Field(default_factory=dict)
    """Limits on sums of flows."""
    credit: Credit | None = None
    """The resources whose capacity credit is wanted."""
    value_of_lost_load: Amount | None = None
    """The cost of one MWh of unserved energy. It adds `cost` to the result."""
    cvar_level: float = Field(default=0.95, gt=0, lt=1)
    """CVaR is the mean of the worst years, beyond this share of them."""
    screening: bool = True
    """Whether moments that are proved safe skip the program. `false` is far slower, and serves as a
    check."""
    importance_sampling: bool = True
    """Whether sampling draws from a mixture that is tuned toward losses of load."""
    control_variate: bool = True
    """Whether sampling starts from the exact answer for a copper plate, and estimates only the
    rest."""


class AdequacyStudy(StudyWithSchemes):
    network: NetworkOptions
    """The grid, and any changes to it."""
    reliability: ReliabilityOptions = ReliabilityOptions()
    """How often units and branches are out."""
    load: LoadOptions = LoadOptions()
    """The load in each hour."""
    adequacy: AdequacyOptions = AdequacyOptions()
    """The method, and the equipment to add."""
