"""What to open, from a .con file."""

from collections import defaultdict
from functools import cached_property
from itertools import combinations
from math import comb

import numpy as np

from gridrisk.errors import InputError, listed
from gridrisk.inputs.contingencies import ListedContingency, element_at
from gridrisk.inputs.equipment import NoMatchError
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.limits import MOST_ELEMENTS, too_many
from gridrisk.inputs.psse_lists.named import BRANCH, branch_rows, listed_rows
from gridrisk.inputs.psse_lists.statements import Statement, Statements, grammar, unquoted
from gridrisk.inputs.psse_lists.subsystems import load_subsystems
from gridrisk.inputs.reading import Reading

_OPEN = "(?:OPEN|TRIP|DISCONNECT|REMOVE)"
_OPEN_BRANCH = grammar(f"{_OPEN} (?:BRANCH|LINE) {BRANCH}")
_OPEN_WINDING = grammar(f"{_OPEN} THREEWINDING AT <bus> TO <bus> TO <bus><circuit>")
_OPEN_UNIT = grammar(f"{_OPEN} (?:MACHINE|UNIT) <word> (?:FROM|AT) <bus>")
_OPEN_BUS = grammar(f"{_OPEN} <bus>")
_NO_OUTAGE = grammar(
    "(?:SET|CHANGE|ALTER|MODIFY|INCREASE|RAISE|DECREASE|REDUCE|MOVE|ADD|CLOSE|RECONNECT|BLOCK"
    f"|{_OPEN} (?:LOAD|SHUNT|SWSHUNT|INDUCTIONMACHINE)) .*"
)
_RULE = grammar(
    "(SINGLE|DOUBLE) (BRANCH|LINE|TIE|UNIT|MACHINE) (?:IN|FROM) (?:SUBSYSTEM|SYSTEM) <word>"
)


def is_con_file(name: str) -> bool:
    return name.lower().endswith(".con")


def load_con_file(
    file: str, grid: Grid, reading: Reading, encoding: str | None = None
) -> list[ListedContingency]:
    with reading.findings.collecting():
        return _ConFile(Statements(file, reading, encoding), grid, reading).read()
    return []


def branches_opened_alone(file: str, grid: Grid, reading: Reading) -> list[int]:
    """The energised branches that have a contingency to themselves."""
    alone, others = [], []
    for each in load_con_file(file, grid, reading):
        is_one = len(each.elements) == 1 and not each.windings
        if is_one and each.elements[0] < len(grid.network.branches):
            alone.append(each.elements[0])
        else:
            others.append(each.name)
    if others:
        reading.findings.notice(
            f"{file}: only outages of one branch choose what opens, so these are not used: "
            f"{listed(others)}."
        )
    return alone


class _ConFile:
    def __init__(self, statements: Statements, grid: Grid, reading: Reading) -> None:
        self._statements, self._grid, self._equipment = statements, grid, grid.equipment
        self._subsystems = load_subsystems(grid, reading)
        self._named: dict[str, ListedContingency] = {}
        self._rules: list[tuple[Statement, int, list[int]]] = []
        self._skipped: set[int | None] = set()
        self._notes: dict[str, list[object]] = defaultdict(list)

    def read(self) -> list[ListedContingency]:
        statements = self._statements
        for statement in statements.whole_file():
            with statements.at(statement):
                self._follow(statement)
        for sentence, items in self._notes.items():
            statements.findings.notice(f"{statements.file}: {sentence.format(listed(items))}")
        return [*self._named.values(), *self._generated()]

    def _follow(self, statement: Statement) -> None:
        if statement.verb == "CONTINGENCY":
            self._read_contingency(statement)
        elif parts := _RULE.fullmatch(statement.text):
            depth = 1 if parts[1].upper() == "SINGLE" else 2
            self._rules.append((statement, depth, self._within(parts[2].upper(), parts[3])))
        elif statement.text.upper() == "SKIP":
            for each in self._statements.block(statement):
                with self._statements.at(each):
                    rows = listed_rows(self._equipment, each)
                    self._skipped.update(element_at(row, self._grid) for row in rows)
        elif statement.text.upper().startswith("DEFAULT DISPATCH"):
            self._skip_dispatch(statement)
        elif statement.verb != "BUSNUMBERS":
            raise statement.unreadable("CONTINGENCY 'NAME'")

    def _read_contingency(self, opening: Statement) -> None:
        name = " ".join(unquoted(" ".join(opening.words[1:])).split())
        own, is_outage = ListedContingency(name=name, place=opening.place), True
        for statement in self._statements.block(opening):
            if statement.verb == "CONTINGENCY":
                raise InputError(f"{opening.place}: contingency {name} has no END. Add one.")
            text = statement.text
            if statement.words[-1].upper() == "DISPATCH":
                self._skip_dispatch(statement)
                text = " ".join(statement.words[:-1])
            if _NO_OUTAGE.fullmatch(text):
                is_outage = False
                continue
            with self._statements.at(statement):
                if not self._take_out(own, text):
                    raise statement.unreadable("OPEN BRANCH FROM BUS 15 TO BUS 21 CKT 1")
        if not name or name.casefold() in self._named:
            raise NoMatchError("this contingency needs a name that no other has.")
        if not is_outage:
            self._notes["left out, since they do more than open branches and units: {}."] += [name]
            return
        own.elements, own.windings = sorted(set(own.elements)), sorted(set(own.windings))
        if not (own.elements or own.windings):
            self._notes["nothing that is in service goes out in {}."] += [name]
        self._named[name.casefold()] = own

    def _take_out(self, own: ListedContingency, text: str) -> bool:
        """Whether the statement could be read."""
        equipment, windings = self._equipment, []
        if parts := _OPEN_BRANCH.fullmatch(text):
            rows = branch_rows(equipment, *parts.groups())
        elif parts := _OPEN_WINDING.fullmatch(text):
            transformer = branch_rows(equipment, *parts.groups())[0]
            rows, windings = [], [equipment.winding(transformer, int(parts[1]))]
        elif parts := _OPEN_UNIT.fullmatch(text):
            rows = [-1 - equipment.unit(int(parts[2]), unquoted(parts[1], "1"))]
        elif parts := _OPEN_BUS.fullmatch(text):
            rows, winding_of = self._at_bus[equipment.bus(int(parts[1]))], self._winding_of
            windings = [row for row in rows if row in winding_of]
            rows = [row for row in rows if row not in winding_of]
        else:
            return False
        own.elements += [at for row in rows if (at := element_at(row, self._grid)) is not None]
        own.windings += [at for row in windings if (at := self._winding_of[row]) is not None]
        return True

    def _skip_dispatch(self, statement: Statement) -> None:
        self._statements.skip(statement)
        self._notes["the slack takes the place of the DISPATCH on line {}."] += [statement.line]

    @cached_property
    def _winding_of(self) -> dict[int, int | None]:
        """From each winding's row in the whole network to its energised branch."""
        energised = {row: at for at, row in enumerate(self._grid.energised.branch_rows.tolist())}
        windings = self._equipment.network.windings.values()
        return {row: energised.get(row) for rows in windings for row in rows}

    @cached_property
    def _at_bus(self) -> dict[int, list[int]]:
        """The rows of its branches, and -1 less those of its units."""
        network, found = self._equipment.network, defaultdict(list)
        for ends in (network.branches.from_index, network.branches.to_index):
            for row, bus in enumerate(ends.tolist()):
                found[bus].append(row)
        for row, bus in enumerate(network.units.bus_index.tolist()):
            found[bus].append(-1 - row)
        return found

    def _within(self, sort: str, subsystem: str) -> list[int]:
        inside = self._subsystems.buses(unquoted(subsystem))
        if sort in ("UNIT", "MACHINE"):
            rows = -1 - np.flatnonzero(inside[self._equipment.network.units.bus_index])
        else:
            rows = np.flatnonzero(self._subsystems.branches(inside, sort == "TIE"))
        elements = (element_at(row, self._grid) for row in rows.tolist())
        return sorted({each for each in elements if each is not None})

    def _generated(self) -> list[ListedContingency]:
        """Those that rules make, each once, and named as the study's own are."""
        network, count = self._grid.network, len(self._named)
        labels = np.append(network.outage_labels, network.unit_labels).tolist()
        rules = [(at, n, [x for x in own if x not in self._skipped]) for at, n, own in self._rules]
        if count + sum(comb(len(own), depth) for _, depth, own in rules) > MOST_ELEMENTS:
            advice = "For double outages, set outage_depth = 2 and choose with [contingency.open]."
            raise too_many(self._statements.file, "contingencies", MOST_ELEMENTS, advice)
        places = {own: at.place for at, depth, among in rules for own in combinations(among, depth)}
        named = {tuple(each.elements) for each in self._named.values() if not each.windings}
        return [
            ListedContingency(
                name=" + ".join(labels[each] for each in own),
                place=place,
                elements=list(own),
                is_generated=True,
            )
            for own, place in places.items()
            if own not in named
        ]
