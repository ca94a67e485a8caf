"""The stages of sampling: tuning the distribution to draw from, then settling the states."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gridrisk.kinds.adequacy import observations
from gridrisk.kinds.adequacy.exact_stage import CONVOLUTION, copper_plate
from gridrisk.kinds.adequacy.inputs import AdequacyInputs
from gridrisk_cluster.plan import Array, Batch, Gathered, Stage
from gridrisk_tasks.adequacy.cross_entropy import MEMBERS, control_mw, tune
from gridrisk_tasks.adequacy.sampling import Sampler
from gridrisk_tasks.adequacy.tally import INDICES
from gridrisk_tasks.adequacy.tilts import CLASSES, Mixture, StateSpace
from gridrisk_tasks.arrays import Floats

TUNING, STATES = "tuning", "states"
_NUMBERS_IN_A_BATCH = 8_000_000


def tuning_stage(inputs: AdequacyInputs) -> Stage:
    causes = len(inputs.model.system.causes.key)
    return Stage(
        name=TUNING,
        prepare=lambda inputs, _: inputs,
        compute=_tune,
        sizes={"member": MEMBERS, "class": CLASSES, "depth": 2, "cause": causes},
        outputs={
            "shares": Array(("member",), "1", "share of the draws", per="sum"),
            "class_chance": Array(
                ("member", "class"), "1", "probability of each class of hours", per="sum"
            ),
            "odds": Array(
                ("member", "depth", "cause"),
                "1",
                "factor on the odds of a derating and of an outage",
                per="sum",
            ),
        },
    )


def _tune(inputs: AdequacyInputs, batch: Batch) -> dict[str, Any]:
    space, sampler = StateSpace(copper_plate(inputs)), Sampler(inputs.model, inputs.cells)
    return tune(space, sampler, observations.stage_seed(batch))._asdict()


def state_stage(inputs: AdequacyInputs) -> Stage:
    options, system = inputs.options, inputs.model.system
    width = len(system.causes.key) + len(system.loads.bus) + len(system.sources.bus)
    needs_programs = options.flow != "none" and (
        options.importance_sampling or not options.screening
    )
    seconds_each = (5e-8 * width + 1e-6) + needs_programs * (3e-4 + 5e-7 * width)
    in_time = observations.batch_size(inputs, options.most_samples, seconds_each)
    return Stage(
        name=STATES,
        prepare=_prepare,
        compute=_settle_batch,
        cases=options.most_samples,
        batch_size=max(min(in_time, _NUMBERS_IN_A_BATCH // width), 1),
        sizes=observations.sizes(inputs),
        outputs=observations.OUTPUTS,
        precision=observations.precision(
            inputs, not (options.flow == "none" and options.control_variate)
        ),
    )


@dataclass(frozen=True, eq=False)
class _Shared:
    inputs: AdequacyInputs
    space: StateSpace
    mixture: Mixture
    control: Floats | None
    """Its exact means, by cell."""


def _prepare(inputs: AdequacyInputs, raw: Gathered) -> _Shared:
    space = StateSpace(copper_plate(inputs))
    mixture = Mixture(**raw[TUNING]) if TUNING in raw else space.plain()
    return _Shared(
        inputs, space, mixture, raw[CONVOLUTION]["means"][0] if CONVOLUTION in raw else None
    )


def _settle_batch(shared: _Shared, batch: Batch) -> dict[str, Any]:
    inputs, cells, series = shared.inputs, shared.inputs.cells, shared.inputs.model.system.series
    states = shared.space.draw(shared.mixture, observations.stage_seed(batch), batch.cases).states
    known_mw = 0 * states.weight if shared.control is None else control_mw(shared.space, states)
    observed = [Sampler(inputs.model, cells).assess(states, known_mw)]
    observed += [Sampler(model, cells).assess(states, known_mw, False) for model in inputs.variants]
    estimates, yearly_h = observed[0].indices.copy(), states.weight * series.steps * series.step_h
    hours, energy_mwh = (estimates[:, INDICES.index(name)] for name in ("lolh", "eue"))
    events = np.count_nonzero(np.abs(energy_mwh - yearly_h * known_mw) > 1e-9 * energy_mwh)
    if shared.control is not None:
        hours += shared.control[cells.lolh] - yearly_h * (known_mw > 0)
        energy_mwh += shared.control[cells.eue] - yearly_h * known_mw
    return observations.outputs(inputs, batch, observed, estimates, int(events))
