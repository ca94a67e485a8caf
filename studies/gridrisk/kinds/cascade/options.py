"""The options of a cascade study. docs/cascade.md explains each."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gridrisk.inputs.outages import OutageOptions
from gridrisk.inputs.schemes import StudyWithSchemes
from gridrisk.options import NetworkOptions, OneOrMany, ReliabilityOptions, TableFile
from gridrisk_tasks.cascades.model import Rules

Probability = Annotated[float, Field(ge=0, le=1)]
LoadScale = Annotated[float, Field(gt=0, le=10)]


class SimulatorOptions(OutageOptions):
    """What goes out, and how the grid answers."""

    flow: Literal["ac", "dc"] = "dc"
    trip_loading: float = Field(default=100.0, gt=0)
    certain_trip_loading: float | None = Field(default=None, gt=0)
    trip_order: Literal["together", "worst-first"] = "together"
    hidden_failure_probability: Probability = 0.0
    relays: TableFile | None = None
    stuck_breaker_probability: Probability = 0.0
    protection_groups: TableFile | None = None
    governor_range: Probability = 1.0
    redispatch: bool = False
    early_redispatch_probability: Probability = 0.0
    reactive_limits: bool = False
    collapse: Literal["shed", "blackout"] = "shed"
    collapse_voltage_pu: float = Field(default=0.7, ge=0, lt=1)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if (self.certain_trip_loading or float("inf")) <= self.trip_loading:
            raise ValueError(
                f"certain_trip_loading must be above trip_loading, which is {self.trip_loading:g}. "
                "For a threshold, leave it out"
            )
        if self.early_redispatch_probability and not self.redispatch:
            raise ValueError("early_redispatch_probability needs redispatch = true")
        return self

    @property
    def rules(self) -> Rules:
        return Rules(
            is_ac=self.flow == "ac",
            limits_reactive=self.reactive_limits,
            collapse_voltage_pu=self.collapse_voltage_pu,
            sheds_at_collapse=self.collapse == "shed",
            trip_loading=self.trip_loading,
            certain_trip_loading=self.certain_trip_loading,
            trips_worst_first=self.trip_order == "worst-first",
            governor_range=self.governor_range,
            redispatches=self.redispatch,
            early_redispatch_probability=self.early_redispatch_probability,
        )


class CascadeOptions(SimulatorOptions):
    load_scale: Annotated[list[LoadScale], OneOrMany] = Field(default=[1.0], min_length=1)
    load_duration: TableFile | None = None
    relieve_before: bool = True
    method: Literal["sampling", "enumeration"] = "sampling"
    most_samples: int = Field(default=20_000, ge=100, le=100_000_000)
    precision: float | None = Field(default=None, gt=0, lt=1)
    importance_sampling: bool = True
    repeats: int = Field(default=10, ge=2, le=10_000)


class CascadeStudy(StudyWithSchemes):
    network: NetworkOptions
    reliability: ReliabilityOptions = ReliabilityOptions()
    cascade: CascadeOptions = CascadeOptions()
