"""A Markov model that the user wrote state by state."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from gridrisk.errors import Findings, InputError, listed, suggest
from gridrisk.inputs.components.lookalikes import refuse_lookalikes
from gridrisk.inputs.dependability.markov_model import Draft, check_size
from gridrisk.inputs.dependability.markov_options import MarkovOptions, ProofTestOptions
from gridrisk.inputs.dependability.option_types import adds_up
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.table import Column, Holds, read_table
from gridrisk.options import TableSource
from gridrisk_tasks.dependability.chains import Chain, ProofTest, matrix_of
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR

_RATES = {"rate_per_year": HOURS_PER_YEAR, "rate_per_h": 1.0}
_COLUMNS = (
    Column("from_state", Holds.NAME, ("from",), required=True),
    Column("to_state", Holds.NAME, ("to",), required=True),
    Column("rate_per_year", Holds.NUMBER, ("per year", "rate/year")),
    Column("rate_per_h", Holds.NUMBER, ("rate per hour", "per hour")),
    Column("mean_h", Holds.AMOUNT, ("mean hours", "mean time h")),
)
_MOST_UNKNOWN = 20
Transition = tuple[str, str, float, str]
"""From, to, the rate an hour, and the place."""


class _States:
    """A state must be declared, or a slip of the pen would make one that is never left."""

    def __init__(self, names: list[str], findings: Findings) -> None:
        self.number = {name: at for at, name in enumerate(dict.fromkeys(names))}
        self.findings, self.unknown = findings, 0

    def find(self, name: str, place: str) -> int:
        if name not in self.number:
            self.findings.problem(
                place,
                f"no transition leaves {name}. {suggest(name, self.number)} If it is a state that "
                "is never left, list it under `absorbing`.",
            )
            self.unknown += 1
            if self.unknown >= _MOST_UNKNOWN:
                self.findings.stop_at_problems()
        return self.number.get(name, 0)

    def shares(self, given: Mapping[str, float], what: str, place: str) -> list[tuple[int, float]]:
        if not adds_up(total := sum(given.values())):
            self.findings.problem(place, f"the probabilities {what} add up to {total:.7g}, not 1.")
        return [(self.find(name, place), share / (total or 1)) for name, share in given.items()]


def written_model(name: str, options: MarkovOptions, test_scale: float, reading: Reading) -> Draft:
    key, own, rows = f"markov.{name}", Findings(), options.rates_per_year or {}
    place = reading.study.place
    transitions = [
        (state, to, rate / HOURS_PER_YEAR, place(f"{key}.rates_per_year.{state}"))
        for state, row in rows.items()
        for to, rate in row.items()
    ]
    if options.table:
        transitions = list(_rows(options.table, reading))
        reading.findings.stop_at_problems()
        if not transitions:
            raise InputError(f"{options.table.file}: it has no transitions.")
        refuse_lookalikes(((each[0], each[3]) for each in transitions), own)
    moved = [state for test in options.tests.values() for state in test.moves]
    states = _States([*rows, *(each[0] for each in transitions), *moved, *options.absorbing], own)
    names = list(states.number)
    if options.table and not options.start:
        reading.findings.notice(f"{name} starts in {names[0]}, the first state of its table.")
    check_size(len(names), name, place(key))
    _check_rows(transitions, options.absorbing, own)
    rates = [(states.find(a, at), states.find(b, at), rate) for a, b, rate, at in transitions]
    start = np.zeros(len(names))
    for at, share in states.shares(
        options.start or {names[0]: 1}, "of start", place(f"{key}.start")
    ):
        start[at] = share
    tests = [
        _test(t, test_scale, states, f"{key}.tests.{n}", reading) for n, t in options.tests.items()
    ]
    own.stop_at_problems()
    _check_entered(names, transitions, options, place(key))
    rates = [each for each in rates if each[0] != each[1]]
    chain = Chain(rates=matrix_of(len(names), rates), start=start, tests=tuple(tests))
    if unreached := [names[at] for at in np.flatnonzero(~chain.reached())]:
        reading.findings.warning(f"{place(key)}: {name} never reaches {listed(unreached)}.")
    return Draft(
        chain=chain,
        name_of=names.__getitem__,
        words=states.number,
        meaning=lambda word: np.arange(len(names)) == states.number[word],
    )


def _rows(source: TableSource, reading: Reading) -> Iterator[Transition]:
    for row in read_table(source, _COLUMNS, reading):
        given = [column.name for column in _COLUMNS[2:] if column.name in row.values]
        if row.refused:
            continue
        if len(given) != 1 or row.values.get("mean_h") == 0:
            told = "give exactly one of rate_per_year, rate_per_h and a mean_h above 0."
            reading.findings.problem(row.place, told)
            continue
        value = row.values[given[0]]
        rate_per_h = value / _RATES[given[0]] if given[0] in _RATES else 1 / value
        if rate_per_h > 1e6:
            reading.findings.problem(row.place, "the rate is over the limit of a million an hour.")
        yield row.values["from_state"], row.values["to_state"], rate_per_h, row.place


def _check_rows(transitions: list[Transition], absorbing: list[str], findings: Findings) -> None:
    places: dict[tuple[str, str], str] = {}
    leaving = dict.fromkeys((each[0] for each in transitions), 0.0)
    for state, to, rate, place in transitions:
        if (state, to) in places:
            findings.problem(place, f"{state} to {to} already has a rate ({places[state, to]}).")
        places[state, to] = place
        if state != to:
            leaving[state] += rate
            if rate < 0:
                findings.problem(place, f"the rate from {state} to {to} must not be negative.")
            if rate > 0 and state in absorbing:
                findings.problem(place, f"{state} is listed as absorbing, but leads to {to}.")
    for state, to, rate, place in transitions:
        if state == to and not math.isclose(-rate, leaving[state], rel_tol=1e-9):
            own, others = rate * HOURS_PER_YEAR, leaving[state] * HOURS_PER_YEAR
            findings.problem(
                place,
                f"the row of {state} does not add up to 0: its own entry is {own:.10g} a year, and "
                f"the others come to {others:.10g}. Mend them, or leave its own entry out.",
            )


def _check_entered(
    names: list[str], transitions: list[Transition], options: MarkovOptions, place: str
) -> None:
    """A slip in the name of a row would otherwise drop its transitions."""
    entered = {*(options.start or names[:1]), *(to for at, to, *_ in transitions if to != at)}
    for test in options.tests.values():
        entered |= {to for at, outcomes in test.moves.items() for to in outcomes if to != at}
    places = {each[0]: each[3] for each in transitions}
    if strays := [name for name in names if name not in entered][:_MOST_UNKNOWN]:
        raise InputError(
            *(
                f"{places.get(name, place)}: nothing leads to {name}. "
                + suggest(name, [each for each in names if each in entered])
                for name in strays
            )
        )


def _test(
    options: ProofTestOptions, scale: float, states: _States, key: str, reading: Reading
) -> ProofTest:
    first_h = options.first_h or options.interval_h
    if first_h > options.interval_h:
        place = reading.study.place(f"{key}.first_h")
        states.findings.problem(place, f"{key}.first_h must be at most its interval_h.")
    moves = [(at, at, 1.0) for name, at in states.number.items() if name not in options.moves]
    for state, outcomes in options.moves.items():
        place = reading.study.place(f"{key}.moves.{state}")
        shares = states.shares(outcomes, f"of where a test leaves {state}", place)
        moves += [(states.number[state], to, share) for to, share in shares]
    return ProofTest(
        (options.interval_h * scale, first_h * scale), matrix_of(len(states.number), moves)
    )
