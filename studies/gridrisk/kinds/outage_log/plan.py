"""The one stage of an outage-log study: drawing cascades from the branching process."""

from dataclasses import replace

import numpy as np

from gridrisk.kinds.outage_log.inputs import LogInputs
from gridrisk.kinds.outage_log.options import Simulation
from gridrisk.kinds.spread.reduce import fitted_process, reported_sizes
from gridrisk_cluster.plan import Array, Batch, Gathered, Stage
from gridrisk_tasks.arrays import Ints
from gridrisk_tasks.branching.cascades import Cascades
from gridrisk_tasks.branching.galton_watson import GaltonWatson

SIMULATION = "galton-watson"
_BATCH = 1_000_000


def plan(inputs: LogInputs) -> tuple[Stage, ...]:
    if isinstance(inputs.grouped, str):
        return ()
    options = inputs.options.galton_watson
    counts = Array(
        ("measure", "size"), "1", "cascades of each size, and of at least it", "int64", "sum"
    )
    stage = Stage(
        name=SIMULATION,
        prepare=_prepare,
        compute=_compute,
        outputs={"counts": counts},
        sizes={
            "measure": 2,
            "size": len(reported_sizes(inputs.grouped.cascades, options.saturation)),
        },
        cases=options.samples,
        batch_size=_BATCH,
    )
    return (stage,)


def process(cascades: Cascades, options: Simulation) -> GaltonWatson:
    fitted = fitted_process(cascades, options.saturation)
    return replace(fitted, propagation=np.array(options.propagation or fitted.propagation))


def _prepare(inputs: LogInputs, _: Gathered) -> tuple[GaltonWatson, Ints]:
    assert not isinstance(inputs.grouped, str)
    cascades, options = inputs.grouped.cascades, inputs.options.galton_watson
    return process(cascades, options), reported_sizes(cascades, options.saturation)


def _compute(shared: tuple[GaltonWatson, Ints], batch: Batch) -> dict[str, Ints]:
    model, sizes = shared
    return {"counts": model.count_sizes(len(batch.cases), sizes, batch.random())}
