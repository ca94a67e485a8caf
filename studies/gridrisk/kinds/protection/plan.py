"""The one stage of a protection study, which simulates runs."""

from dataclasses import replace
from typing import Any

import numpy as np

from gridrisk.kinds.protection.inputs import ProtectionInputs
from gridrisk_cluster.plan import Array, Batch, Gathered, Precision, Stage
from gridrisk_tasks.protection.estimates import INDICES, moments, shortfalls
from gridrisk_tasks.protection.possible import possible_figures
from gridrisk_tasks.protection.records import FIGURES
from gridrisk_tasks.protection.scheme import MODES
from gridrisk_tasks.protection.simulation import GROUPS, simulate
from gridrisk_tasks.streams import Word

RUNS = "runs"
_ENOUGH_BATCHES, _LEAST_TO_JUDGE = 16, 1000
_OUTPUTS = {
    "runs": Array(("group",), "1", "runs in each group", "int64", per="sum"),
    "totals": Array(("group", "period", "figure"), "1", ", ".join(FIGURES), per="sum"),
    "products": Array(("span", "figure", "other"), "1", "sums of their products", per="sum"),
    "blame": Array(("cell", "power"), "1", "sums of the failures blamed on each", per="sum"),
}
_MOMENTS = Array(("watched", "power"), "1", "count, sum and squares of each index", per="batch")


def plan(inputs: ProtectionInputs) -> tuple[Stage, ...]:
    scheme, options = inputs.scheme, inputs.options
    precision = options.precision and Precision(target=options.precision, moments="moments")
    return (
        Stage(
            name=RUNS,
            prepare=_prepare,
            compute=_simulate_batch,
            cases=options.most_runs,
            batch_size=_batch_size(inputs),
            sizes={
                "group": GROUPS,
                "period": scheme.periods,
                "span": scheme.periods + 1,
                "figure": len(FIGURES),
                "other": len(FIGURES),
                "cell": len(scheme.failures) + len(scheme.logic.events) + len(MODES),
                "power": 3,
                "watched": len(_watched(inputs)) * scheme.periods,
            },
            outputs=_OUTPUTS | ({"moments": _MOMENTS} if precision else {}),
            precision=precision or None,
        ),
    )


def _watched(inputs: ProtectionInputs) -> list[str]:
    """The indices whose precision is waited for."""
    target = inputs.options.target
    wanted = {*INDICES, *(target.limits() if target else ())}
    possible = possible_figures(inputs.scheme)
    return [name for name, can in possible.items() if can and name in wanted] or ["unavailability"]


def _batch_size(inputs: ProtectionInputs) -> int:
    """About a second of work, or less if a stop at a precision needs the batches."""
    scheme, options, events = inputs.scheme, inputs.options, inputs.events_in_a_run
    failures = len(scheme.failures)
    seconds_each = 1e-9 * (3 * failures + 50 * scheme.periods + events * (100 + failures / 2))
    in_time = int(1 / seconds_each)
    least = _LEAST_TO_JUDGE if options.precision else in_time // 4
    return max(min(in_time, max(options.most_runs // _ENOUGH_BATCHES, least)), GROUPS)


def _prepare(inputs: ProtectionInputs, _: Gathered) -> ProtectionInputs:
    return inputs


def _simulate_batch(inputs: ProtectionInputs, batch: Batch) -> dict[str, Any]:
    # One seed serves the whole stage. Draws go by a run's number, whichever batch it is in.
    seed = replace(batch, index=0).random().integers(2**64, dtype=Word)
    sums = simulate(inputs.scheme, seed, batch.cases)
    outputs: dict[str, np.ndarray] = sums._asdict()
    if inputs.options.precision:
        found = shortfalls(sums, inputs.scheme)
        outputs["moments"] = moments([found[name] for name in _watched(inputs)], len(batch.cases))
    return outputs
