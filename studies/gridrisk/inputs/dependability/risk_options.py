"""The options that put a scheme's reliability to use: hazards, rejection and equipment."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gridrisk.inputs.dependability.option_types import (
    Cost,
    Frequency,
    Hours,
    PerYear,
    Probability,
    Share,
)
from gridrisk.options import Amount, Name, OneOrMany, Options, TableFile

Reactance = Annotated[float, Field(ge=1e-6, le=100)]
Megawatts = Annotated[float, Field(gt=0, le=1e6)]


class HazardOptions(Options):
    per_year: Frequency
    """How often it is set off."""
    failure_probability: Probability = 1.0
    """Of the scheme that would avert it."""
    consequence: Name
    """Its column of the risk matrix."""
    cost: Cost | None = None
    """Of one event."""


class MatrixOptions(Options):
    preset: Literal["scheme", "general"] = "scheme"
    """`scheme` is table 6 of the PSERC report, with the consequences insignificant, minor,
    moderate, significant and major. `general` is its table 5, whose last two are major and
    severe."""
    bounds_per_year: list[Annotated[float, Field(gt=0)]] | None = None
    """The frequencies that part the rows. By default 0.001, 0.01, 0.1 and 1, with a notice, since
    the report gives none."""
    likelihoods: list[Name] | None = Field(default=None, min_length=1, max_length=12)
    """Your own rows, from the least."""
    consequences: list[Name] | None = Field(default=None, min_length=1, max_length=12)
    """Your own columns, from the least."""
    levels: list[list[Name]] | None = None
    """Your own levels of risk: a list for each row."""


class EquipmentOptions(Options):
    role: Literal["intended", "extra"] = "intended"
    """`intended` equipment is what the scheme is meant to trip. `extra` is lost only when the
    scheme fails."""
    outages_per_year: PerYear
    """Its own faults."""
    repair_h: Hours
    """The mean length of those."""
    demands_per_year: PerYear
    """Calls on the scheme."""
    failure_probability: Probability
    """That the scheme fails a call."""
    switching_h: Hours
    """The first step of restoration after a failure of the scheme."""
    restore_h: Hours | None = None
    """Of intended equipment: how long a trip lasts."""
    unbidden_per_year: Frequency = 0.0
    """Of intended equipment: trips with no call."""
    unbidden_restore_h: Hours | None = None
    """How long those last."""

    @model_validator(mode="after")
    def _suits_its_role(self) -> Self:
        if self.role == "extra":
            if self.restore_h or self.unbidden_per_year or self.unbidden_restore_h:
                raise ValueError(
                    "extra equipment is tripped only when the scheme fails. Leave out restore_h, "
                    "unbidden_per_year and unbidden_restore_h"
                )
        elif self.restore_h is None:
            raise ValueError("give restore_h, the hours that a trip by the scheme lasts")
        elif self.unbidden_per_year and self.unbidden_restore_h is None:
            raise ValueError("give unbidden_restore_h, the hours that an unbidden trip lasts")
        return self


class MachineOptions(Options):
    rating_mva: Megawatts
    """The base of all reactances, and of the inertia."""
    inertia_s: float = Field(ge=0.5, le=100)
    """The inertia constant H."""
    frequency_hz: float = Field(ge=10, le=100)
    """Of the system."""
    internal_voltage_pu: float = Field(gt=0, le=3)
    """Behind the transient reactance. It is the same at every output."""
    system_voltage_pu: float = Field(default=1.0, gt=0, le=3)
    """Of the infinite bus."""
    plant_reactance_pu: Reactance
    """The transient reactance, with the step-up transformer's."""
    system_reactance_pu: float = Field(default=0.0, ge=0, le=100)
    """From the circuits' far end to the infinite bus."""
    zero_sequence_ratio: float = Field(default=1.0, ge=0, le=1000)
    """Zero over positive sequence reactance, at the fault. The negative equals the positive."""
    clearing_s: float = Field(gt=0, le=2)
    """The mean clearing time. It is normal, cut off at 0."""
    clearing_deviation_s: float = Field(ge=0, le=0.5)
    """Its standard deviation."""
    rejection_can_fall_short: bool = False
    """Whether to check the swing with the units tripped at clearing. Otherwise a trip always saves
    the plant."""


class OutletOptions(Options):
    faults_per_year: PerYear
    """Of all types."""
    reactance_pu: Reactance | None = None
    """On the machine's `rating_mva`. Only a machine needs it."""


class RejectionOptions(Options):
    capacity_mw: Megawatts
    """Of the plant."""
    rejected_share: float = Field(gt=0, le=1)
    """The share of its output that the scheme trips."""
    failure_probability: Probability
    """That the scheme fails a call."""
    unbidden_per_year: Frequency = 0.0
    """Trips with no call, in a year of being armed."""
    instability_cost: Cost = 0.0
    """Of each loss of the plant. Give this, the next or both."""
    instability_cost_per_mw: Cost = 0.0
    """Of each MW of output that is so lost."""
    trip_cost: Cost = 0.0
    """Of each trip by the scheme."""
    trip_cost_per_mw: Cost = 0.0
    """Of each MW that it trips."""
    circuits: dict[str, OutletOptions] = Field(min_length=1, max_length=100)
    """The plant's outlets, whose faults call the scheme."""
    fault_shares: dict[str, Share] = Field(min_length=1, max_length=20)
    """By type of fault, adding up to 1. A machine knows `single_line_to_ground`, `line_to_line`,
    `double_line_to_ground` and `three_phase`."""
    instability: TableFile | None = None
    """A table of `output_mw`, `fault_type` and the `probability` of instability, and optionally
    `circuit` and `probability_after_trip`."""
    machine: MachineOptions | None = None
    """In place of that table: one classical machine against an infinite bus."""
    outputs_mw: Annotated[list[Amount], OneOrMany] | None = Field(
        default=None, min_length=2, max_length=2000
    )
    """Where the cost is given. By default, 101 outputs from 0 to the capacity."""

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.instability is None) == (self.machine is None):
            raise ValueError("give either a table as instability, or a machine")
        if not (self.instability_cost or self.instability_cost_per_mw):
            raise ValueError("give instability_cost, instability_cost_per_mw or both")
        return self
