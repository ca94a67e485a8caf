"""The options of an adequacy study."""

from datetime import date, datetime
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from gridrisk.inputs.schemes import StudyWithSchemes
from gridrisk.kinds.adequacy.equipment_options import (
    DemandResponse,
    Hours,
    InterfaceOptions,
    Link,
    Plant,
    Positive,
    Share,
    Storage,
)
from gridrisk.options import (
    Amount,
    Name,
    NetworkOptions,
    OneOrMany,
    Options,
    ReliabilityOptions,
    TableFile,
)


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
    most_years: int = Field(default=10_000, ge=1, le=10_000_000)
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
