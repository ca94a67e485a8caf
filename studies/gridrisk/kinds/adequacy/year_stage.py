"""The stage that simulates years in sequence."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gridrisk.kinds.adequacy import observations, schemes
from gridrisk.kinds.adequacy.inputs import AdequacyInputs
from gridrisk_cluster.plan import Array, Batch, Gathered, Stage
from gridrisk_tasks.adequacy.credit import SHARES
from gridrisk_tasks.adequacy.events import Odds, odds_of
from gridrisk_tasks.adequacy.model import Model
from gridrisk_tasks.adequacy.second_layer import draw_layer
from gridrisk_tasks.adequacy.sequential import simulate
from gridrisk_tasks.adequacy.snapshots import Bench
from gridrisk_tasks.adequacy.tally import Observed
from gridrisk_tasks.schemes.definition import Scheme

YEARS = "years"


def year_stage(inputs: AdequacyInputs) -> Stage:
    years, runs = inputs.options.most_years, 4 if inputs.schemes else 1
    return Stage(
        name=YEARS,
        prepare=_prepare,
        compute=_simulate_batch,
        cases=years,
        batch_size=observations.batch_size(inputs, years, _seconds_each(inputs) * runs),
        sizes=observations.sizes(inputs) | schemes.sizes(inputs.schemes),
        outputs={
            **observations.OUTPUTS,
            "indices": Array(("index",), "1", "lolh, lole, lolf and eue"),
            **(schemes.OUTPUTS if inputs.schemes else {}),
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


def _absent(inputs: AdequacyInputs, model: Model) -> list[int]:
    """The sources that a variant is without. To a scheme they are out all year."""
    if inputs.resource and model in inputs.variants[-len(SHARES) :]:
        return inputs.resource.sources.tolist()
    return []


def _simulate_batch(shared: tuple[AdequacyInputs, Odds], batch: Batch) -> dict[str, Any]:
    (inputs, odds), seed = shared, observations.stage_seed(batch)

    def run(model: Model, acting: Sequence[Scheme]) -> tuple[Observed, Any]:
        """With what the schemes did."""
        layer = counts = None
        if acting:
            bench = Bench(model, inputs.network, _absent(inputs, model))
            layer, counts = draw_layer(bench, acting, odds, seed, batch.cases)
        return simulate(model, inputs.cells, odds, seed, batch.cases, layer), counts

    own, counts = run(inputs.model, inputs.schemes)
    observed = [own, *(run(model, inputs.schemes)[0] for model in inputs.variants)]
    years_with_loss = int(np.count_nonzero(own.indices[:, 0]))
    outputs = observations.outputs(inputs, batch, observed, own.indices, years_with_loss)
    if inputs.schemes:
        outputs |= schemes.compare(
            inputs.schemes, own, counts, lambda acting: run(inputs.model, acting)[0]
        )
    return outputs | {"indices": own.indices}
