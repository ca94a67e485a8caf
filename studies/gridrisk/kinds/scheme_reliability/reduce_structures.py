"""What is told of the top structures: figures, cut sets, importance, failure modes and effects."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from gridrisk.errors import listed
from gridrisk.inputs.dependability.event import Event, as_arrays
from gridrisk.inputs.dependability.reader import SchemeInputs
from gridrisk.kinds.scheme_reliability.uncertainty import for_all_models
from gridrisk_cluster.plan import StageOutputs
from gridrisk_tasks.dependability.logic import Logic
from gridrisk_tasks.dependability.trees import event_means
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR

_MOST_EFFECTS, _FLAGS_AT_ONCE = 6, 50_000_000


def structure_figures(inputs: SchemeInputs, stage: StageOutputs) -> Iterator[dict[str, Any]]:
    for at, top in enumerate(inputs.tops):
        with np.errstate(over="ignore"):
            states, working = np.ldexp([1, stage["working_share"][at]], len(top.events))
        yield {
            "model": top.name,
            "model_type": "structure",
            "is_timed": top.structure.is_monotone and top.events.has_rate.all(),
            "failure_probability": stage["probability"][at],
            "availability": stage["availability"][at],
            "failure_frequency": stage["failures_per_h"][at] * HOURS_PER_YEAR,
            "mean_first_failure_h": stage["first_failure_h"][at],
            "failure_probability_in_time": stage["in_time"][at],
            "first_failure_probability": stage["has_failed"][at],
            "states": states,
            "working_states": working,
        }


def structure_details(inputs: SchemeInputs, stage: StageOutputs) -> dict[str, Any]:
    used, whole = inputs.used, stage["probability"][:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        own_order = {
            "birnbaum": stage["birnbaum"],
            "criticality": stage["owed"] / whole,
            "achievement_worth": stage["if_failed"] / whole,
            "reduction_worth": whole / stage["if_perfect"],
            "smallest_cut_set": stage["smallest"],
        }
    orders = stage["orders"]
    orders = orders[:, : 1 + max(np.flatnonzero(orders.any(axis=0)), default=1)]
    least = 0 if orders[:, 0].any() else 1
    by_top = {"cut_sets": orders.sum(axis=1), "cut_sets_by_order": orders[:, least:]}
    for name, values in own_order.items():
        by_top[name] = np.full((len(inputs.tops), len(used)), np.nan)
        for at, top in enumerate(inputs.tops):
            columns = np.searchsorted(used, top.structure.events)
            by_top[name][at, columns] = values[at, : len(columns)]
    return {
        **{name: for_all_models(inputs, values) for name, values in by_top.items()},
        "order": np.arange(least, orders.shape[1]),
        **_cut_sets(inputs, stage["members"]),
    }


def _cut_sets(inputs: SchemeInputs, members: Any) -> dict[str, Any]:
    sets: dict[tuple[int, int], list[int]] = defaultdict(list)
    probabilities = {}
    columns = [members[name].tolist() for name in ("top", "rank", "event", "probability")]
    for top, rank, event, probability in zip(*columns, strict=True):
        sets[top, rank] += [inputs.tops[top].structure.events[event]] if event >= 0 else []
        probabilities[top, rank] = probability
    if not sets:
        return {}
    names = inputs.parts.logic.events
    return {
        "cut_set_model": [inputs.tops[top].name for top, _ in sets],
        "cut_set_events": [
            " + ".join(names[event] for event in sorted(own)) or "(no failure)"
            for own in sets.values()
        ],
        "cut_set_order": [len(own) for own in sets.values()],
        "cut_set_probability": list(probabilities.values()),
    }


def failure_modes(inputs: SchemeInputs) -> dict[str, Any]:
    used, logic = inputs.used, inputs.parts.logic
    events = [inputs.parts.events[at] for at in used]
    data, part_of = as_arrays(events), _nearest_structures(logic)
    effects = [
        [*filter(None, (model.effects.get(at) for model in inputs.models)), *failed]
        for at, failed in zip(used, _failed_alone(logic, used), strict=True)
    ]
    return {
        "event": [event.name for event in events],
        "event_component": [event.component for event in events],
        "event_mode": [event.mode for event in events],
        "event_rate_per_year": np.where(data.has_rate, data.value * HOURS_PER_YEAR, np.nan),
        "event_probability": event_means(data, inputs.mission_h),
        "event_detection": [_detection(event) for event in events],
        "event_part_of": [listed(part_of[at], _MOST_EFFECTS) for at in used],
        "event_effect": [listed(each, _MOST_EFFECTS) for each in effects],
    }


def _failed_alone(logic: Logic, events: list[int]) -> Iterator[list[str]]:
    """The structures that each event fails while all else works, the highest first."""
    names = sorted(logic.outputs, key=logic.outputs.__getitem__, reverse=True)
    nodes, step = [logic.outputs[name] for name in names], max(1, _FLAGS_AT_ONCE // logic.nodes)
    every = np.arange(len(logic.events))
    works = ~logic.evaluate(every < 0)[nodes]
    for first in range(0, len(events), step):
        alone = every == np.array(events[first : first + step])[:, None]
        for failed in logic.evaluate(alone)[:, nodes] & works:
            yield [names[at] for at in np.flatnonzero(failed)]


def _nearest_structures(logic: Logic) -> dict[int, list[str]]:
    """Those whose own formula holds each event."""
    named, found = set(logic.outputs.values()), defaultdict(list)
    for name, top in logic.outputs.items():
        seen, waiting = set(), [top]
        while waiting:
            for node, _ in logic.inputs_of(waiting.pop()):
                if node not in seen and node not in named:
                    seen.add(node)
                    waiting.append(node)
                    found[node].append(name)
    return found


def _detection(event: Event) -> str:
    own = event.upkeep
    if not event.has_rate:
        return ""
    later = f"by test every {own.test_interval_h:,g} h" if own.test_interval_h else "never"
    if not own.repair_h or own.detected_share == 0:
        return later
    at_once = f"{100 * own.detected_share:g} % at once, else {later}"
    return "at once" if own.detected_share == 1 else at_once
