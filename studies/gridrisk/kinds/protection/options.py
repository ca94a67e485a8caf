"""The options of a protection study. docs/protection.md explains each."""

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
    """Poisson's, if none is given."""
    rate_per_year: Amount | None = None
    rate_per_h: Amount | None = None
    mttf_h: Positive | None = None
    shape: float | None = Field(default=None, ge=0.1, le=50)
    mean_years: Positive | None = None
    scale_years: Positive | None = None
    deviation_years: Positive | None = None
    age_years: float | None = Field(default=None, ge=0, le=1000)


class FailureOptions(ProcessOptions):
    repair_h: Hours | None = None
    repair_distribution: Family | None = None
    repair_spread: Spread | None = None


class Modes(Options):
    knocked_down: FailureOptions | None = None
    fails_to_open: FailureOptions | None = None
    fails_to_close: FailureOptions | None = None
    false_opening: FailureOptions | None = None
    false_closing: FailureOptions | None = None


class ComponentOptions(FailureOptions):
    """Its own keys serve all its modes. With no modes, they are those of `knocked_down`."""

    modes: Modes = Modes()
    beta: float | None = Field(default=None, ge=0, le=1)


class FaultOptions(FailureOptions):
    opening: Name = "opening"
    fails: Names = Field(default_factory=list)


class ByMode(Options):
    knocked_down: Share | None = None
    fails_to_open: Share | None = None
    fails_to_close: Share | None = None
    false_opening: Share | None = None
    false_closing: Share | None = None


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
    """All, if none are given."""
    effectiveness: Chances = _CERTAIN
    coverage: Chances = _CERTAIN


class MaintenanceOptions(SearchOptions, ProcessOptions):
    per_year: Annotated[list[Annotated[float, Field(ge=0, le=8760)]], OneOrMany] | None = None
    interval_years: float | None = Field(default=None, ge=1 / 8760)
    at_years: Annotated[list[Amount], OneOrMany] | None = None
    in_service: bool = False
    duration_h: Hours | None = None
    duration_distribution: Family | None = None
    duration_spread: Spread | None = None
    renews: bool = False
    cost: Amount | None = None


class SelfCheckOptions(SearchOptions):
    interval_h: float = Field(default=0.0, ge=0)
    cost_per_year: Amount = 0.0


class Costs(Options):
    per_year: Amount = 0.0
    per_outage_h: Amount = 0.0
    repair: Amount = 0.0
    failure_to_open: Amount = 0.0
    failure_to_close: Amount = 0.0
    false_opening: Amount = 0.0
    false_closing: Amount = 0.0
    uncleared_fault: Amount = 0.0


class Target(Options):
    reliability: Share | None = None
    dependability: Share | None = None
    security: Share | None = None
    unavailability: Share | None = None
    fault_clearance: Share | None = None
    applies_to: Literal["every_period", "overall"] = "every_period"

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
    periods_per_year: Positive = 1.0
    runs: int = Field(default=1_000_000, ge=100, le=10_000_000_000)
    precision: float | None = Field(default=None, gt=0, lt=1)
    faults: dict[str, FaultOptions] = Field(default_factory=dict)
    maintenance: dict[str, MaintenanceOptions] = Field(default_factory=dict)
    self_checks: dict[str, SelfCheckOptions] = Field(default_factory=dict)
    duration_distribution: Family = "fixed"
    duration_spread: Spread | None = None
    calls_expose: Literal["all", "on_failure"] = "all"
    isolate_for_repair: bool = True
    overlap_repairs: bool = True
    costs: Costs = Costs()
    target: Target | None = None


class ProtectionStudy(StudyOptions):
    component_table: TableFile | None = None
    components: dict[str, ComponentOptions] = Field(default_factory=dict)
    logic: LogicOptions = LogicOptions()
    protection: ProtectionOptions = ProtectionOptions()
