"""Telling one sample's chain of events, by simulating it again from its store."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from gridrisk.errors import InputError, counted, listed
from gridrisk.kinds.cascade.schemes import ACT, CALL, with_conduct
from gridrisk.kinds.cascade.stages import CASCADES, design_of
from gridrisk.kinds.cascade.stored import stored_cascades
from gridrisk.report.document import Result
from gridrisk.report.summary import Summary, SummaryTable, figure
from gridrisk_cluster.work import one_blas_thread
from gridrisk_tasks.cascades import events
from gridrisk_tasks.cascades.events import Event
from gridrisk_tasks.cascades.model import CascadeModel
from gridrisk_tasks.cascades.sampler import Sampler
from gridrisk_tasks.cascades.simulator import Cascade
from gridrisk_tasks.cascades.tally import LEAST_LOSS_MW, OUTCOME

BEFORE = -1
"""The stage of what settled the grid before the event."""
_COLUMNS = ["stage", "action", "cause", "element", "amount", "units", "event"]
_SHED = {
    events.NO_SOURCE: "is lost in an island with no source",
    events.DEFICIT: "is shed for want of generation",
    events.COLLAPSE: "is lost because there is no load flow",
    events.OPERATOR: "is shed by the operator",
}
_TRIPS = {
    events.INITIATING: "goes out",
    events.OVERLOAD: "trips on overload",
    events.HIDDEN_FAILURE: "trips by a hidden failure, exposed by",
    events.STUCK_BREAKER: "is cleared after a stuck breaker of",
    events.SURPLUS: "trips, as its island has too much power",
}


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


def chain_of_events(cascade: Cascade, chain: Sequence[Event]) -> pd.DataFrame:
    before = [event._replace(stage=BEFORE) for event in cascade.start.events]
    before = [event for event in before if event.cause != events.GOVERNORS]
    rows = [
        (event.stage, event.action, event.cause, *_told(cascade.end.model, event))
        for event in (*before, *chain)
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)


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


def _told(model: CascadeModel, event: Event) -> tuple[str, float, str, str]:
    """Its element, its amount with the units, and a sentence."""
    network, amount, size = model.network, event.amount, figure(abs(event.amount))
    if event.action in (CALL, ACT):
        return event.cause, amount, "s", event.detail
    if event.action == events.TRIP:
        label, is_branch = model.labels[event.subject], event.subject < model.branches
        how = f"{_TRIPS.get(event.cause, f'is tripped by {event.cause}')} {event.detail}".strip()
        if event.cause == events.INITIATING and event.detail:
            label, how = event.detail, _TRIPS[event.cause]
        if not is_branch:
            return label, amount, "MW", f"Unit {label} {how}, at {figure(amount)} MW"
        was = f", at {amount:.0f} % of its rating" if amount and event.stage != BEFORE else ""
        return label, amount, "%", f"Branch {label} {how}{was}"
    if event.action == events.MOVE:
        label, way = model.labels[event.subject], "raised" if amount > 0 else "lowered"
        who = f"the {event.cause}" if event.cause in (events.OPERATOR, events.GOVERNORS) else ""
        told = f"Output is {way} {size} MW by {who or event.cause}, most at unit {label}"
        return label, amount, "MW", told
    if event.action == events.STOP_LINK:
        ends = network.dc_links.from_index[event.subject], network.dc_links.to_index[event.subject]
        label = "-".join(str(network.buses.number[end]) for end in ends)
        return label, amount, "MW", f"DC link {label} stops, at {size} MW"
    bus = str(network.buses.number[event.subject])
    if event.action == events.SPLIT:
        island = f"An island of {int(amount):,} buses forms, with bus {bus}"
        return bus, amount, "buses", island if amount > 1 else f"Bus {bus} is cut off"
    if event.action == events.SWITCH:
        return (
            bus,
            amount,
            "Mvar",
            f"{figure(amount)} Mvar is switched by {event.cause}, at bus {bus}",
        )
    how = _SHED.get(event.cause, f"is shed by {event.cause}")
    return bus, amount, "MW", f"{size} MW {how}, most at bus {bus}"
