"""The options of the cascade simulator."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gridrisk.inputs.outages import OutageOptions
from gridrisk.options import (
    BranchSelection,
    TableFile,
)
from gridrisk_tasks.cascades.model import Rules

Probability = Annotated[float, Field(ge=0, le=1)]
AC_ONLY = ("reactive_limits", "collapse", "collapse_voltage_pu")


class SimulatorOptions(OutageOptions):
    """What goes out, and how the grid answers."""

    flow: Literal["ac", "dc"] = "dc"
    """The load flow that settles each stage."""
    outage_depth: int | None = Field(default=None, ge=0, le=2)
    """At 1, each branch, unit and common mode is an initiating event. At 2, which only `cascade`
    takes, one of them may also be out already. By default it is 1, or 0 with a list of
    `contingencies`."""
    contingencies: TableFile | None = None
    """Your own initiating events, as a `.con` file or a table, which may have the column
    `outages_per_year`."""
    monitor: BranchSelection = BranchSelection()
    """The branches that overloads can trip, and that the operator watches."""
    trip_loading: float = Field(default=100.0, gt=0)
    """In per cent of the rating. Above it, a branch trips."""
    certain_trip_loading: float | None = Field(default=None, gt=0)
    """If given, the probability of a trip rises in a straight line from 0 at `trip_loading` to 1
    here."""
    trip_order: Literal["together", "worst-first"] = "together"
    """`worst-first` trips one overloaded branch, and solves again."""
    hidden_failure_probability: Probability = 0.0
    """That a branch trips when one that shares a bus with it does."""
    relays: TableFile | None = None
    """A table of `from_bus`, `to_bus`, `circuit` and `hidden_failure_probability`, for the branches
    that differ."""
    stuck_breaker_probability: Probability = 0.0
    """For each breaker that a trip calls on."""
    protection_groups: TableFile | None = None
    """A table of what a stuck breaker takes out. By default each bus is one busbar."""
    governor_range: Probability = 1.0
    """The most that a unit adds in one cascade, as a share of its capacity."""
    redispatch: bool = False
    """Whether the operator relieves the overloads that do not trip."""
    early_redispatch_probability: Probability = 0.0
    """That the operator acts first, each time that an overload is about to trip. It needs
    `redispatch`."""
    reactive_limits: bool = False
    """In AC, whether a bus gives up its voltage at its units' reactive limits."""
    collapse: Literal["shed", "blackout"] = "shed"
    """In AC, whether an island with no load flow sheds load until it has one, or is blacked out."""
    collapse_voltage_pu: float = Field(default=0.7, ge=0, lt=1)
    """In AC, a load flow with a lower voltage counts as none."""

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
