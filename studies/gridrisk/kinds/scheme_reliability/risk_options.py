"""The options that put a scheme's reliability to use: hazards, rejection and equipment."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gridrisk.kinds.scheme_reliability.option_types import (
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
    failure_probability: Probability = 1.0
    """Of the scheme that would avert it."""
    consequence: Name
    cost: Cost | None = None


class MatrixOptions(Options):
    preset: Literal["scheme", "general"] = "scheme"
    bounds_per_year: list[Annotated[float, Field(gt=0)]] | None = None
    likelihoods: list[Name] | None = Field(default=None, min_length=1, max_length=12)
    consequences: list[Name] | None = Field(default=None, min_length=1, max_length=12)
    levels: list[list[Name]] | None = None


class EquipmentOptions(Options):
    role: Literal["intended", "extra"] = "intended"
    outages_per_year: PerYear
    repair_h: Hours
    demands_per_year: PerYear
    failure_probability: Probability
    switching_h: Hours
    restore_h: Hours | None = None
    unbidden_per_year: Frequency = 0.0
    unbidden_restore_h: Hours | None = None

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
    inertia_s: float = Field(ge=0.5, le=100)
    frequency_hz: float = Field(ge=10, le=100)
    internal_voltage_pu: float = Field(gt=0, le=3)
    system_voltage_pu: float = Field(default=1.0, gt=0, le=3)
    plant_reactance_pu: Reactance
    system_reactance_pu: float = Field(default=0.0, ge=0, le=100)
    zero_sequence_ratio: float = Field(default=1.0, ge=0, le=1000)
    clearing_s: float = Field(gt=0, le=2)
    clearing_deviation_s: float = Field(ge=0, le=0.5)
    rejection_can_fall_short: bool = False


class OutletOptions(Options):
    faults_per_year: PerYear
    reactance_pu: Reactance | None = None


class RejectionOptions(Options):
    capacity_mw: Megawatts
    rejected_share: float = Field(gt=0, le=1)
    failure_probability: Probability
    unbidden_per_year: Frequency = 0.0
    instability_cost: Cost = 0.0
    instability_cost_per_mw: Cost = 0.0
    trip_cost: Cost = 0.0
    trip_cost_per_mw: Cost = 0.0
    circuits: dict[str, OutletOptions] = Field(min_length=1, max_length=100)
    fault_shares: dict[str, Share] = Field(min_length=1, max_length=20)
    instability: TableFile | None = None
    machine: MachineOptions | None = None
    outputs_mw: Annotated[list[Amount], OneOrMany] | None = Field(
        default=None, min_length=2, max_length=2000
    )

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.instability is None) == (self.machine is None):
            raise ValueError("give either a table as instability, or a machine")
        if not (self.instability_cost or self.instability_cost_per_mw):
            raise ValueError("give instability_cost, instability_cost_per_mw or both")
        return self
