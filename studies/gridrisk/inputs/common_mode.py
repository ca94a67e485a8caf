"""Groups of branches that one event takes out together, such as two circuits on a tower."""

from collections import defaultdict
from dataclasses import dataclass

from gridrisk.errors import Findings
from gridrisk.inputs.equipment import BRANCH_KEY
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.matching import match_rows
from gridrisk.inputs.rate_columns import OUTAGES_PER_YEAR, REPAIR_H
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.table import Column, Holds, Row, read_table
from gridrisk.options import TableSource

_GROUP = Column("group", Holds.NAME, ("group name", "group id", "tower"), required=True)
_COLUMNS = (_GROUP, *BRANCH_KEY, OUTAGES_PER_YEAR, REPAIR_H)


@dataclass(frozen=True, kw_only=True)
class CommonMode:
    name: str
    branches: tuple[int, ...]
    """Those of its branches that are energised, by their rows there."""
    outages_per_year: float
    repair_h: float


def load_common_mode(
    source: TableSource | None, grid: Grid | None, reading: Reading
) -> tuple[CommonMode, ...]:
    findings, by_name = reading.findings, defaultdict(list)
    for row in read_table(source, _COLUMNS, reading) if source else []:
        if _GROUP.name in row.values:
            by_name[row.values[_GROUP.name]].append(row)
    groups = []
    for name, rows in by_name.items():
        if len(rows) == 1:
            findings.problem(
                rows[0].place, f"group {name} has no other row. Give a row to each of its branches."
            )
        rate, repair_h = (_agreed(name, rows, c.name, findings) for c in _COLUMNS[-2:])
        if grid is None:
            continue
        keys = [column.name for column in BRANCH_KEY]
        named = list(match_rows(rows, keys, grid.equipment.branch, findings))
        live = sorted(set(grid.failing_branch[named].tolist()) - {-1})
        if len(live) < len(named):
            findings.notice(f"{rows[0].file}: group {name} has branches that are out of service.")
        if live and rate:
            groups.append(
                CommonMode(
                    name=name, branches=tuple(live), outages_per_year=rate, repair_h=repair_h
                )
            )
    return tuple(groups)


def _agreed(name: str, rows: list[Row], column: str, findings: Findings) -> float:
    """A group's figure may stand in one of its rows, or in several."""
    giving = [row for row in rows if column in row.values]
    if not giving:
        if not any(column in row.refused for row in rows):
            findings.problem(rows[0].place, f"group {name} has no {column}. Give it in any row.")
        return 0.0
    value = giving[0].values[column]
    for row in giving:
        if row.values[column] != value:
            findings.problem(
                row.place,
                f"{column} is {row.values[column]:g}, but {value:g} in row {giving[0].number}. "
                f"Give group {name} one figure.",
            )
    return value
