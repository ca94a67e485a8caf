"""From the stages of a scheme-reliability study to its indices."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from gridrisk.errors import listed
from gridrisk.inputs.dependability.reader import SchemeInputs
from gridrisk.kinds.scheme_reliability.exact_stages import MARKOV, STRUCTURES
from gridrisk.kinds.scheme_reliability.plan import INSTABILITY
from gridrisk.kinds.scheme_reliability.reduce_hazards import place_hazards
from gridrisk.kinds.scheme_reliability.reduce_markov import markov_details, markov_figures
from gridrisk.kinds.scheme_reliability.reduce_rejection import rejection_risk
from gridrisk.kinds.scheme_reliability.reduce_structures import (
    failure_modes,
    structure_details,
    structure_figures,
)
from gridrisk.kinds.scheme_reliability.uncertainty import UNCERTAINTY, sampled_figures
from gridrisk.kinds.scheme_reliability.variables import VARIABLES
from gridrisk.kinds.stored_logic import logic_variable
from gridrisk.kinds.variables import dataset_of
from gridrisk_cluster.plan import Gathered
from gridrisk_tasks.dependability.equipment import STATES, equipment_states
from gridrisk_tasks.dependability.integrity import ON_DEMAND, PER_HOUR, integrity_level
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR

_MOST_HEADLINES = 3


def reduce(inputs: SchemeInputs, raw: Gathered) -> xr.Dataset:
    values: dict[str, Any] = {"mission_h": inputs.mission_h or np.inf}
    notices: list[str] = []
    if inputs.tops or inputs.models:
        values |= _by_model(inputs, raw, notices)
    if inputs.used:
        values |= failure_modes(inputs)
    if inputs.tops:
        values |= structure_details(inputs, raw[STRUCTURES])
    if inputs.models:
        values |= markov_details(inputs, raw[MARKOV])
    if inputs.is_uncertain:
        values |= sampled_figures(inputs, raw[UNCERTAINTY], notices)
    probability_of = _reader(values, "failure_probability", "class_probability")
    frequency_of = _reader(values, "failure_frequency", "class_frequency")
    if inputs.rejection:
        own, unstable = inputs.rejection.options, raw[INSTABILITY]["probability"]
        scheme = probability_of(own.failure_probability), frequency_of(own.unbidden_per_year)
        values |= rejection_risk(inputs.rejection, unstable, *scheme, notices)
    if inputs.matrix:
        values |= place_hazards(inputs.matrix, inputs.options.hazards, probability_of, frequency_of)
    if inputs.options.equipment:
        values |= _equipment(inputs, probability_of, frequency_of)
    result = dataset_of(VARIABLES, values)
    if inputs.tops:
        result["logic"] = logic_variable(inputs.parts.logic)
    return result.assign_attrs(notices=notices, headline=_headline(inputs, values))


def _by_model(inputs: SchemeInputs, raw: Gathered, notices: list[str]) -> dict[str, Any]:
    rows = list(structure_figures(inputs, raw[STRUCTURES])) if inputs.tops else []
    rows += markov_figures(inputs, raw[MARKOV]) if inputs.models else []
    values = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    down, up = values["failure_probability"], values["availability"]
    # What fails only on demand is down with no failure to count, which would lengthen the means.
    is_timed = values.pop("is_timed")
    per_h = np.where(is_timed, values["failure_frequency"] / HOURS_PER_YEAR, np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        rate_per_h = per_h / up
        values |= {"mean_up_h": up / per_h, "mean_down_h": down / per_h}
    for name, what in (
        ("mean_first_failure_h", "the mean time to the first failure"),
        ("first_failure_probability", "the probability of a first failure in time"),
        ("failure_probability_in_time", "the probability in time"),
    ):
        is_missing = is_timed & np.isnan(values[name]).reshape(len(rows), -1).all(axis=1)
        if is_missing.any():
            names = listed(values["model"][is_missing])
            notices.append(f"There are too many states or tests to find {what} of: {names}.")
    has_level = ~np.isin(values["model"], inputs.without_level)
    return values | {
        "time_h": inputs.times_h,
        "failure_rate_per_h": rate_per_h,
        "integrity_level": np.where(has_level, integrity_level(down, ON_DEMAND), np.nan),
        "high_demand_integrity_level": np.where(
            has_level, integrity_level(rate_per_h, PER_HOUR), np.nan
        ),
    }


def _reader(values: dict[str, Any], of_models: str, of_classes: str) -> Callable[[Any], float]:
    """From an option that is a number or a name to its number."""
    named = dict(zip(values.get("state_class", []), values.get(of_classes, []), strict=True))
    named |= dict(zip(values.get("model", []), values.get(of_models, []), strict=True))
    return lambda given: float(named[given] if isinstance(given, str) else given)


def _equipment(
    inputs: SchemeInputs,
    probability_of: Callable[[Any], float],
    frequency_of: Callable[[Any], float],
) -> dict[str, Any]:
    equipment = inputs.options.equipment
    states = np.array(
        [
            equipment_states(
                is_intended=own.role == "intended",
                outages_per_year=own.outages_per_year,
                repair_h=own.repair_h,
                demands_per_year=own.demands_per_year,
                failure_probability=probability_of(own.failure_probability),
                unbidden_per_year=frequency_of(own.unbidden_per_year),
                restore_h=own.restore_h or 0,
                unbidden_restore_h=own.unbidden_restore_h or 0,
                switching_h=own.switching_h,
            )
            for own in equipment.values()
        ]
    )
    return {
        "equipment": list(equipment),
        "equipment_state": STATES,
        "equipment_role": [own.role for own in equipment.values()],
        "equipment_state_probability": states,
        "equipment_unavailability": states[:, 1:].sum(axis=1),
        "equipment_own_unavailability": states[:, 1] / states[:, :2].sum(axis=1),
    }


def _headline(inputs: SchemeInputs, values: dict[str, Any]) -> list[dict[str, Any]]:
    factors = {
        name for own in inputs.options.markov.values() for name in (own.product or {}).values()
    }
    models = [str(name) for name in values.get("model", []) if name not in factors]
    figures = [("failure_probability", {"model": name}) for name in models[:_MOST_HEADLINES]]
    if inputs.is_uncertain:
        figures.append(("mean_failure_probability", {"model": inputs.uncertain_tops[0]}))
    if inputs.rejection:
        figures.append(("arming_output_mw", {}))
    for variable, dim in (
        ("hazard_frequency", "hazard"),
        ("equipment_unavailability", "equipment"),
    ):
        if not figures:
            figures = [(variable, {dim: name}) for name in values.get(dim, [])[:_MOST_HEADLINES]]
    return [{"variable": variable, "at": at} for variable, at in figures]
