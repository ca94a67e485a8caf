"""The options of a scheme-dispatch study."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, create_model, model_validator

from gridrisk.inputs.dependability.option_types import Names
from gridrisk.inputs.outages import OutageOptions
from gridrisk.inputs.schemes.options import StudyWithModels
from gridrisk.kinds.scheme_dispatch.equipment_options import (
    CorridorOptions,
    IntertripOptions,
    Megawatts,
    Price,
)
from gridrisk.options import NetworkOptions, Options, ReliabilityOptions, TableFile

SECTION = "scheme-dispatch"
MOST_LEVELS = 2000
_RANGE = ("first", "last", "step")


def wind_levels(given: Any) -> list[float]:
    """In rising order. A range ends at its `last`, even if the step does not lead there."""
    is_range = isinstance(given, dict)
    values = [given.get(key) for key in _RANGE] if is_range else given
    values = values if isinstance(values, list) else [values]
    are_amounts = all(type(each) in (int, float) and 0 <= each <= 1e7 for each in values)
    if not (values and are_amounts) or (is_range and len(given) != len(_RANGE)):
        raise ValueError(
            "wind_mw must be MW from 0: a number, a list, or a range such as "
            "{ first = 0, last = 900, step = 50 }"
        )
    if is_range:
        first, last, step = values
        if not (step > 0 and last >= first):
            raise ValueError("the range must rise from first to last, by a step above 0")
        steps = int(min(np.ceil((last - first) / step - 1e-9), MOST_LEVELS))
        values = [*(round(first + step * at, 9) for at in range(steps)), last]
    if len(values) > MOST_LEVELS:
        raise ValueError(f"there can be at most {MOST_LEVELS:,} levels of wind")
    return sorted(set(map(float, values)))


def _as_written(given: Any) -> Any:
    wind_levels(given)
    return given


Levels = Annotated[Any, AfterValidator(_as_written), "number, list of numbers, or range"]


class FixedOptions(Options):
    """A dispatch that is given. Its candidate settings are priced, and the best is marked."""

    transfer_mw: Megawatts | None = None
    """On a corridor: the flow from the sending end."""
    output_mw: dict[str, Megawatts] = Field(default_factory=dict)
    """On a network: from a unit's label to its output. The other units keep the proportions of the
    network file, and meet the rest of the load."""
    reserve_mw: Megawatts | None = None
    """The reserve that is held, and so the most that can be armed. By default,
    `min_reserve_mw`."""


class NetworkDispatchOptions(OutageOptions):
    """Those that only a study on a `[network]` takes."""

    flow: Literal["dc"] = "dc"
    """The dispatch and its cascades have DC flow, and take ratings as MW."""
    outage_depth: int | None = Field(default=None, ge=0, le=1)
    """On a network: 1 takes single outages and common modes as events. By default it is 1, or 0 if
    `contingencies` is given."""
    elements: Literal["all", "branches", "units"] = "branches"
    """On a network: whether branches go out, or units, or both."""
    trip_loading: float = Field(default=100.0, ge=100)
    """On a network: the loading, in per cent, above which a branch trips after an event. Before
    one, the limit is the rating."""
    trip_order: Literal["together", "worst-first"] = "together"
    """On a network: whether overloads trip at once, or one by one with new flows between."""
    costs: TableFile | None = None
    """On a network: a table of `bus`, `id`, `cost_per_mwh`, and optionally `quadratic_cost` and
    `cost_per_h`. For those units it replaces the network file's costs, and `wind_cost_per_mwh`."""
    cost_pieces: int = Field(default=10, ge=1, le=200)
    """On a network: the straight pieces that stand for a curved cost."""
    wind_units: Names = Field(default_factory=list)
    """On a network: the units, or buses, that share `wind_mw` by capacity."""
    reserve_units: Names | None = Field(default=None, min_length=1)
    """On a network: the units, buses or areas (as `area South`) that share the reserve by
    capacity. By default, all units. The wind, the sites and units of fixed output hold none."""


class DispatchOptions(NetworkDispatchOptions):
    corridor: CorridorOptions | None = None
    """A corridor between two ends, for a study with no `[network]`."""
    intertrip: IntertripOptions
    """The sites that can be armed, and how the scheme fails."""
    fixed: FixedOptions | None = None
    """A given dispatch, for which only the setting is chosen."""

    wind_mw: Levels | None = None
    """The wind that is available, at each level to be studied. A range is written
    `{ first = 0, last = 900, step = 50 }`. With none of this, `series` and `fixed`, a network is
    studied at its installed wind."""
    load_scale: float = Field(default=1.0, gt=0, le=10)
    """Multiplies every load."""
    fault_rate_scale: float = Field(default=1.0, ge=0, le=1e6)
    """The weather: it multiplies the rate of every event, but not of unbidden trips."""
    series: TableFile | None = None
    """A row for each hour of a year or more, with `wind_mw` and optionally `load_scale` and
    `fault_rate_scale`. Those two multiply the options of the same names."""
    series_step_mw: Megawatts = 0.0
    """Rounds each hour's wind and total load to multiples of this, since hours that are alike are
    solved once. 0 leaves them as they are."""

    min_reserve_mw: Megawatts = 0.0
    """The reserve that is held in any case."""
    max_reserve_mw: Megawatts | None = None
    """The most that can be bought. No more can be armed than is held. By default,
    `min_reserve_mw`."""
    reserve_cost_per_mwh: Price = 0.0
    """For each MW of reserve, an hour."""
    site_cost_per_h: Price = 0.0
    """For each site that is armed."""
    trip_cost_per_mw: Price = 100.0
    """For each MW that the scheme trips."""
    wind_cost_per_mwh: float = Field(default=0.0, ge=-1e12, le=1e12)
    """Of the wind that is used. It is negative if curtailing it must be paid for."""
    value_of_lost_load: Price = 10_000.0
    """For each MWh that is not served."""
    restore_h: float = Field(default=1.0, gt=0, le=8760)
    """How long lost load stays off."""

    max_gap: float = Field(default=1e-7, ge=0, lt=1)
    """On a corridor: the solver stops when no dispatch can be cheaper by more than this share."""
    most_nodes: int = Field(default=100_000, ge=1, le=1_000_000_000)
    """On a corridor: the solver gives up on a program after this many nodes of its search."""

    @model_validator(mode="after")
    def _has_room_for_reserve(self) -> Self:
        if self.max_reserve_mw is not None and self.max_reserve_mw < self.min_reserve_mw:
            raise ValueError("max_reserve_mw is below min_reserve_mw. Raise it, or leave it out")
        return self

    @property
    def is_only_fixed(self) -> bool:
        return bool(self.fixed) and self.wind_mw is None and self.series is None

    def is_usual(self, key: str) -> bool:
        """Whether an option is at its default. It may be one of a table, as `fixed.output_mw`."""
        above, _, name = key.rpartition(".")
        if (table := getattr(self, above) if above else self) is None:
            return True
        usual = type(table).model_fields[name].get_default(call_default_factory=True)
        return getattr(table, name) == usual


class DispatchStudy(StudyWithModels):
    network: NetworkOptions | None = None
    """Any network, for a study with no corridor."""
    reliability: ReliabilityOptions = ReliabilityOptions()
    """The rates of a network's events."""

    @property
    def own(self) -> DispatchOptions:
        return getattr(self, SECTION)


_TABLE: dict[str, Any] = {SECTION: (DispatchOptions, Field(description="The kind's own options."))}
# A class statement cannot give a field the kind's name, which has a hyphen.
SchemeDispatchStudy = create_model(
    "SchemeDispatchStudy", __base__=DispatchStudy, __module__=__name__, **_TABLE
)
