"""The tables that say how protection fails: relays, and the groups that share breakers."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from gridrisk.errors import Findings, listed
from gridrisk.inputs.contingencies import element_at
from gridrisk.inputs.equipment import BRANCH_KEY, BUS, UNIT_ID, NoMatchError
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.matching import match_rows
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.table import Column, Holds, Row, read_table
from gridrisk.kinds.simulator.options import SimulatorOptions
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.cascades.protection import Group, busbar_groups, elements_at_buses

_HIDDEN = Column("hidden_failure_probability", Holds.FRACTION, ("probability",), required=True)
_STUCK = Column("stuck_breaker_probability", Holds.FRACTION, ("probability",))
_GROUP = Column("group", Holds.NAME, ("group name", "group id", "breaker"), required=True)
_GROUP_COLUMNS = (
    *(_GROUP, BUS, *(replace(each, required=False) for each in BRANCH_KEY)),
    *(UNIT_ID, _STUCK),
)


def load_relays(options: SimulatorOptions, grid: Grid | None, reading: Reading) -> Floats:
    """By energised branch. With no grid, only the table itself is checked."""
    rows = read_table(options.relays, (*BRANCH_KEY, _HIDDEN), reading) if options.relays else []
    if grid is None:
        return np.zeros(0)
    probability = np.full(len(grid.network.branches), options.hidden_failure_probability)
    keys, idle = [column.name for column in BRANCH_KEY], []
    for whole_row, row in match_rows(rows, keys, grid.equipment.branch, reading.findings).items():
        if (branch := element_at(whole_row, grid)) is None:
            idle.append(row)
        else:
            probability[branch] = row.values.get(_HIDDEN.name, 0)
    _note_idle(idle, reading.findings)
    return probability[grid.network.fails_as]


def load_groups(
    options: SimulatorOptions, grid: Grid | None, reading: Reading
) -> tuple[Group, ...]:
    """The table's groups, and a busbar for each bus that it does not name."""
    source, findings = options.protection_groups, reading.findings
    rows = read_table(source, _GROUP_COLUMNS, reading) if source else []
    if grid is None:
        return ()
    by_name, groups, idle = defaultdict(list), [], list[Row]()
    for row in rows:
        if not row.refused:
            name = " ".join(row.values[_GROUP.name].split()).casefold()
            by_name[row.values[BUS.name], name].append(row)
    numbers = grid.network.buses.number
    at_bus = {numbers[bus]: own for bus, own in elements_at_buses(grid.network).items()}
    for (bus, _), own in by_name.items():
        members = _members(own, at_bus.get(bus, []), grid, findings, idle)
        name = f"{own[0].values[_GROUP.name]} at bus {bus}"
        groups.append(Group(name, members, _probability(own, options, findings)))
    _note_idle(idle, findings)
    if alone := [own[0].values[_GROUP.name] for own in by_name.values() if len(own) == 1]:
        findings.warning(
            f"{rows[0].file}: group {listed(alone)} has one row, so a stuck breaker there takes "
            "nothing else out. Check the name and the bus."
        )
    if source and not rows and not findings.problems:
        findings.warning(f"{source.file} has no rows, so each bus is still one busbar.")
    if source and groups and not any(group.stuck_probability for group in groups):
        findings.warning(
            f"No breaker of {source.file} can stick. Give it a column stuck_breaker_probability, "
            "or set the option of that name."
        )
    named = np.flatnonzero(np.isin(numbers, [bus for bus, _ in by_name])).tolist()
    return (*groups, *busbar_groups(grid.network, options.stuck_breaker_probability, named))


def _members(
    rows: list[Row], at_bus: list[int], grid: Grid, findings: Findings, idle: list[Row]
) -> tuple[int, ...]:
    def find(bus: int, *key: int | str | None) -> int:
        grid.equipment.bus(bus)
        return _whole_row(grid, bus, *key)  # type: ignore[arg-type]

    keys, members = [column.name for column in (BUS, *BRANCH_KEY, UNIT_ID)], []
    for whole_row, row in match_rows(rows, keys, find, findings).items():
        if (element := element_at(whole_row, grid)) is None:
            idle.append(row)
        elif element not in at_bus:
            findings.problem(
                row.place,
                f"this branch does not end at bus {row.values[BUS.name]}. As bus, give the one at "
                "which the group's breakers stand.",
            )
        else:
            members.append(element)
    return tuple(sorted(members))


def _whole_row(
    grid: Grid,
    bus: int,
    from_bus: int | None,
    to_bus: int | None,
    circuit: str | None,
    third_bus: int | None,
    id_: str | None,
) -> int:
    if from_bus is not None and to_bus is not None and id_ is None:
        return grid.equipment.branch(from_bus, to_bus, circuit, third_bus)
    if id_ is not None and {from_bus, to_bus, circuit, third_bus} == {None}:
        return -1 - grid.equipment.unit(bus, id_)
    raise NoMatchError(
        "a row names one branch, by from_bus, to_bus and circuit, or one unit, by id. Fill in one."
    )


def _probability(rows: list[Row], options: SimulatorOptions, findings: Findings) -> float:
    given = [row for row in rows if _STUCK.name in row.values]
    first = given[0].values[_STUCK.name] if given else options.stuck_breaker_probability
    for row in given:
        if row.values[_STUCK.name] != first:
            findings.problem(
                row.place,
                f"{_STUCK.name} is {row.values[_STUCK.name]:g}, but {first:g} in row "
                f"{given[0].number}. Give the group one figure.",
            )
    return first


def _note_idle(rows: list[Row], findings: Findings) -> None:
    if rows:
        numbers = listed(row.number for row in rows)
        findings.notice(f"{rows[0].file}, row {numbers}: this is out of service, and is ignored.")
