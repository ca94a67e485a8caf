"""The options of an expansion study."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from gridrisk.inputs.outages.options import UnitSelection
from gridrisk.inputs.schemes import StudyWithSchemes
from gridrisk.options import (
    Amount,
    BranchSelection,
    Name,
    NetworkOptions,
    NewBranch,
    OneOrMany,
    Options,
    ReliabilityOptions,
    TableFile,
)

Money = Annotated[float, Field(ge=0, le=1e18)]
Size = Annotated[float, Field(gt=0, le=1e6)]
Comparisons = dict[str, dict[str, float]]


def _as_builds(value: Any) -> Any:
    names = [value] if isinstance(value, str) else value
    if not (isinstance(names, list) and all(isinstance(each, str) for each in names)):
        return value
    if len(set(names)) < len(names):
        raise ValueError("a candidate is built at most once in a period. Name it once")
    return dict.fromkeys(names)


class CircuitOptions(NewBranch):
    """A circuit that may be built. Whatever is not given is copied from the one it is `like`."""

    cost: Money | None = None
    """Of building it, at the prices of the first year."""
    cost_per_mw: Money | None = None
    """Added to `cost` for each MW of its rating, before `rating_scale`."""
    sizes_mw: Annotated[list[Size], OneOrMany, Field(min_length=1, max_length=100)] | None = None
    """The ratings at which it may be built, in place of its own. Its reactance falls in proportion
    as its rating rises."""
    most_built: int = Field(default=1, ge=1, le=20)
    """How many of it may be built over all periods, at most one in each."""

    @model_validator(mode="after")
    def _is_priced(self) -> Self:
        if self.cost is None and self.cost_per_mw is None:
            raise ValueError("give its cost, its cost_per_mw, or both")
        if self.sizes_mw and self.cost_per_mw is None:
            raise ValueError("sizes_mw needs a cost_per_mw")
        return self


class PeriodOptions(Options):
    """What a period does not give stays as it was in the one before."""

    years: int = Field(ge=1, le=100)
    """Its length. Its loads and units hold throughout, and it builds at its start."""
    load_scale: float | None = Field(default=None, gt=0)
    """Sets every bus's peak load, as a multiple of the network file's."""
    load_mw: dict[str, float] = Field(default_factory=dict)
    """From a bus's number to its peak load, as in `{ 2 = 580 }`. It holds over `load_scale`."""
    rerate_units: dict[str, Amount] = Field(default_factory=dict)
    """From a unit's label to its capacity in MW. Give 0 in the first period for a plant that
    comes later."""
    value_of_lost_load: Money | None = None
    """The cost of one MWh of unserved energy, from this period on."""


class StepOptions(Options):
    """What a listed plan does in one period."""

    build: Annotated[dict[str, Size | None], BeforeValidator(_as_builds)] = Field(
        default_factory=dict
    )
    """The circuits to build: a list of their names, or from name to MW, as in `{ north = 120 }`."""
    schemes: Annotated[list[Name], OneOrMany] = Field(default_factory=list)
    """All the schemes that are in service in this period."""


class HierarchyOptions(Options):
    """Comparisons in pairs. `a = { b = 4 }` says that a is 4 times as important, or as good, as b,
    on a scale up to 9. Each pair is given once, either way round."""

    criteria: Comparisons = Field(default_factory=dict)
    """Among `cost`, `eue` and `complexity`, or two of them. Without it, there is no hierarchy."""
    cost: Comparisons = Field(default_factory=dict)
    """Among listed or priced plans, by total cost. Without it, their figures are compared."""
    eue: Comparisons = Field(default_factory=dict)
    """Likewise, by unserved energy."""
    complexity: Comparisons = Field(default_factory=dict)
    """Likewise, by complexity."""


class ChoiceOptions(Options):
    priced_plans: TableFile | None = None
    """A table of plans that are already priced, to be ranked with no network."""
    budget: Money | None = None
    """The most that a plan may invest in circuits and schemes, at present value."""
    max_eue_mwh: Amount | None = None
    """The most energy that a plan may leave unserved, over all periods."""
    weights: Annotated[list[Annotated[float, Field(ge=0, le=1)]], OneOrMany] = Field(
        default=[step / 10 for step in range(11)], min_length=1, max_length=1001
    )
    """Of cost against complexity, in the penalty method. At 1, only cost counts."""
    exponents: Annotated[list[Annotated[float, Field(ge=0, le=100)]], OneOrMany] = Field(
        default=[step / 2 for step in range(9)], min_length=1, max_length=1001
    )
    """Of the non-linear penalty. The higher, the more it spares plans of middling complexity."""
    hierarchy: HierarchyOptions = HierarchyOptions()
    """The judgments of the analytic hierarchy process."""
    alternatives: dict[str, Name] = Field(default_factory=dict)
    """From a listed or priced plan to the one that builds lines in its place, for its benefit-cost
    index. By default that is the cheapest feasible plan with no scheme."""


class ExpansionOptions(ChoiceOptions):
    periods: dict[str, PeriodOptions] = Field(default_factory=dict, max_length=30)
    """The periods, by name, in order of time."""
    circuits: dict[str, CircuitOptions] = Field(default_factory=dict, max_length=200)
    """The candidate circuits, by name. Each takes the next free circuits between its buses."""
    scheme_cost: Money | None = None
    """Of each scheme in `[schemes]`, at the prices of the first year. It is paid once, when the
    scheme first enters service."""
    scheme_costs: dict[str, Money] = Field(default_factory=dict)
    """From a scheme's name to a cost of its own."""
    plans: dict[str, dict[str, StepOptions]] = Field(default_factory=dict, max_length=1000)
    """Your own plans, by name and then by period."""
    grow: bool = True
    """Whether to grow the tree of plans. With `false`, only the listed plans are priced."""
    prune: bool = True
    """Whether to drop plans as soon as they are dominated or beyond a limit. The Pareto set is the
    same either way, but only `false` gives the runners-up."""
    most_builds_per_period: int | None = Field(default=None, ge=0)
    """The most circuits that a grown plan builds in one period."""
    most_schemes: int | None = Field(default=None, ge=0)
    """The most schemes that a grown plan has in service at once."""
    most_states: int = Field(default=20_000, ge=1, le=1_000_000)
    """The most network states, each a set of circuits in a period, that the tree may have."""
    most_plans: int = Field(default=1_000_000, ge=1, le=10_000_000)
    """A tree with more plans is pruned, whatever `prune` says."""
    listed_grown_plans: int = Field(default=200, ge=1, le=100_000)
    """The most grown plans that have a row in the result. The Pareto set always has."""
    costs: TableFile | None = None
    """A table of `bus`, `id` and `cost_per_mwh`, and optionally `quadratic_cost` (times MW squared)
    and `cost_per_h`. A unit with no row has the network file's cost."""
    load_duration: TableFile | None = None
    """A table of the year's loads, `share_of_peak` or `load_mw`, and the `hours` or `probability`
    of each. `load_mw` is read against the network file's load. Without it, the peak lasts all
    year."""
    most_load_levels: int = Field(default=20, ge=3, le=200)
    """A curve with more levels is grouped. Its highest and lowest stay as they are."""
    value_of_lost_load: Money = 10_000.0
    """The cost of one MWh of unserved energy, until a period gives another."""
    tripped_is_unserved: bool = False
    """Whether output that a scheme trips or runs back counts as unserved energy until it is
    restored, as well as being replaced."""
    cost_growth: float = Field(default=0.0, ge=-0.5, le=0.5)
    """The yearly rise in the prices of circuits and schemes, such as 0.02."""
    discount_rate: float = Field(default=0.0, ge=0, le=0.5)
    """Yearly, such as 0.05. All costs are brought back to the first year."""
    complexity: Literal["cubed", "states"] = "cubed"
    """Of n schemes in a period: n cubed, or their 3^n joint states. Either way, none count 0 and
    one counts 3."""
    elements: Literal["all", "branches", "units"] = "branches"
    """Whether branches go out, or units, or both."""
    open: BranchSelection = BranchSelection()
    """The branches that go out, new ones included."""
    trip: UnitSelection = UnitSelection()
    """The units that go out."""
    monitor: BranchSelection = BranchSelection()
    """The branches whose ratings count, in the dispatch and after an outage."""
    emergency_rating: Name | None = None
    """The rating that holds after an outage: by default `network.rating`."""
    slack: Literal["reference", "distributed"] = "distributed"
    """Who makes up what an outage or a scheme leaves lacking: the slack bus of each island, or all
    its units by capacity."""


class ExpansionStudy(StudyWithSchemes):
    network: NetworkOptions | None = None
    """The grid before anything is built. Plans that are already priced need none."""
    reliability: ReliabilityOptions = ReliabilityOptions()
    """How often units and branches are out."""
    expansion: ExpansionOptions
    """The periods, what may be built, and how plans are priced and ranked."""
