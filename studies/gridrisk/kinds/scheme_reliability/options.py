"""The options of a scheme-reliability study. docs/scheme-reliability.md explains each."""

from typing import Annotated, Any

from pydantic import Field, create_model

from gridrisk.inputs.components import LogicOptions
from gridrisk.kinds.scheme_reliability.markov_options import MarkovOptions
from gridrisk.kinds.scheme_reliability.option_types import Hours, Names, PerYear, Share
from gridrisk.kinds.scheme_reliability.risk_options import (
    EquipmentOptions,
    HazardOptions,
    MatrixOptions,
    RejectionOptions,
)
from gridrisk.options import Name, OneOrMany, Options, StudyOptions, TableFile

KEY = "scheme-reliability"


class FailureOptions(Options):
    probability: Share | None = None
    rate_per_year: PerYear | None = None
    rate_per_h: float | None = Field(default=None, ge=0, le=1e5)
    mttf_h: float | None = Field(default=None, ge=0.001)
    beta: Share | None = None
    repair_h: Hours | None = None
    detected_share: Share | None = None
    """By default all failures are hidden if there is a test, and otherwise none."""
    test_interval_h: Hours | None = None
    first_test_h: Hours | None = None
    error_factor: float | None = Field(default=None, ge=1, le=1000)
    uncertainty_group: Name | None = None


class ComponentOptions(FailureOptions):
    """What it gives besides a rate or probability holds for all of its modes."""

    modes: dict[str, FailureOptions] = Field(default_factory=dict)


class SchemeOptions(Options):
    open_psa: str | None = None
    tops: Names | None = None
    mission_h: Hours | None = None
    times_h: Annotated[list[Annotated[float, Field(ge=0, le=1e9)]], OneOrMany] | None = Field(
        default=None, min_length=1, max_length=1000
    )
    test_interval_scale: float = Field(default=1.0, ge=0.01, le=100)
    most_cut_sets: int = Field(default=100, ge=0, le=100_000)
    most_samples: int = Field(default=10_000, ge=100, le=1_000_000)
    precision: float | None = Field(default=None, gt=0, lt=1)


class SchemeTables(StudyOptions):
    component_table: TableFile | None = None
    components: dict[str, ComponentOptions] = Field(default_factory=dict)
    logic: LogicOptions = LogicOptions()
    markov: dict[str, MarkovOptions] = Field(default_factory=dict)
    hazards: dict[str, HazardOptions] = Field(default_factory=dict)
    risk_matrix: MatrixOptions = MatrixOptions()
    generation_rejection: RejectionOptions | None = None
    equipment: dict[str, EquipmentOptions] = Field(default_factory=dict)

    @property
    def own(self) -> SchemeOptions:
        return getattr(self, KEY)


# A class statement cannot give a field the kind's name, which has a hyphen.
_OWN_TABLE: dict[str, Any] = {KEY: (SchemeOptions, SchemeOptions())}
SchemeStudy = create_model("SchemeStudy", __base__=SchemeTables, __module__=__name__, **_OWN_TABLE)
