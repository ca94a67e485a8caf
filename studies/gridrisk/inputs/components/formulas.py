"""Formulas of failure, whichever way they were written."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from gridrisk_tasks.arrays import Flags

DEEPEST = 50
"""Brackets within brackets. Structures that name each other may go to any depth."""


@dataclass(frozen=True, eq=False)
class AtLeast:
    """Has failed when `count` of its inputs have."""

    count: int
    inputs: tuple["Formula", ...]


@dataclass(frozen=True, eq=False)
class Not:
    input: "Formula"


Formula = str | AtLeast | Not
"""Text is the name of an event or of a structure."""


@dataclass(frozen=True)
class Definition:
    name: str
    formula: Formula
    place: str


def at_least(count: int, inputs: Sequence[Formula], of_working: bool = False) -> AtLeast:
    """With `of_working`, the failure of what works while `count` of its inputs do."""
    return AtLeast(len(inputs) - count + 1 if of_working else count, tuple(inputs))


def all_of(inputs: Sequence[Formula], of_working: bool = False) -> Formula:
    return inputs[0] if len(inputs) == 1 else at_least(len(inputs), inputs, of_working)


def any_of(inputs: Sequence[Formula], of_working: bool = False) -> Formula:
    return inputs[0] if len(inputs) == 1 else at_least(1, inputs, of_working)


def one_of(first: Formula, second: Formula, of_working: bool = False) -> Formula:
    alone = [all_of([first, Not(second)], of_working), all_of([Not(first), second], of_working)]
    return any_of(alone, of_working)


def any_set(sets: Sequence[Sequence[Formula]], of_working: bool) -> Formula:
    """Tie sets if `of_working`, and otherwise cut sets."""
    return any_of([all_of(names, of_working) for names in sets], of_working)


def parts_of(formula: Formula) -> tuple[Formula, ...]:
    if isinstance(formula, str):
        return ()
    return (formula.input,) if isinstance(formula, Not) else formula.inputs


def names_in(formula: Formula) -> Iterator[str]:
    """Each once, from left to right."""
    seen, waiting = set(), [formula]
    while waiting:
        if (part := waiting.pop()) not in seen:
            seen.add(part)
            waiting.extend(reversed(parts_of(part)))
            if isinstance(part, str):
                yield part


def truth(formula: Formula, of_name: Callable[[str], Flags]) -> Flags:
    """Where it holds, given where each name does."""

    @cache
    def holds(part: Formula) -> Flags:
        if isinstance(part, str):
            return of_name(part)
        if isinstance(part, Not):
            return ~holds(part.input)
        return np.sum([holds(each) for each in part.inputs], axis=0) >= part.count

    return holds(formula)
