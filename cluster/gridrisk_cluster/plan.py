"""What a study asks to have computed: stages, cut into batches that depend on nothing else."""

import zlib
from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np


class StageOutputs(Mapping[str, Any]):
    """By name, over all batches: an array, or a DataFrame for a `Table`."""

    @abstractmethod
    def by_batch(self, *names: str) -> Iterator[list[np.ndarray]]:
        """Outputs of one entry a batch, one batch at a time, since together they could be large."""


Gathered = Mapping[str, StageOutputs]
"""By stage."""


@dataclass(frozen=True)
class Array:
    """An output of fixed shape. `dims` leaves out the dimension of cases or batches."""

    dims: tuple[str, ...]
    units: str
    long_name: str
    dtype: str = "float64"
    per: Literal["case", "batch", "sum"] = "case"
    """A batch returns one entry for each case, or one of its own; `sum` adds those up in order."""
    read_in_blocks: int | None = None
    """For what may not fit in memory. It is gathered as the stored array, to be read by slices,
    and its first dimension of `dims` is stored in blocks of this length."""


@dataclass(frozen=True)
class Table:
    """An output with any number of rows for each batch, returned as a mapping of columns."""

    columns: Mapping[str, str]
    """Each one's dtype."""
    long_name: str
    summed_by: tuple[str, ...] = ()
    """Rows that agree in these columns are added up as they are gathered."""


@dataclass(frozen=True)
class Batch:
    index: int
    cases: range
    seed: int
    stream: int
    """Tells the stages of one study apart."""

    def random(self) -> np.random.Generator:
        """The same numbers wherever and whenever this batch runs, and no other batch's."""
        return np.random.default_rng(
            np.random.SeedSequence(self.seed, spawn_key=(self.stream, self.index))
        )


@dataclass(frozen=True, kw_only=True)
class Precision:
    """Stop once a mean's standard error falls to `target` times the mean."""

    target: float
    moments: str
    """The output, per batch, that holds the count, sum and sum of squares of its samples.

    It may hold several such rows, and each mean must then be as precise.
    """
    least_batches: int = 4
    """A few lucky samples could otherwise seem precise."""
    patience: int | None = None
    """Stop waiting for a mean after this many batches in which all of its samples were 0."""
    events: str | None = None
    """An output, per batch, that counts what the error comes from. Until there have been
    `least_events`, the error is itself too unsure to stop on."""
    least_events: int = 30


@dataclass(frozen=True, kw_only=True)
class Stage:
    name: str
    """Words and hyphens, as it appears on the dashboard and in the store."""
    prepare: Callable[[Any, Gathered], Any]
    """From the plan's inputs and the earlier stages, to what all its batches share. Runs once."""
    compute: Callable[[Any, Batch], Mapping[str, Any]]
    """From what is shared, which it must not change, to each output."""
    outputs: Mapping[str, Array | Table]
    sizes: Mapping[str, int] = field(default_factory=dict)
    cases: int = 1
    batch_size: int = 1
    precision: Precision | None = None
    """With one, `cases` is the most to run."""

    @property
    def batches(self) -> int:
        return -(-self.cases // self.batch_size)


@dataclass(frozen=True, kw_only=True)
class Plan:
    inputs: Any
    stages: tuple[Stage, ...]
    seed: int

    def before(self, stage: Stage) -> tuple[Stage, ...]:
        return self.stages[: [each.name for each in self.stages].index(stage.name)]

    def batch(self, stage: Stage, index: int) -> Batch:
        first = index * stage.batch_size
        cases = range(first, min(first + stage.batch_size, stage.cases))
        # By name, so that variants of a study share their numbers even if their stages differ.
        stream = zlib.crc32(stage.name.encode())
        return Batch(index=index, cases=cases, seed=self.seed, stream=stream)
