"""A network's events: how often each happens, and whether it calls the scheme."""

from collections.abc import Sequence

import numpy as np

from gridrisk.errors import counted, listed
from gridrisk.inputs.equipment import NoMatchError
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.schemes import Names
from gridrisk.kinds.scheme_dispatch.intertrip import KEY
from gridrisk.kinds.scheme_dispatch.options import SECTION, DispatchStudy
from gridrisk.kinds.simulator.events import find_initiators, load_event_sources
from gridrisk_tasks.cascades.model import CascadeModel, Outage
from gridrisk_tasks.dispatch.grid import Event, can_be_secured
from gridrisk_tasks.dispatch.outcomes import UNCLEARED, Intertrip
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR


def load_events(
    study: DispatchStudy, grid: Grid, model: CascadeModel, intertrip: Intertrip, reading: Reading
) -> tuple[Event, ...]:
    options, key, findings = study.own.intertrip, f"{KEY}.trigger_branches", reading.findings
    triggers = _branches(options.trigger_branches or [], key, grid, reading)
    backups = _backups(options.backup_trips, triggers, grid, reading)
    events, uncleared = [], []
    sources = load_event_sources(study.own, SECTION, study.reliability, grid, reading)
    findings.stop_at_problems()
    assert sources is not None
    for each in (each for each in find_initiators(sources, model, reading) if any(each.outage)):
        per_h, (elements, windings) = each.frequency / HOURS_PER_YEAR, each.outage
        opened = {*elements, *grid.network.fails_as[list(windings)].tolist()}
        event = Event(each.name, each.outage, bool(triggers & opened), (0.0, 0.0, per_h))
        if event.calls and event.is_single:
            others = backups[opened.pop()]
            event = event._replace(per_h=(per_h, 0.0 if others else per_h, 0.0))
            if others and intertrip.outcomes[0, UNCLEARED, 0]:
                outage = Outage(tuple(sorted({*elements, *others})), windings)
                uncleared.append(Event(f"{each.name}, not cleared", outage, True, (0, per_h, 0)))
        events.append(event)
    for event in uncleared:
        _merge(event, events)
    if not any(each.calls for each in events):
        reading.refuse_option(key, "names no branch that an event opens. Add such an event.")
    elif unseen := triggers.difference(*(each.outage.elements for each in events)):
        labels = listed(model.labels[at] for at in sorted(unseen))
        findings.notice(f"No event opens the whole of {labels}, which {key} names.")
    if options.backup_trips and not intertrip.outcomes[0, UNCLEARED, 0]:
        findings.notice("Not used with an uncleared_probability of 0: backup_trips.")
    if loose := [each.name for each in events if not can_be_secured(model.network, each.outage)]:
        findings.notice(
            f"No policy secures an event that trips a unit or splits the network. The risk counts "
            f"{counted(len(loose), 'such event')}: {listed(loose)}."
        )
    return tuple(events)


def _branches(labels: Sequence[str], key: str, grid: Grid, reading: Reading) -> set[int]:
    names, found = Names(grid), set[int]()
    for label in labels:
        try:
            found.update(grid.network.fails_as[names.branches(label)].tolist())
        except NoMatchError as error:
            reading.refuse_option(key, f"names {label}, but {error}")
    if names.switched_off:
        reading.findings.notice(f"{key} names {listed(names.switched_off)}, out of service.")
    return found


def _backups(
    given: dict[str, list[str]], triggers: set[int], grid: Grid, reading: Reading
) -> dict[int, set[int]]:
    """By trigger: the other branches that backup protection opens."""
    key, branches = f"{KEY}.backup_trips", grid.network.branches
    ends, found = np.sort([branches.from_index, branches.to_index], axis=0).T, {}
    for label, others in given.items():
        opened = _branches(others, key, grid, reading)
        for branch in _branches([label], key, grid, reading):
            if branch not in triggers:
                reading.refuse_option(key, f"names {label}, which is not in trigger_branches.")
            elif branch in found:
                reading.refuse_option(key, f"names a circuit of {label} twice. Keep one.")
            found[branch] = opened
    parallel = {at: set(np.flatnonzero((ends == ends[at]).all(axis=1)).tolist()) for at in triggers}
    return {branch: others - {branch} for branch, others in (parallel | found).items()}


def _merge(event: Event, events: list[Event]) -> None:
    """Into an earlier one that has the same outage, if there is one."""
    for at, other in enumerate(events):
        if set(other.outage.elements) == set(event.outage.elements) and (
            other.outage.windings == event.outage.windings
        ):
            events[at] = other._replace(per_h=tuple(np.add(other.per_h, event.per_h).tolist()))
            return
    events.append(event)
