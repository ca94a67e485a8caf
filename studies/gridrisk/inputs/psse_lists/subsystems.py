"""Named sets of buses, from a .sub file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridrisk.errors import suggest
from gridrisk.inputs.equipment import NoMatchError
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.psse_lists.statements import Statement, Statements, unquoted
from gridrisk.inputs.reading import Reading
from gridrisk_tasks.arrays import Flags, Floats
from gridrisk_tasks.network.model import Network

_RANGES = {"AREAS": "AREA", "ZONES": "ZONE", "OWNERS": "OWNER", "BUSES": "BUS", "KVRANGE": "KV"}
_OF_TRANSFERS = ("PARTICIPATE", "SCALE")
_NUMBER = re.compile(r"\d{1,18}(\.\d*)?|\.\d+", re.ASCII)


@dataclass(frozen=True, eq=False)
class Subsystems:
    """Buses and branches are those of the whole network."""

    network: Network
    file: str | None
    by_name: dict[str, Flags]

    def buses(self, name: str) -> Flags:
        if self.file is None:
            raise NoMatchError("no subsystem is defined. Name a .sub file as network.subsystems.")
        if (key := name.upper()) not in self.by_name:
            raise NoMatchError(f"{self.file} has no subsystem {name}. {suggest(key, self.by_name)}")
        return self.by_name[key]

    def branches(self, inside: Flags, ties: bool) -> Flags:
        """Those with every end inside, or the ties, which have some but not all."""
        branches, fails_as = self.network.branches, self.network.fails_as
        start = inside[branches.from_index]
        end = np.where(branches.winding_of == "", inside[branches.to_index], start)
        some, not_all = (np.isin(fails_as, fails_as[x]) for x in (start | end, ~(start & end)))
        return some & (not_all if ties else ~not_all)

    def select(self, words: Iterator[str], keyword: str) -> tuple[str, Flags]:
        """From a keyword such as AREAS and the numbers after it: its sort, and the buses."""
        sort = _RANGES.get(keyword, keyword)
        if sort not in self._numbers:
            raise NoMatchError(
                f"{keyword[:40]} chooses no buses. Write BUS, AREA, ZONE, OWNER or KV and a "
                "number, or BUSES, AREAS, ZONES, OWNERS or KVRANGE and two."
            )
        given = [next(words, "") for _ in range(1 + (keyword in _RANGES))]
        if not all(map(_NUMBER.fullmatch, given)) or float(given[0]) > float(given[-1]):
            wanted = "two numbers, the lower first" if keyword in _RANGES else "a number"
            raise NoMatchError(f"{keyword} needs {wanted}.")
        values = self._numbers[sort]
        chosen = (values >= float(given[0])) & (values <= float(given[-1]))
        return sort, chosen & ~self.network.is_star_bus

    @cached_property
    def _numbers(self) -> dict[str, Floats]:
        buses = self.network.buses
        number_of = {name: number for number, name in self.network.numbered_areas.items()}
        areas = [number_of.get(area, area) for area in buses.area]
        return {"BUS": buses.number.astype(np.float64), "KV": buses.base_kv} | {
            sort: np.array([float(each) if each.isdecimal() else np.nan for each in texts])
            for sort, texts in (("AREA", areas), ("ZONE", buses.zone), ("OWNER", buses.owner))
        }


def load_subsystems(grid: Grid, reading: Reading) -> Subsystems:
    subsystems = Subsystems(grid.equipment.network, file := grid.subsystems_file, {})
    if file is None:
        return subsystems
    with reading.findings.collecting():
        statements = Statements(file, reading)
        for statement in statements.whole_file():
            with statements.at(statement):
                if statement.verb not in ("SUBSYSTEM", "SYSTEM") or len(statement.words) < 2:
                    raise statement.unreadable("SUBSYSTEM 'NORTH'")
                name = unquoted(statement.words[1]).upper()
                buses = _Group(subsystems, statements, statement, is_join=False).buses()
                if subsystems.by_name.setdefault(name, buses) is not buses:
                    raise NoMatchError(f"an earlier subsystem is named {name} too. Rename one.")
                if not buses.any():
                    reading.findings.warning(f"{statement.place}: subsystem {name} has no buses.")
    return subsystems


class _Group:
    """A subsystem is the union of its parts. A JOIN is what its sorts of part have in common."""

    def __init__(
        self, subsystems: Subsystems, statements: Statements, opening: Statement, is_join: bool
    ) -> None:
        self._subsystems, self._statements = subsystems, statements
        self._opening, self._is_join = opening, is_join
        self._by_sort: dict[str, Flags] = {}
        words = opening.words[1:]
        is_named = not is_join or (words and words[0].upper() not in {*_RANGES, *_RANGES.values()})
        is_closed = bool(words) and words[-1].upper() == "END"
        self._take(opening, words[bool(is_named) : len(words) - is_closed])
        for statement in () if is_closed else statements.block(opening):
            if statement.verb == "JOIN" and not is_join:
                self._add("JOIN", _Group(subsystems, statements, statement, is_join=True).buses())
            elif statement.verb in _OF_TRANSFERS:
                statements.findings.notice(f"{statement.file}: {statement.verb} is not used.")
                if statement.text.upper() == "PARTICIPATE":
                    statements.skip(statement)
            else:
                self._take(statement, statement.words)

    def _take(self, statement: Statement, words: list[str]) -> None:
        rest = iter(words)
        with self._statements.at(statement):
            for keyword in rest:
                self._add(*self._subsystems.select(rest, keyword.upper()))

    def _add(self, sort: str, buses: Flags) -> None:
        self._by_sort[sort] = buses | self._by_sort.get(sort, False)

    def buses(self) -> Flags:
        parts, findings = list(self._by_sort.values()), self._statements.findings
        if not parts:
            return np.zeros(len(self._subsystems.network.buses), dtype=np.bool_)
        if self._is_join:
            return np.all(parts, axis=0)
        # Programs that read these files differ on what a mixture outside JOIN means.
        if "KV" in self._by_sort and len(parts) > 1:
            findings.problem(
                self._opening.place,
                "its voltages may narrow the rest of this subsystem, or add to it. To narrow, put "
                "both between JOIN and END. To add, give the voltages a JOIN of their own.",
            )
        elif len(self._by_sort.keys() - {"JOIN", "BUS"}) > 1:
            findings.notice(
                f"{self._opening.place}: with no JOIN, this subsystem has every bus that any of "
                "its lines names."
            )
        return np.any(parts, axis=0)
