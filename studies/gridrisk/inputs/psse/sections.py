"""Splitting a RAW file into its sections, and making sure that none is cut short."""

import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from gridrisk.errors import InputError
from gridrisk.inputs.limits import MOST_ELEMENTS, too_large_a_network
from gridrisk.inputs.psse.layouts import VERSIONS, section_order
from gridrisk.inputs.psse.records import Record

_END = re.compile(r"\s*(?:0|([Qq]))\s*,?\s*(/.*)?$")
_SYSTEM_WIDE = re.compile(r"\s*[A-Za-z]{2}")
_NAMED_END = re.compile(r"END OF (BUS|LOAD|FIXED SHUNT|GENERATOR|BRANCH|TRANSFORMER) DATA", re.I)
_NAMED_VERSION = re.compile(r"PSS\S{0,3}E[- ](\d\d)\b", re.I)
_PARTS = {
    "transformer": ("impedances", "winding"),
    "two-terminal DC": ("converter",),
    "VSC DC": ("VSC converter",),
    "multi-terminal DC": ("terminal",),
}
"""The kinds of an element's further lines. The last goes for all the rest."""
_OPTIONAL = ("GNE", "induction machine")
"""Some writers stop before these, with no Q."""
_POINTS_IN_A_LINE, _GNE_VALUES_IN_A_LINE = 6, 10


@dataclass(frozen=True, kw_only=True)
class RawCase:
    file: str
    version: int
    header: Record
    lines: list[str]
    sections: dict[str, list[list[int]]]
    """The line numbers of each element."""
    has_substations: bool

    def records(self, section: str, lines: list[int]) -> list[Record]:
        kinds = (section, *_PARTS.get(section, ()))
        return [
            Record(self.lines[n - 1], self.file, n, kinds[min(at, len(kinds) - 1)], self.version)
            for at, n in enumerate(lines)
        ]


def split_case(text: str, file: str) -> RawCase:
    lines = text.rstrip().split("\n")
    first = next((n for n, line in enumerate(lines) if _holds_data(line)), 0)
    header = Record(lines[first], file, first + 1, "header", VERSIONS[-1])
    splitter = _Splitter(file, _version(header), lines, first + 3)
    return RawCase(
        file=file,
        version=splitter.version,
        header=header,
        lines=lines,
        sections={name: splitter.section(name) for name in section_order(splitter.version)},
        has_substations=splitter.finish(),
    )


def _holds_data(line: str) -> bool:
    return bool(text := line.lstrip()) and not text.startswith(("@!", "/"))


def _version(header: Record) -> int:
    if header.text("IC", "0") not in ("0", "1") or not header.fields:
        raise header.error("this is not the start of a RAW file, such as `0, 100.0, 33`.")
    if header.whole("IC", 0):
        raise header.error("this file holds changes to another case (IC is 1). Save a whole case.")
    named = _NAMED_VERSION.search(header.comment)
    version = header.whole("REV", 0) or (int(named[1]) if named else VERSIONS[0])
    if version not in VERSIONS:
        raise header.error(
            f"this is version {version}, and versions {VERSIONS[0]} to {VERSIONS[-1]} are read. "
            "Save the case as one of those."
        )
    return version


class _Splitter:
    def __init__(self, file: str, version: int, lines: list[str], start: int) -> None:
        self.file, self.version, self._lines = file, version, lines
        self._has_quit = self._promises_more = False
        numbers = [n + 1 for n in range(start, len(lines)) if _holds_data(lines[n])]
        settings = next((at for at, n in enumerate(numbers) if not self._is_setting(n)), 0)
        if version >= 34 and numbers and _END.match(lines[numbers[settings] - 1]):
            numbers = numbers[settings + 1 :]
        self._rest = deque(numbers)

    def _is_setting(self, line: int) -> bool:
        return bool(_SYSTEM_WIDE.match(self._lines[line - 1]))

    def section(self, name: str) -> list[list[int]]:
        """A line with Q ends the data, so that all later sections are empty."""
        elements: list[list[int]] = []
        self._has_quit |= name in _OPTIONAL and not self._rest and not self._promises_more
        while not self._has_quit:
            line = self._next(name)
            if end := _END.match(self._lines[line - 1][:200]):
                self._has_quit, self._promises_more = bool(end[1]), "BEGIN" in end[0].upper()
                self._check_end(name, line, end[2] or "")
                break
            elements.append([line, *self._further_lines(name, line)])
            if len(elements) > MOST_ELEMENTS:
                raise too_large_a_network(self.file, f"{name} records")
        return elements

    def finish(self) -> bool:
        """Whether substations follow. Nothing else may."""
        for line in () if self._has_quit else self._rest:
            end = _END.match(self._lines[line - 1][:200])
            if end and end[1]:
                break
            if not end and self.version >= 34:
                return True
            if not end:
                raise InputError(
                    f"{self.file}, line {line}: this follows the last section of version "
                    f"{self.version}. Check REV in the first line, and look for a stray 0 above."
                )
        return False

    def _next(self, name: str) -> int:
        if not self._rest:
            raise InputError(
                f"{self.file}, line {len(self._lines)}: the file ends within the {name} data, so "
                "it was cut short. Copy it again. If it is whole, end it with a line that holds Q."
            )
        return self._rest.popleft()

    def _check_end(self, name: str, line: int, comment: str) -> None:
        if (named := _NAMED_END.search(comment)) and named[1].lower() != name:
            raise InputError(
                f"{self.file}, line {line}: this ends the {named[1].lower()} data, but version "
                f"{self.version} has the {name} data here. Check REV in the first line, and that "
                "each section above ends with one 0."
            )

    def _further_lines(self, name: str, line: int) -> Iterator[int]:
        if name == "impedance correction" and self.version >= 34:
            values = self._record(name, line).fields[1:]
            while len(values) >= 3 * _POINTS_IN_A_LINE and re.search("[1-9]", "".join(values[-3:])):
                yield (line := self._next(name))
                values = self._record(name, line).fields
            return
        for _ in range(self._count_further(name, line)):
            yield self._next(name)

    def _count_further(self, name: str, line: int) -> int:
        match name:
            case "transformer":
                return 4 if self._record(name, line).bus("K", 0) else 3
            case "two-terminal DC" | "VSC DC":
                return 2
            case "multi-terminal DC":
                return sum(map(self._record(name, line).whole, ("NCONV", "NDCBS", "NDCLN")))
            case "GNE":
                record = self._record(name, line)
                counts = (record.whole(3 + record.bus("NTERM", 1) + at, 0) for at in range(3))
                return 1 + sum(-(-count // _GNE_VALUES_IN_A_LINE) for count in counts)
        return 0

    def _record(self, name: str, line: int) -> Record:
        return Record(self._lines[line - 1], self.file, line, name, self.version)
