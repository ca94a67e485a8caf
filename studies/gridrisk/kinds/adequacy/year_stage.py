"""The stage that simulates years in sequence."""

from typing import Any

import numpy as np

from gridrisk.kinds.adequacy import observations
from gridrisk.kinds.adequacy.inputs import AdequacyInputs
from gridrisk_cluster.plan import Array, Batch, Gathered, Stage
from gridrisk_tasks.adequacy.events import Odds, odds_of
from gridrisk_tasks.adequacy.sequential import simulate

YEARS = "years"


def year_stage(inputs: AdequacyInputs) -> Stage:
    years = inputs.options.years
    return Stage(
        name=YEARS,
        prepare=_prepare,
        compute=_simulate_batch,
        cases=years,
        batch_size=observations.batch_size(inputs, years, _seconds_each(inputs)),
        sizes=observations.sizes(inputs),
        outputs={
            **observations.OUTPUTS,
            "indices": Array(("index",), "1", "lolh, lole, lolf and eue"),
        },
        precision=observations.precision(inputs),
    )


def _seconds_each(inputs: AdequacyInputs) -> float:
    """Roughly. It only sizes batches."""
    system, network = inputs.model.system, inputs.network
    steps, size = system.series.steps, len(network.buses) + len(network.branches)
    if not inputs.options.screening:
        return steps * (2e-4 + 3e-7 * size)
    if inputs.options.flow == "none":
        return 1e-6 * len(system.causes.key) + 2e-5 + steps * 1e-7 * len(system.stores.source)
    return steps * (3e-7 + 3e-9 * size) * (3 if len(system.stores.source) else 1)


def _prepare(inputs: AdequacyInputs, _: Gathered) -> tuple[AdequacyInputs, Odds]:
    return inputs, odds_of(inputs.model.system)


def _simulate_batch(shared: tuple[AdequacyInputs, Odds], batch: Batch) -> dict[str, Any]:
    (inputs, odds), seed = shared, observations.stage_seed(batch)
    models = (inputs.model, *inputs.variants)
    observed = [simulate(model, inputs.cells, odds, seed, batch.cases) for model in models]
    indices = observed[0].indices
    years_with_loss = int(np.count_nonzero(indices[:, 0]))
    return observations.outputs(inputs, batch, observed, indices, years_with_loss) | {
        "indices": indices
    }
