"""Solving the component models that schemes name, as a scheme-reliability study does."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any

from gridrisk.errors import Findings, listed
from gridrisk.inputs.dependability import reader as models
from gridrisk.inputs.dependability.options import SchemeStudy
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.schemes.options import OF_A_CALL
from gridrisk_tasks.dependability.markov import Solver, entries_per_h
from gridrisk_tasks.dependability.trees import assess_tree
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR


def solve_models(
    kind: str, tables: Mapping[str, Any], named: list[tuple[str, str, str]], reading: Reading
) -> dict[tuple[str, str], float]:
    """`named` holds a scheme, its key and the model. The figures are by the first two."""
    references = [(f"schemes.{scheme}.{key}", model) for scheme, key, model in named]
    if (inputs := load_models(kind, tables, references, reading)) is None:
        return {}
    findings, found = reading.findings, {}
    solved = {model: solve_model(inputs, model) for model in {model for _, model in references}}
    for scheme, key, model in named:
        probability, per_h = solved[model]
        value = float(probability if key.endswith("probability") else per_h * HOURS_PER_YEAR)
        found[scheme, key] = value
        findings.notice(f"schemes.{scheme}.{key} is {value:.4g}, by the model {model}.")
    _warn_of_shared(inputs, named, reading)
    return found


def load_models(
    kind: str, tables: Mapping[str, Any], references: list[tuple[str, str]], reading: Reading
) -> models.SchemeInputs | None:
    """`references` hold a dotted key and the model that it names. None if there are problems."""
    # The reader stops at any problem so far, so it must not see those of other tables.
    own, findings = Findings(), reading.findings
    with own.collecting():
        options = SchemeStudy(kind=kind, **tables)
        inputs = models.load(options, replace(reading, findings=own), references)
    findings.problems += dict.fromkeys(own.problems)
    findings.notices += own.notices
    findings.warnings += own.warnings
    return None if own.problems else inputs


def events_of_models(inputs: models.SchemeInputs) -> dict[str, set[int]]:
    """By every name that a scheme may give."""
    events = {top.name: set(top.structure.events.tolist()) for top in inputs.tops}
    for model in inputs.models:
        names = [model.name, *(f"{model.name}.{each}" for each in model.classes)]
        events |= {name: set(model.effects) for name in names}
    return events


def solve_model(inputs: models.SchemeInputs, name: str) -> tuple[float, float]:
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
    events = events_of_models(inputs)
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
