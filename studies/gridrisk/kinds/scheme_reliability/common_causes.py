"""The beta factor: a share of the failures of like components comes from one cause."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from gridrisk.errors import Findings, listed
from gridrisk.kinds.scheme_reliability.event import Event, Upkeep


def with_betas(
    events: Sequence[Event], causes: Mapping[int, tuple[int, ...]], findings: Findings
) -> list[Event]:
    """Each cause that has a beta takes that share of its members' rate or probability."""
    shared, moved = list(events), [0.0] * len(events)
    for at, cause in enumerate(events):
        if cause.beta is None:
            continue
        members = [events[member] for member in causes.get(at, ())]
        if problem := _problem(cause, members):
            findings.problem(cause.place, f"{cause.name} has a beta, but {problem}")
            continue
        like = members[0]
        shared[at] = replace(
            like,
            component=cause.component,
            mode=cause.mode,
            place=cause.place,
            value=like.value * cause.beta,
            upkeep=like.upkeep if cause.upkeep == Upkeep() else cause.upkeep,
        )
        if like.spread:
            _join_groups(shared, [at, *causes[at]])
        for member in causes[at]:
            moved[member] += cause.beta
    for event, share in zip(events, moved, strict=True):
        if share > 1 + 1e-9:
            findings.problem(
                event.place, f"the betas of the causes of {event.name} add up to {share:g}, over 1."
            )
    return [
        replace(event, value=event.value * max(1 - share, 0))
        for event, share in zip(shared, moved, strict=True)
    ]


def _join_groups(events: list[Event], together: list[int]) -> None:
    """One rate is split, so its parts are uncertain together, and with any that share it."""
    groups = {events[at].group for at in together[1:]} - {None}
    for at, event in enumerate(events):
        if at in together or event.group in groups:
            events[at] = replace(event, group=("cause", together[0]))


def _problem(cause: Event, members: list[Event]) -> str | None:
    if not members:
        return "no members. List them under [logic.common_causes]."
    like, names = members[0], listed(member.name for member in members)
    if len({member.component for member in members}) < len(members):
        return f"fails several modes of one component ({names}). Name one mode of each."
    for member in members:
        is_alike = (member.has_rate, member.spread) == (like.has_rate, like.spread)
        if not (is_alike and math.isclose(member.value, like.value, rel_tol=1e-6)):
            return (
                f"{like.name} and {member.name} differ in their failure data. Make them alike, or "
                "give the cause a rate of its own."
            )
    if cause.upkeep != Upkeep() and not like.has_rate:
        return "its members have fixed probabilities, on which repairs and tests have no effect."
    is_tested = any(member.upkeep.test_interval_h for member in members)
    if is_tested and cause.upkeep != Upkeep() and not cause.upkeep.test_interval_h:
        return "no test_interval_h beside its repair_h, though its members are tested. Give it one."
    if cause.upkeep == Upkeep() and len({member.upkeep for member in members}) > 1:
        return f"{names} are tested or repaired differently. Say how the cause itself is."
    return None
