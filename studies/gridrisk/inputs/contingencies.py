"""A user's list of contingencies: a table with a row for each element that goes out."""

from dataclasses import dataclass, field, replace

from gridrisk.errors import Findings, listed
from gridrisk.inputs.equipment import BRANCH_KEY, BUS, UNIT_ID, NoMatchError
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.rate_columns import OUTAGES_PER_YEAR
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.table import Column, Holds, Row, read_table
from gridrisk.options import TableSource
from gridrisk_tasks.network.model import Network

NAME = Column("contingency", Holds.NAME, ("name", "label", "contingency name"), required=True)
PROBABILITY = Column("probability", Holds.FRACTION)
_FIGURES = (PROBABILITY.name, OUTAGES_PER_YEAR.name)
_ELEMENT_COLUMNS = (*BRANCH_KEY, BUS, UNIT_ID)
COLUMNS = (NAME, *(replace(each, required=False) for each in _ELEMENT_COLUMNS), PROBABILITY)


@dataclass(kw_only=True)
class ListedContingency:
    name: str
    place: str
    """Where it is first named."""
    elements: list[int] = field(default_factory=list)
    """Numbered as the energised branches, then the energised units."""
    windings: list[int] = field(default_factory=list)
    """Those that open without the rest of their transformer."""
    probability: float | None = None
    outages_per_year: float | None = None
    is_generated: bool = False
    """By a rule, such as all branches of a subsystem."""

    def failed(self, network: Network) -> set[int]:
        return {*self.elements, *(int(network.fails_as[each]) for each in self.windings)}

    def opened(self, network: Network) -> list[int]:
        return [*(row for each in self.elements for row in network.opened_by(each)), *self.windings]

    def repeats(self, singles: set[int], depth: int) -> bool:
        """Whether a rule made it, and the study takes those elements out in any case."""
        return self.is_generated and len(self.elements) <= depth and singles >= set(self.elements)


def load_contingencies(
    source: TableSource, grid: Grid | None, reading: Reading, with_rates: bool = False
) -> list[ListedContingency]:
    """Rows with the same name go out together. With no grid, only the table itself is checked."""
    columns = (*COLUMNS, OUTAGES_PER_YEAR) if with_rates else COLUMNS
    rows, findings = read_table(source, columns, reading), reading.findings
    if grid is None:
        return []
    found: dict[str, ListedContingency] = {}
    named: dict[tuple[str, int], int] = {}
    switched_off = []
    for row in rows:
        if row.refused - {*_FIGURES}:
            continue
        # Spaces that look alike must not split one contingency in two.
        name = " ".join(row.values[NAME.name].split())
        own = found.setdefault(name.casefold(), ListedContingency(name=name, place=row.place))
        if own.name != name:
            findings.problem(row.place, f"{name} is also written {own.name}. Choose one.")
        for figure in _FIGURES:
            _take(figure, own, row, findings)
        try:
            whole_row = _find(row, grid)
        except NoMatchError as error:
            findings.problem(row.place, str(error))
            continue
        if (earlier := named.setdefault((name, whole_row), row.number)) != row.number:
            findings.problem(row.place, f"it repeats row {earlier}. Keep one of the two.")
        elif (element := element_at(whole_row, grid)) is not None:
            own.elements.append(element)
        else:
            switched_off.append(row.number)
    if switched_off:
        findings.notice(
            f"{source.file}, row {listed(switched_off)}: this is out of service already, so its "
            "outage changes nothing."
        )
    return list(found.values())


def element_at(whole_row: int, grid: Grid) -> int | None:
    """From a branch's row in the whole network, or -1 less a unit's. None if it is out already."""
    if whole_row >= 0:
        return branch if (branch := int(grid.failing_branch[whole_row])) >= 0 else None
    unit = int(grid.energised_unit[-1 - whole_row])
    return len(grid.network.branches) + unit if unit >= 0 else None


def _find(row: Row, grid: Grid) -> int:
    """A branch's row in the whole network, or -1 less a unit's."""
    from_bus, to_bus, circuit, third_bus, bus, id_ = (
        row.values.get(each.name) for each in _ELEMENT_COLUMNS
    )
    if from_bus is not None and to_bus is not None and (bus, id_) == (None, None):
        return grid.equipment.branch(from_bus, to_bus, circuit, third_bus)
    if bus is not None and {from_bus, to_bus, circuit, third_bus} == {None}:
        return -1 - grid.equipment.unit(bus, id_)
    raise NoMatchError(
        "a row names one branch, by from_bus, to_bus and circuit, or one unit, by bus and id. "
        "Fill in one set, and give each further element a row with the same contingency."
    )


def _take(figure: str, own: ListedContingency, row: Row, findings: Findings) -> None:
    if (value := row.values.get(figure)) is None:
        return
    if (earlier := getattr(own, figure)) not in (None, value):
        findings.problem(
            row.place,
            f"{figure} is {value:g}, but an earlier row of {own.name} gives {earlier:g}. "
            "Give it once, for the whole contingency.",
        )
    setattr(own, figure, value)
