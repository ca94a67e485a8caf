"""The elements that could have had an outage, and finding the one that a row names."""

import re
from collections import Counter
from dataclasses import dataclass, field
from math import inf, nan
from typing import NamedTuple

from gridrisk.errors import suggest
from gridrisk.inputs.equipment import NoMatchError
from gridrisk.inputs.grid import Grid

_LABEL = re.compile(r"(\d{1,18})-(\d{1,18})(?:-(\d{1,18}))?(?::(\S+))?", re.ASCII)
_BUS = re.compile(r"\d{1,15}", re.ASCII)
WHOLE_LOG = "whole log"
Naming = tuple[str, str, str, str, str]
"""A name, and the cells from_bus, to_bus, circuit and third_bus. Any may be empty."""


class Branch(NamedTuple):
    buses: tuple[int, ...]
    circuit: str

    @property
    def label(self) -> str:
        return "-".join(map(str, self.buses)) + (f":{self.circuit}" if self.circuit else "")

    @property
    def key(self) -> tuple[frozenset[int], str]:
        return frozenset(self.buses), self.circuit.casefold()


@dataclass(kw_only=True)
class Element:
    name: str = ""
    branch: Branch | None = None
    element_type: str = ""
    voltage_kv: float = nan
    length_km: float = nan
    first_day: float = -inf
    last_day: float = inf
    is_covered: bool = True


@dataclass
class Catalogue:
    grid: Grid | None
    closed_by: str = ""
    """The file that lists all elements. With none, the log's rows add them."""
    elements: list[Element] = field(default_factory=list)
    _by_name: dict[str, list[int]] = field(default_factory=dict)
    _by_branch: dict[object, list[int]] = field(default_factory=dict)

    def add(self, element: Element) -> int:
        number = len(self.elements)
        self.elements.append(element)
        if element.name:
            circuit = element.branch.circuit if element.branch else ""
            for name in (element.name, *[f"{element.name}:{circuit}"] * bool(circuit)):
                self._by_name.setdefault(name.casefold(), []).append(number)
        if element.branch:
            self._by_branch.setdefault(element.branch.key, []).append(number)
        return number

    def find(self, naming: Naming) -> int:
        """Raises `NoMatchError`."""
        name = name_in(naming)
        named = self._by_name.get(name.casefold(), [])
        if self.closed_by and len(named) == 1:
            return named[0]
        branch = self.branch_in(naming)
        found = self._by_branch.get(branch.key, []) if branch else named
        if len(found) == 1:
            return found[0]
        shown = name or (branch.label if branch else "")
        if found:
            raise NoMatchError(
                f"{shown} may be any of several elements. Give its circuit too, or list it once."
            )
        if not self.closed_by:
            return self.add(Element(name=name, branch=branch))
        advice = "Give it a row there."
        if not self._by_name:
            advice = "Name branches as 15-21:2, or give names their buses in a table of elements."
        elif name and len(self._by_name) < 5_000:
            near = suggest(name, (each.name for each in self.elements))
            advice = near if near.startswith("Did") else advice
        raise NoMatchError(f"{shown} is not in {self.closed_by}. {advice}")

    def branch_in(self, naming: Naming) -> Branch | None:
        """From its buses, or from a name that is a branch's label. Raises `NoMatchError`."""
        name, first, second, circuit, third = naming
        if not (first or second) and (label := _LABEL.fullmatch(name)):
            # Lines are numbered like 101-2 too, so that alone is a label only in a network.
            if self.grid is None and not label[4]:
                return None
            first, second, third, circuit = label[1], label[2], label[3] or "", label[4] or circuit
        if not (_BUS.fullmatch(first) and _BUS.fullmatch(second)):
            return None
        if third and not _BUS.fullmatch(third):
            raise NoMatchError(f"third_bus is {third}, which is no bus number.")
        buses = (int(first), int(second), *([int(third)] if third.strip("0") else []))
        if self.grid is None:
            return Branch(buses, circuit)
        row = self.grid.equipment.branch(buses[0], buses[1], circuit or None, *buses[2:])
        return as_branch(self.grid.equipment.network.outage_labels[row])

    def labels(self) -> list[str]:
        """Each one's name, or its branch's label where it has none of its own."""
        uses = Counter(each.name.casefold() for each in self.elements)
        return [
            each.branch.label
            if each.branch and (not each.name or uses[each.name.casefold()] > 1)
            else each.name or WHOLE_LOG
            for each in self.elements
        ]


def as_branch(label: str) -> Branch:
    buses, _, circuit = label.partition(":")
    return Branch(tuple(map(int, buses.split("-"))), circuit)


def name_in(naming: Naming) -> str:
    """A line may go by the stations at its ends. A circuit tells parallel ones apart."""
    name, first, second, circuit, _ = naming
    if _BUS.fullmatch(first) and _BUS.fullmatch(second):
        return name
    name = name or "-".join(sorted(filter(None, (first, second)), key=str.casefold))
    return f"{name}:{circuit}" if name and circuit and ":" not in name else name or circuit
