"""The options of a composite study."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from gridrisk.options import (
    BranchSelection,
    NetworkOptions,
    OneOrMany,
    Options,
    ReliabilityOptions,
    StudyOptions,
    TableFile,
)

LoadLevel = Annotated[float, Field(gt=0, le=100)]


class CompositeOptions(Options):
    flow: Literal["ac", "dc"] = "ac"
    """The load flow. `"dc"` has no voltages or losses, and cannot diverge."""
    method: Literal["convolution", "enumeration", "sampling"] = "convolution"
    """`"convolution"` is fast, and checked by a few samples. `"sampling"` is right to within its
    standard error. `"enumeration"` is exact, for up to about 20 units."""
    shedding: Literal["area", "bus"] = "area"
    """`"area"` sheds the load of an area in proportion. `"bus"` sheds where it helps most."""
    outage_depth: int = Field(default=1, ge=0)
    """The most branch outages at once, where a common-mode group counts as one. 0 is the intact
    network alone."""
    configuration_floor: float = Field(default=0.0, ge=0, le=1)
    """Configurations that are less probable than this are left out."""
    open: BranchSelection = BranchSelection()
    """The branches that can fail. The others never do, nor does one with a rate of 0."""
    monitor: BranchSelection = BranchSelection()
    """The branches whose overloads count."""
    load_levels: Annotated[list[LoadLevel], OneOrMany] = Field(
        default_factory=lambda: [float(level) for level in range(50, 101)],
        min_length=1,
        max_length=1001,
    )
    """The loads at which the indices are found, in per cent of installed capacity."""
    load_duration: TableFile | None = None
    """A table of the year's loads, `share_of_peak` or `load_mw`, and the `hours` at each. It adds
    the yearly figures."""
    load_scaling: Literal["system", "area"] | None = None
    """Whether loads take the full output by one factor, or each area takes what it owns and buys.
    By default it is `"area"` if `ownership` or `contracts` is given."""
    ownership: TableFile | None = None
    """A table of `bus`, `id`, `area` and `share`. What no row assigns belongs to the unit's own
    area."""
    contracts: TableFile | None = None
    """A table of firm sales: `from_area`, `to_area` and `mw`."""
    precision: float = Field(default=0.01, gt=0, lt=1)
    """Sampling stops once the standard error of `transmission_eue` at the highest level is this
    share of it."""
    most_samples: int = Field(default=1_000_000, ge=64, le=1_000_000_000)
    """The most unit states that sampling draws."""
    check_samples: int | None = Field(default=None, ge=0, le=1_000_000_000)
    """The unit states that the check on convolution samples: by default 2,048, and fewer beyond 500
    units. 0 turns it off."""
    screening: bool = True
    """Whether bounds spare the work on rare overloads, and `worst_loading` is found only to 0.1 %
    of the rating."""
    tolerance_mva: float = Field(default=1e-6, ge=1e-8, le=1)
    """The largest mismatch in the AC load flows that give the distribution factors."""
    probability_floor: float = Field(default=1e-12, ge=1e-18, le=1e-3)
    """Convolution passes over overloads that are rarer than this."""
    min_factor: float = Field(default=0.0, ge=0, le=1)
    """Convolution takes each MW shed to relieve at least this much, as if a nearby load were always
    at hand."""
    flow_points: int | None = Field(default=None, ge=64, le=100_000)
    """The points of each flow distribution. The default is 360 to 4,096, and larger for fewer
    units."""
    capacity_step_percent: float = Field(default=0.1, ge=0.001, le=10)
    """The step of `outage_mw`, on which the piecewise quadratics are found, in per cent of
    installed capacity."""
    listed_configurations: int = Field(default=10_000, ge=1)
    """How many of the most probable configurations have a row in the result, beside the 1,000 worst
    of the rest. Totals cover all."""
    detailed_configurations: int = Field(default=1000, ge=1)
    """How many of the most probable configurations keep their rows of overloads and of shedding.
    These are always listed."""

    @field_validator("load_levels")
    @classmethod
    def _in_order(cls, levels: list[float]) -> list[float]:
        if max(levels) <= 1:
            raise ValueError("levels are in per cent of installed capacity. For 80 %, write 80")
        return sorted(set(levels))


class CompositeStudy(StudyOptions):
    network: NetworkOptions
    """The grid, and any changes to it."""
    reliability: ReliabilityOptions = ReliabilityOptions()
    """How often units and branches are out."""
    composite: CompositeOptions = CompositeOptions()
    """The method, and which outages it covers."""
