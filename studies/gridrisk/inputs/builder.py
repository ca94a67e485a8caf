"""Putting a `Network` together one element at a time, for the formats that list them so."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from gridrisk.errors import Findings, InputError, listed
from gridrisk.inputs.limits import MOST_ELEMENTS, stop_at_many_problems, too_large_a_network
from gridrisk.inputs.network_tables import checked_network, table_of
from gridrisk_tasks.network.model import Branches, Buses, BusKind, DcLinks, Network, Units

_FIRST_STAR_BUS = 1_000_001
_BUS = {"name": "", "kind": BusKind.LOAD, "area": "1", "zone": "1", "owner": "", "voltage_pu": 1}
_BUS |= dict.fromkeys(("load_mw", "load_mvar", "shunt_mw", "shunt_mvar", "angle_deg"), 0)
_BUS |= {"min_voltage_pu": 0.9, "max_voltage_pu": 1.1}


class ElementError(Exception):
    """Its message is a whole sentence, with the remedy."""


@dataclass(kw_only=True, slots=True)
class Section:
    """What lies between a branch's two buses. A rating of 0 is no limit."""

    impedance_pu: complex
    ratings_mva: Sequence[float]
    in_service: bool
    is_transformer: bool = False
    charging_pu: float = 0
    tap: float = 1
    shift_deg: float = 0
    from_shunt_pu: complex = 0
    to_shunt_pu: complex = 0


class NetworkBuilder:
    """Buses come first. An id that is None is counted off, as in MATPOWER."""

    def __init__(self, file: str, base_mva: float, rating_names: tuple[str, ...]) -> None:
        self.file, self.base_mva, self.rating_names = file, base_mva, rating_names
        self.findings = Findings()
        self.buses: dict[int, dict[str, Any]] = {}
        self.units: list[dict[str, Any]] = []
        self.branches: list[dict[str, Any]] = []
        self._links: list[dict[str, Any]] = []
        self._ids: set[tuple[Hashable, str]] = set()
        self._counts: Counter[Hashable] = Counter()
        self._notes: dict[str, list[object]] = defaultdict(list)
        self._next_star = 0

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        """Note what is wrong with the element at `place`, and go on to the next."""
        if len(self.branches) > MOST_ELEMENTS:
            raise too_large_a_network(self.file, "branches")
        try:
            yield
            return
        except ElementError as error:
            self.findings.problem(f"{self.file}, {place}", str(error))
        except ArithmeticError:
            self.findings.problem(f"{self.file}, {place}", "a value is far out of range. Check it.")
        except InputError as error:
            self.findings.problems.extend(error.problems)
        stop_at_many_problems(self.findings, self.file)

    def note(self, sentence: str, item: object = "") -> None:
        """One notice for each sentence, with its items in place of {}."""
        self._notes[sentence].append(item)

    def add_bus(self, number: int, **values: Any) -> None:
        if number in self.buses:
            raise ElementError(f"an earlier bus has the number {number} too. Renumber one.")
        self.buses[number] = {**_BUS, **values, "number": number, "index": len(self.buses)}

    def bus(self, number: int) -> dict[str, Any]:
        if number not in self.buses:
            raise ElementError(f"there is no bus {number}. Correct it, or add the bus.")
        return self.buses[number]

    def add_load(self, number: int, drawn_mva: complex) -> None:
        self.bus(number)["load_mw"] += drawn_mva.real
        self.bus(number)["load_mvar"] += drawn_mva.imag

    def add_shunt(self, number: int, drawn_mw: float, injected_mvar: float) -> None:
        self.bus(number)["shunt_mw"] += drawn_mw
        self.bus(number)["shunt_mvar"] += injected_mvar

    def add_unit(self, bus: int, id_: str | None, **values: Any) -> None:
        index, id_ = self.bus(bus)["index"], self._claim(bus, id_, f"unit at bus {bus}")
        self.units.append({"fuel": "", "technology": "", **values, "bus_index": index, "id": id_})

    def add_branch(self, from_bus: int, to_bus: int, circuit: str | None, section: Section) -> None:
        if self.bus(from_bus) is self.bus(to_bus):
            self.note("a branch from bus {} to itself is left out.", from_bus)
            return
        what = f"branch between buses {from_bus} and {to_bus}"
        circuit = self._claim(frozenset((from_bus, to_bus)), circuit, what)
        self._add_section(from_bus, to_bus, circuit, section, "")

    def add_star(
        self, buses: Sequence[int], circuit: str | None, windings: dict[int, Section], **star: Any
    ) -> None:
        """A three-winding transformer. Each winding runs from its bus to a new bus, the star."""
        if len(set(buses)) < 3:
            raise ElementError("two of its windings are at the same bus. Correct the buses.")
        what = f"transformer between buses {listed(buses)}"
        circuit = self._claim(frozenset(buses), circuit, what)
        label, ends = f"{'-'.join(map(str, buses))}:{circuit}", [*map(self.bus, windings)]
        if not ends:
            return
        self._next_star = self._next_star or max(_FIRST_STAR_BUS, max(self.buses) + 1)
        self.add_bus(
            self._next_star,
            name=label,
            # So that a choice by voltage treats it as a transformer of its two main windings.
            base_kv=sorted(end["base_kv"] for end in ends)[-2:][0],
            min_voltage_pu=0,
            max_voltage_pu=math.inf,
            **{key: ends[0][key] for key in ("area", "zone", "owner")},
            **star,
        )
        for bus, section in windings.items():
            self._add_section(bus, self._next_star, circuit, section, label)
        self._next_star += 1

    def add_link(self, from_bus: int, to_bus: int, sent_mw: float, **values: Any) -> None:
        ends = {"from_index": self.bus(from_bus)["index"], "to_index": self.bus(to_bus)["index"]}
        schedule = {"sent_mw": sent_mw, "min_mw": min(sent_mw, 0), "max_mw": max(sent_mw, 0)}
        self._links.append({"loss_share": 0, **ends, **schedule, **values})

    def network(self, **extras: Any) -> Network:
        self.findings.stop_at_problems()
        notices = (
            f"{self.file}: {sentence.replace('{}', listed(dict.fromkeys(items)))}"
            for sentence, items in self._notes.items()
        )
        network = Network(
            base_mva=self.base_mva,
            buses=table_of(Buses, list(self.buses.values())),
            branches=table_of(Branches, self.branches, len(self.rating_names)),
            units=table_of(Units, self.units),
            dc_links=table_of(DcLinks, self._links),
            rating_names=self.rating_names,
            notices=tuple(notices),
            **extras,
        )
        return checked_network(network, self.file)

    def _claim(self, place: Hashable, id_: str | None, what: str) -> str:
        self._counts[place] += 1
        id_ = str(self._counts[place]) if id_ is None else id_
        if (place, id_) in self._ids:
            raise ElementError(f"an earlier {what} has the id {id_} too. Change one.")
        self._ids.add((place, id_))
        return id_

    def _add_section(self, start: int, end: int, circuit: str, own: Section, label: str) -> None:
        if min(own.ratings_mva) < 0:
            raise ElementError("a rating is negative. Make it positive, or 0 for no limit.")
        if not own.tap > 0:
            raise ElementError(f"its ratio is {own.tap:g}, but must be above 0.")
        self.branches.append(
            {name: getattr(own, name) for name in own.__slots__}
            | {"from_index": self.buses[start]["index"], "to_index": self.buses[end]["index"]}
            | {"resistance_pu": own.impedance_pu.real, "reactance_pu": own.impedance_pu.imag}
            | {"ratings_mva": [each or math.inf for each in own.ratings_mva]}
            | {"circuit": circuit, "winding_of": label}
        )


def star_impedances(between: Sequence[complex]) -> list[complex]:
    """Of windings 1, 2 and 3, from those measured between 1 and 2, 2 and 3, and 3 and 1."""
    return [sum(between) / 2 - between[(winding + 1) % 3] for winding in range(3)]
