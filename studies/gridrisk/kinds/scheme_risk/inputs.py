"""Everything that a scheme-risk study's stages need."""

from dataclasses import dataclass
from itertools import combinations
from math import prod

import numpy as np

from gridrisk.errors import counted
from gridrisk.inputs.schemes import ActionOptions, Names
from gridrisk.kinds.scheme_risk.options import SchemeRiskOptions
from gridrisk.kinds.simulator.assumptions import describe_rules
from gridrisk.kinds.simulator.model import dispatch_warnings
from gridrisk_tasks.arrays import Floats, Texts
from gridrisk_tasks.cascades.model import CascadeModel, Outage
from gridrisk_tasks.cascades.simulator import Simulator
from gridrisk_tasks.scheme_risk.conditions import Conditions
from gridrisk_tasks.scheme_risk.dispatch import ConditionDispatcher, Effect
from gridrisk_tasks.scheme_risk.importance import GROUP
from gridrisk_tasks.scheme_risk.logic import Lesson
from gridrisk_tasks.scheme_risk.security import Criteria
from gridrisk_tasks.scheme_risk.setting import Setting
from gridrisk_tasks.scheme_risk.severity import Prices
from gridrisk_tasks.schemes.definition import Mode, Scheme
from gridrisk_tasks.schemes.expressions import Expression

_FEWEST_GROUPS, _REMOTE = 2, 1e-4


@dataclass(frozen=True, kw_only=True)
class Written:
    """A scheme as the study file has it."""

    armed: str | bool
    actions: tuple[ActionOptions, ...]
    features: tuple[str, ...]
    """What its learnt rules may read."""


@dataclass(frozen=True, eq=False, kw_only=True)
class SchemeRiskInputs:
    options: SchemeRiskOptions
    seed: int
    model: CascadeModel
    schemes: tuple[Scheme, ...]
    written: tuple[Written, ...]
    labels: Names
    features: dict[str, Expression]
    conditions: Conditions
    effects: tuple[Effect, ...]
    criteria: Criteria
    names: Texts
    """By initiating event, like the next two."""
    outages: tuple[Outage, ...]
    frequency: Floats

    @property
    def varies(self) -> bool:
        return bool(self.effects)

    @property
    def learns(self) -> bool:
        return self.options.learn_logic and self.varies

    @property
    def is_guided(self) -> bool:
        return self.options.importance_sampling and self.varies

    @property
    def samples(self) -> int:
        """A few will do if no more than a remote third fault is left to chance."""
        may_slip = any(each.unbidden_probability for each in self.schemes)
        faults = [1 - each.call_probabilities[Mode.WORKS] for each in self.schemes]
        three_faults = sum(map(prod, combinations(faults, 3)))
        is_drawn = self.model.is_random or may_slip or three_faults > _REMOTE
        return _whole(self.options.most_samples if self.varies or is_drawn else 0)

    @property
    def survey_samples(self) -> int:
        return self.options.survey_samples if self.varies else 1

    @property
    def fresh_samples(self) -> int:
        return _whole(self.options.fresh_samples) * self.learns

    def setting(self, stream: str) -> Setting:
        options = self.options
        return Setting(
            simulator=Simulator(self.model),
            dispatcher=ConditionDispatcher(self.model.network, self.effects, options.flow == "ac"),
            relieves=options.relieve_before,
            schemes=self.schemes,
            outages=self.outages,
            frequency=self.frequency,
            criteria=self.criteria,
            prices=Prices(options.restore_h, options.value_of_lost_load, options.trip_cost_per_mw),
            stream=f"{self.seed}/{stream}",
        )

    def lesson(self) -> Lesson:
        return Lesson(self.schemes * self.learns, tuple(self.features.values()))


def _whole(samples: int) -> int:
    return GROUP * max(-(-samples // GROUP), _FEWEST_GROUPS)


def warn(inputs: SchemeRiskInputs) -> list[str]:
    """Of the dispatch with each variable at its median, or in a middling row of the history."""
    network, conditions = inputs.model.network, inputs.conditions
    (values,) = conditions.values(np.zeros((1, conditions.latents)))
    point, _ = ConditionDispatcher(network, inputs.effects, is_ac=False).at(values)
    return dispatch_warnings(inputs.model, point)


def describe(inputs: SchemeRiskInputs) -> list[str]:
    network, options = inputs.model.network, inputs.options
    work = f"{'Up to ' * bool(options.precision)}{counted(inputs.samples, 'condition')}"
    work += f", after a survey of {inputs.survey_samples:,}"
    work += f", and {inputs.fresh_samples:,} fresh ones that score the logic" * inputs.learns
    return [
        f"{counted(len(network.buses), 'bus')}, {counted(len(network.branches), 'branch')}, "
        f"{counted(len(network.units), 'unit')}.",
        f"{counted(len(inputs.schemes), 'scheme')}, and "
        f"{counted(len(inputs.names), 'initiating event')}, {inputs.frequency.sum():,.4g} a year. "
        f"Conditions have {counted(len(inputs.effects), 'variable')}.",
        *assumptions(inputs),
        f"{work}. Every event is simulated in each.",
    ]


def assumptions(inputs: SchemeRiskInputs) -> list[str]:
    options = inputs.options
    secure = f"Secure means no loading above {options.secure_loading:g} %"
    if options.flow == "ac":
        secure += ", voltages within their limits"
        if options.min_collapse_margin:
            secure += f", and room for {100 * options.min_collapse_margin:g} % more load"
    return [
        "The model is quasi-steady: it has no swings and no frequency.",
        *describe_rules(options, inputs.model),
        f"{secure}. Lost load stays off for {options.restore_h:g} h and costs "
        f"{options.value_of_lost_load:,g} a MWh. Tripped generation costs "
        f"{options.trip_cost_per_mw:,g} a MW.",
    ]
