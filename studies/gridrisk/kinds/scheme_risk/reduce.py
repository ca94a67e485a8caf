"""From the stages of a scheme-risk study to its result."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr

from gridrisk.errors import counted
from gridrisk.kinds.scheme_risk.chains import interaction_figures
from gridrisk.kinds.scheme_risk.conditions import units_of
from gridrisk.kinds.scheme_risk.inputs import SchemeRiskInputs, assumptions
from gridrisk.kinds.scheme_risk.rules import as_toml, rules_of
from gridrisk.kinds.scheme_risk.stage_shapes import CONDITIONS, FRESH, SURVEY, TREES
from gridrisk.kinds.scheme_risk.variables import VARIABLES
from gridrisk.kinds.variables import dataset_of
from gridrisk.queries.figures import BY_BATCH, STDERR
from gridrisk.report.summary import figure
from gridrisk_cluster.plan import Gathered
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.branching.cascades import effective_count
from gridrisk_tasks.scheme_risk import survey
from gridrisk_tasks.scheme_risk.importance import GROUP
from gridrisk_tasks.scheme_risk.logic import SCORES
from gridrisk_tasks.scheme_risk.outcomes import OUTCOMES
from gridrisk_tasks.scheme_risk.security import LIMITS
from gridrisk_tasks.scheme_risk.tally import (
    BEFORE,
    CASE,
    MEASURES,
    SIDES,
    mean_and_error,
    risk_layout,
)
from gridrisk_tasks.schemes.definition import MODE_LABELS

_HEADLINE = ("cost", "eue", "tripped_generation", "insecure_frequency")
_MOST_PARTS, _FEW_GROUPS = 50, 30
_BEFORE = {
    "diverged": "the grid has no load flow before any event. Those conditions count as insecure",
    "shed": "load is lost before any event. That is in none of these figures",
    "insecure": "the grid is insecure before any event, and so after most. Check the limits",
    "limited": "the units cannot make a transfer in full, or the given outputs exceed the load. "
    "The grid then has less than the variable says",
}


def reduce(inputs: SchemeRiskInputs, raw: Gathered) -> xr.Dataset:
    stage, names = dict(raw[CONDITIONS]), [each.name for each in inputs.schemes]
    groups, layout = len(stage["weight"]) // GROUP, risk_layout(len(names), len(inputs.names))
    means, errors = map(layout.views, mean_and_error(stage["sums"], groups))
    surveyed = dict(raw[SURVEY])
    values: dict[str, Any] = {
        **_named(means),
        **{name + STDERR: each for name, each in _named(errors).items()},
        **_probabilities(means, errors),
        **_samples(inputs, stage, groups),
        "initiator_frequency": inputs.frequency,
        "event_frequency": inputs.frequency.sum(),
        **interaction_figures(inputs, stage, means, errors),
        **(_logic(inputs, raw) if inputs.learns else {}),
        **{"limit": LIMITS, "outcome": OUTCOMES, "mode": MODE_LABELS, "initiator": inputs.names},
        **{"scheme": names, "other_scheme": names, "survey_samples": inputs.survey_samples},
        "scheme_group": 1 + survey.groups_of(survey.linked(inputs.schemes, surveyed)),
        "pair_shares_equipment": survey.share_equipment(inputs.schemes),
        "pair_sensitivity": surveyed["sensitivity"].mean(axis=0),
    }
    if inputs.is_guided and values["cost" + STDERR] > 0:
        plain = values["sample_weight"] @ values["sample_cost"] ** 2 - values["cost"] ** 2
        values["sampling_gain"] = max(plain, 0) / (groups * GROUP * values["cost" + STDERR] ** 2)
    indices = {
        name: each for name, each in values.items() if name.removesuffix(STDERR) in VARIABLES
    }
    return dataset_of(VARIABLES, indices).assign_attrs(
        flow=inputs.options.flow,
        miss_cost=inputs.options.miss_cost,
        rules=assumptions(inputs),
        notices=list(_notices(inputs, values, int(stage["events"].sum()))),
        headline=[{"variable": name, "at": {}} for name in _HEADLINE],
    )


def _named(own: Mapping[str, Floats]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for at, measure in enumerate(MEASURES):
        found |= {measure + side: each[at] for side, each in zip(SIDES, own["total"], strict=True)}
        for name in ("outcome", "scheme_outcome", "scheme_mode", "uncalled"):
            found[f"{name}_{measure}"] = own[name][at]
        for side, each in zip(SIDES, own["initiator"], strict=False):
            found[f"initiator_{measure}{side}"] = each[at]
    found |= {f"limit_frequency{side}": x for side, x in zip(SIDES, own["limit"], strict=False)}
    given = {f"{prefix}frequency{side}" for prefix in ("", "initiator_") for side in SIDES}
    return {name: each for name, each in found.items() if name not in given}


def _probabilities(means: Mapping[str, Floats], errors: Mapping[str, Floats]) -> dict[str, Floats]:
    """From whichever is rarer, a thing or its opposite, since the weights do not add up to 1."""
    places: dict[str, tuple[str, int | slice]] = {
        **{f"scheme_{key}": (key, slice(None)) for key in ("armed", "standing")},
        **{f"{name}_before": ("before", at) for at, name in enumerate(BEFORE)},
    }
    found = {}
    for name, (key, at) in places.items():
        holds, fails = means[key][:, at]
        found[f"{name}_probability"] = np.where(holds <= fails, holds, 1 - fails)
        found[f"{name}_probability{STDERR}"] = np.where(holds <= fails, *errors[key][:, at])
    return found


def _samples(inputs: SchemeRiskInputs, stage: Mapping[str, Any], groups: int) -> dict[str, Any]:
    weight, yearly, variables = stage["weight"], stage["yearly"], inputs.options.conditions
    found = {
        "samples": len(weight),
        "effective_samples": effective_count(weight, weight**2),
        "sample_weight": weight / groups,
        "sample_armed": stage["armed"],
        "sample_outcome": stage["outcome"],
    }
    if inputs.varies:
        found |= {"variable": list(variables), "sample_value": stage["values"]}
        found["variable_units"] = [units_of(each) for each in variables.values()]
    for side, suffix in enumerate(SIDES[:2]):
        found[f"sample_cost{suffix}"] = yearly[:, side, MEASURES.index("cost")]
        for at, name in enumerate(CASE):
            found[f"sample_{name}{suffix}"] = stage["cases"][:, side, at]
    by_group = (weight[:, None] * yearly[:, 0]).reshape(groups, GROUP, -1).sum(axis=1)
    parts = min(groups, _MOST_PARTS)
    by_part = np.array([by_group[part::parts].mean(axis=0) for part in range(parts)])
    return found | {name + BY_BATCH: by_part[:, MEASURES.index(name)] for name in _HEADLINE}


def _logic(inputs: SchemeRiskInputs, raw: Gathered) -> dict[str, Any]:
    found: dict[str, Any] = {"logic": ["present", "learnt"], "fresh_samples": inputs.fresh_samples}
    found["logic_rules"] = [
        [as_toml(inputs, at, None), as_toml(inputs, at, rules_of(inputs, at, leaves))]
        for at, leaves in enumerate(raw[TREES]["leaves"])
    ]
    figures = mean_and_error(raw[FRESH]["scores"], inputs.fresh_samples // GROUP)
    for suffix, own in zip(("", STDERR), figures, strict=True):
        found |= {f"logic_{n}{suffix}": x[:, :2] for n, x in zip(SCORES, own, strict=True)}
        found[f"logic_gain{suffix}"] = own[SCORES.index("score"), :, 2]
    return found


def _notices(inputs: SchemeRiskInputs, values: Mapping[str, Any], costly: int) -> Iterator[str]:
    def share(probability: float) -> str:
        return f"For {figure(100 * probability, 2)} % of the time,"

    if inputs.varies and costly < min(_FEW_GROUPS, values["samples"] // GROUP):
        seen = counted(int(np.count_nonzero(values["sample_cost"])), "condition")
        yield f"Only {seen} had a cost, so the errors are themselves unsure. Raise most_samples."
    if probability := values["overloaded_before_probability"]:
        then = "The operator relieves it first"
        if not inputs.options.relieve_before:
            then = "It is left so, and counts in every event"
        yield f"{share(probability)} a branch is overloaded before any event. {then}."
    for name, told in _BEFORE.items():
        if probability := values[f"{name}_before_probability"]:
            yield f"{share(probability)} {told}."
    for name, probability in zip(
        values["scheme"], values["scheme_standing_probability"], strict=True
    ):
        if probability:
            yield (
                f"{share(probability)} the trigger of {name} is met with no event, so every event "
                "calls it. Check its threshold."
            )
    for name, (_, learnt) in zip(values["scheme"], values.get("logic_rules", ()), strict=False):
        if learnt.startswith("armed = false\n"):
            yield (
                f"The learnt rules never arm {name}, which by itself seldom or never secured the "
                "grid. It may still back up another scheme or lessen a loss, so compare the risk "
                "before you take it out."
            )
