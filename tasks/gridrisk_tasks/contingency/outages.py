"""Sets of elements that are out together."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from gridrisk_tasks.arrays import Floats, Ints, sum_by
from gridrisk_tasks.network.model import Network


@dataclass(frozen=True, eq=False)
class Outages:
    """One set for each case. Elements are numbered: the network's branches, then its units."""

    start: Ints
    element: Ints

    @classmethod
    def of(cls, sets: Iterable[Iterable[int]]) -> Self:
        distinct = [sorted(set(each)) for each in sets]
        elements = np.array([element for each in distinct for element in each], dtype=np.int64)
        return cls(np.cumsum([0, *map(len, distinct)]), elements)

    @classmethod
    def across(cls, *elements: Ints) -> Self:
        """Case by case, one element from each array: singles from one, pairs from two."""
        flat = np.column_stack(elements).ravel().astype(np.int64)
        return cls(np.arange(0, len(flat) + 1, len(elements)), flat)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        sizes = np.concatenate([[0], *(part.sizes for part in parts)])
        return cls(np.cumsum(sizes), np.concatenate([part.element for part in parts]))

    def __len__(self) -> int:
        return len(self.start) - 1

    def __getitem__(self, case: int) -> Ints:
        return self.element[self.start[case] : self.start[case + 1]]

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.start)

    @cached_property
    def case(self) -> Ints:
        """Of each entry in `element`."""
        return np.repeat(np.arange(len(self)), self.sizes)

    def take(self, cases: Ints) -> Self:
        sizes = self.sizes[cases]
        start = np.append(0, np.cumsum(sizes))
        entries = np.arange(start[-1]) + np.repeat(self.start[cases] - start[:-1], sizes)
        return type(self)(start, self.element[entries])

    def with_windings(self, network: Network) -> Self:
        """What is opened, where a three-winding transformer is given by its first winding."""
        if not np.isin(self.element, list(network.windings)).any():
            return self
        return self.of(
            [opened for element in self[case].tolist() for opened in network.opened_by(element)]
            for case in range(len(self))
        )

    def total(self, by_element: Floats) -> Floats:
        return sum_by(self.case, by_element[self.element], len(self))

    def product(self, by_element: Floats) -> Floats:
        product = np.ones(len(self))
        np.multiply.at(product, self.case, by_element[self.element])
        return product
