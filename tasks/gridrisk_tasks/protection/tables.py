"""Laying a scheme out in the record that the kernels work on."""

import hashlib
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR
from gridrisk_tasks.protection.distributions import Distribution
from gridrisk_tasks.protection.processes import Process, set_clock
from gridrisk_tasks.protection.records import EVENT, MOST_STRUCTURES, ZONE
from gridrisk_tasks.protection.scheme import MANUAL_OPENING, MODES, Scheme, Search
from gridrisk_tasks.protection.structures import effects, structure_names, structure_nodes

_LARGEST_WORD = 2**64 - 1


class TooLargeError(ValueError):
    """Its message completes "the scheme has ..."."""


def name_key(name: str) -> int:
    """Streams go by names, so that a component meets the same luck whatever stands beside it.

    It is odd, so that multiplying by it loses no bits.
    """
    return int.from_bytes(hashlib.blake2b(name.encode(), digest_size=8).digest()) | 1


def build_zone(scheme: Scheme) -> Any:
    """An array of one `ZONE`. It is changed as it is used, so each batch builds its own."""
    zones = np.zeros(1, dtype=ZONE)
    zone, failures = zones[0], len(scheme.failures)
    sources = failures + len(scheme.faults) + len(scheme.maintenance)
    _check_room(sources, len(zone["sources"]), "failure modes, faults and kinds of maintenance")
    _check_room(len(structure_names(scheme)), MOST_STRUCTURES, "structures to call on")
    for name, value in {
        "years": scheme.years,
        "periods": scheme.periods,
        "periods_per_year": scheme.periods / scheme.years,
        "failures": failures,
        "first_maintenance": failures + len(scheme.faults),
        "source_count": sources,
        "components": len(scheme.logic.events),
        "exposes_masked": scheme.masked_failures_are_exposed,
        "isolates": scheme.isolate_for_repair,
        "overlaps": scheme.overlap_repairs,
        "closes_falsely": any(each.mode == "false_closing" for each in scheme.failures),
    }.items():
        zone[name] = value
    zone["queue"][0] = math.inf, 0
    zone["quiet_up_to"] = _LARGEST_WORD
    _add_logic(zone, scheme)
    _add_sources(zone, scheme)
    return zones


def planned_events(scheme: Scheme) -> Any:
    """In order, and then the end of the run."""
    first = len(scheme.failures) + len(scheme.faults)
    planned = [
        (time, at) for at, each in enumerate(scheme.maintenance, first) for time in each.at_years
    ]
    return np.array([*sorted(planned), (scheme.years, -1)], dtype=EVENT)


def _check_room(count: int, room: int, noun: str) -> None:
    if count > room:
        raise TooLargeError(f"{count:,} {noun}, and the limit is {room:,}")


def _fill(room: Any, entries: Sequence[Any], noun: str) -> None:
    _check_room(len(entries), len(room), noun)
    room[: len(entries)] = np.array(entries, dtype=room.dtype)


def _add_logic(zone: Any, scheme: Scheme) -> None:
    """Each structure has the gates under it, with its own last."""
    logic, gates = scheme.logic, []
    _check_room(logic.nodes, len(zone["is_failed"]), "components and gates")
    for number, top in enumerate(structure_nodes(scheme), start=1):
        for node in sorted(logic.below([] if top is None else [top])):
            if (at := node - len(logic.events)) >= 0:
                gates.append((node, logic.thresholds[at], logic.starts[at], logic.starts[at + 1]))
        zone["gate_starts"][number] = len(gates)
    _fill(zone["gates"], gates, "gates")
    _fill(zone["inputs"], logic.inputs.tolist(), "inputs of gates")
    for state, own in zip(("when_hidden", "in_repair"), effects(scheme), strict=True):
        for name, flags in own._asdict().items():
            zone["sources"][state][name][: flags.shape[1]] = (1 << np.arange(len(flags))) @ flags


def _add_sources(zone: Any, scheme: Scheme) -> None:
    searches: list[tuple[Any, ...]] = []
    brought: list[int] = []
    numbers, names = iter(range(zone["source_count"])), structure_names(scheme)

    def add(name: str, process: Process, hours: Distribution | None, **fields: Any) -> None:
        source = zone["sources"][at := next(numbers)]
        source["key"] = zone["keys"][at] = name_key(name)
        # A little low, since a source that is woken for nothing does no harm.
        quiet = set_clock(source["clock"], process, scheme.years) * (1 - 1e-12)
        zone["quiet_up_to"][at] = int(quiet * _LARGEST_WORD)
        if hours:
            family, scale_h, shape = hours.record()
            source["lasts"] = family, scale_h / HOURS_PER_YEAR, shape
        for field, value in fields.items():
            source[field] = value

    for at, failure in enumerate(scheme.failures):
        first = len(searches)
        for check in scheme.self_checks:
            if (search := check.finds.get(at)) and search.effectiveness:
                interval, key = check.interval_h / HOURS_PER_YEAR, name_key(f"check {check.name}")
                searches.append((search.effectiveness, search.coverage, interval, key, False))
        own = {"component": failure.component, "mode": MODES.index(failure.mode)}
        name = f"failure {scheme.logic.events[failure.component]}:{failure.mode}"
        add(name, failure.process, failure.repair_h, first=first, end=len(searches), **own)
    for fault in scheme.faults:
        own = {"first": len(brought), "end": len(brought) + len(fault.fails)}
        brought += fault.fails
        own["structure"] = names.index(fault.opening)
        add(f"fault {fault.name}", fault.process, fault.repair_h, **own)
    for each in scheme.maintenance:
        own = {"first": len(searches), "renews": bool(each.renews)}
        own["structure"] = MANUAL_OPENING if each.outage_h else -1
        add(f"maintenance {each.name}", each.process, each.outage_h, cost=each.cost, **own)
        key = name_key(f"inspection {each.name}")
        for at in range(len(scheme.failures)):
            search = each.finds.get(at, Search(0.0))
            searches.append((search.effectiveness, search.coverage, 0.0, key, at in each.renews))
    _fill(zone["searches"], searches, "pairs of a failure mode and a maintenance or check")
    _fill(zone["brought"], brought, "failures that faults bring")
