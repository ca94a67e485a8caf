"""The `[schemes.NAME]` tables of a study file. docs/schemes.md explains each key."""

import math
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import AfterValidator, Field, create_model, model_serializer, model_validator

from gridrisk.inputs.components import LogicOptions
from gridrisk.kinds.scheme_reliability import options as models
from gridrisk.kinds.scheme_reliability.markov_options import MarkovOptions
from gridrisk.kinds.scheme_reliability.option_types import Frequency, Hours, Names, Probability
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


Condition = Annotated[Any, AfterValidator(_as_condition)]
Amount = Annotated[Any, AfterValidator(_as_amount)]
Targets = Annotated[Names, Field(min_length=1)]


class ActionOptions(Options):
    trip: Targets | None = None
    run_back: Targets | None = None
    shed: Targets | None = None
    open: Targets | None = None
    switch_shunt: Targets | None = None
    mw: Amount | None = None
    to_mw: Amount | None = None
    share: Amount | None = None
    mvar: Amount | None = None
    when: Condition = True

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
    trigger: Condition
    delay_s: float = Field(default=Scheme.delay_s, ge=0, le=86_400)
    actions: Annotated[list[ActionOptions], OneOrMany] = Field(min_length=1, max_length=1000)
    failure_probability: Probability = 0.0
    partial_probability: Probability = 0.0
    partial_share: float = Field(default=Scheme.partial_share, gt=0, lt=1)
    late_probability: Probability = 0.0
    late_by_s: float = Field(default=Scheme.late_by_s, gt=0, le=86_400)
    unbidden_probability: Probability = 0.0
    unbidden_per_year: Frequency = 0.0
    restore_h: Hours | None = None
    unbidden_restore_h: Hours | None = None
    extra_equipment: Names = Field(default_factory=list)
    switching_h: Hours | None = None


class _Tables(StudyOptions):
    """The schemes, and the component models that their probabilities may name."""

    schemes: dict[str, SchemeOptions] = Field(default_factory=dict, max_length=1000)
    component_table: TableFile | None = None
    components: dict[str, models.ComponentOptions] = Field(default_factory=dict)
    logic: LogicOptions = LogicOptions()
    markov: dict[str, MarkovOptions] = Field(default_factory=dict)


if TYPE_CHECKING:
    StudyWithSchemes = _Tables
else:
    # A class statement cannot give a field a name with a hyphen.
    StudyWithSchemes = create_model(
        "StudyWithSchemes",
        __base__=_Tables,
        __module__=__name__,
        **{models.KEY: (models.SchemeOptions | None, None)},
    )
