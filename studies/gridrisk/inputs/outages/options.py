"""The options that say what goes out, and what is watched."""

from typing import Annotated, Literal

from pydantic import ConfigDict, Field

from gridrisk.options import BranchSelection, Name, OneOrMany, Options, TableFile

Voltage = Annotated[float, Field(ge=0, le=2)]


class UnitSelection(Options):
    """A unit is chosen if it passes all the filters given, or is in `units`. With none of these,
    every unit is."""

    model_config = ConfigDict(title="Choosing units")

    areas: Annotated[list[Name], OneOrMany] | None = None
    """A filter: it is in one of these areas."""
    min_mw: float | None = Field(default=None, ge=0)
    """A filter: it has this capacity or more."""
    units: Annotated[list[Name], OneOrMany] | None = None
    """Labels, as `23:2`."""
    exclude: Annotated[list[Name], OneOrMany] = Field(default_factory=list)
    """Labels of the units to leave out, however they were chosen."""


class OutageOptions(Options):
    flow: Literal["ac", "dc"] = "ac"
    """The load flow. `"dc"` has no voltages or losses, and takes ratings as MW."""
    outage_depth: int | None = Field(default=None, ge=0, le=2)
    """The most branches and units that go out at once. By default it is 1, or 0 if `contingencies`
    is given."""
    elements: Literal["all", "branches", "units"] = "all"
    """Whether branches go out, or units, or both."""
    open: BranchSelection = BranchSelection()
    """The branches that go out."""
    trip: UnitSelection = UnitSelection()
    """The units that go out."""
    contingencies: TableFile | None = None
    """A table of your own contingencies, with a row for each element that goes out, or a PSS/E
    `.con` file."""
    monitor: BranchSelection = BranchSelection()
    """The branches whose loading counts."""

    @property
    def depth(self) -> int:
        """A list takes the place of the single outages, unless a depth is given too."""
        return int(self.contingencies is None) if self.outage_depth is None else self.outage_depth
