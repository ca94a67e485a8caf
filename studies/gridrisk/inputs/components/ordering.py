"""Putting definitions after those that they name, and finding the cycles that prevent it."""

from collections.abc import Collection, Mapping
from graphlib import CycleError, TopologicalSorter

from gridrisk.errors import Findings, suggest
from gridrisk.inputs.components.formulas import Definition, names_in

_MOST_UNKNOWN = 50
_LONGEST_CYCLE_SHOWN = 12


def in_order(
    definitions: Mapping[str, Definition], given: Collection[str], noun: str, findings: Findings
) -> list[Definition] | None:
    """None if there is a cycle, or a name that is neither defined nor among `given`."""
    uses = {name: list(names_in(each.formula)) for name, each in definitions.items()}
    unknown = [
        (name, used)
        for name in uses
        for used in uses[name]
        if used not in definitions and used not in given
    ]
    for name, used in unknown[:_MOST_UNKNOWN]:
        advice = suggest(used, [*given, *(other for other in definitions if other != name)])
        findings.problem(
            definitions[name].place, f"{name} uses {used}, but there is no such {noun}. {advice}"
        )
    if rest := unknown[_MOST_UNKNOWN:]:
        findings.problem(
            definitions[rest[0][0]].place, f"{len(rest):,} more names are unknown, from here on."
        )
    try:
        order = list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        if len(cycle) > _LONGEST_CYCLE_SHOWN:
            cycle = [*cycle[: _LONGEST_CYCLE_SHOWN - 2], "...", *cycle[-2:]]
        findings.problem(
            definitions[cycle[0]].place,
            f"{cycle[0]} depends on itself: {' -> '.join(cycle)}. Break the cycle.",
        )
        return None
    return None if unknown else [definitions[name] for name in order if name in definitions]
