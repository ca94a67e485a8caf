"""The stages of a cascade study: a pilot that tunes the sampling, and the cascades themselves."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from gridrisk.kinds.cascade.inputs import CascadeInputs
from gridrisk.kinds.simulator.model import rough_run_s
from gridrisk.kinds.spread import CASCADE_ROWS
from gridrisk_cluster.errors import HopelessError
from gridrisk_cluster.plan import Array, Batch, Gathered, Precision, Stage
from gridrisk_tasks.cascades import tuning
from gridrisk_tasks.cascades.sampler import Design, NoStartError, Sample, Sampler
from gridrisk_tasks.cascades.simulator import Simulator
from gridrisk_tasks.cascades.space import LOAD_CLASSES
from gridrisk_tasks.cascades.tally import OUTCOME, Cells, tally
from gridrisk_tasks.schemes.control import Schemes

TUNING, CASCADES = "tuning", "cascades"
HEADLINE = ("risk", "loss_frequency", "spread_frequency")
WORST = 20
"""The samples that lose most are listed in the result."""
_GROUPS, _ENOUGH_BATCHES, _SECONDS_A_BATCH = 50, 16, 2
_EVIDENCE = {
    "initiator": Array(("power", "initiator"), "1", "squared weighted loss", per="sum"),
    "prior": Array(("power", "prior"), "1", "squared weighted loss", per="sum"),
    "load_class": Array(("power", "load_class"), "1", "squared weighted loss", per="sum"),
    "demands": Array(
        ("power", "family", "set", "pair"), "1", "weighted loss, and times the failures", per="sum"
    ),
}
_OUTPUTS = {
    "sums": Array(("pair", "cell"), "1", "sums of each figure and of its square", per="sum"),
    "moments": Array(("moment",), "1", "count, sum and sum of squares of risk", per="batch"),
    "events": Array((), "1", "samples that lost load", "int64", per="batch"),
    "groups": Array(("group", "entry"), "1", "count, and sum of each headline figure", per="sum"),
    "draws": Array(("initiator",), "1", "samples of each initiating event", "int64", per="sum"),
    "worst": Array(("rank", "outcome"), "1", f"of the worst: {', '.join(OUTCOME)}", per="batch"),
    "outcomes": Array(
        ("outcome",), "1", f"of each sample: {', '.join(OUTCOME)}", read_in_blocks=len(OUTCOME)
    ),
}


def plan(inputs: CascadeInputs) -> tuple[Stage, ...]:
    return (*([_tuning_stage(inputs)] if inputs.pilot_samples else []), _cascade_stage(inputs))


def plain_design(inputs: CascadeInputs, stream: str) -> Design:
    return Design(
        simulator=Simulator(inputs.model),
        space=inputs.space,
        stream=f"{inputs.seed}/{stream}",
        relieves=inputs.options.relieve_before,
        schemes=Schemes(inputs.schemes) if inputs.schemes else None,
        unbidden=inputs.unbidden,
    )


def design_of(inputs: CascadeInputs, raw: Gathered) -> Design:
    """Of the study's own samples. Only the pilot is read from `raw`."""
    design = replace(plain_design(inputs, CASCADES), repeats=inputs.repeats)
    if not inputs.pilot_samples:
        return design
    evidence = tuning.Evidence(*(raw[TUNING][name] for name in _EVIDENCE))
    pilot = tuning.pilot_tilt(inputs.model, inputs.space)
    tilt = tuning.tuned_tilt(inputs.space, pilot, evidence, inputs.pilot_samples)
    return replace(design, tilt=tilt)


def samples_of(design: Design, numbers: range) -> Iterator[Sample]:
    sampler = Sampler(design)
    try:
        if numbers and not numbers[0]:  # Tell at once, not when the peak is first drawn.
            sampler.start(0, len(design.space.load_scale) - 1)
        yield from map(sampler.sample, numbers)
    except NoStartError as error:
        remedy = (
            "Lower the load, check the case's voltage support, or use --set cascade.flow=dc"
            if design.simulator.model.rules.is_ac
            else "Look for a negative reactance in parallel with an equal positive one"
        )
        raise HopelessError(
            f"The study cannot go on: at {error.args[0]:.4g} times the file's load, the intact "
            f"network has no load flow. {remedy}."
        ) from None


def _tuning_stage(inputs: CascadeInputs) -> Stage:
    space = inputs.space
    sizes = {"initiator": len(space.initiators), "prior": len(space.priors), "pair": 2}
    sizes |= {"power": len(tuning.POWERS), "load_class": LOAD_CLASSES}
    return Stage(
        name=TUNING,
        prepare=_prepare_pilot,
        compute=_run_pilot,
        cases=inputs.pilot_samples,
        batch_size=_samples_in_time(inputs),
        sizes=sizes | {"family": len(tuning.FAMILIES), "set": tuning.TILTED_SETS},
        outputs=_EVIDENCE,
    )


def _prepare_pilot(inputs: CascadeInputs, _: Gathered) -> Design:
    return replace(plain_design(inputs, TUNING), tilt=tuning.pilot_tilt(inputs.model, inputs.space))


def _run_pilot(design: Design, batch: Batch) -> dict[str, Any]:
    return tuning.gather_evidence(design.space, samples_of(design, batch.cases))._asdict()


def _cascade_stage(inputs: CascadeInputs) -> Stage:
    size, target = _samples_in_time(inputs), None if inputs.repeats else inputs.options.precision
    if inputs.repeats:
        size = max(size // inputs.repeats, 1) * inputs.repeats
    elif target:
        size = min(size, inputs.most_samples // _ENOUGH_BATCHES)
    cells = Cells(inputs.model, inputs.space, len(inputs.schemes))
    sizes = {"cell": cells.count, "initiator": len(inputs.names)}
    sizes |= {"group": inputs.repeats or _GROUPS, "rank": WORST, "outcome": len(OUTCOME)}
    return Stage(
        name=CASCADES,
        prepare=design_of,
        compute=_run_cascades,
        cases=inputs.most_samples,
        batch_size=size,
        sizes=sizes | {"pair": 2, "moment": 3, "entry": 1 + len(HEADLINE)},
        outputs={**_OUTPUTS, "patterns": CASCADE_ROWS},
        precision=Precision(target=target, moments="moments", events="events") if target else None,
    )


def _samples_in_time(inputs: CascadeInputs) -> int:
    seconds = rough_run_s(inputs.model) * (1 + 3 * inputs.options.redispatch)
    return max(int(_SECONDS_A_BATCH / seconds), 1)


def _run_cascades(design: Design, batch: Batch) -> dict[str, Any]:
    model, groups = design.simulator.model, design.repeats or _GROUPS
    cells = Cells(model, design.space, len(design.schemes.definitions) if design.schemes else 0)
    found = tally(model, cells, samples_of(design, batch.cases), design.repeats)
    lost_mw, outcomes = found.outcomes["lost_load_mw"], np.column_stack([*found.outcomes.values()])
    risk, dealt = found.outcomes["weight"] * lost_mw, np.array(batch.cases) % groups
    headline = found.outcomes["weight"] * [lost_mw, lost_mw > 0, found.outcomes["spreads"]]
    worst = worst_outcomes(outcomes)
    initiator = found.outcomes["initiator"].astype(np.int64)
    return {
        "sums": found.sums,
        "moments": [len(risk), risk.sum(), risk @ risk],
        "events": np.count_nonzero(lost_mw),
        "groups": np.column_stack([np.bincount(dealt, each, groups) for each in (None, *headline)]),
        "draws": np.bincount(initiator, minlength=len(design.space.initiators)),
        "worst": np.pad(worst, ((0, WORST - len(worst)), (0, 0))),
        "outcomes": outcomes,
        "patterns": found.cascades.as_rows(),
    }


def worst_outcomes(outcomes: np.ndarray) -> np.ndarray:
    """Of the rows that lose load. Of several that start and end alike, only the first."""
    column = dict(zip(OUTCOME, outcomes.T, strict=True))
    lost_mw = column["lost_load_mw"].round(6)
    keys = np.column_stack([-lost_mw, -column["outages"], column["initiator"], column["prior"]])
    first = np.unique(keys, axis=0, return_index=True)[1]
    return outcomes[first[lost_mw[first] > 0][:WORST]]
