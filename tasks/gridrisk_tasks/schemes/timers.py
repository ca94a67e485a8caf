"""When schemes are called: each once its trigger has held for the whole of its delay."""

from collections.abc import Iterable, Sequence
from math import inf

from gridrisk_tasks.schemes.definition import Scheme
from gridrisk_tasks.schemes.expressions import Provider

SAME_TIME_S = 1e-9


class Timers:
    """For one event. Schemes go by their place in the list."""

    def __init__(self, schemes: Sequence[Scheme], armed: Iterable[int]) -> None:
        self._schemes, self._waiting = schemes, list(armed)
        self.running: dict[int, float] = {}
        """When each scheme whose trigger holds will be called."""

    def watch(self, read: Provider, time_s: float) -> None:
        """The grid has changed. A trigger that no longer holds starts afresh when next it does."""
        schemes, running = self._schemes, self.running
        for at in self._waiting:
            if schemes[at].call.value(read):
                running.setdefault(at, time_s + schemes[at].delay_s)
            elif running:
                running.pop(at, None)

    @property
    def next_s(self) -> float:
        return min(self.running.values()) if self.running else inf

    def take_called(self, time_s: float) -> list[int]:
        called = sorted(at for at, due_s in self.running.items() if due_s <= time_s + SAME_TIME_S)
        for at in called:
            self.retire(at)
        return called

    def retire(self, at: int) -> None:
        """A scheme acts once."""
        self._waiting.remove(at)
        self.running.pop(at, None)
