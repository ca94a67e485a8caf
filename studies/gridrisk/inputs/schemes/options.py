"""The `[schemes.NAME]` tables of a study file."""

import math
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import AfterValidator, Field, create_model, model_serializer, model_validator

from gridrisk.inputs.components import LogicOptions
from gridrisk.inputs.dependability import options as models
from gridrisk.inputs.dependability.markov_options import MarkovOptions
from gridrisk.inputs.dependability.option_types import Frequency, Hours, Names, Probability
from gridrisk.options import OneOrMany, Options, StudyOptions, TableFile
from gridrisk_tasks.schemes.definition import Measure, Scheme, Verb

OF_A_CALL = ("failure_probability", "partial_probability", "late_probability")
FIGURES = (*OF_A_CALL, "unbidden_probability", "unbidden_per_year")
MODEL_TABLES = ("component_table", "components", "logic", "markov", models.KEY)
_MEASURES = {
    Verb.TRIP: (None, Measure.MW),
    Verb.RUN_BACK: (Measure.MW, Measure.TO_MW, Measure.SHARE),
    Verb.SHED: (None, Measure.MW, Measure.SHARE),
    Verb.OPEN: (None,),
    Verb.SWITCH_SHUNT: (Measure.MVAR,),
}


def _as_condition(value: Any) -> str | bool:
    if isinstance(value, str | bool):
        return value
    raise ValueError('it must be a condition in quotes, such as "flow(3-24) > 200"')


def _as_amount(value: Any) -> str | float:
    if isinstance(value, str) or (type(value) in (int, float) and math.fabs(value) < 1e15):
        return value
    raise ValueError('it must be a number, or a sum in quotes, such as "flow(3-24) - 200"')


Condition = Annotated[Any, AfterValidator(_as_condition), "condition, true or false"]
Amount = Annotated[Any, AfterValidator(_as_amount), "number, or sum in quotes"]
Targets = Annotated[Names, Field(min_length=1)]


class ActionOptions(Options):
    """An action has one of the first five keys, and at most one amount."""

    trip: Targets | None = None
    """Units to trip: all, or with `mw`, in the order given until so much output is gone."""
    run_back: Targets | None = None
    """Units whose total output falls by `mw`, to `to_mw`, or by a `share`."""
    shed: Targets | None = None
    """Buses that lose all their load, or `mw` or a `share` of it."""
    open: Targets | None = None
    """Branches to open."""
    switch_shunt: Targets | None = None
    """Buses, by number, that each gain a shunt of `mvar`."""
    mw: Amount | None = None
    """The output to trip or to run back, or the load to shed."""
    to_mw: Amount | None = None
    """The total output to run back to."""
    share: Amount | None = None
    """The share of output to run back, or of load to shed, from 0 to 1."""
    mvar: Amount | None = None
    """At a voltage of 1 per unit. A capacitor in, or a reactor out, is positive."""
    when: Condition = True
    """The action is taken only if this holds. Like an amount, it reads the grid before the event,
    except inside `now(...)`."""

    @property
    def verb(self) -> Verb:
        return next(verb for verb in Verb if getattr(self, verb) is not None)

    @property
    def measure(self) -> Measure | None:
        return next((each for each in Measure if getattr(self, each) is not None), None)

    @model_serializer
    def _as_written(self) -> dict[str, Any]:
        """A report lists the options, and most keys of an action are blank."""
        return {key: value for key, value in self if value is not None and value is not True}

    @model_validator(mode="after")
    def _is_one_action(self) -> Self:
        if sum(getattr(self, verb) is not None for verb in Verb) != 1:
            raise ValueError(f"give each action exactly one of {', '.join(Verb)}")
        allowed = _MEASURES[self.verb]
        given = [each for each in Measure if getattr(self, each) is not None]
        if len(given) > 1 or self.measure not in allowed:
            takes = " or ".join(each or "no amount" for each in allowed)
            raise ValueError(f"{self.verb} takes {takes}, but has {' and '.join(given) or 'none'}")
        return self


class SchemeOptions(Options):
    armed: Condition = True
    """A condition on the grid before the event. `false` takes the scheme out of a study."""
    trigger: Condition
    """A condition on the grid as it is during the event."""
    delay_s: float = Field(default=Scheme.delay_s, ge=0, le=86_400)
    """The scheme is called once its trigger has held this long. A trigger that drops starts
    afresh."""
    actions: Annotated[list[ActionOptions], OneOrMany] = Field(min_length=1, max_length=1000)
    """One action, or a list. Each takes what the earlier ones have left."""
    failure_probability: Probability = 0.0
    """That it does nothing when called."""
    partial_probability: Probability = 0.0
    """That it acts in part."""
    partial_share: float = Field(default=Scheme.partial_share, gt=0, lt=1)
    """When it acts in part, its amounts shrink to this share. Of the units and branches that it
    would switch, this share goes, rounded down, from the first."""
    late_probability: Probability = 0.0
    """That it acts late, whether or not its trigger still holds then."""
    late_by_s: float = Field(default=Scheme.late_by_s, gt=0, le=86_400)
    """How long after the call it then acts."""
    unbidden_probability: Probability = 0.0
    """That an event sets it off with no call. It then acts `delay_s` after the event, unless its
    trigger holds at that time."""
    unbidden_per_year: Frequency = 0.0
    """How often it acts with no event at all, in a year of being armed."""
    restore_h: Hours | None = None
    """The mean time until what it took out is restored. `adequacy` and `expansion` use it, and
    `scheme-risk` for the load that it sheds."""
    unbidden_restore_h: Hours | None = None
    """As `restore_h`, after it has acted unbidden."""
    extra_equipment: Names = Field(default_factory=list)
    """For `adequacy`: the units and branches that a failure loses besides the scheme's own."""
    switching_h: Hours | None = None
    """For `adequacy`: the mean time until `extra_equipment` is switched back."""


class _Tables(StudyOptions):
    """The component models that a scheme's probabilities may name."""

    component_table: TableFile | None = None
    """The components of the models that schemes name, as a table."""
    components: dict[str, models.ComponentOptions] = Field(default_factory=dict)
    """The components of the models that schemes name."""
    logic: LogicOptions = LogicOptions()
    """How those components combine. A scheme's probability or rate may name a structure."""
    markov: dict[str, MarkovOptions] = Field(default_factory=dict)
    """Markov models. A scheme's probability or rate may name one, or a class of its states."""

    def model_tables(self) -> dict[str, Any]:
        """Those that are given."""
        usual = StudyWithModels(kind=self.kind)
        return {k: own for k in MODEL_TABLES if (own := getattr(self, k)) != getattr(usual, k)}


if TYPE_CHECKING:
    StudyWithModels = _Tables
else:
    # A class statement cannot give a field a name with a hyphen.
    _SETTINGS = Field(None, description="Settings of the component models, such as `mission_h`.")
    StudyWithModels = create_model(
        "StudyWithModels",
        __base__=_Tables,
        __module__=__name__,
        **{models.KEY: (models.SchemeOptions | None, _SETTINGS)},
    )


class StudyWithSchemes(StudyWithModels):
    schemes: dict[str, SchemeOptions] = Field(default_factory=dict, max_length=1000)
    """The remedial action schemes, by name. Those that are due together act in this order."""
