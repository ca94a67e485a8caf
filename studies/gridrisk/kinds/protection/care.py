"""Maintenance and self-checks: when they come, and what they can find."""

from collections.abc import Sequence

import numpy as np

from gridrisk.errors import InputError, listed, suggest
from gridrisk.inputs.reading import Reading
from gridrisk.kinds.protection.options import MaintenanceOptions, ProtectionOptions, SearchOptions
from gridrisk.kinds.protection.timing import PROCESS_KEYS, read_duration, read_process
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.dependability.logic import Logic
from gridrisk_tasks.protection.processes import NEVER
from gridrisk_tasks.protection.scheme import (
    Failure,
    Maintenance,
    Search,
    SelfCheck,
    planned_times,
)

_PLANS = ("per_year", "interval_years", "at_years")


def read_maintenance(
    options: ProtectionOptions, logic: Logic, failures: Sequence[Failure], reading: Reading
) -> list[Maintenance]:
    found = []
    for name, own in options.maintenance.items():
        key, keys = f"protection.maintenance.{name}", own.model_dump(exclude_none=True)
        who = f"{reading.study.place(key)}: {key}"
        with reading.findings.collecting():
            is_random = bool(keys.keys() & set(PROCESS_KEYS))
            if sum(plan in keys for plan in _PLANS) + is_random != 1:
                raise InputError(f"{who} needs just one of {', '.join(_PLANS)} or a process.")
            if own.in_service and any(each.startswith("duration") for each in keys):
                raise InputError(f"{who} is in_service, so it takes no duration. Leave one out.")
            covered = _covered(own, key, logic, failures, reading)
            found.append(
                Maintenance(
                    name=name,
                    at_years=_times(own, key, options.years, reading),
                    process=read_process(keys, who, options.years) if is_random else NEVER,
                    outage_h=(
                        None if own.in_service else read_duration(keys, "duration", who, options)
                    ),
                    finds=_searches(own, key, covered, reading),
                    renews=frozenset(_renewed(own, logic, covered)),
                    cost=own.cost or 0.0,
                )
            )
    return found


def read_self_checks(
    options: ProtectionOptions, logic: Logic, failures: Sequence[Failure], reading: Reading
) -> list[SelfCheck]:
    found = []
    for name, own in options.self_checks.items():
        key = f"protection.self_checks.{name}"
        finds = _searches(own, key, _covered(own, key, logic, failures, reading), reading)
        if not own.interval_h:
            # Monitoring has no second try, so what it misses at first it misses for good.
            finds = {at: Search(1.0, s.effectiveness * s.coverage) for at, s in finds.items()}
        found.append(SelfCheck(name=name, interval_h=own.interval_h, finds=finds))
    return found


def _times(own: MaintenanceOptions, key: str, years: float, reading: Reading) -> Floats:
    if own.at_years is not None:
        times = np.unique(own.at_years)
        if len(times) < len(own.at_years):
            reading.refuse_option(f"{key}.at_years", "repeats a time. List each once.")
        if (late := times[times >= years]).size:
            reading.findings.warning(
                f"{key}.at_years has {listed(f'{t:g}' for t in late)}, but the study ends after "
                f"{years:g}. They count from its start, and are left out."
            )
        return times[times < years]
    if own.per_year == []:
        reading.refuse_option(f"{key}.per_year", "is empty. For no maintenance, write 0.")
    rates = own.per_year or [1 / own.interval_years if own.interval_years else 0.0]
    if len(rates) > np.ceil(years):
        reading.findings.notice(f"{key}.per_year lists more years than the study has.")
    times = planned_times(np.array(rates), years)
    if any(rates) and not times.size:
        reading.findings.warning(f"{key} is too rare to fall within the study. Raise its years.")
    return times


def _covered(
    own: SearchOptions, key: str, logic: Logic, failures: Sequence[Failure], reading: Reading
) -> dict[int, Failure]:
    """What shows in a component shows in it whatever the cause, so its common causes count too."""
    if own.components is None:
        return dict(enumerate(failures))
    number = {name: at for at, name in enumerate(logic.events)}
    if not own.components:
        reading.refuse_option(f"{key}.components", "is empty. Leave it out to mean all.")
    for name in own.components:
        if name not in number:
            advice = suggest(name, number)
            reading.refuse_option(f"{key}.components", f"has {name}, but there is none. {advice}")
    chosen = {number[name] for name in own.components if name in number}
    chosen |= {cause for cause, members in logic.common_causes.items() if chosen & set(members)}
    return {at: each for at, each in enumerate(failures) if each.component in chosen}


def _renewed(own: MaintenanceOptions, logic: Logic, covered: dict[int, Failure]) -> list[int]:
    """A common cause is made new only with all its members, or by name."""
    named = {logic.events.index(name) for name in own.components or () if name in logic.events}
    return [
        at
        for at, each in covered.items()
        if own.renews
        and (
            own.components is None
            or each.component in named
            or named >= set(logic.common_causes[each.component])
        )
    ]


def _searches(
    own: SearchOptions, key: str, covered: dict[int, Failure], reading: Reading
) -> dict[int, Search]:
    finds, unlisted = {}, {}
    for at, failure in covered.items():
        chances = getattr(own.effectiveness, failure.mode), getattr(own.coverage, failure.mode)
        if None in chances:
            unlisted[failure.mode] = True
        else:
            finds[at] = Search(*chances)
    if unlisted:
        reading.findings.notice(
            f"{key} never finds {listed(unlisted)}, which its effectiveness or coverage leaves out."
        )
    return finds
