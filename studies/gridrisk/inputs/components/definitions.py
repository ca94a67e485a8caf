"""Structures and common causes, from the study file and from its table."""

from collections import defaultdict
from dataclasses import dataclass, field

from gridrisk.errors import Findings
from gridrisk.inputs.components.formulas import Definition, any_set
from gridrisk.inputs.components.language import FormulaError, parse_formula, parse_names
from gridrisk.inputs.components.lookalikes import refuse_lookalikes
from gridrisk.inputs.components.options import LogicOptions
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.table import Column, Holds, Row, read_table

_NAME = Column("name", Holds.NAME, ("structure", "gate", "block"), required=True)
_MEANINGS = (
    Column("works", Holds.NAME, ("works when", "works if")),
    Column("fails", Holds.NAME, ("fails when", "fails if")),
    Column("tie_set", Holds.NAME, ("tie sets", "path set", "path")),
    Column("cut_set", Holds.NAME, ("cut sets",)),
    Column("common_cause_of", Holds.NAME),
)


@dataclass(frozen=True)
class Cause:
    name: str
    members: tuple[str, ...]
    place: str


@dataclass
class Written:
    structures: list[Definition] = field(default_factory=list)
    causes: list[Cause] = field(default_factory=list)
    unreadable: set[str] = field(default_factory=set)
    """Names whose fault is already reported, and which are therefore not unknown."""

    def parse(self, name: str, text: str, of_working: bool, place: str, findings: Findings) -> None:
        try:
            self.structures.append(Definition(name, parse_formula(text, of_working), place))
        except FormulaError as error:
            self.refuse(name, error, place, findings)

    def refuse(self, name: str, error: FormulaError, place: str, findings: Findings) -> None:
        findings.problem(place, explain(name, error))
        self.unreadable.add(name)


def explain(name: str, error: FormulaError) -> str:
    return f"in the formula of {name}, {error}" + ("" if str(error)[-1] in ".?" else ".")


def read_definitions(options: LogicOptions, reading: Reading, key: str) -> Written:
    written = Written()
    for sense, table in (("works", options.works), ("fails", options.fails)):
        for name, value in table.items():
            place = reading.study.place(f"{key}.{sense}.{name}")
            if isinstance(value, str):
                written.parse(name, value, sense == "works", place, reading.findings)
            else:
                written.structures.append(Definition(name, any_set(value, sense == "works"), place))
    for name, members in options.common_causes.items():
        place = reading.study.place(f"{key}.common_causes.{name}")
        written.causes.append(Cause(name, tuple(members), place))
    if options.table:
        rows = read_table(options.table, (_NAME, *_MEANINGS), reading)
        _add_rows(written, [row for row in rows if not row.refused], reading.findings)
    return written


def _add_rows(written: Written, rows: list[Row], findings: Findings) -> None:
    lists: dict[tuple[str, str], list[list[str]]] = defaultdict(list)
    places: dict[tuple[str, str], str] = {}
    for row in rows:
        name = row.values["name"]
        given = [column.name for column in _MEANINGS if column.name in row.values]
        if len(given) != 1:
            findings.problem(
                row.place,
                f"{name} has {' and '.join(given) or 'no definition'}. Fill in exactly one of "
                f"{', '.join(column.name for column in _MEANINGS)}. In a CSV file, a cell that "
                "holds commas needs double quotes.",
            )
            written.unreadable.add(name)
        elif (meaning := given[0]) in ("works", "fails"):
            written.parse(name, row.values[meaning], meaning == "works", row.place, findings)
        else:
            try:
                names = parse_names(row.values[meaning])
            except FormulaError as error:
                written.refuse(name, error, row.place, findings)
                continue
            lists[name, meaning].append(names)
            places.setdefault((name, meaning), row.place)
    refuse_lookalikes(((name, place) for (name, _), place in places.items()), findings)
    for (name, meaning), sets in lists.items():
        place = places[name, meaning]
        if meaning == "common_cause_of":
            written.causes.append(Cause(name, tuple(each for s in sets for each in s), place))
        else:
            written.structures.append(Definition(name, any_set(sets, meaning == "tie_set"), place))
