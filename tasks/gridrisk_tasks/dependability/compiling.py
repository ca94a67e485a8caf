"""From a structure to its decision diagrams, by relibmss."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridrisk_tasks.arrays import Ints
from gridrisk_tasks.dependability.diagrams import Diagram
from gridrisk_tasks.dependability.logic import Logic

MOST_NODES = 2_000_000
_SAFE_NODES, _SAFE_EVENTS = 1_000_000, 300


class TooLargeError(Exception):
    pass


@dataclass(frozen=True, eq=False, kw_only=True)
class Structure:
    events: Ints
    """Those of the logic that it depends on. The diagrams count them in this order."""
    failure: Diagram
    cut_sets: Diagram
    """Each path to node 1 is a minimal cut set, of the events at which it goes high."""
    is_monotone: bool
    """Whether no failure can mend it, whatever gates it was written with."""


def compile_structure(logic: Logic, top: int, cautious: bool = False) -> Structure:
    """A step of the library cannot be stopped, and may multiply the sizes of its operands.

    If `cautious`, `TooLargeError` comes before any step that could exhaust memory or the stack.
    """
    import relibmss

    events = logic.events_below([top])
    if cautious and len(events) > _SAFE_EVENTS:
        raise TooLargeError
    # Events that are near in the tree stay near in the order. The last defined is asked first.
    manager = relibmss.BDD([str(at) for at in reversed(range(len(events)))])
    variables = [manager.defvar(str(at)) for at in range(len(events))]

    def checked(first: Any, second: Any) -> Any:
        if cautious and manager.info()["nodes"] + first.size()[0] * second.size()[0] > _SAFE_NODES:
            raise TooLargeError
        return first

    made = dict(zip(events, variables, strict=True))
    for node in sorted(set(logic.below([top])) - made.keys()):
        inputs = [manager.Not(made[n]) if flag else made[n] for n, flag in logic.inputs_of(node)]
        made[node] = _at_least(manager, logic.threshold_of(node), inputs, checked)
    failure = _as_arrays(made[top].node)
    minimal = checked(made[top], made[top]).minpath()
    is_monotone = minimal is not None
    if not is_monotone:
        closed = _upward_closure(manager, failure, variables, checked)
        minimal = checked(closed, closed).minpath()
    return Structure(
        events=np.array(events, dtype=np.int64),
        failure=failure,
        cut_sets=_as_arrays(minimal.node),
        is_monotone=is_monotone,
    )


def _at_least(manager: Any, count: int, inputs: list[Any], checked: Callable[..., Any]) -> Any:
    if not 0 < count <= len(inputs):
        return manager.const(count <= 0)
    reached = [manager.const(True)] + [manager.const(False)] * count
    # From the last, so that each input joins at the top of the diagram, which is cheap.
    for taken, each in enumerate(reversed(inputs), start=1):
        fewest = max(1, count - (len(inputs) - taken))
        for needed in range(min(taken, count), fewest - 1, -1):
            with_it = checked(each, reached[needed - 1]) & reached[needed - 1]
            reached[needed] = checked(with_it, reached[needed]) | reached[needed]
    return reached[count]


def _upward_closure(
    manager: Any, diagram: Diagram, variables: list[Any], checked: Callable[..., Any]
) -> Any:
    """True wherever some of the failed events would fail the structure with all else working."""
    closed = [manager.const(False), manager.const(True)]
    for node in range(2, len(diagram)):
        low, high = closed[diagram.low[node]], closed[diagram.high[node]]
        closed.append(checked(low, high) | (variables[diagram.event[node]] & high))
    return closed[diagram.root]


def _as_arrays(root: Any) -> Diagram:
    """The library's nodes can neither be pickled nor take many cases at once."""
    number, rows = {0: 0, 1: 1}, [(0, 0, 0), (0, 1, 1)]
    for node, low, high in _bottom_up(root):
        number[node._get_id()] = len(rows)
        rows.append((int(node._get_label()), number[low], number[high]))
        if len(rows) > MOST_NODES:
            raise TooLargeError(f"it has over {MOST_NODES:,} nodes")
    event, lows, highs = np.array(rows, dtype=np.int64).T.copy()
    return Diagram(event=event, low=lows, high=highs, root=number[root._get_id()])


def _bottom_up(root: Any) -> Iterator[tuple[Any, int, int]]:
    done, waiting = {0, 1}, [root]
    while waiting:
        if (node := waiting[-1])._get_id() in done:
            waiting.pop()
            continue
        low, high = node._get_children()
        if missing := [each for each in (low, high) if each._get_id() not in done]:
            waiting.extend(missing)
        else:
            done.add(waiting.pop()._get_id())
            yield node, low._get_id(), high._get_id()
