"""Reading a corridor and its table of units."""

import numpy as np

from gridrisk.errors import listed, suggest
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.table import Column, Holds, Row, read_table
from gridrisk.kinds.scheme_dispatch.equipment_options import CorridorOptions
from gridrisk.options import TableSource
from gridrisk_tasks.dispatch.corridor import Corridor, Fleet
from gridrisk_tasks.dispatch.model import Terms
from gridrisk_tasks.dispatch.outcomes import Intertrip
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR

_COST = Column("cost_per_mwh", Holds.NUMBER, ("price per mwh", "cost/mwh"), required=True)
_MOST_COST = 1e12
_ENDS, _MOST_GROUPS, _MOST_UNITS, _MOST_MW = ("sending", "receiving"), 1000, 100_000, 1e7
_COLUMNS = (
    Column("name", Holds.NAME, ("unit", "technology", "group"), required=True),
    Column("end", Holds.NAME, required=True),
    Column("count", Holds.WHOLE_NUMBER, ("units", "number of units")),
    Column("capacity_mw", Holds.AMOUNT, ("pmax", "pmax mw", "max mw"), required=True),
    Column("min_mw", Holds.AMOUNT, ("pmin", "pmin mw", "minimum mw")),
    Column("reserve_mw", Holds.AMOUNT, ("max reserve mw", "most reserve mw")),
    _COST,
)
_UNSAID = {"count": 1, "min_mw": 0.0, "reserve_mw": 0.0}


def build_corridor(
    options: CorridorOptions, fleet: Fleet, intertrip: Intertrip, terms: Terms
) -> Corridor:
    circuits, rating_mw, per_h = (
        options.circuits,
        options.rating_mw,
        options.sections / HOURS_PER_YEAR,
    )
    return Corridor(
        intertrip=intertrip,
        terms=terms,
        fleet=fleet,
        sending_load_mw=options.sending_load_mw,
        receiving_load_mw=options.receiving_load_mw or 0.0,
        intact_limit_mw=options.intact_limit_mw,
        outage_limits_mw=((circuits - 1) * rating_mw, (circuits - 2) * rating_mw),
        single_faults_per_h=circuits * options.single_faults_per_year * per_h,
        double_faults_per_h=circuits // 2 * options.double_faults_per_year * per_h,
    )


def load_fleet(source: TableSource | None, reading: Reading) -> tuple[Fleet, list[str]]:
    """With each group's label."""
    findings, earlier = reading.findings, len(reading.findings.problems)
    groups: dict[str, Row] = {}
    for row in read_table(source, _COLUMNS, reading) if source else []:
        if row.refused:
            continue
        label = f"{' '.join(row.values['name'].split())} ({row.values['end'].casefold()})"
        if problem := _problem(row):
            findings.problem(row.place, problem)
        elif (first := groups.setdefault(label, row)) is not row:
            findings.problem(row.place, f"{label} is in row {first.number} too. Rename one.")
    if source and len(findings.problems) == earlier and not 0 < len(groups) <= _MOST_GROUPS:
        told = f"it has {len(groups):,} groups of units, but needs 1 to {_MOST_GROUPS:,}."
        findings.problem(source.file, told)
    columns = {
        each.name: np.array([(_UNSAID | row.values)[each.name] for row in groups.values()], float)
        for each in _COLUMNS[2:]
    }
    is_sending = np.array([label.endswith("(sending)") for label in groups], np.bool_)
    if len(idle := np.array(list(groups))[is_sending & (columns["reserve_mw"] > 0)]):
        findings.notice(f"Only the receiving end holds reserve, so {listed(idle)} holds none.")
    fleet = Fleet(
        is_sending=is_sending,
        count=columns["count"].astype(np.int64),
        capacity_mw=columns["capacity_mw"],
        min_mw=columns["min_mw"],
        reserve_mw=columns["reserve_mw"] * ~is_sending,
        cost_per_mwh=columns["cost_per_mwh"],
    )
    return fleet, list(groups)


def _problem(row: Row) -> str | None:
    own = _UNSAID | row.values
    if (end := row.values["end"]).casefold() not in _ENDS:
        return f"end is {end}, but must be sending or receiving. {suggest(end, _ENDS)}"
    if not 0 <= own["count"] <= _MOST_UNITS:
        return f"count is {own['count']:,}, but must lie between 0 and {_MOST_UNITS:,}."
    if not 0 < own["capacity_mw"] <= _MOST_MW:
        return f"capacity_mw is {own['capacity_mw']:,g}, but must be above 0 and at most 1e7."
    if abs(own[_COST.name]) > _MOST_COST:
        return f"{_COST.name} is {own[_COST.name]:g}, but can be at most {_MOST_COST:g}."
    for key in ("min_mw", "reserve_mw"):
        if own[key] > own["capacity_mw"]:
            return f"{key} is {own[key]:,g}, above the capacity_mw. Give both for one unit."
    return None
