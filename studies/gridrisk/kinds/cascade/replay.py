"""Telling one sample's chain of events, by simulating it again from its store."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from gridrisk.errors import InputError, counted, listed
from gridrisk.kinds.cascade.stages import CASCADES, design_of
from gridrisk.kinds.cascade.stored import stored_cascades
from gridrisk.kinds.simulator.chain import BEFORE, chain_of_events, with_conduct
from gridrisk.report.document import Result
from gridrisk.report.summary import Summary, SummaryTable, figure
from gridrisk_cluster.work import one_blas_thread
from gridrisk_tasks.cascades.sampler import Sampler
from gridrisk_tasks.cascades.tally import LEAST_LOSS_MW, OUTCOME


def replay(result: Result, sample: int, sel: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """The events of a sample of a cascade study, in order. `attrs` has its start and its outcome.

    `sample` counts from 0. In a sweep, `sel` gives a label for each swept dimension.
    """
    inputs, raw, _ = stored_cascades(result, sel)
    samples = int(raw[CASCADES]["moments"][:, 0].sum())
    if not isinstance(sample, Integral) or not 0 <= sample < samples:
        raise InputError(f"There is no sample {sample}. Give a number from 0 to {samples - 1}.")
    with one_blas_thread():
        found = Sampler(design_of(inputs, raw)).sample(int(sample))
    cascade, (initiator, prior, load) = found.cascade, found.choices
    stored = dict(zip(OUTCOME, raw[CASCADES]["outcomes"][int(sample)], strict=True))
    then = [stored[name] for name in ("initiator", "prior", "load", "outages", "lost_load_mw")]
    now = [*found.choices, len(cascade.trips), cascade.lost_load_mw]
    if not np.allclose(then, now, rtol=0, atol=2 * LEAST_LOSS_MW):
        raise InputError(
            f"Sample {sample} does not come out as it did in the run, which other versions of "
            "gridrisk or its libraries must have made. Use those, or run the study again."
        )
    frame = chain_of_events(cascade, with_conduct(cascade.events, inputs.schemes, found.conduct))
    frame.attrs = {
        "sample": int(sample),
        "initiator": inputs.names[initiator],
        "prior_outage": inputs.prior_name(prior),
        "load_scale": float(inputs.space.load_scale[load]),
        "load_mw": float(cascade.start.grid.load_mw.clip(min=0).sum()),
        "lost_load_mw": cascade.lost_load_mw,
        "outages": len(cascade.trips),
        "status": cascade.end.status.name.lower(),
        "armed": [
            s.name for s, own in zip(inputs.schemes, found.conduct, strict=True) if own.is_armed
        ],
        "frequency": found.weight / samples,
    }
    return frame


def story(chain: pd.DataFrame) -> Summary:
    """Of what `replay` returns."""
    about = chain.attrs
    prior = f", with {about['prior_outage']} out already" if about["prior_outage"] else ""
    stages = ["before" if stage == BEFORE else str(stage) for stage in chain.stage]
    rows = [
        ("" if at and stages[at - 1] == stage else stage, event)
        for at, (stage, event) in enumerate(zip(stages, chain.event, strict=True))
    ]
    lost = f"{figure(about['lost_load_mw'])} MW" if about["lost_load_mw"] else "no load"
    armed = f" Schemes armed: {listed(about['armed'], most=20)}." if about["armed"] else ""
    return [
        f"Sample {about['sample']}: {about['initiator']}{prior}, at a load of "
        f"{figure(about['load_mw'])} MW ({figure(about['load_scale'])} times the file's).{armed}",
        SummaryTable(title="", headers=["Stage", "Event"], rows=rows, text_columns=(0, 1)),
        f"In all: {counted(about['outages'], 'outage')}, and {lost} lost. The status is "
        f"{about['status']}. It stands for {figure(about['frequency'], 2)} events a year.",
    ]
