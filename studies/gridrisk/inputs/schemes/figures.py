"""A scheme's probabilities and rates: numbers, or those of the component models that they name."""

from dataclasses import replace
from itertools import combinations

from gridrisk.errors import Findings, listed
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.schemes.options import StudyWithSchemes
from gridrisk.kinds.scheme_reliability import inputs as models
from gridrisk.kinds.scheme_reliability.options import KEY, SchemeStudy
from gridrisk_tasks.dependability.markov import Solver, entries_per_h
from gridrisk_tasks.dependability.trees import assess_tree
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR

OF_A_CALL = ("failure_probability", "partial_probability", "late_probability")
FIGURES = (*OF_A_CALL, "unbidden_probability", "unbidden_per_year")
_TABLES = ("component_table", "components", "logic", "markov", KEY)


def load_figures(study: StudyWithSchemes, reading: Reading) -> dict[str, dict[str, float]]:
    """By scheme and key. One whose model has problems is 0, and those are in the findings."""
    given = {
        name: {key: getattr(own, key) for key in FIGURES} for name, own in study.schemes.items()
    }
    named = [(s, k, v) for s, own in given.items() for k, v in own.items() if isinstance(v, str)]
    references = [(f"schemes.{scheme}.{key}", model) for scheme, key, model in named]
    inputs = _load_models(study, references, reading)
    for scheme, key, model in named:
        given[scheme][key] = 0.0
        if inputs:
            probability, per_h = _solve(inputs, model)
            value = probability if key.endswith("probability") else per_h * HOURS_PER_YEAR
            given[scheme][key] = value = float(value)
            reading.findings.notice(f"schemes.{scheme}.{key} is {value:.4g}, by the model {model}.")
    if inputs:
        _warn_of_shared(inputs, named, reading)
    return given


def _load_models(
    study: StudyWithSchemes, references: list[tuple[str, str]], reading: Reading
) -> models.SchemeInputs | None:
    usual = StudyWithSchemes(kind=study.kind)
    tables = {key: own for key in _TABLES if (own := getattr(study, key)) != getattr(usual, key)}
    if not (tables and references):
        if tables:
            reading.findings.warning(f"No scheme names a model, so unused: {listed(tables)}.")
        for key, name in references:
            reading.refuse_option(
                key,
                f"is {name}, but the study has no component model. Give a number, without quotes, "
                "or define it under [logic] or [markov].",
            )
        return None
    # Its reader stops at any problem so far, so it must not see those of other tables.
    own_findings, findings, inputs = Findings(), reading.findings, None
    with own_findings.collecting():
        options = SchemeStudy(kind=study.kind, **tables)
        inputs = models.load(options, replace(reading, findings=own_findings), references)
    findings.problems += dict.fromkeys(own_findings.problems)
    findings.notices += own_findings.notices
    findings.warnings += own_findings.warnings
    return None if own_findings.problems else inputs


def _solve(inputs: models.SchemeInputs, name: str) -> tuple[float, float]:
    """Its mean probability, and how often it comes about in an hour."""
    for top in inputs.tops:
        if top.name == name:
            found = assess_tree(top.structure, top.events, inputs.mission_h)
            return found.probability, found.failures_per_h
    states = {f"{m.name}.{c}": (m, own) for m in inputs.models for c, own in m.classes.items()}
    model, members = (states | {m.name: (m, m.failed) for m in inputs.models})[name]
    occupancy = Solver(model.chain).occupancy(inputs.mission_h)
    per_h = entries_per_h(occupancy.flows_per_h(model.chain), members)
    return occupancy.probabilities[members].sum(), per_h


def _warn_of_shared(
    inputs: models.SchemeInputs, named: list[tuple[str, str, str]], reading: Reading
) -> None:
    events = {top.name: set(top.structure.events.tolist()) for top in inputs.tops}
    for model in inputs.models:
        names = [model.name, *(f"{model.name}.{each}" for each in model.classes)]
        events |= {name: set(model.effects) for name in names}
    by_scheme: dict[str, set[int]] = {}
    for scheme, key, name in named:
        if key in OF_A_CALL:
            by_scheme.setdefault(scheme, set()).update(events[name])
    pairs = combinations(by_scheme, 2)
    if shared := [f"{a} and {b}" for a, b in pairs if by_scheme[a] & by_scheme[b]]:
        reading.findings.warning(
            f"The models of these schemes share components: {listed(shared)}. Each scheme is taken "
            "to have its own, so a failure of both at once is understated if they have not."
        )
