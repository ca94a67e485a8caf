"""The options of a contingency study. docs/contingency.md explains each."""

from typing import Annotated, Literal

from pydantic import Field

from gridrisk.inputs.schemes import StudyWithSchemes
from gridrisk.options import (
    BranchSelection,
    Name,
    NetworkOptions,
    OneOrMany,
    Options,
    ReliabilityOptions,
    TableFile,
)

Voltage = Annotated[float, Field(ge=0, le=2)]


class UnitSelection(Options):
    """Every unit, unless `areas`, `min_mw` or `units` says otherwise."""

    areas: Annotated[list[Name], OneOrMany] | None = None
    min_mw: float | None = Field(default=None, ge=0)
    units: Annotated[list[Name], OneOrMany] | None = None
    exclude: Annotated[list[Name], OneOrMany] = Field(default_factory=list)


class OutageOptions(Options):
    """What goes out, and which branches are watched. A cascade study has the same."""

    flow: Literal["ac", "dc"] = "ac"
    outage_depth: int | None = Field(default=None, ge=0, le=2)
    elements: Literal["all", "branches", "units"] = "all"
    open: BranchSelection = BranchSelection()
    trip: UnitSelection = UnitSelection()
    contingencies: TableFile | None = None
    monitor: BranchSelection = BranchSelection()

    @property
    def depth(self) -> int:
        """A list takes the place of the single outages, unless a depth is given too."""
        return int(self.contingencies is None) if self.outage_depth is None else self.outage_depth


class ContingencyOptions(OutageOptions):
    emergency_rating: Name | None = None
    min_voltage_pu: Voltage | None = None
    max_voltage_pu: Voltage | None = None
    emergency_min_voltage_pu: Voltage | None = None
    emergency_max_voltage_pu: Voltage | None = None
    least_worsening: float = Field(default=1.0, ge=0)
    slack: Literal["reference", "distributed"] = "reference"
    reactive_limits: bool = False
    tolerance_mva: float = Field(default=1e-6, ge=1e-8, le=1)
    detailed_pairs: int = Field(default=5000, ge=1, le=1_000_000)
    detailed_violations: int = Field(default=100, ge=1)
    keep_flows: bool = False


class ContingencyStudy(StudyWithSchemes):
    network: NetworkOptions
    reliability: ReliabilityOptions = ReliabilityOptions()
    contingency: ContingencyOptions = ContingencyOptions()
