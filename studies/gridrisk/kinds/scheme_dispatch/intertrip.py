"""The intertrip's table of outcomes, from numbers or from the component models that it names."""

from dataclasses import replace
from itertools import combinations
from math import inf

import numpy as np

from gridrisk.errors import listed
from gridrisk.inputs.dependability.event import as_arrays
from gridrisk.inputs.dependability.parts import check_tests
from gridrisk.inputs.dependability.reader import SchemeInputs
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.schemes.models import events_of_models, load_models, solve_model
from gridrisk.kinds.scheme_dispatch.options import SECTION, DispatchStudy
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.dependability.events import down_probability
from gridrisk_tasks.dispatch.outcomes import Failures, Intertrip, outcome_table, with_both
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR

KEY = f"{SECTION}.intertrip"
_CLEARING, _SINGLE, _DOUBLE, _SITE = _PROBABILITIES = (
    "uncleared_probability",
    "failure_probability",
    "double_fault_failure_probability",
    "site_failure_probability",
)
_RATES = ("unbidden_per_year", "site_unbidden_per_year")
_BOTH = "an uncleared fault with no signal"


def load_intertrip(study: DispatchStudy, sites: int, reading: Reading) -> Intertrip:
    """Raises `InputError` at a problem with the models."""
    options, tables = study.own.intertrip, study.model_tables()
    given = {key: getattr(options, key) for key in (*_PROBABILITIES, *_RATES)}
    named = {key: value for key, value in given.items() if isinstance(value, str)}
    figures, weights = dict(given), np.ones(1)
    if named:
        figures_of_models, weights = _solve_models(study, named, reading)
        figures |= figures_of_models
    elif tables:
        reading.findings.warning(f"Not used, since {KEY} names no model: {listed(tables)}.")
    if figures[_DOUBLE] is None:
        figures[_DOUBLE] = figures[_SINGLE]
    clearing, single, double, site = (figures[k] * np.ones_like(weights) for k in _PROBABILITIES)
    failures = Failures(clearing, single, figures.get(_BOTH, clearing * single), double, site)
    if not np.any([single, double, site]):
        reading.findings.notice(f"{KEY} gives no failure, so every armed site always trips.")
    unbidden_per_h, site_unbidden_per_h = (figures[key] / HOURS_PER_YEAR for key in _RATES)
    return Intertrip(
        outcomes=outcome_table(failures, weights, sites),
        max_site_mw=options.max_site_mw or inf,
        unbidden_per_h=unbidden_per_h,
        site_unbidden_per_h=site_unbidden_per_h,
    )


def _solve_models(
    study: DispatchStudy, named: dict[str, str], reading: Reading
) -> tuple[dict[str, float | Floats], Floats]:
    """By key, and the weights of the times at which a structure's probability is given."""
    findings, tables, inputs = reading.findings, study.model_tables(), None
    if tables:
        references = [(f"{KEY}.{key}", name) for key, name in named.items()]
        inputs = load_models(study.kind, tables, references, reading)
    for key, name in named.items() if not tables else ():
        reading.refuse_option(
            f"{KEY}.{key}",
            f"is {name}, but the study has no component model. Give a number, without quotes, or "
            "define the model under [logic] or [markov].",
        )
    if inputs is None:
        findings.stop_at_problems()
    assert inputs is not None
    figures: dict[str, float | Floats] = {}
    for key, name in named.items():
        probability, per_h = solve_model(inputs, name)
        figures[key] = float(per_h * HOURS_PER_YEAR if key in _RATES else probability)
        findings.notice(f"{KEY}.{key} is {figures[key]:.4g}, by the model {name}.")
    probabilities = {key: name for key, name in named.items() if key in _PROBABILITIES}
    structures = {k: n for k, n in probabilities.items() if n in inputs.parts.logic.outputs}
    _check_shared(inputs, probabilities, structures, reading)
    if not structures:
        return figures, np.ones(1)
    in_time, weights = _in_time(inputs, structures, reading.study.place(KEY))
    return figures | in_time, weights


def _check_shared(
    inputs: SchemeInputs, named: dict[str, str], structures: dict[str, str], reading: Reading
) -> None:
    """Only the clearing and the signal of one fault are solved together."""
    events = events_of_models(inputs)
    for first, second in combinations(named, 2):
        shared = sorted(events[named[first]] & events[named[second]])
        names = listed(inputs.parts.events[at].name for at in shared)
        if shared and second == _SITE:
            reading.refuse_option(
                f"{KEY}.{second}",
                f"shares {names} with {first}, but each site has components of its own. Put what "
                "all sites share in failure_probability and double_fault_failure_probability.",
            )
        elif shared and second == _SINGLE and not {first, second} <= structures.keys():
            reading.refuse_option(
                f"{KEY}.{second}",
                f"shares {names} with {first}, so both must be structures of [logic].",
            )


def _in_time(
    inputs: SchemeInputs, named: dict[str, str], place: str
) -> tuple[dict[str, Floats], Floats]:
    """Components that are tested together are also down together, more often than by chance."""
    parts = inputs.parts
    if {_CLEARING, _SINGLE} <= named.keys():
        logic = with_both(parts.logic, named[_CLEARING], named[_SINGLE], _BOTH)
        parts = replace(parts, logic=logic, places=parts.places | {_BOTH: place})
        named = named | {_BOTH: _BOTH}
    structures = {key: parts.structure(name, place) for key, name in named.items()}
    used = np.unique(np.concatenate([each.events for each in structures.values()]))
    events = as_arrays([parts.events[at] for at in used])
    check_tests(events.timings, inputs.mission_h, "the intertrip", place)
    times_h, weights = events.averaging_points(inputs.mission_h)
    down = down_probability(events, times_h, is_settled=inputs.mission_h is None)[:, 0]
    return {
        key: each.failure.probability(down[used.searchsorted(each.events)])
        for key, each in structures.items()
    }, weights
