"""From the labels in a scheme to rows of the energised network."""

import re
from collections.abc import Sequence

import numpy as np

from gridrisk.inputs.equipment import NoMatchError, find_area
from gridrisk.inputs.grid import Grid
from gridrisk_tasks.schemes.expressions import Sort

_AREA = re.compile(r"area\s+(?:'(.+)'|\"(.+)\"|(.+))", re.IGNORECASE)
_NUMBER = re.compile(r"[0-9]{1,18}")
Weighted = list[tuple[int, float]]


class Names:
    """Its methods raise `NoMatchError`. They leave out what is out of service."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self._equipment, self._whole = grid, grid.equipment, grid.equipment.network
        self._branch = {row: at for at, row in enumerate(grid.energised.branch_rows.tolist())}
        self._bus = {row: at for at, row in enumerate(grid.energised.bus_rows.tolist())}
        self._unit = {row: at for at, row in enumerate(grid.energised.unit_rows.tolist())}
        self.switched_off: list[str] = []
        """The labels so far of which nothing is in service."""

    def read(self, function: str, label: str) -> tuple[Sort, Weighted]:
        """What a function of the language reads for one label."""
        match function:
            case "flow":
                return Sort.FLOW, self._flows(label)
            case "loading":
                return Sort.LOADING, self._loadings(label)
            case "voltage":
                sort, places = Sort.VOLTAGE, self.bus(label)
            case "output":
                sort, places = Sort.OUTPUT, self.units(label)
            case "load":
                sort, places = Sort.LOAD, self.buses(label)
            case _:
                sort, places = self._outage(label)
        return sort, [(place, 1.0) for place in places]

    def units(self, label: str) -> list[int]:
        """One unit, those at a bus, those of an area, or all."""
        if (inside := self._region(label)) is not None:
            if not (inside := inside[self.grid.network.units.bus_index]).any():
                raise NoMatchError(f"{label} has no unit in service.")
            return np.flatnonzero(inside).tolist()
        rows = []
        if _NUMBER.fullmatch(label):
            is_there = self._whole.units.bus_index == self._equipment.bus(int(label))
            rows = np.flatnonzero(is_there).tolist()
        return self._in_service(label, rows or [self._equipment.unit_named(label)], self._unit)

    def bus(self, label: str) -> list[int]:
        if not _NUMBER.fullmatch(label):
            raise NoMatchError("a bus is written as its number.")
        return self._in_service(label, [self._equipment.bus(int(label))], self._bus)

    def buses(self, label: str) -> list[int]:
        """One bus, those of an area, or all."""
        inside = self._region(label)
        return self.bus(label) if inside is None else np.flatnonzero(inside).tolist()

    def branches(self, label: str) -> list[int]:
        """A three-winding transformer is given whole, by its first winding."""
        rows = self._equipment.branches_named(label)
        if len(rows) == 1 and (transformer := self._whole.branches.winding_of[rows[0]]):
            raise NoMatchError(f"a transformer is switched whole here. Write {transformer}.")
        found = self._in_service(label, rows, self._branch)
        return list(dict.fromkeys(self.grid.network.fails_as[found].tolist()))

    @staticmethod
    def is_branch(label: str) -> bool:
        return "-" in label.partition(":")[0] and not _AREA.fullmatch(label)

    def _outage(self, label: str) -> tuple[Sort, list[int]]:
        """Of one element, since a group could mean any of it or all of it."""
        if not self.is_branch(label):
            return Sort.UNIT_OUT, self._in_service(
                label, [self._equipment.unit_named(label)], self._unit
            )
        self._equipment.branch_named(label)
        return Sort.BRANCH_OUT, self.branches(label)

    def _flows(self, label: str) -> Weighted:
        rows, branches = self._equipment.branches_named(label), self.grid.network.branches
        transformers = [each for each in self._whole.branches.winding_of[rows] if each]
        if len(set(transformers)) < len(transformers):
            winding = self._whole.branch_labels[rows[0]]
            raise NoMatchError(f"each winding has a flow of its own. Name one, such as {winding}.")
        start, number = int(label.partition("-")[0]), self.grid.network.buses.number
        return [
            (at, 1.0 if transformers or number[branches.from_index[at]] == start else -1.0)
            for at in self._in_service(label, rows, self._branch)
        ]

    def _loadings(self, label: str) -> Weighted:
        found = self._in_service(label, self._equipment.branches_named(label), self._branch)
        if found and np.isinf(self.grid.rating_mw[found]).all():
            raise NoMatchError(f"{label} has no rating, and so no loading. Use its flow.")
        return [(at, 100 / float(self.grid.rating_mw[at])) for at in found]

    def _region(self, label: str) -> np.ndarray | None:
        network = self.grid.network
        if label.lower() == "all":
            return np.ones(len(network.buses), dtype=np.bool_)
        if area := _AREA.fullmatch(label):
            return network.bus_area_index == find_area(network, area[1] or area[2] or area[3])
        return None

    def _in_service(self, label: str, rows: Sequence[int], energised: dict[int, int]) -> list[int]:
        if not (found := [energised[row] for row in rows if row in energised]):
            self.switched_off.append(label)
        return found
