"""The stages that solve each top structure and each Markov model, one to a batch."""

from contextlib import suppress
from typing import Any

import numpy as np

from gridrisk.inputs.dependability.reader import SchemeInputs
from gridrisk_cluster.plan import Array, Batch, Gathered, Stage, Table
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.dependability import cut_sets, trees
from gridrisk_tasks.dependability.chains import Chain
from gridrisk_tasks.dependability.component_chains import until_failure
from gridrisk_tasks.dependability.markov import MOST_STATES, MOST_STATES_IN_TIME, Solver
from gridrisk_tasks.dependability.schedules import TooManyTestsError

STRUCTURES, MARKOV = "structures", "markov"
_MOST_EVENTS_IN_A_CHAIN = 300
_FIRST_FAILURE = {
    "first_failure_h": Array((), "h", "mean time to the first failure"),
    "has_failed": Array(("time",), "1", "probability of having failed by each time"),
}


def whole_inputs(inputs: SchemeInputs, _: Gathered) -> SchemeInputs:
    return inputs


def structure_stage(inputs: SchemeInputs) -> Stage:
    events = max(len(top.events) for top in inputs.tops)
    by_event = {
        "birnbaum": "derivative of the probability by that of each of its events",
        "if_perfect": "probability if the event cannot happen",
        "if_failed": "probability if the event has happened",
        "owed": "probability less that if the event cannot happen",
        "smallest": "events in the smallest cut set that holds the event",
    }
    members = {"top": "int64", "rank": "int64", "event": "int64", "probability": "float64"}
    return Stage(
        name=STRUCTURES,
        prepare=whole_inputs,
        compute=_assess_structure,
        outputs={
            "probability": Array((), "1", "mean probability of having failed"),
            "availability": Array((), "1", "mean probability of working"),
            "failures_per_h": Array((), "1/h", "frequency of failure"),
            "working_share": Array((), "1", "share of the combinations of events that work"),
            "in_time": Array(("time",), "1", "probability at each time"),
            "orders": Array(("order",), "1", "minimal cut sets of 0, 1, 2... events"),
            "members": Table(members, "events of the likeliest cut sets, or -1 for none"),
            **{name: Array(("event",), "1", told) for name, told in by_event.items()},
            **_FIRST_FAILURE,
        },
        sizes={"event": events, "order": events + 1, "time": len(inputs.times_h)},
        cases=len(inputs.tops),
    )


def _assess_structure(inputs: SchemeInputs, batch: Batch) -> dict[str, Any]:
    top, width = inputs.tops[batch.index], max(len(top.events) for top in inputs.tops)
    structure, events, most = top.structure, top.events, inputs.options.own.listed_cut_sets
    found = vars(trees.assess_tree(structure, events, inputs.mission_h))
    found = found | {"smallest": cut_sets.smallest_orders(structure.cut_sets, len(events))}
    found = {name: _padded(each, width) if np.ndim(each) else each for name, each in found.items()}
    chain, even = None, np.full((len(events), 1), 0.5)
    if structure.is_monotone and events.has_rate.all() and len(events) <= _MOST_EVENTS_IN_A_CHAIN:
        limit = MOST_STATES_IN_TIME if events.timings else MOST_STATES
        chain = until_failure(structure.failure, events, limit)
    found |= _first_failure(chain, inputs.times_h) | {
        "working_share": structure.failure.probability(even, outcome=False)[0],
        "in_time": trees.probability_in_time(structure.failure, events, inputs.times_h),
        "orders": _padded(cut_sets.count_by_order(structure.cut_sets), width + 1),
    }
    ranked = trees.ranked_cut_sets(structure, events, inputs.mission_h, most)
    rows = [(rank, at, mean) for rank, (own, mean) in enumerate(ranked) for at in own or [-1]]
    rank, event, probability = np.array(rows).reshape(-1, 3).T
    members = {
        "top": np.full(len(rows), batch.index),
        "rank": rank.astype(np.int64),
        "event": event.astype(np.int64),
        "probability": probability,
    }
    return _one_case(found) | {"members": members}


def _markov_sizes(inputs: SchemeInputs) -> dict[str, int]:
    return {
        "state": max(len(model.chain) for model in inputs.models),
        "test": max(1, *(len(model.chain.tests) for model in inputs.models)),
        "time": len(inputs.times_h),
    }


def markov_stage(inputs: SchemeInputs) -> Stage:
    return Stage(
        name=MARKOV,
        prepare=whole_inputs,
        compute=_solve_model,
        outputs={
            "probabilities": Array(("state",), "1", "mean probability of each state"),
            "tested_per_h": Array(("test", "state"), "1/h", "how often each test finds each state"),
            "in_time": Array(("time", "state"), "1", "probability of each state at each time"),
            **_FIRST_FAILURE,
        },
        sizes=_markov_sizes(inputs),
        cases=len(inputs.models),
    )


def _solve_model(inputs: SchemeInputs, batch: Batch) -> dict[str, Any]:
    model, sizes = inputs.models[batch.index], _markov_sizes(inputs)
    solver = Solver(model.chain)
    occupancy = solver.occupancy(inputs.mission_h)
    found = {
        "probabilities": _padded(occupancy.probabilities, sizes["state"]),
        "tested_per_h": _padded(occupancy.tested_per_h, sizes["test"], sizes["state"]),
        "in_time": _padded(_in_time(solver, inputs.times_h), sizes["time"], sizes["state"]),
    }
    return _one_case(found | _first_failure(model.chain.until(model.failed), inputs.times_h))


def _in_time(solver: Solver, times_h: Floats) -> Floats:
    """NaN past the limits, of which the result gives notice."""
    with suppress(TooManyTestsError):
        if len(solver.chain) <= MOST_STATES_IN_TIME + 1:
            return solver.in_time(times_h)
    return np.full((len(times_h), len(solver.chain)), np.nan)


def _first_failure(chain: Chain | None, times_h: Floats) -> dict[str, Any]:
    """The chain's last state is its failure."""
    found = {"first_failure_h": np.nan, "has_failed": np.full(len(times_h), np.nan)}
    if chain is not None:
        found["has_failed"] = _in_time(solver := Solver(chain), times_h)[:, -1]
        with suppress(TooManyTestsError):
            found["first_failure_h"] = solver.hours_to_last_state()
    return found


def _padded(values: Floats, *shape: int) -> Floats:
    return np.pad(values, [(0, to - size) for to, size in zip(shape, values.shape, strict=True)])


def _one_case(found: dict[str, Any]) -> dict[str, Any]:
    return {name: np.array([value], dtype=float) for name, value in found.items()}
