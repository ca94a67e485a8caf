"""What is told of the Markov models: figures, states, classes, and the diagram of each."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from gridrisk.inputs.dependability.markov_model import MarkovModel
from gridrisk.inputs.dependability.reader import SchemeInputs
from gridrisk_cluster.plan import StageOutputs
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.dependability.markov import Occupancy, entries_per_h
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR

_MOST_DRAWN = 8


def _solved(
    inputs: SchemeInputs, stage: StageOutputs
) -> Iterator[tuple[MarkovModel, Floats, sparse.csr_array, Floats]]:
    """Each model with its probabilities, its flows a year, and its probabilities in time."""
    for at, model in enumerate(inputs.models):
        states, tests = len(model.chain), len(model.chain.tests)
        probabilities = stage["probabilities"][at, :states]
        flows = Occupancy(probabilities, stage["tested_per_h"][at, :tests, :states]).flows_per_h
        yield model, probabilities, flows(model.chain), stage["in_time"][at, :, :states]


def markov_figures(inputs: SchemeInputs, stage: StageOutputs) -> Iterator[dict[str, Any]]:
    for at, (model, probabilities, flows, in_time) in enumerate(_solved(inputs, stage)):
        yield {
            "model": model.name,
            "model_type": "markov",
            "is_timed": True,
            "failure_probability": probabilities[model.failed].sum(),
            "availability": probabilities[~model.failed].sum(),
            "failure_frequency": entries_per_h(flows, model.failed) * HOURS_PER_YEAR,
            "mean_first_failure_h": stage["first_failure_h"][at],
            "failure_probability_in_time": in_time @ model.failed,
            "first_failure_probability": stage["has_failed"][at],
            "states": model.members.sum(),
            "working_states": model.members[~model.failed].sum(),
        }


def markov_details(inputs: SchemeInputs, stage: StageOutputs) -> dict[str, Any]:
    states: list[dict[str, Any]] = []
    classes: list[dict[str, Any]] = []
    diagrams = {}
    for model, probabilities, flows, in_time in _solved(inputs, stage):
        states += (
            {
                "state": f"{model.name}.{name}",
                "state_model": model.name,
                "state_has_failed": model.failed[at],
                "state_members": model.members[at],
                "state_probability": probabilities[at],
                "state_probability_in_time": in_time[:, at],
            }
            for at, name in enumerate(model.states)
        )
        classes += (
            {
                "state_class": f"{model.name}.{name}",
                "class_probability": probabilities[members].sum(),
                "class_frequency": entries_per_h(flows, members) * HOURS_PER_YEAR,
                "class_probability_in_time": in_time @ members,
            }
            for name, members in model.classes.items()
        )
        diagrams[model.name] = _diagram(model, probabilities, flows)
    columns = {
        name: [row[name] for row in rows] for rows in (states, classes) if rows for name in rows[0]
    }
    return columns | {"state_diagrams": json.dumps(diagrams)}


def _diagram(model: MarkovModel, probabilities: Floats, flows: sparse.csr_array) -> dict[str, Any]:
    """A large model is drawn by its classes, with the rates that give the same flows."""
    chain, labels = model.chain, model.states
    if is_grouped := len(labels) > _MOST_DRAWN:
        plain = ["failed" if each else "working" for each in model.failed]
        labels = [
            ", ".join(name for name, own in model.classes.items() if own[at]) or f"other {word}"
            for at, word in enumerate(plain)
        ]
        pairs = set(zip(labels, plain, strict=True))
        if not model.classes or not len(set(labels)) == len(pairs) <= _MOST_DRAWN:
            labels = plain
    names = list(dict.fromkeys(labels))
    within = (np.array(labels)[:, None] == np.array(names)).astype(float)
    shares = probabilities @ within
    if is_grouped:
        rates = within.T @ (flows @ within) / np.where(shares > 0, shares, np.inf)[:, None]
        tested = np.zeros_like(rates)
    else:
        rates = chain.rates.toarray()
        tested = sum((test.moves.toarray() for test in chain.tests), np.zeros_like(rates))
    return {
        "is_grouped": is_grouped,
        "names": names,
        "probabilities": shares.tolist(),
        "has_failed": (model.failed @ within > 0).tolist(),
        "arrows": [
            [int(a), int(b), float(rates[a, b] * HOURS_PER_YEAR), bool(tested[a, b])]
            for a, b in zip(*np.nonzero(rates + tested), strict=True)
            if a != b
        ],
    }
