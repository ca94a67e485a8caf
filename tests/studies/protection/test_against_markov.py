"""With constant rates, the simulation against a Markov chain that is built here, state by state."""

from collections import Counter
from typing import NamedTuple

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import expm_multiply

from tests.support.protection import assert_agrees, run

# Repairs take weeks, so that all that happens during them shows in the figures.
MODES = {
    "a.fails_to_open": (1.5, 300),
    "b.fails_to_open": (1.0, 500),
    "a.false_opening": (0.6, 200),
    "cb.knocked_down": (0.4, 400),
    "cb.fails_to_close": (0.7, 250),
}
FAULTS, FAULT_H, VISITS, VISIT_H, FINDS, MONITORED = 1.2, 150, 2.0, 100, 0.7, 0.4
MOST_VISITS = 3
"""At one time. More have a probability of about 1e-8."""
STUDY = "".join(
    f"components.{name.replace('.', '.modes.')} = {{ rate_per_year = {rate}, repair_h = {h} }}\n"
    for name, (rate, h) in MODES.items()
) + (
    f"""
    logic.works = {{ opening = "cb and (a or b)", manual_opening = "cb", closing = "cb" }}
    [protection]
    years = 2
    most_runs = 300_000
    duration_distribution = "exponential"
    overlap_repairs = false
    faults.line = {{ rate_per_year = {FAULTS}, repair_h = {FAULT_H} }}
    maintenance.m = {{ rate_per_year = {VISITS}, duration_h = {VISIT_H}, effectiveness = {FINDS} }}
    self_checks.watch = {{ components = "b", coverage = {MONITORED} }}
    """
)
FIGURES = ("open", "failed_open", "close", "failed_close", "false", "out", "repairs", "missed")


class State(NamedTuple):
    hidden: frozenset = frozenset()
    mending: frozenset = frozenset()
    is_out: bool = False
    must_close: bool = False
    is_faulted: bool = False
    is_tripped: bool = False
    visits: int = 0


def works(call, failed):
    parts = {name.split(".")[0] for name in failed}
    return "cb" not in parts and not (call == "open" and parts >= {"a", "b"})


def found(state, names, tally):
    tally["repairs"] += len(names)
    return state._replace(hidden=state.hidden - names, mending=state.mending | names)


def call(state, what, tally):
    needed = {
        "open": {"a.fails_to_open", "b.fails_to_open", "cb.knocked_down"},
        "manual": {"cb.knocked_down"},
        "close": {"cb.knocked_down", "cb.fails_to_close"},
    }[what] & state.hidden
    figure = "close" if what == "close" else "open"
    tally[figure if works(what, needed | state.mending) else f"failed_{figure}"] += 1
    tally["missed"] += what == "open" and not works(what, needed | state.mending)
    return found(state, needed, tally)._replace(is_out=True, must_close=what != "close")


def settled(state, tally):
    if not works("open", state.mending):
        return state._replace(is_out=True)
    if not state.is_out or state.is_faulted or state.is_tripped or state.visits:
        return state
    if state.must_close:
        return settled(call(state, "close", tally), tally)
    return state._replace(is_out=False)


def moves(state):
    """Each one's rate, where it leads, and what it counts."""
    for name, (rate, hours) in MODES.items():
        tally, failed = Counter(), state._replace(hidden=state.hidden | {name})
        if name in state.mending:
            is_tripped = state.is_tripped and name != "a.false_opening"
            mended = state._replace(mending=state.mending - {name}, is_tripped=is_tripped)
            yield 8760 / hours, mended, tally
        elif name == "a.false_opening":
            if not state.is_out:
                tally["false"] += 1
                failed = failed._replace(is_out=True, must_close=True, is_tripped=True)
            yield rate, found(failed, {name}, tally), tally
        elif name not in state.hidden:
            seen = MONITORED * name.startswith("b")
            yield rate * (1 - seen), failed, Counter()
            yield rate * seen, found(failed, {name}, tally), tally
    if not state.is_out:
        yield FAULTS, call(state, "open", tally := Counter())._replace(is_faulted=True), tally
    if state.is_faulted:
        yield 8760 / FAULT_H, state._replace(is_faulted=False), Counter()
    if state.visits:
        yield state.visits * 8760 / VISIT_H, state._replace(visits=state.visits - 1), Counter()
    if state.visits < MOST_VISITS:
        yield from visits(state)


def visits(state):
    tally = Counter()
    opened = state if state.is_out else call(state, "manual", tally)
    outcomes = [(VISITS, opened._replace(must_close=True, visits=state.visits + 1), tally)]
    for name in opened.hidden:
        missed = [(rate * (1 - FINDS), own, counts) for rate, own, counts in outcomes]
        for rate, own, counts in outcomes:
            counts = counts.copy()
            missed.append((rate * FINDS, found(own, {name}, counts), counts))
        outcomes = missed
    return outcomes


@pytest.fixture(scope="module")
def chain():
    """The mean of each figure in each year. Figures are extra states that only gather."""
    number, waiting, entries = {State(): len(FIGURES)}, [State()], []
    while waiting:
        here = number[state := waiting.pop()]
        entries.append((state.is_out, FIGURES.index("out"), here))
        for rate, after, tally in moves(state):
            if (after := settled(after, tally)) not in number:
                number[after] = len(FIGURES) + len(number)
                waiting.append(after)
            entries += [(rate, number[after], here), (-rate, here, here)]
            entries += [(rate * count, FIGURES.index(name), here) for name, count in tally.items()]
    rates, rows, columns = zip(*entries, strict=True)
    size = len(FIGURES) + len(number)
    matrix = sparse.csr_array((np.array(rates, dtype=float), (rows, columns)), shape=(size, size))
    so_far = expm_multiply(matrix, np.eye(1, size, len(FIGURES))[0], start=0, stop=2, num=3)
    return dict(zip(FIGURES, np.diff(so_far[:, : len(FIGURES)], axis=0).T, strict=True))


@pytest.fixture(scope="module")
def result():
    return run(STUDY)


def test_the_indices_are_the_chains(chain, result):
    right = chain["open"] + chain["close"]
    calls = right + chain["failed_open"] + chain["failed_close"]
    for name, expected in {
        "reliability": right / (calls + chain["false"]),
        "dependability": right / calls,
        "security": chain["open"] / (chain["open"] + chain["false"]),
        "fault_clearance": 1 - chain["missed"] / (FAULTS * (1 - chain["out"])),
        "unavailability": chain["out"],
    }.items():
        assert_agrees(result, name, expected, sharper_than=0.002)


def test_the_counts_are_the_chains(chain, result):
    for name, expected in {
        "call_to_open_frequency": chain["open"] + chain["failed_open"],
        "call_to_close_frequency": chain["close"] + chain["failed_close"],
        "failure_to_open_frequency": chain["failed_open"],
        "failure_to_close_frequency": chain["failed_close"],
        "false_opening_frequency": chain["false"],
        "uncleared_fault_frequency": chain["missed"],
        "repair_frequency": chain["repairs"],
    }.items():
        assert_agrees(result, name, expected, sharper_than=0.005)
