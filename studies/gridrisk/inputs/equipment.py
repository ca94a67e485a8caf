"""Finding the bus, unit, branch or area that a user names."""

import re
from collections import defaultdict

from gridrisk.errors import listed, suggest
from gridrisk.inputs.table import Column, Holds
from gridrisk_tasks.network.model import Network

BUS = Column(
    "bus", Holds.WHOLE_NUMBER, ("bus id", "bus number", "bus no", "bus num", "bus_i"), required=True
)
UNIT_ID = Column("id", Holds.NAME, ("unit", "unit id", "gen id", "generator id", "machine id"))
FROM_BUS = Column(
    "from_bus", Holds.WHOLE_NUMBER, ("from", "f bus", "bus from", "from bus number"), required=True
)
TO_BUS = Column(
    "to_bus", Holds.WHOLE_NUMBER, ("to", "t bus", "bus to", "to bus number"), required=True
)
CIRCUIT = Column("circuit", Holds.NAME, ("ckt", "circuit id", "ckt id", "cct"))
THIRD_BUS = Column(
    "third_bus", Holds.WHOLE_NUMBER, ("tertiary bus", "last bus", "last bus number", "k bus")
)
BRANCH_KEY = (FROM_BUS, TO_BUS, CIRCUIT, THIRD_BUS)
"""The arguments of `Equipment.branch`."""
_BRANCH_LABEL = re.compile(
    r"\s*(\d{1,18})\s*-\s*(\d{1,18})\s*(?:-\s*(\d{1,18})\s*)?"
    r"(?::\s*(\S+?))?(?(3)(?:/(\d{1,18}))?)\s*"
)
_UNIT_LABEL = re.compile(r"\s*(\d{1,18})\s*(?::\s*(\S+))?\s*")


class NoMatchError(Exception):
    """Its message is a whole sentence, with the remedy."""


class Equipment:
    """Finds rows of the whole network, in service or not."""

    def __init__(self, network: Network, file: str) -> None:
        self.network, self.file = network, file
        number = network.buses.number.tolist()
        self._buses = {bus: row for row, bus in enumerate(number)}
        self._units: dict[int, dict[str, int]] = defaultdict(dict)
        for row, (bus, id_) in enumerate(
            zip(network.units.bus_index, network.units.id, strict=True)
        ):
            self._units[number[bus]][id_] = row
        self._branches: dict[frozenset[int], dict[str, int]] = defaultdict(dict)
        branches = network.branches
        for row, circuit in enumerate(branches.circuit):
            ends = [number[branches.from_index[row]], number[branches.to_index[row]]]
            if transformer := branches.winding_of[row]:
                ends = [int(bus) for bus in transformer.partition(":")[0].split("-")]
            self._branches[frozenset(ends)].setdefault(circuit, row)
        self._transformers = {
            ends - {bus}: network.outage_labels[next(iter(rows.values()))]
            for ends, rows in self._branches.items()
            for bus in ends
            if len(ends) == 3
        }

    def bus(self, number: int) -> int:
        if number not in self._buses:
            raise NoMatchError(f"there is no bus {number} in {self.file}. Check its number.")
        return self._buses[number]

    def unit(self, bus: int, id_: str | None) -> int:
        self.bus(bus)
        return self._one_of(self._units[bus], id_, "unit", f"at bus {bus}", "id")

    def branch(
        self, from_bus: int, to_bus: int, circuit: str | None, third_bus: int | None = None
    ) -> int:
        """Of a three-winding transformer, the first winding."""
        if third_bus == 0 and 0 not in self._buses:  # As PSS/E's own tables have it.
            third_bus = None
        rows, where = self.circuits(from_bus, to_bus, third_bus), (from_bus, to_bus, third_bus)
        return self._one_of(rows, circuit, "circuit", _between(*where), "circuit")

    def winding(self, transformer: int, bus: int) -> int:
        for row in self.network.windings[transformer]:
            if self.network.branches.from_index[row] == self.bus(bus):
                return row
        label = self.network.outage_labels[transformer]
        raise NoMatchError(f"transformer {label} has no winding at bus {bus}. Check the bus.")

    def unit_named(self, label: str) -> int:
        if not (parts := _UNIT_LABEL.fullmatch(label)):
            raise NoMatchError("a unit is written 23:2, as its bus and its id.")
        return self.unit(int(parts[1]), parts[2])

    def branch_named(self, label: str) -> int:
        return self.branch(*_split_branch_label(label)[:4])

    def branches_named(self, label: str) -> list[int]:
        """A label with no circuit stands for all the circuits between its buses."""
        from_bus, to_bus, circuit, third_bus, winding_bus = _split_branch_label(label)
        if circuit is None:
            rows = list(self.circuits(from_bus, to_bus, third_bus).values())
        else:
            rows = [self.branch(from_bus, to_bus, circuit, third_bus)]
        if winding_bus is not None:
            return [self.winding(row, winding_bus) for row in rows]
        return [each for row in rows for each in self.network.windings.get(row, [row])]

    def circuits(self, from_bus: int, to_bus: int, third_bus: int | None = None) -> dict[str, int]:
        buses = [from_bus, to_bus, *([] if third_bus is None else [third_bus])]
        if len(ends := frozenset(buses)) == len(buses) and (circuits := self._branches.get(ends)):
            return circuits
        for bus in buses:
            self.bus(bus)
        advice = "Check their numbers."
        if transformer := self._transformers.get(ends):
            advice = f"For the three-winding transformer {transformer}, give its third bus too."
        where = _between(from_bus, to_bus, third_bus)
        raise NoMatchError(f"there is no branch {where} in {self.file}. {advice}")

    def _one_of(
        self, rows: dict[str, int], key: str | None, noun: str, where: str, column: str
    ) -> int:
        if key in rows:
            return rows[key]
        has = listed(rows, most=12)
        if not rows:
            raise NoMatchError(f"there is no {noun} {where} in {self.file}. Check the bus.")
        if key is None and len(rows) > 1:
            raise NoMatchError(f"there are several {noun}s {where} ({has}). Give the {column}.")
        alike = [row for id_, row in rows.items() if key is None or _plain(id_) == _plain(key)]
        if len(alike) != 1:
            raise NoMatchError(f"there is no {noun} {key} {where} in {self.file} (it has: {has}).")
        return alike[0]


def _plain(id_: str) -> str:
    """Spreadsheets drop leading zeros, and need an apostrophe before what looks like a formula."""
    return id_.lstrip("'0").casefold()


def _between(from_bus: int, to_bus: int, third_bus: int | None) -> str:
    if third_bus is None:
        return f"between buses {from_bus} and {to_bus}"
    return f"between buses {from_bus}, {to_bus} and {third_bus}"


def _split_branch_label(label: str) -> tuple[int, int, str | None, int | None, int | None]:
    """The arguments of `Equipment.branch`, then the bus of the winding that is meant."""
    if not (parts := _BRANCH_LABEL.fullmatch(label)):
        raise NoMatchError("a branch is written 15-21:2, or 15-21 for all its circuits.")
    third_bus, winding_bus = (int(parts[at]) if parts[at] else None for at in (3, 5))
    return int(parts[1]), int(parts[2]), parts[4], third_bus, winding_bus


def find_area(network: Network, name: str) -> int:
    names = list(network.area_names)
    if name not in names:
        name = network.numbered_areas.get(name, name)
    if name not in names:
        raise NoMatchError(f"there is no area {name}. {suggest(name, names)}")
    return names.index(name)
