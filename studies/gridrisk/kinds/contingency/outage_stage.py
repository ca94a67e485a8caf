"""A stage that solves a list of outages and keeps a row for each."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridrisk.kinds.contingency.base_stage import gathered_assessor
from gridrisk.kinds.contingency.inputs import ContingencyInputs
from gridrisk_cluster.plan import Array, Batch, Gathered, Stage, Table
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.contingency.assess import Assessment, Assessor
from gridrisk_tasks.contingency.limits import Breach, Watch
from gridrisk_tasks.contingency.outages import Outages
from gridrisk_tasks.lanes import LANES
from gridrisk_tasks.schemes.outage_solver import ACTS

OUTAGES = "outages"
# What a case costs for each bus, roughly. It only sizes batches, to a second or two.
_SECONDS_PER_BUS = {"ac": 2e-7, "dc": 5e-8}
_LEAST_SECONDS, _REACTIVE_LIMITS_COST = 2e-5, 4

WATCH_OUTPUTS = {
    "worst": Array(("gauge",), "1", "highest reading of each limit's gauge", per="batch"),
    "worst_case": Array(("gauge",), "1", "the case that gave it", dtype="int64", per="batch"),
    "risk": Array(("gauge",), "%", "severity times probability, summed", per="batch"),
}
_BY_BREACH = {"highest": "float64", "highest_at": "int64", "violations": "int64"}
_BY_CASE = {
    "status": "int64",
    "total_severity": "float64",
    "lost_load_mw": "float64",
    "pickup_mw": "float64",
    "deficit_mw": "float64",
    "used_newton": "bool",
}
OUTCOMES = Table(
    _BY_CASE | {f"{name}_{at}": kind for name, kind in _BY_BREACH.items() for at in Breach},
    "what became of each case",
)
_VIOLATIONS = Table(
    {"case": "int64", "gauge": "int64", "reading": "float64", "severity": "float64"},
    "the most severe violations of each case",
)
_ACTS = Table(
    {"case": "int64", "scheme": "int64", **dict.fromkeys(ACTS, "float64")},
    "each operation of a scheme",
)
_FLOW_OUTPUTS = {
    "flow_mw": Array(("branch",), "MW", "flow at the from end"),
    "voltage_pu": Array(("bus",), "pu", "voltage"),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Listing:
    """What the batches share. There may be fewer outages than the stage has room for."""

    inputs: ContingencyInputs
    assessor: Assessor
    outages: Outages
    probability: Floats


def outage_stage(inputs: ContingencyInputs) -> Stage:
    return listing_stage(inputs, OUTAGES, _singles_and_listed, len(inputs.outages))


def listing_stage(
    inputs: ContingencyInputs,
    name: str,
    prepare: Callable[[ContingencyInputs, Gathered], Listing],
    cases: int,
) -> Stage:
    network = inputs.network
    return Stage(
        name=name,
        prepare=prepare,
        compute=_assess_batch,
        cases=cases,
        batch_size=cases_in_a_second(inputs),
        sizes={"gauge": gauges(inputs), "branch": len(network.branches), "bus": len(network.buses)},
        outputs={
            "outcomes": OUTCOMES,
            "violations": _VIOLATIONS,
            **WATCH_OUTPUTS,
            **(_FLOW_OUTPUTS if inputs.options.keep_flows else {}),
            **({"acts": _ACTS} if inputs.schemes else {}),
        },
    )


def cases_in_a_second(inputs: ContingencyInputs) -> int:
    """In whole groups of lanes, and enough of them that cases of a size can go together."""
    seconds = _LEAST_SECONDS + _SECONDS_PER_BUS[inputs.options.flow] * len(inputs.network.buses)
    if inputs.rules.is_ac and inputs.rules.limits_reactive:
        seconds *= _REACTIVE_LIMITS_COST
    return LANES * max(int(1 / seconds) // LANES, LANES)


def gauges(inputs: ContingencyInputs) -> int:
    return len(inputs.network.branches) + 2 * len(inputs.network.buses)


def gathered_watch(assessor: Assessor, raw: Gathered, stage: str) -> Watch:
    watch = assessor.watch()
    if stage in raw:
        for parts in raw[stage].by_batch(*Watch._fields):
            watch.add(Watch(*parts))
    return watch


def _singles_and_listed(inputs: ContingencyInputs, raw: Gathered) -> Listing:
    return Listing(
        inputs=inputs,
        assessor=gathered_assessor(inputs, raw),
        outages=inputs.opened,
        probability=inputs.probability,
    )


def _assess_batch(listing: Listing, batch: Batch) -> dict[str, Any]:
    options, network = listing.inputs.options, listing.inputs.network
    cases = np.arange(batch.cases.start, min(batch.cases.stop, len(listing.outages)))
    watch = listing.assessor.watch()
    outputs: dict[str, Any] = {
        "outcomes": {name: [] for name in OUTCOMES.columns},
        "violations": {name: [] for name in _VIOLATIONS.columns},
        **watch._asdict(),
    }
    if options.keep_flows:
        outputs["flow_mw"] = np.full((len(batch.cases), len(network.branches)), np.nan)
        outputs["voltage_pu"] = np.full((len(batch.cases), len(network.buses)), np.nan)
    if listing.inputs.schemes:
        outputs["acts"] = {name: [] for name in _ACTS.columns}
    if not len(cases):
        return outputs
    assessment = listing.assessor.assess(
        listing.outages.take(cases),
        cases,
        listing.probability[cases],
        watch,
        most_violations=options.listed_violations,
        keeps_flows=options.keep_flows,
    )
    for name in outputs.keys() & _FLOW_OUTPUTS.keys():
        outputs[name][: len(cases)] = getattr(assessment, name)
    if listing.inputs.schemes:
        acts = assessment.outcomes.acts
        row, scheme = np.nonzero(~np.isnan(acts[:, :, 0]))
        outputs["acts"] = dict(
            zip(_ACTS.columns, (cases[row], scheme, *acts[row, scheme].T), strict=True)
        )
    return outputs | {"outcomes": _as_rows(assessment), "violations": vars(assessment.violations)}


def _as_rows(assessment: Assessment) -> dict[str, Any]:
    outcomes = assessment.outcomes
    return {name: getattr(outcomes, name) for name in _BY_CASE} | {
        f"{name}_{at}": getattr(outcomes, name)[:, at] for name in _BY_BREACH for at in Breach
    }
