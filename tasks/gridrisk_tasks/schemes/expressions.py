"""Compiled conditions and amounts. They read quantities from any provider, one case or many."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import reduce
from typing import Any

import numpy as np

MARGIN = 1e-6
"""Numbers this close are equal, so that rounding never decides a comparison."""


class Sort(StrEnum):
    """Each with the array that `Quantity.of` takes."""

    FLOW = "flow"
    """By branch: MW at the from end, and 0 if it is open."""
    LOADING = "loading"
    """By branch: MVA at the end that carries more. In DC the flow will do, with its sign."""
    VOLTAGE = "voltage"
    """By bus: per unit, and 0 if it is dead."""
    OUTPUT = "output"
    """By unit: MW, and 0 if it is out."""
    LOAD = "load"
    """By bus: the MW that are served."""
    BRANCH_OUT = "branch out"
    """By branch. A three-winding transformer is read at its first winding."""
    UNIT_OUT = "unit out"


OUTAGES = (Sort.BRANCH_OUT, Sort.UNIT_OUT)
Provider = Callable[["Quantity"], Any]
"""Gives a quantity's value: a number or a flag, or an array of them, by case."""


@dataclass(frozen=True, kw_only=True)
class Expression(ABC):
    parts: tuple["Expression", ...] = ()

    @abstractmethod
    def value(self, read: Provider) -> Any:
        """It broadcasts as NumPy does. What needs no array may come back as a scalar."""

    @property
    def quantities(self) -> tuple["Quantity", ...]:
        """Those that it reads, each once."""
        return quantities_in(*self.parts)

    def rewritten(self, change: Callable[["Quantity"], "Expression"]) -> "Expression":
        return replace(self, parts=tuple(part.rewritten(change) for part in self.parts))


def quantities_in(*expressions: Expression) -> tuple["Quantity", ...]:
    return tuple(dict.fromkeys(each for part in expressions for each in part.quantities))


@dataclass(frozen=True, kw_only=True)
class Quantity(Expression):
    sort: Sort
    places: tuple[int, ...]
    """Rows of the energised network. There are none if all that was named is out of service."""
    weights: tuple[float, ...]
    """By place: a flow's sign, a loading's per cent for each MVA, and otherwise 1."""
    is_before: bool
    """Whether it is read before the event, or else from the grid as it now is."""
    text: str = field(default="", compare=False)
    """As it was written, such as `flow(3-24)`."""

    def value(self, read: Provider) -> Any:
        return read(self)

    @property
    def quantities(self) -> tuple["Quantity", ...]:
        return (self,)

    def rewritten(self, change: Callable[["Quantity"], Expression]) -> Expression:
        return change(self)

    @property
    def earlier(self) -> "Quantity":
        return replace(self, is_before=True)

    def of(self, values: np.ndarray) -> Any:
        """From the array of its sort, whose last axis is that of branches, buses or units."""
        return self.of_own(values[..., list(self.places)])

    def of_own(self, own: np.ndarray) -> Any:
        """From an array whose last axis is that of `places`."""
        if self.sort in OUTAGES:
            return own.all(axis=-1)
        if self.sort == Sort.LOADING:
            return (np.abs(own) * self.weights).max(axis=-1, initial=0.0)
        return (own * self.weights).sum(axis=-1)


@dataclass(frozen=True, kw_only=True)
class Constant(Expression):
    fixed: float | bool

    def value(self, read: Provider) -> Any:
        return self.fixed


TRUE, FALSE = Constant(fixed=True), Constant(fixed=False)


@dataclass(frozen=True, kw_only=True)
class Sum(Expression):
    factors: tuple[float, ...]

    def value(self, read: Provider) -> Any:
        total = 0.0
        for factor, part in zip(self.factors, self.parts, strict=True):
            total = total + factor * part.value(read)
        return total


@dataclass(frozen=True, kw_only=True)
class Extreme(Expression):
    is_highest: bool

    def value(self, read: Provider) -> Any:
        values = [part.value(read) for part in self.parts]
        if all(type(each) is float for each in values):
            return max(values) if self.is_highest else min(values)
        return reduce(np.maximum if self.is_highest else np.minimum, values)


@dataclass(frozen=True, kw_only=True)
class Magnitude(Expression):
    def value(self, read: Provider) -> Any:
        return abs(self.parts[0].value(read))


@dataclass(frozen=True, kw_only=True)
class Above(Expression):
    """The first part is above the second."""

    or_equal: bool

    def value(self, read: Provider) -> Any:
        high, low = self.parts
        return high.value(read) - low.value(read) > (-MARGIN if self.or_equal else MARGIN)


@dataclass(frozen=True, kw_only=True)
class Not(Expression):
    def value(self, read: Provider) -> Any:
        return self.parts[0].value(read) ^ True


@dataclass(frozen=True, kw_only=True)
class AllOf(Expression):
    def value(self, read: Provider) -> Any:
        holds = True
        for part in self.parts:
            if (holds := holds & part.value(read)) is False:
                break
        return holds


@dataclass(frozen=True, kw_only=True)
class AnyOf(Expression):
    def value(self, read: Provider) -> Any:
        holds = False
        for part in self.parts:
            if (holds := holds | part.value(read)) is True:
                break
        return holds
