"""The stages of a scheme-reliability study, in order, and what `check` says of them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gridrisk.errors import counted
from gridrisk.inputs.dependability.reader import SchemeInputs
from gridrisk.inputs.dependability.rejection import Rejection
from gridrisk.kinds.scheme_reliability.exact_stages import markov_stage, structure_stage
from gridrisk.kinds.scheme_reliability.uncertainty import uncertainty_stage
from gridrisk_cluster.plan import Array, Batch, Gathered, Stage

INSTABILITY = "instability"
_CURVES_IN_A_BATCH = 1000


def plan(inputs: SchemeInputs) -> tuple[Stage, ...]:
    return tuple(_stages(inputs))


def _stages(inputs: SchemeInputs) -> Iterator[Stage]:
    if inputs.tops:
        yield structure_stage(inputs)
    if inputs.models:
        yield markov_stage(inputs)
    if inputs.is_uncertain:
        yield uncertainty_stage(inputs)
    if rejection := inputs.rejection:
        circuits, faults = len(rejection.circuits), len(rejection.options.fault_shares)
        dims = ("circuit", "fault_type", "trip")
        yield Stage(
            name=INSTABILITY,
            prepare=_rejection,
            compute=_instability,
            outputs={"probability": Array(dims, "1", "probability that the plant loses step")},
            sizes=dict(zip(dims, (circuits, faults, 2), strict=True)),
            cases=len(rejection.outputs_mw),
            batch_size=max(1, _CURVES_IN_A_BATCH // (circuits * faults)),
        )


def _rejection(inputs: SchemeInputs, _: Gathered) -> Rejection | None:
    return inputs.rejection


def _instability(rejection: Rejection, batch: Batch) -> dict[str, Any]:
    outputs_mw = rejection.outputs_mw[batch.cases].tolist()
    return {"probability": np.array([rejection.instability(each) for each in outputs_mw])}


def describe(inputs: SchemeInputs) -> list[str]:
    lines = [
        f"{top.name}: {counted(len(top.events), 'failure mode')}, a decision diagram of "
        f"{counted(len(top.structure.failure), 'node')}."
        for top in inputs.tops
    ]
    for model in inputs.models:
        states, whole = len(model.states), int(model.members.sum())
        merged = f", merged from {whole:,}" if whole > states else ""
        lines.append(f"{model.name}: a Markov model of {counted(states, 'state')}{merged}.")
    if inputs.is_uncertain:
        lines.append(f"At most {inputs.options.own.most_samples:,} samples of the uncertain rates.")
    if inputs.rejection:
        lines.append(f"Generation rejection at {len(inputs.rejection.outputs_mw):,} outputs.")
    if hazards := inputs.options.hazards:
        lines.append(f"{counted(len(hazards), 'hazard')} on the risk matrix.")
    if equipment := inputs.options.equipment:
        lines.append(f"{counted(len(equipment), 'item')} of equipment under the scheme.")
    return lines
