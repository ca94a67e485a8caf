"""Double outages, taken a tile at a time so that no list of them is needed."""

from dataclasses import dataclass
from math import isqrt

import numpy as np

from gridrisk_tasks.arrays import Flags, Floats, Ints
from gridrisk_tasks.contingency.assess import Assessor
from gridrisk_tasks.contingency.limits import Watch
from gridrisk_tasks.contingency.outages import Outages
from gridrisk_tasks.status import Status

COUNTS = (
    "contingencies",
    "islanded_contingencies",
    "diverged_contingencies",
    "violating_contingencies",
)
TOTALS = (*COUNTS, "total_risk", "expected_lost_load_mw", "diverged_probability")
_PAIR_BASE = 2**31
_PAIRS_AT_ONCE = 2**14


@dataclass(frozen=True, eq=False, kw_only=True)
class Singles:
    """Elements in rising order, and what the outage of each does alone."""

    element: Ints
    probability: Floats
    status: Ints
    severity: Floats
    lost_load_mw: Floats

    def __getitem__(self, rows: slice) -> "Singles":
        return Singles(**{name: values[rows] for name, values in vars(self).items()})


@dataclass(frozen=True, eq=False, kw_only=True)
class Tile:
    """The arrays are by second element, then first. They are 0 where that is no pair."""

    first: Singles
    second: Singles
    status: Ints
    severity: Floats
    """Also 0 where the status is diverged."""
    lost_load_mw: Floats

    @classmethod
    def blank(cls, first: Singles, second: Singles) -> "Tile":
        shape = (len(second.element), len(first.element))
        return cls(
            first=first,
            second=second,
            status=np.zeros(shape, dtype=np.int8),
            severity=np.zeros(shape),
            lost_load_mw=np.zeros(shape),
        )

    @property
    def is_pair(self) -> Flags:
        return self.first.element < self.second.element[:, None]

    def totals(self) -> list[float]:
        """In the order of `TOTALS`."""
        is_diverged = self.status == Status.DIVERGED.value
        counted = (
            self.status,
            self.status == Status.ISLANDED.value,
            is_diverged,
            self.severity > 0,
        )
        return [
            *(float(np.count_nonzero(each)) for each in counted),
            self._expected(self.severity),
            self._expected(self.lost_load_mw),
            self._expected(is_diverged) if is_diverged.any() else 0,
        ]

    def _expected(self, values: Floats | Flags) -> float:
        return float(self.second.probability @ values @ self.first.probability)


def count_tiles(elements: int, side: int) -> int:
    rows = -(-elements // side)
    return rows * (rows + 1) // 2


def tile_at(singles: Singles, side: int, number: int) -> Tile:
    row = (isqrt(8 * number + 1) - 1) // 2
    column = number - row * (row + 1) // 2
    return Tile.blank(*(singles[at * side : (at + 1) * side] for at in (column, row)))


def pair_number(first: Ints, second: Ints) -> Ints:
    return first * _PAIR_BASE + second


def pairs_numbered(numbers: Ints) -> Outages:
    return Outages.across(*np.divmod(numbers, _PAIR_BASE))


def solve_pairs(assessor: Assessor, tile: Tile, wanted: Flags, watch: Watch) -> None:
    """Fill in the `wanted` pairs of a tile, with a load flow for each."""
    places = np.flatnonzero(wanted)
    for start in range(0, len(places), _PAIRS_AT_ONCE):
        row, column = np.divmod(places[start : start + _PAIRS_AT_ONCE], wanted.shape[1])
        numbers = pair_number(tile.first.element[column], tile.second.element[row])
        probability = tile.first.probability[column] * tile.second.probability[row]
        opened = pairs_numbered(numbers).with_windings(assessor.solver.islander.network)
        outcomes = assessor.assess(opened, numbers, probability, watch).outcomes
        tile.status[row, column] = outcomes.status
        tile.severity[row, column] = np.where(
            outcomes.status == Status.DIVERGED, 0, outcomes.total_severity
        )
        tile.lost_load_mw[row, column] = outcomes.lost_load_mw
