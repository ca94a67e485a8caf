"""How the failures of components combine: one model for block diagrams and fault trees."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gridrisk_tasks.arrays import Flags, Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class Logic:
    """Nodes that are true when they have **failed**: first the events, then the gates.

    Gate `g` is node `len(events) + g`. Its inputs are the slice `starts[g]:starts[g + 1]` of
    `inputs` and `negated`, and are all earlier nodes. It has failed when at least `thresholds[g]`
    of them have. A negated input counts when it has not.
    """

    events: tuple[str, ...]
    """What fails by itself: components, their failure modes, and common causes."""
    thresholds: Ints
    starts: Ints
    inputs: Ints
    negated: Flags
    outputs: Mapping[str, int]
    """The node of each named structure."""
    common_causes: Mapping[int, tuple[int, ...]]
    """The events that each cause brings about. The gates already take account of them."""

    @property
    def nodes(self) -> int:
        return len(self.events) + len(self.thresholds)

    def inputs_of(self, node: int) -> list[tuple[int, bool]]:
        """Each input, and whether it is negated. An event has none."""
        if (gate := node - len(self.events)) < 0:
            return []
        own = slice(self.starts[gate], self.starts[gate + 1])
        return list(zip(self.inputs[own].tolist(), self.negated[own].tolist(), strict=True))

    def threshold_of(self, node: int) -> int:
        return int(self.thresholds[node - len(self.events)])

    def below(self, tops: Iterable[int]) -> list[int]:
        """These nodes and all that they depend on, in the order of a depth-first walk."""
        seen: dict[int, None] = {}
        waiting = list(tops)[::-1]
        while waiting:
            if (node := waiting.pop()) not in seen:
                seen[node] = None
                waiting.extend(child for child, _ in reversed(self.inputs_of(node)))
        return list(seen)

    def events_below(self, tops: Iterable[int]) -> list[int]:
        return [node for node in self.below(tops) if node < len(self.events)]

    def is_coherent(self, top: int) -> bool:
        """Whether it is free of negations, so that no failure can mend it."""
        return not any(flag for node in self.below([top]) for _, flag in self.inputs_of(node))

    def evaluate(self, failed: Flags) -> Flags:
        """Which nodes have failed, given which events have. Both are on the last axis."""
        state = np.zeros((*failed.shape[:-1], self.nodes), dtype=bool)
        state[..., : len(self.events)] = failed
        for gate, threshold in enumerate(self.thresholds):
            own = slice(self.starts[gate], self.starts[gate + 1])
            count = (state[..., self.inputs[own]] ^ self.negated[own]).sum(axis=-1)
            state[..., len(self.events) + gate] = count >= threshold
        return state


class LogicBuilder:
    """Gates are added after their inputs."""

    def __init__(self, events: Sequence[str]) -> None:
        self._events = tuple(events)
        self._thresholds: list[int] = []
        self._starts = [0]
        self._inputs: list[tuple[int, bool]] = []

    def gate(self, threshold: int, inputs: Iterable[tuple[int, bool]]) -> int:
        """The node of a new gate over pairs of a node and whether it is negated."""
        self._inputs.extend(inputs)
        self._starts.append(len(self._inputs))
        self._thresholds.append(threshold)
        return len(self._events) + len(self._thresholds) - 1

    def finish(
        self, outputs: Mapping[str, int], common_causes: Mapping[int, tuple[int, ...]]
    ) -> Logic:
        return Logic(
            events=self._events,
            thresholds=np.array(self._thresholds, dtype=np.int64),
            starts=np.array(self._starts, dtype=np.int64),
            inputs=np.array([node for node, _ in self._inputs], dtype=np.int64),
            negated=np.array([flag for _, flag in self._inputs], dtype=bool),
            outputs=dict(outputs),
            common_causes=dict(common_causes),
        )
