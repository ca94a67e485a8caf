"""A Markov model with names for its states, and the steps that all ways of making one share."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from gridrisk.errors import InputError, suggest
from gridrisk.inputs.components.definitions import explain
from gridrisk.inputs.components.formulas import any_of, names_in, truth
from gridrisk.inputs.components.language import FormulaError, parse_formula
from gridrisk.inputs.dependability.markov_options import MarkovOptions
from gridrisk.inputs.dependability.parts import check_tests
from gridrisk.inputs.reading import Reading
from gridrisk_tasks.arrays import Flags, Floats
from gridrisk_tasks.dependability.chains import Chain, equivalent_states, merged
from gridrisk_tasks.dependability.markov import MOST_STATES, MOST_STATES_IN_TIME

MOST_BUILT_STATES = 200_000
"""Before merging."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Draft:
    chain: Chain
    name_of: Callable[[int], str]
    words: Collection[str]
    """What the formulas of its classes may name."""
    meaning: Callable[[str], Flags]
    failed: Flags | None = None
    classes: Mapping[str, Flags] = field(default_factory=dict)
    members: Floats | None = None
    effects: Mapping[int, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, kw_only=True)
class MarkovModel:
    name: str
    chain: Chain
    states: list[str]
    members: Floats
    """How many states each stands for."""
    failed: Flags
    classes: Mapping[str, Flags]
    effects: Mapping[int, str]
    """Of each event that it was built from, alone. Empty text where that is told elsewhere."""

    @property
    def dead_ends(self) -> list[str]:
        """Where it may stay failed or working for good, having started where it could change."""
        is_dead = self.chain.dead_ends(self.failed)
        if is_dead[self.chain.start > 0].all():
            return []
        return [self.states[at] for at in np.flatnonzero(is_dead)]


def check_size(states: int, name: str, place: str) -> None:
    if states > MOST_BUILT_STATES:
        count = f"{states:,}" if states < 10**15 else "over 10^15"
        raise InputError(
            f"{place}: {name} would have {count} states, and at most {MOST_BUILT_STATES:,} can be "
            "built. Build it as a product of merged parts, or as a fault tree."
        )


def finish(
    name: str, draft: Draft, options: MarkovOptions, mission_h: float | None, reading: Reading
) -> MarkovModel:
    key, chain, classes = f"markov.{name}", draft.chain, dict(draft.classes)
    place = reading.study.place(key)
    for own, written in options.classes.items():
        own_place = reading.study.place(f"{key}.classes.{own}")
        if own in classes or own in draft.words:
            raise InputError(f"{own_place}: {own} is already a state or class. Rename this one.")
        classes[own] = _states(own, written, draft, classes, own_place)
    failed = draft.failed
    if options.failed is not None:
        own_place = reading.study.place(f"{key}.failed")
        failed = _states("failed", options.failed, draft, classes, own_place)
    if failed is None:
        raise InputError(f"{place}: {key}.failed is missing. List the states that are failures.")
    check_tests(chain.timings, mission_h, name, place)
    most = MOST_STATES_IN_TIME if chain.tests or mission_h else MOST_STATES
    block = np.arange(len(chain))
    if options.merge:
        block = equivalent_states(chain, np.array([failed, *classes.values()]), most)
    if block.max() >= most:
        when = " with tests or a mission" if most == MOST_STATES_IN_TIME else ""
        advice = "Merging does not bring it under" if options.merge else "Try merge = true"
        raise InputError(
            f"{place}: {name} has {len(chain):,} states, and at most {most:,} can be solved{when}. "
            f"{advice}; a fault tree has no such limit."
        )
    first = np.unique(block, return_index=True)[1]
    return MarkovModel(
        name=name,
        chain=merged(chain, block) if options.merge else chain,
        states=[draft.name_of(int(state)) for state in first],
        members=np.bincount(block, draft.members).astype(float),
        failed=failed[first],
        classes={own: states[first] for own, states in classes.items()},
        effects=draft.effects,
    )


def _states(
    name: str, written: str | list[str], draft: Draft, classes: Mapping[str, Flags], place: str
) -> Flags:
    if isinstance(written, str) and written in draft.words:
        written = [written]
    try:
        formula = parse_formula(written, False) if isinstance(written, str) else any_of(written)
    except FormulaError as error:
        raise InputError(f"{place}: {explain(name, error)}") from None
    for word in names_in(formula):
        if word not in classes and word not in draft.words:
            advice = suggest(word, [*classes, *draft.words])
            raise InputError(f"{place}: {name} uses {word}, but there is no such state. {advice}")
    return truth(formula, lambda word: classes[word] if word in classes else draft.meaning(word))
