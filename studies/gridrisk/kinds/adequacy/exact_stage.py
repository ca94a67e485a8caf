"""The stages that convolve the units: the exact method, and sampling's control variate."""

from functools import partial
from typing import Any

import numpy as np

from gridrisk.kinds.adequacy.inputs import AdequacyInputs
from gridrisk_cluster.plan import Array, Batch, Stage
from gridrisk_tasks.adequacy.cells import Cells
from gridrisk_tasks.adequacy.credit import CREDITS, Resource
from gridrisk_tasks.adequacy.exact import CopperPlate
from gridrisk_tasks.adequacy.system import System

CONVOLUTION, CREDIT = "convolution", "credit"
_PERIODS_IN_A_BATCH, _NUMBERS_IN_A_BATCH = 500, 4_000_000


def copper_plate(inputs: AdequacyInputs) -> CopperPlate:
    return CopperPlate(inputs.model.system, is_rounded=inputs.options.method == "sampling")


def convolution_stage(inputs: AdequacyInputs) -> Stage:
    return Stage(
        name=CONVOLUTION,
        prepare=lambda inputs, _: (copper_plate(inputs), inputs.cells),
        compute=_convolve_batch,
        cases=len(inputs.model.system.series.table),
        batch_size=_rows_at_once(copper_plate(inputs)),
        sizes={"cell": inputs.cells.end},
        outputs={
            "means": Array(("cell",), "1", "each figure in the mean year", per="sum"),
            "coarse_mw": Array((), "MW", "step of the coarsest table, if not exact", per="batch"),
        },
    )


def _rows_at_once(plate: CopperPlate) -> int:
    system = plate.system
    for_periods = len(system.series.table) * _PERIODS_IN_A_BATCH // plate.periods
    for_memory = _NUMBERS_IN_A_BATCH // (len(system.loads.bus) + len(system.sources.bus))
    return max(min(for_periods, for_memory), 1)


def _convolve_batch(shared: tuple[CopperPlate, Cells], batch: Batch) -> dict[str, Any]:
    means, coarse_mw = shared[0].assess(np.array(batch.cases), shared[1])
    return {"means": means, "coarse_mw": coarse_mw}


def credit_stage(resource: Resource, index: str) -> Stage:
    return Stage(
        name=CREDIT,
        prepare=lambda inputs, _: inputs,
        compute=partial(_search, resource, index),
        cases=len(CREDITS),
        outputs={"credit_mw": Array((), "MW", "ELCC, then EFC")},
    )


def _search(resource: Resource, index: str, inputs: AdequacyInputs, batch: Batch) -> dict[str, Any]:
    def index_of(system: System) -> float:
        plate, rows = CopperPlate(system), np.arange(len(system.series.table))
        parts = np.split(rows, rows[:: _rows_at_once(plate)][1:])
        return sum(
            plate.assess(part, inputs.cells)[0][getattr(inputs.cells, index)] for part in parts
        )

    return {"credit_mw": [resource.search(inputs.model.system, CREDITS[batch.index], index_of)]}
