"""From a table of event times to one history for each component and mode."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Any

import numpy as np

from gridrisk.errors import Findings, InputError, counted, listed
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.table import Column, Holds, Row, read_table
from gridrisk.inputs.table.dates import parse_time
from gridrisk.inputs.table.numbers import CellError, parse_number
from gridrisk.kinds.protection.components import REPAIR, read_word
from gridrisk.options import TableSource
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR
from gridrisk_tasks.protection.trend import History

Moment = str | float | date | None
_IN_A_YEAR = {"years": 1.0, "days": HOURS_PER_YEAR / 24, "hours": HOURS_PER_YEAR}
_DATED = "time"
_COLUMNS = (
    Column(_DATED, Holds.TIME, ("date", "date time", "timestamp", "failed at", "event time")),
    *(Column(name, Holds.AMOUNT, (f"time {name}", f"time {name[0]}")) for name in _IN_A_YEAR),
    Column("unit", Holds.NAME, ("serial", "serial number", "asset")),
    Column("component", Holds.NAME),
    Column("mode", Holds.NAME, ("failure mode",)),
    REPAIR,
)
_FIRST_CALENDAR_YEAR = 1800


@dataclass(frozen=True, kw_only=True)
class Watch:
    """What the user says of the record."""

    start: Moment = None
    end: Moment = None
    units: int | None = None
    age_years: float = 0.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Record:
    component: str | None
    mode: str | None
    history: History
    repairs_h: list[float]


def read_records(source: TableSource, watch: Watch, reading: Reading) -> list[Record]:
    findings, rows = reading.findings, read_table(source, _COLUMNS, reading)
    findings.stop_at_problems()
    clock = _clock_of(rows, source.file, findings)
    groups: dict[tuple[str | None, str | None], list[Row]] = defaultdict(list)
    for row in rows:
        with findings.collecting():
            mode = read_word(row, "mode") if "mode" in row.values else None
            groups[row.values.get("component"), mode].append(row)
    findings.stop_at_problems()
    fleets: dict[str | None, set[str | None]] = defaultdict(set)
    for row in rows:
        fleets[row.values.get("component")].add(row.values.get("unit"))
    is_single = len(groups) == 1 and max(watch.units or 1, *map(len, fleets.values())) == 1
    start, end = _window([row.values[clock] for row in rows], clock, watch, is_single, findings)
    years = _years(end - start, clock)
    if clock != _DATED and is_single:
        _check_order([row.values[clock] for row in rows], clock, findings)
    records = []
    for (component, mode), own in groups.items():
        if not (kept := _within(own, clock, start, end, watch, findings)):
            continue
        by_unit: dict[str | None, list[float]] = defaultdict(list)
        for row in kept:
            by_unit[row.values.get("unit")].append(_years(row.values[clock] - start, clock))
        units = _units(fleets[component], watch, findings)
        history = History(
            times=tuple(np.sort(times) for times in by_unit.values()),
            years=years,
            units=units,
            age_years=watch.age_years,
            is_pooled=units > 1 and None in by_unit,
        )
        repairs_h = [row.values["repair_h"] for row in kept if "repair_h" in row.values]
        records.append(Record(component=component, mode=mode, history=history, repairs_h=repairs_h))
    if not records:
        raise InputError(f"{source.file}: no event falls after the start, and by the end.")
    return records


def _clock_of(rows: list[Row], file: str, findings: Findings) -> str:
    """The column that holds the times."""
    used = {name for row in rows for name in row.values}
    clocks = [name for name in (_DATED, *_IN_A_YEAR) if name in used]
    if len(clocks) != 1:
        raise InputError(
            f"{file}: it has {f'both {listed(clocks)}' if clocks else 'no event times'}. It needs "
            "one column of them: time for dates, or else years, days or hours from the start."
        )
    for name in (clocks[0], *(each for each in ("unit", "component", "mode") if each in used)):
        for row in [row for row in rows if name not in row.values][:20]:
            findings.problem(row.place, f"{name} is empty. Fill it in, or remove the row.")
    findings.stop_at_problems()
    return clocks[0]


def _window(
    times: list[Any], clock: str, watch: Watch, is_single: bool, findings: Findings
) -> tuple[Any, Any]:
    start, end = (_moment(name, getattr(watch, name), times[0]) for name in ("start", "end"))
    if start is None and clock == _DATED:
        if not is_single:
            raise InputError(
                "--start is needed with several units or modes. When were all watched?"
            )
        start = min(times)
        findings.notice(f"With no --start, the first event only marks the start: {start}.")
    elif start is None:
        if clock == "years" and min(times) > _FIRST_CALENDAR_YEAR:
            raise InputError("--start is needed, since these years look like a calendar's.")
        start = 0.0
    if end is None:
        end = max(times)
        findings.notice("With no --end, the record ends at its last event. That overstates rates.")
    if end <= start:
        raise InputError(f"The record ends at {end}, not after its start at {start}. Check both.")
    return start, end


def _moment(name: str, given: Moment, like: Any) -> Any:
    if given is None:
        return None
    text = given.isoformat() if isinstance(given, date) else str(given)
    try:
        if not isinstance(like, datetime):
            return parse_number(text, ".")
        time = parse_time(text, None)
    except CellError:
        wanted = "a date such as 2015-01-31" if isinstance(like, datetime) else "a number"
        raise InputError(f"--{name} is {text}, but must be {wanted}, as the times are.") from None
    if time.tzinfo and not like.tzinfo:
        raise InputError(f"--{name} has an offset from UTC, and the times have none. Leave it out.")
    return time.replace(tzinfo=UTC) if like.tzinfo else time


def _years(span: Any, clock: str) -> float:
    return span / (timedelta(hours=HOURS_PER_YEAR) if clock == _DATED else _IN_A_YEAR[clock])


def _check_order(times: list[float], clock: str, findings: Findings) -> None:
    if times not in (sorted(times), sorted(times, reverse=True)):
        findings.warning(
            f"The {clock} are not in order. They are read as times from the start, not as the gaps "
            "between events."
        )


def _within(
    rows: list[Row], clock: str, start: Any, end: Any, watch: Watch, findings: Findings
) -> list[Row]:
    kept = [row for row in rows if start < row.values[clock] <= end]
    outside = [row.number for row in rows if not start < row.values[clock] <= end]
    if len(outside) > (watch.start is None and clock == _DATED):
        findings.warning(
            f"Left out, as not after the start and by the end: {counted(len(outside), 'event')} "
            f"(row {listed(outside)})."
        )
    first: dict[tuple[Any, Any], Row] = {}
    repeats = [
        row.number
        for row in kept
        if first.setdefault((row.values.get("unit"), row.values[clock]), row) is not row
    ]
    if repeats:
        findings.warning(f"Row {listed(repeats)} has the time of an earlier one. Both are counted.")
    return kept


def _units(named: set[str | None], watch: Watch, findings: Findings) -> int:
    if watch.units is None and None not in named:
        findings.notice(
            f"The table names {counted(len(named), 'unit')}. If others never failed, count them "
            "too with --units."
        )
    if (units := watch.units or len(named)) < len(named):
        raise InputError(f"--units is {units}, but the table names {len(named)}.")
    return units
