"""From what the user wrote to the arrays of a `Logic`."""

from collections.abc import Mapping, Sequence

from gridrisk.errors import Findings, suggest
from gridrisk.inputs.components.definitions import Cause, Written, read_definitions
from gridrisk.inputs.components.formulas import Definition, Formula, Not, parts_of
from gridrisk.inputs.components.options import LogicOptions
from gridrisk.inputs.components.ordering import in_order
from gridrisk.inputs.reading import Reading
from gridrisk_tasks.dependability.logic import Logic, LogicBuilder

MOST_STRUCTURES = 100_000


def load_logic(
    options: LogicOptions,
    events: Sequence[str],
    reading: Reading,
    *,
    key: str = "logic",
    modes: Mapping[str, Sequence[str]] | None = None,
) -> Logic | None:
    """None if it has problems, which are then in the findings.

    `events` are the names that the kind has failure data for, common causes included, and keep
    their order. `modes` gives names that stand for any of several events. `key` is where
    `options` stand in the study file.
    """
    earlier = len(reading.findings.problems)
    written = read_definitions(options, reading, key)
    logic = build_logic(written, events, modes or {}, reading.findings)
    return logic if len(reading.findings.problems) == earlier else None


def build_logic(
    written: Written, events: Sequence[str], modes: Mapping[str, Sequence[str]], findings: Findings
) -> Logic | None:
    if len(written.structures) > MOST_STRUCTURES:
        place = written.structures[MOST_STRUCTURES].place
        findings.problem(place, f"there are more than {MOST_STRUCTURES:,} structures, the limit.")
        return None
    earlier = len(findings.problems)
    number = {name: at for at, name in enumerate(events)}
    stands_for = {name: [at] for name, at in number.items()}
    stands_for |= {name: [number[mode] for mode in own] for name, own in modes.items()}
    causes = _causes(written.causes, number, stands_for, findings)
    structures = _by_name(written.structures, stands_for, findings)
    known = stands_for | dict.fromkeys(written.unreadable)
    order = in_order(structures, known, "component or structure", findings)
    if order is None or written.unreadable or len(findings.problems) > earlier:
        return None
    nodes = _Nodes(events, stands_for, causes)
    for definition in order:
        nodes.define(definition)
    return nodes.builder.finish({name: nodes.made[name] for name in structures}, causes)


def _by_name(
    definitions: list[Definition], components: Mapping[str, object], findings: Findings
) -> dict[str, Definition]:
    found: dict[str, Definition] = {}
    for each in definitions:
        if each.name in components:
            findings.problem(each.place, f"{each.name} is also a component. Rename one of them.")
        elif (first := found.setdefault(each.name, each)) is not each:
            findings.problem(each.place, f"{each.name} is already defined ({first.place}).")
    return found


def _causes(
    causes: list[Cause],
    number: Mapping[str, int],
    stands_for: Mapping[str, list[int]],
    findings: Findings,
) -> dict[int, tuple[int, ...]]:
    found: dict[int, tuple[int, ...]] = {}
    names = {cause.name for cause in causes}
    for cause in causes:
        problems = [
            f"fails {member}, but there is no such component. {suggest(member, stands_for)}"
            for member in cause.members
            if member not in stands_for
        ]
        problems += [
            f"fails {member}, which is a common cause too. List the components themselves."
            for member in cause.members
            if member in names
        ]
        if len(set(cause.members)) < 2:
            problems.append("needs at least two components.")
        if cause.name in stands_for and cause.name not in number:
            problems.append("has several failure modes. Make each a cause of its own.")
        elif cause.name not in number:
            problems.append("has no failure data. Give it some, as for a component.")
        elif number[cause.name] in found:
            problems.append("is defined twice.")
        for problem in problems:
            findings.problem(cause.place, f"the common cause {cause.name} {problem}")
        if not problems:
            members = (event for member in cause.members for event in stands_for[member])
            found[number[cause.name]] = tuple(dict.fromkeys(members))
    return found


class _Nodes:
    """Makes the node of each name and of each part of a formula, once."""

    def __init__(
        self,
        events: Sequence[str],
        stands_for: Mapping[str, list[int]],
        causes: Mapping[int, tuple[int, ...]],
    ) -> None:
        self.builder = LogicBuilder(events)
        self.made: dict[Formula, int] = {}
        self._stands_for = stands_for
        self._causes_of: dict[int, list[int]] = {}
        for cause, members in causes.items():
            for member in members:
                self._causes_of.setdefault(member, []).append(cause)

    def define(self, definition: Definition) -> None:
        waiting = [definition.formula]
        while waiting:
            part = waiting[-1]
            if missing := [each for each in parts_of(part) if each not in self.made]:
                waiting.extend(reversed(missing))
            elif waiting.pop() not in self.made:
                self.made[part] = self._make(part)
        node = self.made[definition.formula]
        if isinstance(definition.formula, str):
            # Every structure has a gate of its own, to carry its name.
            node = self.builder.gate(1, [(node, False)])
        self.made[definition.name] = node

    def _make(self, part: Formula) -> int:
        if isinstance(part, str):
            own = self._stands_for[part]
            ways = dict.fromkeys([*own, *(c for e in own for c in self._causes_of.get(e, []))])
            return own[0] if len(ways) == 1 else self.builder.gate(1, [(e, False) for e in ways])
        if isinstance(part, Not):
            return self.builder.gate(1, [(self.made[part.input], True)])
        return self.builder.gate(part.count, [(self.made[each], False) for each in part.inputs])
