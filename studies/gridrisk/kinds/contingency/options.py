"""The options of a contingency study."""

from typing import Literal

from pydantic import Field

from gridrisk.inputs.outages.options import OutageOptions, Voltage
from gridrisk.inputs.schemes import StudyWithSchemes
from gridrisk.options import Name, NetworkOptions, ReliabilityOptions


class ContingencyOptions(OutageOptions):
    emergency_rating: Name | None = None
    """The rating that holds after an outage: by default `network.rating`. `network.rating_scale`
    applies to both."""
    min_voltage_pu: Voltage | None = None
    """The lower limit in the intact network: by default each bus's own. Voltages count at the ends
    of monitored branches, or as a `.mon` file says."""
    max_voltage_pu: Voltage | None = None
    """The upper limit in the intact network: by default each bus's own."""
    emergency_min_voltage_pu: Voltage | None = None
    """The lower limit after an outage: by default that of the intact network."""
    emergency_max_voltage_pu: Voltage | None = None
    """The upper limit after an outage: by default that of the intact network."""
    min_worsening: float = Field(default=1.0, ge=0)
    """Where the intact network is already beyond an emergency limit, an outage violates it only by
    adding this much severity."""
    slack: Literal["reference", "distributed"] = "reference"
    """Who makes up what an outage leaves lacking: the slack bus of each island, or all its units by
    capacity."""
    reactive_limits: bool = False
    """Whether a bus gives up its voltage when its units reach their reactive limits."""
    tolerance_mva: float = Field(default=1e-6, ge=1e-8, le=1)
    """The largest mismatch in an AC load flow."""
    listed_pairs: int = Field(default=5000, ge=1, le=1_000_000)
    """The most double outages that have a row in the result. Totals cover all."""
    listed_violations: int = Field(default=100, ge=1)
    """The most violations of each contingency that have a row in the result. Counts and severities
    cover all."""
    keep_flows: bool = False
    """Whether to keep every flow and voltage of each contingency that has a row."""


class ContingencyStudy(StudyWithSchemes):
    network: NetworkOptions
    """The grid, and any changes to it."""
    reliability: ReliabilityOptions = ReliabilityOptions()
    """How often units and branches are out."""
    contingency: ContingencyOptions = ContingencyOptions()
    """What goes out, and the limits that it is held to."""
