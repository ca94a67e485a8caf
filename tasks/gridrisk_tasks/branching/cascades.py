"""Cascades reduced to what the estimators need: the outages in each of their stages."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from gridrisk_tasks.arrays import Flags, Floats, Ints, sum_by
from gridrisk_tasks.hashing import mixed_bits

ROW_TYPES = {
    **dict.fromkeys(("pattern", "stage", "outages"), "int64"),
    **dict.fromkeys(("weight", "weight_squared"), "float64"),
}
"""The columns of `Cascades.as_rows`."""
ROW_KEY = ("pattern", "stage", "outages")
"""Rows that agree in these can be added up."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Cascades:
    """Independent cascades. One entry may stand for many that went through the same stages."""

    stages: Ints
    """By entry, how many it has. None is empty."""
    outages: Ints
    """In each stage of each entry, one entry after another."""
    weight: Floats
    """By entry, the sum of its cascades' weights. In a log, their number."""
    weight_squared: Floats
    """The sum of their squares. It is 0 where a weight is an exact probability, not a draw."""

    @classmethod
    def of_outages(cls, cascade: Ints, stage: Ints, weight: Floats | None = None) -> Self:
        """From each outage's cascade and stage, in any order. `weight` is by cascade number.

        Entries follow the cascades' numbers. Numbers that no outage has are passed over.
        """
        span = int(stage.max(initial=0)) + 1
        keys, outages = np.unique(cascade.astype(np.int64) * span + stage, return_counts=True)
        numbers, stages = np.unique(keys // span, return_counts=True)
        own = np.ones(len(numbers)) if weight is None else np.asarray(weight, float)[numbers]
        return cls(stages=stages, outages=outages, weight=own, weight_squared=own**2)

    @classmethod
    def of_stages(cls, outages: Ints, weight: Floats | None = None) -> Self:
        """From the outages by cascade and stage. Empty stages and cascades are passed over."""
        stages = np.count_nonzero(outages, axis=1)
        own = (np.ones(len(stages)) if weight is None else np.asarray(weight, float))[stages > 0]
        filled = outages[outages > 0].astype(np.int64)
        return cls(stages=stages[stages > 0], outages=filled, weight=own, weight_squared=own**2)

    @classmethod
    def of_rows(cls, rows: Mapping[str, Any] | Any) -> Self:
        """From the rows of any number of batches, whether or not they have been added up."""
        pattern, stage, outages, *weights = (np.asarray(rows[name]) for name in ROW_TYPES)
        _, entry = np.unique(pattern, return_inverse=True)
        span = int(stage.max(initial=0)) + 1
        keys, first = np.unique(entry * span + stage, return_index=True)
        stages = np.bincount(keys // span)
        weight, squared = (sum_by(entry, each * (stage == 0), len(stages)) for each in weights)
        own = cls(stages=stages, outages=outages[first], weight=weight, weight_squared=squared)
        return own.take(weight > 0)

    def as_rows(self) -> dict[str, np.ndarray]:
        """A row for each stage of each distinct pattern, for a batch to return."""
        own = self.merged()
        by_stage = (own._pattern[own.entry], own.stage, own.outages)
        weights = (own.weight[own.entry], own.weight_squared[own.entry])
        return dict(zip(ROW_TYPES, (*by_stage, *weights), strict=True))

    def merged(self) -> Self:
        """With one entry for each distinct pattern, which loses nothing that is estimated."""
        _, first, group = np.unique(self._pattern, return_index=True, return_inverse=True)
        weight, squared = (sum_by(group, each, 0) for each in (self.weight, self.weight_squared))
        return replace(self.take(first), weight=weight, weight_squared=squared).take(weight > 0)

    def take(self, entries: Ints | Flags) -> Self:
        stages = self.stages[entries]
        shift = np.repeat(self._first[entries] - (np.cumsum(stages) - stages), stages)
        return type(self)(
            stages=stages,
            outages=self.outages[np.arange(len(shift)) + shift],
            weight=self.weight[entries],
            weight_squared=self.weight_squared[entries],
        )

    def resampled_weights(self, random: np.random.Generator, resamples: int) -> Floats:
        """By resample and entry. A Poisson bootstrap lets alike cascades be drawn together."""
        unit = self.weight_squared / self.weight
        mean = np.divide(self.weight, unit, out=np.zeros(len(self)), where=unit > 0)
        return np.where(unit > 0, random.poisson(mean, (resamples, len(self))) * unit, self.weight)

    def __len__(self) -> int:
        return len(self.stages)

    @cached_property
    def entry(self) -> Ints:
        """Of each of `outages`."""
        return np.repeat(np.arange(len(self)), self.stages)

    @cached_property
    def stage(self) -> Ints:
        """Of each of `outages`. The initial outages are stage 0."""
        return np.arange(len(self.outages)) - self._first[self.entry]

    @cached_property
    def initial(self) -> Ints:
        return self.outages[self._first]

    @cached_property
    def size(self) -> Ints:
        return np.bincount(self.entry, self.outages, len(self)).astype(np.int64)

    @cached_property
    def stage_outages(self) -> Floats:
        """Weighted, over all cascades."""
        return sum_by(self.stage, self.outages * self.weight[self.entry], 0)

    @cached_property
    def initial_probability(self) -> Floats:
        """By the number of initial outages, from 0."""
        weight = sum_by(self.initial, self.weight, 0)
        return weight / weight.sum()  # Their own sum, so that rounding cannot take one past 1.

    @property
    def propagation(self) -> float:
        """Outages of later stages over all outages."""
        return float(self.stage_outages[1:].sum() / self.stage_outages.sum())

    @cached_property
    def _first(self) -> Ints:
        return np.cumsum(self.stages) - self.stages

    @cached_property
    def _pattern(self) -> Ints:
        """A 64-bit hash of each entry's stages, the same in every batch."""
        bits = mixed_bits(((self.stage << 32) + self.outages).astype(np.uint64))
        return np.add.reduceat(bits, self._first).view(np.int64)


def effective_count(weight: Floats, weight_squared: Floats) -> float:
    """The number of equal draws that would tell as much. Infinite if none was drawn."""
    squared = weight_squared.sum()
    return float(weight.sum() ** 2 / squared) if squared > 0 else np.inf if weight.any() else 0.0
