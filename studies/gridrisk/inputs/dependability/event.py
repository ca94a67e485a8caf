"""One way in which one component fails."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from gridrisk_tasks.dependability.events import Events
from gridrisk_tasks.dependability.uncertainty import Spread


@dataclass(frozen=True)
class Upkeep:
    """How failures are found and mended. 0 stands for no repair time, and for no test."""

    repair_h: float = 0.0
    detected_share: float = 1.0
    test_interval_h: float = 0.0
    first_test_h: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Event:
    component: str
    mode: str = ""
    place: str
    value: float = 0.0
    has_rate: bool = False
    exposure_h: float = 0.0
    upkeep: Upkeep = Upkeep()
    upkeep_given: frozenset[str] = frozenset()
    """The keys of it that were written. A cause with a beta has the rest from its members."""
    beta: float | None = None
    spread: Spread | None = None
    group: Hashable = None
    """Events of one group are uncertain together."""

    @property
    def name(self) -> str:
        return f"{self.component}.{self.mode}" if self.mode else self.component


def as_arrays(events: Sequence[Event]) -> Events:
    upkeep = [event.upkeep for event in events]
    return Events(
        value=np.array([event.value for event in events], dtype=float),
        has_rate=np.array([event.has_rate for event in events], dtype=bool),
        exposure_h=np.array([event.exposure_h for event in events], dtype=float),
        repairs_per_h=np.array([1 / u.repair_h if u.repair_h else 0 for u in upkeep], dtype=float),
        detected_share=np.array([each.detected_share for each in upkeep], dtype=float),
        test_interval_h=np.array([each.test_interval_h for each in upkeep], dtype=float),
        first_test_h=np.array([each.first_test_h for each in upkeep], dtype=float),
    )
