"""What each failure means to each structure of the logic."""

from typing import NamedTuple

import numpy as np

from gridrisk_tasks.arrays import Flags
from gridrisk_tasks.protection.scheme import (
    CLOSING,
    FALSE_CLOSING,
    FALSE_OPENING,
    MANUAL_OPENING,
    OPENING,
    STRUCTURES,
    Scheme,
)

_MODES_THAT_STOP = {
    CLOSING: ("knocked_down", "fails_to_close"),
    FALSE_OPENING: ("false_opening",),
    FALSE_CLOSING: ("false_closing",),
}
_STOP_OPENING = ("knocked_down", "fails_to_open")


class Effects(NamedTuple):
    """By structure and failure."""

    bears: Flags
    decides: Flags
    """Whether it stops the structure by itself."""


def structure_names(scheme: Scheme) -> list[str]:
    """Those with a meaning of their own, and then those that only a fault names."""
    return list(dict.fromkeys([*STRUCTURES, *(fault.opening for fault in scheme.faults)]))


def structure_nodes(scheme: Scheme) -> list[int | None]:
    nodes = [scheme.logic.outputs.get(name) for name in structure_names(scheme)]
    if nodes[MANUAL_OPENING] is None:
        nodes[MANUAL_OPENING] = nodes[OPENING]
    return nodes


def effects(scheme: Scheme) -> tuple[Effects, Effects]:
    """Of each failure while it is hidden, and while it is in repair."""
    logic, nodes = scheme.logic, structure_nodes(scheme)
    component = np.array([each.component for each in scheme.failures], dtype=np.int64)
    alone = logic.evaluate(np.eye(len(logic.events), dtype=bool))
    hidden, in_repair = np.zeros((2, 2, len(nodes), len(component)), dtype=bool)
    for at, node in enumerate(nodes):
        is_false = at in (FALSE_OPENING, FALSE_CLOSING)
        # A false signal acts by itself, unless the logic puts it to a vote.
        bears, decides = own = np.full((2, len(logic.events)), is_false)
        if node is not None:
            below = logic.events_below([node])
            bears[below], decides[below] = True, alone[below, node]
        if is_false:
            for cause, members in logic.common_causes.items():
                decides[cause] |= decides[list(members)].any()
        modes = _MODES_THAT_STOP.get(at, _STOP_OPENING)
        is_of_mode = np.array([each.mode in modes for each in scheme.failures], dtype=bool)
        hidden[:, at] = own[:, component] & is_of_mode
        # A component in repair does nothing at all, whatever was wrong with it.
        in_repair[:, at] = own[:, component] & (not is_false)
    return Effects(*hidden), Effects(*in_repair)
