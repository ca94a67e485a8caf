"""The Markov model of a logic circuit whose gates stick at 0 or 1 (PSERC 2010, section 4.3)."""

import itertools
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gridrisk.errors import Findings, InputError, listed, suggest
from gridrisk.inputs.components.definitions import Written
from gridrisk.inputs.components.formulas import Definition, truth
from gridrisk.inputs.components.ordering import in_order
from gridrisk.inputs.dependability.markov_built import Components
from gridrisk.inputs.dependability.markov_model import Draft
from gridrisk.inputs.dependability.markov_options import CircuitOptions
from gridrisk.inputs.dependability.parts import Parts
from gridrisk.inputs.reading import Reading
from gridrisk_tasks.arrays import Flags

_LOW, _HIGH = _MODES = ("stuck_at_0", "stuck_at_1")
_MOST_INPUTS_TRIED = 10
_CLASSES = {
    "nuisance_trip": (False, True),
    "as_designed": (False, False),
    "both_faults": (True, True),
    "failure_to_trip": (True, False),
}
"""C1 to C4, by whether they miss a call and whether they trip without one."""


@dataclass(frozen=True)
class _Circuit:
    options: CircuitOptions
    gates: Sequence[Definition]

    def trips(self, high: Collection[str], stuck: Mapping[str, Flags], states: int = 1) -> Flags:
        """In each state, while the inputs named in `high` are."""
        never, signals = np.zeros(states, dtype=bool), dict[str, Flags]()

        def put(name: str, signal: Flags) -> None:
            held_low, held_high = (stuck.get(f"{name}.{mode}", never) for mode in _MODES)
            signals[name] = (signal | held_high) & ~held_low

        for name in self.options.inputs:
            put(name, np.full(states, name in high))
        for gate in self.gates:
            put(gate.name, truth(gate.formula, signals.__getitem__))
        return signals[self.options.output]


def circuit_model(name: str, options: CircuitOptions, parts: Parts, reading: Reading) -> Draft:
    key = f"markov.{name}.circuit"
    place, circuit = reading.study.place(key), _read(options, key, reading)
    active, inactive = (_cases(circuit, side, key, reading) for side in ("active", "inactive"))
    signals = [*options.inputs, *options.gates]
    own = {at: event for at, event in enumerate(parts.events) if event.component in signals}
    shared = {at for cause, each in parts.logic.common_causes.items() for at in (cause, *each)}
    for at, event in own.items():
        if event.mode not in _MODES or at in shared:
            raise InputError(
                f"{event.place}: {event.component} is in the circuit {name}, where its modes must "
                f"be {_LOW} and {_HIGH}, with no common cause."
            )
    modes = [each for s in signals if (each := [e for e in own.values() if e.component == s])]
    if not modes:
        raise InputError(
            f"{place}: none of its gates can fail. Give each the modes {_LOW} and {_HIGH} under "
            "[components]."
        )
    if perfect := [gate for gate in options.gates if all(m[0].component != gate for m in modes)]:
        reading.findings.notice(f"In {name}, these gates never fail: {listed(perfect)}.")

    def classes(stuck: Mapping[str, Flags], states: int) -> dict[str, Flags]:
        misses, is_rash = np.zeros((2, states), dtype=bool)
        for high in active:
            misses |= ~circuit.trips(high, stuck, states)
        for high in inactive:
            is_rash |= circuit.trips(high, stuck, states)
        return {each: (misses == a) & (is_rash == b) for each, (a, b) in _CLASSES.items()}

    components = Components.of(modes, name, place)
    stuck = components.failures
    sorted_ = classes(stuck, len(components.chain))
    singly = np.eye(len(own), dtype=bool)
    alone = classes({event.name: singly[row] for row, event in enumerate(own.values())}, len(own))
    return Draft(
        chain=components.chain,
        name_of=components.name_of,
        words=stuck,
        meaning=stuck.__getitem__,
        failed=sorted_["both_faults"] | sorted_["failure_to_trip"],
        classes=sorted_,
        effects={
            at: "".join(f"{name}.{c}" for c in _CLASSES if alone[c][row] and c != "as_designed")
            for row, at in enumerate(own)
        },
    )


def _read(options: CircuitOptions, key: str, reading: Reading) -> _Circuit:
    written, findings, place = Written(), Findings(), reading.study.place
    for gate, text in options.gates.items():
        written.parse(gate, text, False, place(f"{key}.gates.{gate}"), findings)
        if gate in options.inputs:
            findings.problem(place(f"{key}.gates.{gate}"), f"{gate} is an input too. Rename one.")
    if len(set(options.inputs)) < len(options.inputs):
        findings.problem(place(f"{key}.inputs"), "an input is listed twice.")
    if options.output not in options.gates:
        advice = suggest(options.output, options.gates)
        findings.problem(place(f"{key}.output"), f"there is no gate {options.output}. {advice}")
    gates = {each.name: each for each in written.structures}
    order = in_order(gates, [*options.inputs, *written.unreadable], "input or gate", findings)
    findings.stop_at_problems()
    return _Circuit(options, order or [])


def _cases(circuit: _Circuit, side: str, key: str, reading: Reading) -> Sequence[Sequence[str]]:
    """By default, every set of high inputs at which the sound circuit acts so."""
    inputs, must_trip = circuit.options.inputs, side == "active"
    place, given = reading.study.place(f"{key}.{side}"), getattr(circuit.options, side)
    if given is None:
        if len(inputs) > _MOST_INPUTS_TRIED:
            raise InputError(f"{place}: with over {_MOST_INPUTS_TRIED} inputs, list `{side}`.")
        every = (c for n in range(len(inputs) + 1) for c in itertools.combinations(inputs, n))
        if not (given := [high for high in every if circuit.trips(high, {})[0] == must_trip]):
            raise InputError(f"{place}: the circuit {'never' if must_trip else 'always'} trips.")
    for high in given:
        for word in (word for word in high if word not in inputs):
            raise InputError(f"{place}: there is no input {word}. {suggest(word, inputs)}")
        if circuit.trips(high, {})[0] != must_trip:
            raise InputError(
                f"{place}: [{', '.join(high)}] is listed as {side}, but the sound circuit "
                f"{'does not trip' if must_trip else 'trips'} on it. Check the gates."
            )
    return given
