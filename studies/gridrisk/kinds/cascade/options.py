"""The options of a cascade study."""

from typing import Annotated, Literal

from pydantic import Field

from gridrisk.inputs.schemes import StudyWithSchemes
from gridrisk.kinds.simulator.options import SimulatorOptions
from gridrisk.options import (
    NetworkOptions,
    OneOrMany,
    ReliabilityOptions,
    TableFile,
)

LoadScale = Annotated[float, Field(gt=0, le=10)]


class CascadeOptions(SimulatorOptions):
    load_scale: Annotated[list[LoadScale], OneOrMany] = Field(default=[1.0], min_length=1)
    """One or more shares of the file's load, equally likely."""
    load_duration: TableFile | None = None
    """The year's loads, as in a composite study. `load_scale` multiplies them."""
    relieve_before: bool = True
    """Whether the operator ends any overload before the event."""
    method: Literal["sampling", "enumeration"] = "sampling"
    """`enumeration` goes through every initiating event, with every prior outage."""
    most_samples: int = Field(default=20_000, ge=100, le=100_000_000)
    """The cascades to sample, unless `precision` is reached sooner."""
    precision: float | None = Field(default=None, gt=0, lt=1)
    """Stop once the standard error of `risk` is this share of it, and 30 samples have lost load."""
    importance_sampling: bool = True
    """Whether to draw large losses more often than they happen, and weight them back."""
    repeats: int = Field(default=10, ge=2, le=10_000)
    """The samples of each enumerated case. If only the load is left to chance, and it has at most
    so many levels, each is taken once and the result is exact."""


class CascadeStudy(StudyWithSchemes):
    network: NetworkOptions
    """The grid, and its dispatch."""
    reliability: ReliabilityOptions = ReliabilityOptions()
    """How often its branches and units fail, which sets how often cascades start."""
    cascade: CascadeOptions = CascadeOptions()
    """What starts a cascade, how it spreads, and how many are simulated."""
