"""The events of one cascade, in sentences."""

from collections.abc import Sequence

import pandas as pd

from gridrisk.report.summary import figure
from gridrisk_tasks.cascades import events
from gridrisk_tasks.cascades.events import Event
from gridrisk_tasks.cascades.model import CascadeModel
from gridrisk_tasks.cascades.simulator import Cascade
from gridrisk_tasks.schemes.control import Conduct
from gridrisk_tasks.schemes.definition import Mode, Scheme

CALL, ACT = "call", "act"
"""In a replay, the actions of a call that has no effect yet, and of a scheme that acts."""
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
_ANSWERS = {Mode.FAILS: "is called, and fails", Mode.LATE: "is called, but is late"}
_ACTS = {
    Mode.WORKS: "is called, and acts",
    Mode.PARTIAL: "is called, and acts in part",
    Mode.LATE: "acts, late",
    Mode.UNBIDDEN: "acts unbidden",
}


def chain_of_events(cascade: Cascade, chain: Sequence[Event]) -> pd.DataFrame:
    before = [event._replace(stage=BEFORE) for event in cascade.start.events]
    before = [event for event in before if event.cause != events.GOVERNORS]
    rows = [
        (event.stage, event.action, event.cause, *_told(cascade.end.model, event))
        for event in (*before, *chain)
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)


def with_conduct(
    chain: Sequence[Event], schemes: Sequence[Scheme], conduct: Sequence[Conduct]
) -> list[Event]:
    """The chain, with an event for each answer of a scheme. Its `detail` is a whole sentence."""
    notes = []
    for scheme, own in zip(schemes, conduct, strict=True):
        if own.mode in _ANSWERS:
            notes.append((own.called_after, own.called_s, scheme, CALL, _ANSWERS[own.mode]))
        if own.mode in _ACTS:
            notes.append((own.acted_after, own.acted_s, scheme, ACT, _ACTS[own.mode]))
    told = list(chain)
    notes.sort(key=lambda note: note[:2])
    for after, time_s, scheme, action, words in reversed(notes):
        # It belongs to the stage of whatever happens next.
        stage = chain[after].stage if chain[after:] else chain[-1].stage + 1 if chain else 0
        sentence = f"Scheme {scheme.name} {words}, at {time_s:g} s"
        told.insert(after, Event(stage, time_s, action, scheme.cause, 0, time_s, sentence))
    return told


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
        told = f"{figure(amount)} Mvar is switched by {event.cause}, at bus {bus}"
        return bus, amount, "Mvar", told
    how = _SHED.get(event.cause, f"is shed by {event.cause}")
    return bus, amount, "MW", f"{size} MW {how}, most at bus {bus}"
