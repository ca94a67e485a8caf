"""The chains of components, and of a structure of them until it first fails."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gridrisk_tasks.dependability.chains import Chain, ProofTest, matrix_of
from gridrisk_tasks.dependability.diagrams import Diagram
from gridrisk_tasks.dependability.events import Events
from gridrisk_tasks.dependability.schedules import Timing

_CANDIDATES_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class ComponentState:
    mode: int | None
    """None while it is sound."""
    is_hidden: bool = False


def component_chain(modes: Events) -> tuple[Chain, list[ComponentState]]:
    """A component that is sound, in state 0, or has failed in just one of its modes."""
    states, rates = [ComponentState(None)], []
    found: dict[Timing, dict[int, int]] = {timing: {} for timing in modes.timings}
    for mode in range(len(modes)):
        rate, detected, repaired = modes.value[mode], modes.detected_share[mode], 0
        timing = (float(modes.test_interval_h[mode]), float(modes.first_test_h[mode]))
        if detected > 0 or (modes.repairs_per_h[mode] > 0 and timing in found):
            repaired = len(states)
            states.append(ComponentState(mode))
            rates += [(0, repaired, rate * detected), (repaired, 0, modes.repairs_per_h[mode])]
        if detected < 1:
            rates.append((0, len(states), rate * (1 - detected)))
            found.get(timing, {})[len(states)] = repaired
            states.append(ComponentState(mode, is_hidden=True))
    size = len(states)
    tests = tuple(
        ProofTest(timing, matrix_of(size, [(at, own.get(at, at), 1) for at in range(size)]))
        for timing, own in found.items()
    )
    return Chain(rates=matrix_of(size, rates), start=np.eye(size)[0], tests=tests), states


def until_failure(failure: Diagram, events: Events, most: int) -> Chain | None:
    """The working states of a monotone structure, and then one for all of its failures.

    None if more than `most` work. They are few beside all states: 189 of 4,096 in a typical scheme.
    """
    parts = [component_chain(events.take(np.array([at])))[0] for at in range(len(events))]
    moves = [
        (event, int(before), int(after), float(part.rates[before, after]))
        for event, part in enumerate(parts)
        for before, after in zip(*part.rates.nonzero(), strict=True)
    ]
    after_test = {timing: np.tile(np.arange(3), (len(parts), 1)) for timing in events.timings}
    for event, part in enumerate(parts):
        for test in part.tests:
            after_test[test.timing][event, : len(part)] = test.moves.toarray().argmax(axis=1)
    states = [np.zeros(len(parts), dtype=np.int8)]
    if failure.holds(states[0][None] > 0)[0]:
        return Chain(rates=matrix_of(1, []), start=np.ones(1))
    number = {states[0].tobytes(): 0}

    def numbered(candidates: np.ndarray) -> Iterator[int]:
        """-1 for a failure."""
        for state, has_failed in zip(candidates, failure.holds(candidates > 0), strict=True):
            if not has_failed and state.tobytes() not in number:
                number[state.tobytes()] = len(states)
                states.append(state.copy())
            yield -1 if has_failed else number[state.tobytes()]

    event, before, after, rate = np.array(moves).reshape(-1, 4).T
    event, step = event.astype(int), max(1, _CANDIDATES_AT_ONCE // (len(parts) * (len(moves) + 1)))
    rates: list[tuple[int, int, float]] = []
    tested: dict[Timing, list[int]] = {timing: [] for timing in after_test}
    done = 0
    while done < len(states):
        own = np.array(states[done : done + step])
        origin, move = np.nonzero(own[:, event] == before)
        candidates = own[origin]
        candidates[np.arange(len(move)), event[move]] = after[move]
        rates += zip((origin + done).tolist(), numbered(candidates), rate[move], strict=True)
        for timing, table in after_test.items():
            tested[timing] += numbered(table[np.arange(len(parts)), own].astype(np.int8))
        done += len(own)
        if len(states) > most:
            return None
    size = len(states) + 1
    return Chain(
        rates=matrix_of(size, [(origin, to % size, each) for origin, to, each in rates]),
        start=np.eye(1, size)[0],
        tests=tuple(
            ProofTest(timing, matrix_of(size, [(a, b % size, 1) for a, b in enumerate([*own, -1])]))
            for timing, own in tested.items()
        ),
    )
