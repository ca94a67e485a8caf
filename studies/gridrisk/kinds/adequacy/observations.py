"""What a batch of years and a batch of sampled states both return."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gridrisk.kinds.adequacy.inputs import AdequacyInputs
from gridrisk_cluster.plan import Array, Batch, Precision
from gridrisk_tasks.adequacy.tally import INDICES, Observed
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.streams import Word

GROUPS = 50
"""Observations are dealt into so many groups in turn, whose means pair one run with another."""
_ENOUGH_BATCHES = 16
OUTPUTS = {
    "sums": Array(("moment", "cell"), "1", "sums of each figure and its products", per="sum"),
    "moments": Array(("power",), "1", "count, sum and sum of squares of EUE", per="batch"),
    "events": Array((), "1", "observations that the error comes from", "int64", per="batch"),
    "groups": Array(("group", "entry"), "1", "count and sums of the indices", per="sum"),
    "programs": Array((), "1", "curtailment programs solved", "int64", per="sum"),
    "variants": Array(
        ("variant", "product"),
        "1",
        "index of each variant: its sum, and its products with each",
        per="sum",
    ),
}


def sizes(inputs: AdequacyInputs) -> dict[str, int]:
    variants = 1 + len(inputs.variants)
    return {
        "moment": 4,
        "cell": inputs.cells.end,
        "power": 3,
        "group": GROUPS,
        "entry": 1 + len(INDICES),
        "index": len(INDICES),
        "variant": variants,
        "product": 1 + variants,
    }


def batch_size(inputs: AdequacyInputs, cases: int, seconds_each: float) -> int:
    """About two seconds of work, or less if a stop at a precision needs the batches."""
    in_time = int(2 / (seconds_each * (1 + len(inputs.variants))))
    least = 1 if inputs.options.precision else in_time // 4
    return max(min(in_time, max(cases // _ENOUGH_BATCHES, least)), 1)


def precision(inputs: AdequacyInputs, needs_events: bool = True) -> Precision | None:
    if (target := inputs.options.precision) is None:
        return None
    return Precision(target=target, moments="moments", events="events" if needs_events else None)


def stage_seed(batch: Batch) -> Word:
    """One for the whole stage. Draws go by the number of the year, whichever batch it is in."""
    return replace(batch, index=0).random().integers(2**64, dtype=Word)


def credited_index(inputs: AdequacyInputs) -> int:
    return INDICES.index(inputs.options.credit.index if inputs.options.credit else "eue")


def outputs(
    inputs: AdequacyInputs,
    batch: Batch,
    observed: Sequence[Observed],
    estimates: Floats,
    events: int,
) -> dict[str, Any]:
    """`observed` is by variant. `estimates` is by observation: what it makes of the indices."""
    energy_mwh, groups = estimates[:, INDICES.index("eue")], np.zeros((GROUPS, 1 + len(INDICES)))
    dealt = np.arange(batch.cases.start, batch.cases.stop) % GROUPS
    for entry, values in enumerate((None, *estimates.T)):
        groups[:, entry] = np.bincount(dealt, values, GROUPS)
    by_variant = np.array([each.indices[:, credited_index(inputs)] for each in observed])
    return {
        "sums": observed[0].sums,
        "moments": [len(energy_mwh), energy_mwh.sum(), energy_mwh @ energy_mwh],
        "events": events,
        "groups": groups,
        "programs": sum(each.programs for each in observed),
        "variants": np.column_stack([by_variant.sum(axis=1), by_variant @ by_variant.T]),
    }
