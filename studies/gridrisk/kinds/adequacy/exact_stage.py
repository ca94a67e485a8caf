"""The stage that convolves the units: the exact method, and sampling's control variate."""

from typing import Any

import numpy as np

from gridrisk.kinds.adequacy.inputs import AdequacyInputs
from gridrisk_cluster.plan import Array, Batch, Gathered, Stage
from gridrisk_tasks.adequacy.cells import Cells
from gridrisk_tasks.adequacy.exact import CopperPlate

CONVOLUTION = "convolution"
_PERIODS_IN_A_BATCH, _NUMBERS_IN_A_BATCH = 500, 4_000_000


def copper_plate(inputs: AdequacyInputs) -> CopperPlate:
    return CopperPlate(inputs.model.system, is_rounded=inputs.options.method == "sampling")


def convolution_stage(inputs: AdequacyInputs) -> Stage:
    system = inputs.model.system
    rows, width = len(system.series.table), len(system.loads.bus) + len(system.sources.bus)
    for_periods = rows * _PERIODS_IN_A_BATCH // copper_plate(inputs).periods
    variants = 1 + len(inputs.variants) * (inputs.options.method == "exact")
    return Stage(
        name=CONVOLUTION,
        prepare=_prepare,
        compute=_convolve_batch,
        cases=rows,
        batch_size=max(min(for_periods, _NUMBERS_IN_A_BATCH // width), 1),
        sizes={"variant": variants, "cell": inputs.cells.end},
        outputs={
            "means": Array(("variant", "cell"), "1", "each figure in the mean year", per="sum"),
            "coarse_mw": Array(
                (), "MW", "step of the coarsest table that was not exact", per="batch"
            ),
        },
    )


def _prepare(inputs: AdequacyInputs, _: Gathered) -> tuple[list[CopperPlate], Cells]:
    others = inputs.variants if inputs.options.method == "exact" else []
    return [copper_plate(inputs), *(CopperPlate(each.system) for each in others)], inputs.cells


def _convolve_batch(shared: tuple[list[CopperPlate], Cells], batch: Batch) -> dict[str, Any]:
    (plates, cells), rows = shared, np.array(batch.cases)
    means, coarse_mw = zip(*(plate.assess(rows, cells) for plate in plates), strict=True)
    return {"means": np.array(means), "coarse_mw": coarse_mw[0]}
