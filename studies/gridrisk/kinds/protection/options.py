"""The options of a protection study."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from gridrisk.inputs.components import LogicOptions
from gridrisk.options import Amount, Name, OneOrMany, Options, StudyOptions, TableFile
from gridrisk_tasks.protection.distributions import Family
from gridrisk_tasks.protection.scheme import MODES

ProcessName = Literal[
    "poisson", "power_law", "weibull", "gamma", "lognormal", "normal", "uniform", "fixed"
]
Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Spread = Annotated[float, Field(ge=0.001, le=100)]
Hours = Annotated[float, Field(ge=0, le=87_600)]
Names = Annotated[list[Name], OneOrMany]


class ProcessOptions(Options):
    process: ProcessName | None = None
    """How arrivals are spaced. By default `poisson`, a constant rate. Any but that and `power_law`
    is a renewal process."""
    rate_per_year: Amount | None = None
    """Of a Poisson process. A power law has `rate_per_year * t**shape` arrivals by the age of t
    years."""
    rate_per_h: Amount | None = None
    """Of a Poisson process, in place of `rate_per_year`."""
    mttf_h: Positive | None = None
    """The mean time between the arrivals of a Poisson process, in place of its rate."""
    shape: float | None = Field(default=None, ge=0.1, le=50)
    """Of a power law, or of a Weibull or gamma life. Above 1, arrivals come faster with age."""
    mean_years: Positive | None = None
    """The mean life of a renewal process, or the mean time between Poisson arrivals."""
    scale_years: Positive | None = None
    """Of a Weibull or gamma life. It goes with `shape`, in place of `mean_years`."""
    deviation_years: Positive | None = None
    """The standard deviation of a life. It goes with `mean_years`."""
    age_years: float | None = Field(default=None, ge=0, le=1000)
    """The age at the start, by default 0. For a renewal process, how long its present life has
    lasted."""


class FailureOptions(ProcessOptions):
    repair_h: Hours | None = None
    """The mean length of a repair. For a temporary fault it is the dead time, or 0."""
    repair_distribution: Family | None = None
    """By default, `protection.duration_distribution`."""
    repair_spread: Spread | None = None
    """The standard deviation of a repair, as a share of its mean. By default,
    `protection.duration_spread`."""


class Modes(Options):
    knocked_down: FailureOptions | None = None
    """The component can neither open nor close."""
    fails_to_open: FailureOptions | None = None
    """It cannot open."""
    fails_to_close: FailureOptions | None = None
    """It cannot close."""
    false_opening: FailureOptions | None = None
    """It gives the signal to open unbidden."""
    false_closing: FailureOptions | None = None
    """It gives the signal to close unbidden."""


class ComponentOptions(FailureOptions):
    """Its own keys serve all its modes. With no modes, they are those of `knocked_down`."""

    modes: Modes = Modes()
    """How it fails. A mode's keys come before the component's, and those before its row's in
    `component_table`."""
    beta: float | None = Field(default=None, ge=0, le=1)
    """For a common cause, in place of rates: the share that it takes of the rate of each mode that
    all its members have. Its repair is their longest, unless it has a `repair_h`."""


class FaultOptions(FailureOptions):
    opening: Name = "opening"
    """The structure of `[logic]` that clears this kind of fault."""
    fails: Names = Field(default_factory=list)
    """What it fails as it comes, such as `["supply", "relay.fails_to_open"]`. A bare name is
    knocked down."""


class ByMode(Options):
    """A mode that is left out is never found."""

    knocked_down: Share | None = None
    """For a component that can neither open nor close."""
    fails_to_open: Share | None = None
    """For one that cannot open."""
    fails_to_close: Share | None = None
    """For one that cannot close."""
    false_opening: Share | None = None
    """For a signal to open that is outvoted, and so hidden."""
    false_closing: Share | None = None
    """For a signal to close that waits for the zone to be out."""


def _for_every_mode(value: Any) -> Any:
    if isinstance(value, dict):
        return value
    if type(value) not in (int, float) or not 0 <= value <= 1:
        raise ValueError("must lie between 0 and 1, or be such as { fails_to_open = 0.8 }")
    return dict.fromkeys(MODES, value)


Chances = Annotated[ByMode, BeforeValidator(_for_every_mode)]
_CERTAIN = ByMode(**dict.fromkeys(MODES, 1.0))


class SearchOptions(Options):
    components: Names | None = None
    """What it inspects, by default all. Whatever inspects a member of a common cause inspects the
    cause."""
    effectiveness: Chances = _CERTAIN
    """The probability of finding a hidden failure at each try, by default 1. One number serves all
    modes."""
    coverage: Chances = _CERTAIN
    """The share of failures that it can see at all, by default 1, in the same form. Each kind of
    maintenance or check draws its own."""


class MaintenanceOptions(SearchOptions, ProcessOptions):
    per_year: Annotated[list[Annotated[float, Field(ge=0, le=8760)]], OneOrMany] | None = None
    """With n a year, they fall at (i + 0.5)/n. A list gives each year's n, and its last goes on."""
    interval_years: float | None = Field(default=None, ge=1 / 8760)
    """In place of `per_year`. The first comes after half an interval."""
    at_years: Annotated[list[Amount], OneOrMany] | None = None
    """In place of `per_year`: each time, from the start of the study. A process may stand for it
    too."""
    in_service: bool = False
    """Whether the zone stays in service, so that there is no outage, duration or call."""
    duration_h: Hours | None = None
    """The mean length of the zone's outage."""
    duration_distribution: Family | None = None
    """By default, `protection.duration_distribution`."""
    duration_spread: Spread | None = None
    """The standard deviation of the outage, as a share of its mean. By default,
    `protection.duration_spread`."""
    renews: bool = False
    """Whether its components are replaced: sound, and of age 0. That ends a repair under way, but
    not the outage of a false operation."""
    cost: Amount | None = None
    """Of each."""


class SelfCheckOptions(SearchOptions):
    interval_h: float = Field(default=0.0, ge=0)
    """0 is monitoring, which finds a failure at once or never. Otherwise the first check comes
    after half an interval."""
    cost_per_year: Amount = 0.0
    """Of having it."""


class Costs(Options):
    per_year: Amount = 0.0
    """What the scheme costs whatever happens."""
    per_outage_h: Amount = 0.0
    """Of each hour that the zone is out, for maintenance too."""
    repair: Amount = 0.0
    """Of each repair of the protection."""
    failure_to_open: Amount = 0.0
    """Of each, on calls for maintenance too. On a fault it adds to `uncleared_fault`."""
    failure_to_close: Amount = 0.0
    """Of each."""
    false_opening: Amount = 0.0
    """Of each that trips the zone."""
    false_closing: Amount = 0.0
    """Of each."""
    uncleared_fault: Amount = 0.0
    """Of each failure to open for a fault."""


class Target(Options):
    reliability: Share | None = None
    """The least that is allowed."""
    dependability: Share | None = None
    """The least that is allowed."""
    security: Share | None = None
    """The least that is allowed."""
    unavailability: Share | None = None
    """The most that is allowed."""
    fault_clearance: Share | None = None
    """The least that is allowed."""
    applies_to: Literal["every_period", "overall"] = "every_period"
    """Whether each period must meet the target, or only the study as a whole."""

    def limits(self) -> dict[str, float]:
        return self.model_dump(exclude={"applies_to"}, exclude_none=True)

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        if not self.limits():
            raise ValueError(
                "give reliability, dependability, security, unavailability or fault_clearance"
            )
        return self


class ProtectionOptions(Options):
    years: float = Field(default=1.0, gt=0, le=200)
    """The length of a run."""
    periods_per_year: Positive = 1.0
    """12 for months, 0.2 for five years. A run must hold a whole number of periods."""
    most_runs: int = Field(default=1_000_000, ge=100, le=10_000_000_000)
    """The runs to simulate, unless `precision` is reached sooner."""
    precision: float | None = Field(default=None, gt=0, lt=1)
    """Stop once, in every period, the standard error is this share of `unavailability`, and of what
    each other index lacks of 1 (`fault_clearance` only if it has a target). It waits for a failure
    that could come but has not, and so may use all the runs."""
    faults: dict[str, FaultOptions] = Field(default_factory=dict)
    """The kinds of fault of the protected zone, each with a process and a `repair_h`."""
    maintenance: dict[str, MaintenanceOptions] = Field(default_factory=dict)
    """The kinds of maintenance, each with its times or a process."""
    self_checks: dict[str, SelfCheckOptions] = Field(default_factory=dict)
    """The kinds of monitoring and of automatic test. None forestalls a false opening that acts
    alone."""
    duration_distribution: Family = "fixed"
    """Of every repair and maintenance that gives none."""
    duration_spread: Spread | None = None
    """The standard deviation as a share of the mean, for every duration that needs one and gives
    none."""
    calls_expose: Literal["all", "on_failure"] = "all"
    """With `on_failure`, a call that succeeds exposes nothing, so what redundancy masks stays
    hidden."""
    isolate_for_repair: bool = True
    """Whether the zone is taken out while repairs leave it unprotected."""
    overlap_repairs: bool = True
    """Whether what a call to close exposes counts as repaired alongside the outage, as the
    published method has it. If not, its repair begins at that call."""
    costs: Costs = Costs()
    """The prices that make up `cost`. None is discounted."""
    target: Target | None = None
    """Of the points of a sweep that meet it, the one of least `overall_cost` has `is_cheapest`."""


class ProtectionStudy(StudyOptions):
    component_table: TableFile | None = None
    """A table with the columns `component`, `mode` and any keys of a mode. A mode may also be
    written KND, FTO, FTC, FO or FC."""
    components: dict[str, ComponentOptions] = Field(default_factory=dict)
    """How each component fails, and how long its repair takes."""
    logic: LogicOptions = LogicOptions()
    """How they combine. It needs the structure `opening`, and may not use `not` or `xor`."""
    protection: ProtectionOptions = ProtectionOptions()
    """The zone's faults, the care that the scheme gets, and the length of the study."""
