"""The options of a scheme-risk study."""

from typing import Annotated, Any, Self

from pydantic import Field, create_model, model_validator

from gridrisk.inputs.outages import Voltage
from gridrisk.inputs.schemes import StudyWithSchemes
from gridrisk.kinds.scheme_risk.variable_options import Correlation, VariableOptions
from gridrisk.kinds.simulator.options import SimulatorOptions
from gridrisk.options import Amount, NetworkOptions, OneOrMany, ReliabilityOptions, TableFile

SECTION = "scheme-risk"
Features = Annotated[list[str], OneOrMany, Field(min_length=1)]


class SchemeRiskOptions(SimulatorOptions):
    conditions: dict[str, VariableOptions] = Field(default_factory=dict, max_length=200)
    """The variables of the operating conditions. With none, the grid is always as its file has
    it."""
    correlations: Annotated[list[Correlation], OneOrMany] = Field(default_factory=list)
    """Between variables, joined by a Gaussian copula. A pair that is not listed has 0."""
    history: TableFile | None = None
    """A table with a column named as each variable that comes from it. Whole rows are drawn, all
    equally likely."""
    relieve_before: bool = True
    """Whether the operator ends any overload before the event."""

    max_loading: float | None = Field(default=None, gt=0)
    """The per cent of its rating up to which a monitored branch is secure. By default 100, or
    `trip_loading` if that is lower."""
    min_voltage_pu: Voltage | None = None
    """In AC, the least that is secure at a monitored bus. By default, that of the network or of the
    `.mon` file."""
    max_voltage_pu: Voltage | None = None
    """The most, likewise."""
    min_collapse_margin: float = Field(default=0.05, ge=0, le=1)
    """In AC, the share by which the load must be able to grow. 0 turns the test off."""

    restore_h: float = Field(default=1.0, gt=0, le=8760)
    """How long lost load stays off. What a scheme sheds takes that scheme's `restore_h` or
    `unbidden_restore_h`, if it has one."""
    value_of_lost_load: Amount = 10_000.0
    """The cost of one MWh that is not served."""
    trip_cost_per_mw: Amount = 100.0
    """The cost of one MW of generation that is tripped, run back or cut off."""

    most_samples: int = Field(default=2000, ge=200, le=10_000_000)
    """The conditions to sample, rounded up to a multiple of 10, unless `precision` is reached
    sooner."""
    precision: float | None = Field(default=None, gt=0, lt=1)
    """Stop once the standard error of `cost` is this share of it."""
    importance_sampling: bool = True
    """Whether the survey steers the draws toward the boundaries. If not, it still groups the
    schemes."""
    survey_samples: int = Field(default=200, ge=30, le=100_000)
    """The conditions of the first stage, which looks for the boundaries."""
    defensive_share: float = Field(default=0.2, ge=0.01, le=1)
    """The share of draws that are plain. No weight exceeds a plain one's divided by it."""

    learn_logic: bool = True
    """Whether to learn arming rules, and score them beside the present ones."""
    fresh_samples: int = Field(default=1000, ge=200, le=10_000_000)
    """The conditions on which the rules are scored."""
    miss_cost: float = Field(default=10.0, gt=0)
    """How many false alarms one miss is worth."""
    tree_depth: int = Field(default=3, ge=1, le=6)
    """The most tests in one case of a learnt rule."""
    features: dict[str, Features] = Field(default_factory=dict)
    """By scheme, what its learnt rules may read, as in `features.north = ["flow(21-15)",
    "out(13:1)"]`."""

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
    """The grid, and the dispatch that the conditions change."""
    reliability: ReliabilityOptions = ReliabilityOptions()
    """How often its branches and units fail, which sets how often events happen."""

    @property
    def risk(self) -> SchemeRiskOptions:
        return getattr(self, SECTION)


_TABLE: dict[str, Any] = {
    SECTION: (
        SchemeRiskOptions,
        Field(SchemeRiskOptions(), description="The events, the conditions and the prices."),
    )
}
# The table's name is no Python name. An alias would not survive in a stored study.
SchemeRiskStudy = create_model("SchemeRiskStudy", __base__=RiskStudy, __module__=__name__, **_TABLE)
