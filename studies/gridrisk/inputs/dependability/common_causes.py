"""The beta factor: a share of the failures of like components comes from one cause."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from gridrisk.errors import Findings, listed
from gridrisk.inputs.dependability.event import Event, Upkeep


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
            upkeep=_upkeep(cause, like),
        )
        if like.spread:
            if like.group is None or any(member.group != like.group for member in members):
                findings.notice(
                    f"{cause.name} splits one rate, so {listed(m.name for m in members)} are "
                    "uncertain together, as in one uncertainty_group."
                )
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


def _upkeep(cause: Event, member: Event) -> Upkeep:
    """The member's, but for what the cause says itself."""
    own, its = set(cause.upkeep_given), member.upkeep
    if "test_interval_h" in own:
        own.add("first_test_h")
        if not its.test_interval_h and its.detected_share == 1:
            own.add("detected_share")  # Or its test would have nothing to find.
    return replace(its, **{key: getattr(cause.upkeep, key) for key in own})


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
    if cause.upkeep_given and not like.has_rate:
        return "its members have fixed probabilities, on which repairs and tests have no effect."
    upkeeps = [_upkeep(cause, member) for member in members]
    if unlike := [key for key in vars(upkeeps[0]) if len({vars(u)[key] for u in upkeeps}) > 1]:
        keys = dict.fromkeys(key.replace("first_test_h", "test_interval_h") for key in unlike)
        return f"{names} are tested or repaired differently. Give the cause its own {listed(keys)}."
    if "detected_share" in cause.upkeep_given and cause.upkeep.detected_share:
        return None if upkeeps[0].repair_h else "no repair_h for what is detected."
    return None
