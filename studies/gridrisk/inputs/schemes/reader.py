"""From the `[schemes.NAME]` tables to the definitions that every kind of study takes."""

from collections.abc import Callable, Sequence

from gridrisk.errors import listed
from gridrisk.inputs.equipment import NoMatchError
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.schemes.doubts import doubts_about
from gridrisk.inputs.schemes.figures import load_figures
from gridrisk.inputs.schemes.language import parse_condition, parse_number
from gridrisk.inputs.schemes.names import Names
from gridrisk.inputs.schemes.options import (
    OF_A_CALL,
    ActionOptions,
    SchemeOptions,
    StudyWithSchemes,
)
from gridrisk.inputs.schemes.scanner import LanguageError, plain_label
from gridrisk_tasks.schemes.definition import Action, Measure, Scheme, Verb
from gridrisk_tasks.schemes.expressions import TRUE, Constant, Expression

_AS_GIVEN = {
    *("delay_s", "partial_share", "late_by_s"),
    *("restore_h", "unbidden_restore_h", "switching_h"),
}


def load_schemes(
    study: StudyWithSchemes, grid: Grid | None, reading: Reading, is_ac: bool = False
) -> tuple[Scheme, ...]:
    """In the file's order. There are none if any has a problem, which is then in the findings."""
    findings, earlier = reading.findings, len(reading.findings.problems)
    figures = load_figures(study, reading)
    if grid is None or not study.schemes:
        return ()
    names = Names(grid)
    schemes = tuple(
        _Reader(name, names, reading).scheme(options, figures[name])
        for name, options in study.schemes.items()
    )
    if len(findings.problems) > earlier:
        return ()
    for scheme in schemes:
        for doubt in doubts_about(scheme, grid.network, is_ac):
            findings.warning(f"schemes.{scheme.name} {doubt}")
    return schemes


class _Reader:
    """What has a problem is reported, and something harmless stands in for it."""

    def __init__(self, name: str, names: Names, reading: Reading) -> None:
        self.name, self.key, self.names, self.reading = name, f"schemes.{name}", names, reading

    def refuse(self, key: str, message: str) -> None:
        self.reading.findings.problem(self.reading.study.place(f"{self.key}.{key}"), message)

    def scheme(self, options: SchemeOptions, figures: dict[str, float]) -> Scheme:
        names, key, extra = self.names, "extra_equipment", options.extra_equipment
        names.switched_off.clear()
        branches = [label for label in extra if names.is_branch(plain_label(label))]
        units = [label for label in extra if label not in branches]
        scheme = Scheme(
            name=self.name,
            armed=self.parsed(parse_condition, options.armed, "armed"),
            trigger=self.parsed(parse_condition, options.trigger, "trigger", is_before=False),
            actions=tuple(self.action(each, at) for at, each in enumerate(options.actions, 1)),
            extra_units=self.targets(names.units, units, key, f"{self.key}.{key}"),
            extra_branches=self.targets(names.branches, branches, key, f"{self.key}.{key}"),
            **options.model_dump(include=_AS_GIVEN),
            **figures,
        )
        if not self.name.strip():
            self.refuse("", "a scheme needs a name, as in [schemes.north].")
        if late := [each.text for each in scheme.armed.quantities if not each.is_before]:
            told = f"reads now({late[0]}), but arming is settled before the event"
            self.refuse("armed", f"{self.key}.armed {told}. Move that to the trigger.")
        if (total := sum(figures[each] for each in OF_A_CALL)) > 1 + 1e-9:
            told = f"in {self.key}, {listed(OF_A_CALL)} add up to {total:.6g}"
            self.refuse("", f"{told}. They exclude each other, so their sum is at most 1.")
        if off := dict.fromkeys(names.switched_off):
            self.reading.findings.warning(
                f"{self.key} names what is out of service: {listed(off)}."
            )
        return scheme

    def action(self, options: ActionOptions, number: int) -> Action:
        verb, measure, names, amount = options.verb, options.measure, self.names, None
        what = f"of action {number} in {self.key}"
        find = {Verb.SHED: names.buses, Verb.OPEN: names.branches, Verb.SWITCH_SHUNT: names.bus}
        labels = getattr(options, verb)
        targets = self.targets(find.get(verb, names.units), labels, "actions", f"{verb} {what}")
        if measure:
            given = getattr(options, measure)
            amount = self.parsed(parse_number, given, "actions", f"{measure} {what}")
        if isinstance(amount, Constant) and measure != Measure.MVAR:
            told = f"{measure} {what} is {amount.fixed:g}, but must"
            if measure == Measure.SHARE and not 0 <= amount.fixed <= 1:
                self.refuse("actions", f"{told} lie between 0 and 1. For 30 %, write 0.3.")
            elif amount.fixed < 0:
                self.refuse("actions", f"{told} not be negative.")
        when = self.parsed(parse_condition, options.when, "actions", f"when {what}")
        return Action(verb=verb, targets=targets, when=when, measure=measure, amount=amount)

    def parsed(
        self,
        parse: Callable[[str, Names, bool], Expression],
        given: str | float | bool,
        key: str,
        what: str | None = None,
        is_before: bool = True,
    ) -> Expression:
        if not isinstance(given, str):
            return Constant(fixed=given if isinstance(given, bool) else float(given))
        try:
            return parse(given, self.names, is_before)
        except LanguageError as error:
            self.refuse(key, error.explain(what or f"{self.key}.{key}", given))
            return TRUE

    def targets(
        self, find: Callable[[str], list[int]], labels: Sequence[str], key: str, what: str
    ) -> tuple[int, ...]:
        found: dict[int, None] = {}
        for label in labels:
            try:
                own = find(plain_label(label))
            except NoMatchError as error:
                self.refuse(key, f"{what} names {label}, but {error}")
                continue
            if any(place in found for place in own):
                self.refuse(key, f"{what} names {label} more than once. Keep one.")
            found |= dict.fromkeys(own)
        return tuple(found)
