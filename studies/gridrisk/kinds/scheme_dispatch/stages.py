"""The stages: levels of wind, the different hours of a series, and a fixed dispatch."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from gridrisk.kinds.scheme_dispatch.inputs import DispatchInputs
from gridrisk.kinds.scheme_dispatch.variables import BY_UNIT, CANDIDATE_COSTS, FIGURES
from gridrisk_cluster.plan import Array, Batch, Gathered, Stage, Table
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.dispatch.corridor import Corridor
from gridrisk_tasks.dispatch.corridor_search import CorridorSearch
from gridrisk_tasks.dispatch.grid import after_events
from gridrisk_tasks.dispatch.grid_pricing import Pricer
from gridrisk_tasks.dispatch.grid_search import GridSearch
from gridrisk_tasks.dispatch.model import POLICIES, Condition, Decision
from gridrisk_tasks.dispatch.regimes import Regime, armed_regimes

LEVELS, HOURS, FIXED = "wind-levels", "hours", "fixed-dispatch"
_ON_A_CORRIDOR, _ON_A_NETWORK = 48, 2
"""Conditions in a batch."""


class _Work(NamedTuple):
    inputs: DispatchInputs
    conditions: Floats
    is_detailed: bool
    regimes: list[Regime]


def plan(inputs: DispatchInputs) -> tuple[Stage, ...]:
    stages = [_decision_stage(LEVELS, inputs)] if len(inputs.levels) else []
    if inputs.year:
        stages.append(_decision_stage(HOURS, inputs))
    if inputs.options.fixed:
        columns = {"sites": "int64", "armed_mw": "float64", "secures": "object"}
        columns |= dict.fromkeys(CANDIDATE_COSTS, "float64")
        stages.append(
            Stage(
                name=FIXED,
                prepare=_whole_inputs,
                compute=_price_candidates,
                outputs={"candidates": Table(columns, "the candidate settings, priced")},
                cases=inputs.system.intertrip.sites + 1,
            )
        )
    return tuple(stages)


def _conditions(stage: str, inputs: DispatchInputs) -> Floats:
    return inputs.year.conditions if inputs.year and stage == HOURS else inputs.levels


def _decision_stage(name: str, inputs: DispatchInputs) -> Stage:
    outputs: dict[str, Array | Table] = {
        "figures": Array(("policy", "figure"), "1", "the figures of each decision, in a row"),
        "unconstrained_cost": Array((), "currency/h", "cost of generation, were there no faults"),
        "verdicts": Table({"status": "object", "unmet": "object"}, "by condition and policy"),
    }
    if name == LEVELS:
        outputs |= {x: Array(("policy", "unit"), *described) for x, described in BY_UNIT.items()}
        outputs["sites_needed"] = Array(("policy", "initiator"), "1", "sites that must trip")
    sizes = {
        "policy": POLICIES,
        "figure": FIGURES,
        "unit": inputs.units,
        "initiator": inputs.events,
    }
    return Stage(
        name=name,
        prepare=partial(_prepare, name),
        compute=_decide,
        outputs=outputs,
        sizes={dim: len(labels) for dim, labels in sizes.items()},
        cases=len(_conditions(name, inputs)),
        batch_size=_ON_A_CORRIDOR if isinstance(inputs.system, Corridor) else _ON_A_NETWORK,
    )


def _whole_inputs(inputs: DispatchInputs, _: Gathered) -> DispatchInputs:
    return inputs


def _prepare(stage: str, inputs: DispatchInputs, _: Gathered) -> _Work:
    regimes = armed_regimes(inputs.system) if isinstance(inputs.system, Corridor) else []
    return _Work(inputs, _conditions(stage, inputs), stage == LEVELS, regimes)


def _decide(work: _Work, batch: Batch) -> dict[str, Any]:
    inputs, system, options = work.inputs, work.inputs.system, work.inputs.options
    search = (
        CorridorSearch(system, work.regimes, options.max_gap, options.most_nodes)
        if isinstance(system, Corridor)
        else GridSearch(system)
    )
    found = [search.decide(Condition(*work.conditions[at].tolist())) for at in batch.cases]
    decisions = [decision for each in found for decision in each.by_policy]
    arrays = {"figures": [[_figure(each, name) for name in FIGURES] for each in decisions]}
    widths = dict.fromkeys(BY_UNIT, len(inputs.units)) | {"sites_needed": len(inputs.events)}
    for name, width in widths.items() if work.is_detailed else ():
        rows = (getattr(each, name) for each in decisions)
        arrays[name] = [row if len(row) else [np.nan] * width for row in rows]
    return {name: np.reshape(x, (len(found), len(POLICIES), -1)) for name, x in arrays.items()} | {
        "unconstrained_cost": np.array([each.unconstrained_cost for each in found]),
        "verdicts": {name: [getattr(x, name) for x in decisions] for name in ("status", "unmet")},
    }


def _figure(decision: Decision, name: str) -> float:
    return float(getattr(decision.costs if name in decision.costs._fields else decision, name))


def _price_candidates(inputs: DispatchInputs, batch: Batch) -> dict[str, Any]:
    system, options, sites = inputs.system, inputs.options, batch.index
    if isinstance(system, Corridor):
        assert options.fixed and options.fixed.transfer_mw is not None
        dispatch_mw = options.fixed.transfer_mw, inputs.fixed_reserve_mw
        found = list(system.candidates(*dispatch_mw, sites, options.fault_rate_scale))
    else:
        assert inputs.operation is not None
        found = list(Pricer(system).candidates(inputs.operation, sites, after_events(system)))
    columns = {name: [getattr(each.costs, name) for each in found] for name in CANDIDATE_COSTS}
    return {
        "candidates": columns
        | {
            "sites": [each.setting.sites for each in found],
            "armed_mw": [each.setting.armed_mw for each in found],
            "secures": [each.secures for each in found],
        }
    }
