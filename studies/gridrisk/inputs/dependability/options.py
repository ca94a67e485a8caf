"""The options of a scheme-reliability study."""

from typing import Annotated, Any

from pydantic import Field, create_model

from gridrisk.inputs.components import LogicOptions
from gridrisk.inputs.dependability.markov_options import MarkovOptions
from gridrisk.inputs.dependability.option_types import Hours, Names, PerYear, Share
from gridrisk.inputs.dependability.risk_options import (
    EquipmentOptions,
    HazardOptions,
    MatrixOptions,
    RejectionOptions,
)
from gridrisk.options import Name, OneOrMany, Options, StudyOptions, TableFile

KEY = "scheme-reliability"


class FailureOptions(Options):
    probability: Share | None = None
    """That it is failed, at any time: a failure on demand. Give this, a rate or `beta`."""
    rate_per_year: PerYear | None = None
    """How often it fails while it is sound."""
    rate_per_h: float | None = Field(default=None, ge=0, le=1e5)
    """In place of `rate_per_year`."""
    mttf_h: float | None = Field(default=None, ge=0.001)
    """Its mean time to failure, in place of a rate."""
    beta: Share | None = None
    """For a common cause: the share of its members' rate or probability that is moved to it."""
    repair_h: Hours | None = None
    """The mean length of a repair, from detection. Without it, what a test finds is mended at
    once."""
    detected_share: Share | None = None
    """The share of failures that is detected at once. By default 0 if there is a test, and
    otherwise 1."""
    test_interval_h: Hours | None = None
    """Between proof tests, which take no time and find every hidden failure."""
    first_test_h: Hours | None = None
    """The time of the first test, by default one interval. An earlier one staggers the tests."""
    error_factor: float | None = Field(default=None, ge=1, le=1000)
    """Makes the rate or probability lognormal, with the given value as its mean. It is the 95th
    percentile over the median."""
    uncertainty_group: Name | None = None
    """A name. The components of a group are at the same percentile in each sample, as those of one
    make are."""


class ComponentOptions(FailureOptions):
    """What it gives besides a rate or probability holds for all of its modes."""

    modes: dict[str, FailureOptions] = Field(default_factory=dict)
    """Its failure modes, each with these keys. In formulas, `relay.dead` is one mode, and `relay`
    any of them."""


class SchemeOptions(Options):
    open_psa: str | None = None
    """A file of fault trees in the Open-PSA format. Its gates become structures."""
    tops: Names | None = None
    """The structures to assess, by default those that no other uses. One that another option names
    is added."""
    mission_h: Hours | None = None
    """Figures are means from a sound start to this time. Without it, they are means over the long
    run."""
    times_h: Annotated[list[Annotated[float, Field(ge=0, le=1e9)]], OneOrMany] | None = Field(
        default=None, min_length=1, max_length=1000
    )
    """For the curves in time. By default 241 times span the mission, or else three of the longest
    test interval, or else a year, with more around tests that are frequent."""
    test_interval_scale: float = Field(default=1.0, ge=0.01, le=100)
    """Multiplies every test interval, and the time of every first test."""
    listed_cut_sets: int = Field(default=100, ge=0, le=100_000)
    """How many of the likeliest minimal cut sets are listed for each top. All are counted."""
    most_samples: int = Field(default=10_000, ge=100, le=1_000_000)
    """The samples of the uncertain rates, rounded down to whole batches, unless `precision` is
    reached sooner."""
    precision: float | None = Field(default=None, gt=0, lt=1)
    """Stop once the standard error of each `mean_failure_probability` is this share of it."""


class SchemeTables(StudyOptions):
    component_table: TableFile | None = None
    """A table with the columns `component`, `mode` and any keys of a component. The study file
    overrules its cells."""
    components: dict[str, ComponentOptions] = Field(default_factory=dict)
    """How each component fails, is found out and is repaired."""
    logic: LogicOptions = LogicOptions()
    """How they combine into block diagrams and fault trees."""
    markov: dict[str, MarkovOptions] = Field(default_factory=dict)
    """Markov models, written out or built."""
    hazards: dict[str, HazardOptions] = Field(default_factory=dict)
    """What is to be placed on the risk matrix."""
    risk_matrix: MatrixOptions = MatrixOptions()
    """Its rows, columns and levels."""
    generation_rejection: RejectionOptions | None = None
    """A plant with a rejection scheme, to find the output at which to arm it."""
    equipment: dict[str, EquipmentOptions] = Field(default_factory=dict)
    """What a scheme trips, to find how often that is out."""

    @property
    def own(self) -> SchemeOptions:
        return getattr(self, KEY)


# A class statement cannot give a field the kind's name, which has a hyphen.
_OWN_TABLE: dict[str, Any] = {
    KEY: (
        SchemeOptions,
        Field(SchemeOptions(), description="What is assessed, and over what time."),
    )
}
SchemeStudy = create_model("SchemeStudy", __base__=SchemeTables, __module__=__name__, **_OWN_TABLE)
