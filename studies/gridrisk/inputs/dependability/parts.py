"""The components of a study with their failure data, and the structures that they make."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from gridrisk.errors import InputError, listed, suggest
from gridrisk.inputs.components.definitions import read_definitions
from gridrisk.inputs.components.open_psa import FaultTrees, read_open_psa
from gridrisk.inputs.components.reader import build_logic
from gridrisk.inputs.dependability.common_causes import with_betas
from gridrisk.inputs.dependability.compile_apart import compiled
from gridrisk.inputs.dependability.event import Event, as_arrays
from gridrisk.inputs.dependability.failure_data import read_events
from gridrisk.inputs.dependability.options import KEY, SchemeTables
from gridrisk.inputs.reading import Reading
from gridrisk_tasks.dependability.compiling import Structure, TooLargeError
from gridrisk_tasks.dependability.events import Events
from gridrisk_tasks.dependability.logic import Logic
from gridrisk_tasks.dependability.schedules import (
    MOST_TESTS,
    Timing,
    TooManyTestsError,
    calendar,
    cycle_h,
)

MOST_EVENTS, MOST_TOPS = 20_000, 100


@dataclass(frozen=True, eq=False, kw_only=True)
class Parts:
    events: Sequence[Event]
    logic: Logic
    places: dict[str, str]
    """Of the structures."""

    def structure(self, name: str, asker: str) -> Structure:
        """`asker` is the place that names it."""
        if name not in self.logic.outputs:
            advice = suggest(name, self.places) if self.places else "Define it under [logic]."
            raise InputError(f"{asker}: there is no structure {name}. {advice}")
        if not self.logic.events_below([self.logic.outputs[name]]):
            raise InputError(f"{self.places[name]}: {name} depends on no component.")
        try:
            return compiled(self.logic, self.logic.outputs[name])
        except TooLargeError as error:
            raise InputError(
                f"{self.places[name]}: the decision diagram of {name} is too large ({error}). "
                "List inputs that share components next to each other, or study its parts apart."
            ) from None


@dataclass(frozen=True, eq=False, kw_only=True)
class Top:
    name: str
    structure: Structure
    events: Events
    """Its own, in its own order."""


def load_parts(options: SchemeTables, reading: Reading) -> Parts:
    """Stops at any problem so far, since all else rests on these."""
    findings, trees = reading.findings, FaultTrees()
    written = read_definitions(options.logic, reading, "logic")
    if options.own.open_psa:
        trees = read_open_psa(options.own.open_psa, options.own.mission_h, reading)
    written.structures.extend(trees.structures)
    written.causes.extend(trees.causes)
    events = read_events(options, trees, reading)
    if len(events) > MOST_EVENTS:
        place = events[MOST_EVENTS].place
        raise InputError(f"{place}: there are more than {MOST_EVENTS:,} failure modes, the limit.")
    if options.component_table and not events:
        findings.stop_at_problems()  # Every name would be reported unknown.
    modes = defaultdict(list)
    for event in events:
        if event.mode:
            modes[event.component].append(event.name)
    logic = build_logic(written, [event.name for event in events], modes, findings)
    findings.stop_at_problems()
    assert logic is not None
    events = with_betas(events, logic.common_causes, findings)
    findings.stop_at_problems()
    places = {each.name: each.place for each in written.structures}
    return Parts(events=events, logic=logic, places=places)


def load_tops(
    options: SchemeTables, parts: Parts, referred_to: Iterable[str], reading: Reading
) -> list[Top]:
    """Those that are listed, or else those that no other uses, and any that something refers to."""
    logic, place, names = parts.logic, reading.study.place(f"{KEY}.tops"), options.own.tops
    if names is None:
        used = set(logic.inputs.tolist())
        roots = {name: node for name, node in logic.outputs.items() if node not in used}
        names = [name for name, node in roots.items() if logic.events_below([node])]
    names = list(dict.fromkeys([*names, *(n for n in referred_to if n in logic.outputs)]))
    if len(names) > MOST_TOPS:
        raise InputError(
            f"{place}: there are {len(names):,} top structures ({listed(names)}), over the limit "
            f"of {MOST_TOPS}. Name those that you want as {KEY}.tops."
        )
    tops = []
    for name in names:
        with reading.findings.collecting():
            structure = parts.structure(name, place)
            events = as_arrays([parts.events[at] for at in structure.events])
            check_tests(events.timings, options.own.mission_h, name, parts.places[name])
            tops.append(Top(name=name, structure=structure, events=events))
    return tops


def check_tests(timings: list[Timing], mission_h: float | None, name: str, place: str) -> None:
    try:
        if timings:
            calendar(timings, mission_h or cycle_h(timings))
    except TooManyTestsError:
        intervals = listed(f"{each:g}" for each in sorted({interval for interval, _ in timings}))
        when, advice = (
            ("in the mission", "Shorten it, or give the most frequent test as a repair time.")
            if mission_h
            else ("before they repeat", "Make the intervals divide each other, or give mission_h.")
        )
        raise InputError(
            f"{place}: the tests of {name} (every {intervals} h) fall at over {MOST_TESTS:,} times "
            f"{when}. {advice}"
        ) from None
