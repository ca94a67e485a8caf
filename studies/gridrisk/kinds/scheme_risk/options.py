"""The options of a scheme-risk study. docs/scheme-risk.md explains each."""

from typing import Annotated, Any, Self

from pydantic import Field, create_model, model_validator

from gridrisk.inputs.outages import Voltage
from gridrisk.inputs.schemes import StudyWithSchemes
from gridrisk.kinds.cascade.options import SimulatorOptions
from gridrisk.kinds.scheme_risk.variable_options import Correlation, VariableOptions
from gridrisk.options import Amount, NetworkOptions, OneOrMany, ReliabilityOptions, TableFile

SECTION = "scheme-risk"
Features = Annotated[list[str], OneOrMany, Field(min_length=1)]


class SchemeRiskOptions(SimulatorOptions):
    conditions: dict[str, VariableOptions] = Field(default_factory=dict, max_length=200)
    correlations: Annotated[list[Correlation], OneOrMany] = Field(default_factory=list)
    history: TableFile | None = None
    relieve_before: bool = True

    max_loading: float | None = Field(default=None, gt=0)
    min_voltage_pu: Voltage | None = None
    max_voltage_pu: Voltage | None = None
    min_collapse_margin: float = Field(default=0.05, ge=0, le=1)

    restore_h: float = Field(default=1.0, gt=0, le=8760)
    value_of_lost_load: Amount = 10_000.0
    tripped_generation_cost: Amount = 100.0

    most_samples: int = Field(default=2000, ge=200, le=10_000_000)
    precision: float | None = Field(default=None, gt=0, lt=1)
    importance_sampling: bool = True
    survey_samples: int = Field(default=200, ge=30, le=100_000)
    defensive_share: float = Field(default=0.2, ge=0.01, le=1)

    learn_logic: bool = True
    fresh_samples: int = Field(default=1000, ge=200, le=10_000_000)
    miss_cost: float = Field(default=10.0, gt=0)
    tree_depth: int = Field(default=3, ge=1, le=6)
    features: dict[str, Features] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.depth == 2:
            raise ValueError(
                "outage_depth is at most 1 here. For what may be out already, add a condition "
                'with sets = "outage", and list double outages in contingencies'
            )
        if (self.max_loading or 0) > self.trip_loading:
            raise ValueError(
                f"max_loading is above trip_loading, which is {self.trip_loading:g}, but a grid "
                "whose branches trip is not secure. Lower the one, or raise the other"
            )
        return self

    @property
    def secure_loading(self) -> float:
        return self.max_loading or min(100.0, self.trip_loading)


class RiskStudy(StudyWithSchemes):
    network: NetworkOptions
    reliability: ReliabilityOptions = ReliabilityOptions()

    @property
    def risk(self) -> SchemeRiskOptions:
        return getattr(self, SECTION)


_TABLE: dict[str, Any] = {SECTION: (SchemeRiskOptions, SchemeRiskOptions())}
# The table's name is no Python name. An alias would not survive in a stored study.
SchemeRiskStudy = create_model("SchemeRiskStudy", __base__=RiskStudy, __module__=__name__, **_TABLE)
