"""Stopping a stage when its estimate is precise enough, the same on any cluster."""

import math
from collections.abc import Iterable

import numpy as np

from gridrisk_cluster.raw import RawStage


class StoppingRule:
    """Looks at batches in their order only, whatever order they finish in."""

    def __init__(self, raw: RawStage, completed: Iterable[int]) -> None:
        self._raw, self._completed = raw, set(completed)
        self._moments = np.zeros((1, 3))
        self.batches_used = self._events = 0
        self.is_met = self.is_over = False
        self._advance()

    def add(self, index: int) -> None:
        self._completed.add(index)
        self._advance()

    @property
    def relative_error(self) -> float | None:
        """The largest. None while every mean is 0, which says nothing of how small it is."""
        errors = [
            math.sqrt(max(squares - total**2 / count, 0) * count / (count - 1)) / abs(total)
            for count, total, squares in self._moments
            if count > 1 and total != 0
        ]
        return max(errors, default=None)

    def _advance(self) -> None:
        precision = self._raw.stage.precision
        while precision and not self.is_over and self.batches_used in self._completed:
            self._completed.remove(self.batches_used)
            moments = self._raw.of_batch(precision.moments, self.batches_used)
            self._moments = self._moments + moments.reshape(-1, 3)
            if precision.events:
                self._events += int(self._raw.of_batch(precision.events, self.batches_used))
            self.batches_used += 1
            has_events = not precision.events or self._events >= precision.least_events
            error, is_seen = self.relative_error, self._moments[:, 2] > 0
            has_waited = self.batches_used >= (precision.patience or math.inf)
            if error is not None and has_events and self.batches_used >= precision.least_batches:
                self.is_met = error <= precision.target and (has_waited or bool(is_seen.all()))
            self.is_over = self.is_met or (has_waited and not is_seen.any())
