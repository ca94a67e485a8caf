"""Markov models that are built: as a product of others, or from a structure's components."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gridrisk.errors import InputError
from gridrisk.inputs.dependability.event import Event, as_arrays
from gridrisk.inputs.dependability.markov_model import Draft, MarkovModel, check_size
from gridrisk.inputs.dependability.parts import Parts
from gridrisk_tasks.arrays import Flags
from gridrisk_tasks.dependability.chains import Chain, by_joint_state, product
from gridrisk_tasks.dependability.component_chains import ComponentState, component_chain


def _joined(chains: Sequence[Chain], name: str, place: str) -> tuple[Chain, np.ndarray]:
    """The product, and the state of each factor in each of its states."""
    sizes = [len(chain) for chain in chains]
    check_size(states := math.prod(sizes), name, place)
    strides = states // np.cumprod(sizes)
    return product(chains), np.arange(states) // strides[:, None] % np.array(sizes)[:, None]


def product_model(name: str, factors: Mapping[str, MarkovModel], place: str) -> Draft:
    models = list(factors.values())
    chain, own = _joined([model.chain for model in models], name, place)
    words: dict[str, tuple[int, Flags | int]] = {}
    for at, (label, model) in enumerate(factors.items()):
        words[label] = at, model.failed
        # A state that was merged with others can no longer be told from them.
        words |= {
            f"{label}.{s}": (at, n) for n, s in enumerate(model.states) if model.members[n] == 1
        }
        words |= {f"{label}.{each}": (at, states) for each, states in model.classes.items()}

    def meaning(word: str) -> Flags:
        at, states = words[word]
        return own[at] == states if isinstance(states, int) else states[own[at]]

    def name_of(state: int) -> str:
        names = (model.states[own[at, state]] for at, model in enumerate(models))
        return " + ".join(f"({each})" if " + " in each else each for each in names)

    return Draft(
        chain=chain,
        name_of=name_of,
        words=words,
        meaning=meaning,
        failed=np.any([meaning(label) for label in factors], axis=0),
        members=by_joint_state([model.members for model in models]),
        effects={event: "" for model in models for event in model.effects},
    )


@dataclass(frozen=True, eq=False)
class Components:
    """Independent components, each sound or failed in one of its modes."""

    chain: Chain
    modes: Sequence[Sequence[Event]]
    states: Sequence[Sequence[ComponentState]]
    own: np.ndarray

    @classmethod
    def of(cls, modes: Sequence[Sequence[Event]], name: str, place: str) -> "Components":
        if fixed := [event for each in modes for event in each if not event.has_rate]:
            raise InputError(
                f"{fixed[0].place}: {fixed[0].name} has a fixed probability, but the Markov model "
                f"{name} needs a rate for it."
            )
        chains, states = zip(*(component_chain(as_arrays(each)) for each in modes), strict=True)
        chain, own = _joined(chains, name, place)
        return cls(chain, modes, states, own)

    @property
    def failures(self) -> dict[str, Flags]:
        """The states in which each event has happened."""
        return {
            event.name: np.array([state.mode == mode for state in self.states[at]])[self.own[at]]
            for at, events in enumerate(self.modes)
            for mode, event in enumerate(events)
        }

    def name_of(self, state: int) -> str:
        each = [states[self.own[at, state]] for at, states in enumerate(self.states)]
        names = [
            events[own.mode].name + " hidden" * own.is_hidden
            for events, own in zip(self.modes, each, strict=True)
            if own.mode is not None
        ]
        return " + ".join(names) or "all sound"


def structure_model(name: str, structure_name: str, parts: Parts, place: str) -> Draft:
    structure = parts.structure(structure_name, place)
    components = Components.of([[parts.events[at]] for at in structure.events], name, place)
    failures = components.failures
    return Draft(
        chain=components.chain,
        name_of=components.name_of,
        words=failures,
        meaning=failures.__getitem__,
        failed=structure.failure.holds(np.array(list(failures.values())).T),
        effects=dict.fromkeys(structure.events.tolist(), ""),
    )
