"""The columns of a log and of a list of elements, and the words that their cells hold."""

import re
from collections.abc import Sequence
from dataclasses import replace
from math import nan

from gridrisk.inputs.equipment import BRANCH_KEY
from gridrisk.inputs.table import Column, Holds
from gridrisk.inputs.table.numbers import CellError, parse_number
from gridrisk.inputs.table.reader import is_nothing, parse_name
from gridrisk.options import TableSource

KM_PER_MILE = 1.609344


def _named(name: str, spellings: str, holds: Holds = Holds.NAME) -> Column:
    return Column(name, holds, tuple(spellings.split(", ")))


ELEMENT_COLUMNS = (
    _named(
        "element",
        "name, line, line name, line id, element name, element id, branch, equipment, "
        "equipment name, facility, facility name, asset, asset name, component, circuit name",
    ),
    *(replace(column, required=False) for column in BRANCH_KEY),
    _named("element_type", "equipment type, asset type, facility type, component type"),
    _named("voltage_kv", "kv, voltage, nominal kv, base kv, voltage level", Holds.AMOUNT),
    _named("length_km", "km, line length km", Holds.AMOUNT),
    _named("length_mi", "miles, length miles, line length miles, circuit miles", Holds.AMOUNT),
)
SECONDS_IN = {"duration_s": 1, "duration_min": 60, "duration_h": 3600}
LOG_COLUMNS = (
    _named(
        "start",
        "start date, start datetime, out, out date, out datetime, date out, outage start, "
        "outage date, begin, date, datetime, timestamp, event date",
    ),
    _named("start_time", "out time, time out, outage start time, outage time, trip time, time"),
    _named(
        "end",
        "end date, end datetime, in, in date, in datetime, date in, outage end, restored, "
        "restore date, return date",
    ),
    _named("end_time", "in time, time in, outage end time, restore time, restoration time"),
    _named("duration_h", "duration hours, duration hr, duration hrs, hours out"),
    _named("duration_min", "duration minutes, duration mins, minutes out"),
    _named("duration_s", "duration seconds, duration sec"),
    _named("outage_type", "type, outage category, forced or planned"),
    _named("cause", "cause code, dispatcher cause, initiating cause, outage cause, reason"),
    _named("weather", "weather condition, weather conditions"),
    _named("outage_id", "outage number, outage no, ticket"),
    *ELEMENT_COLUMNS,
)
STILL_OUT = re.compile(r"still[ -]?out|open|ongoing|active|not restored|tbd|unknown|\?", re.I)
_FORCED = "forced auto automatic unplanned unscheduled fault trip emergency momentary sustained"
_SCHEDULED = "scheduled plan planned maintenance operational"
_CLOCK_SPAN = re.compile(r"(?:(\d{1,5}) days?,? )?(\d{1,7}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")


def unmapped(source: TableSource, columns: Sequence[Column]) -> tuple[TableSource, list[Column]]:
    """Without the columns that are mapped to nothing, whose usual header means something else."""
    known = {column.name for column in columns}
    absent = {name for name, header in source.columns.items() if not header and name in known}
    mapped = {name: header for name, header in source.columns.items() if name not in absent}
    kept = [column for column in columns if column.name not in absent]
    return source.model_copy(update={"columns": mapped}), kept


def label(cell: str) -> str:
    """Empty if the cell says nothing."""
    return (
        "" if is_nothing(cell) and cell.casefold() != "none" else parse_name(" ".join(cell.split()))
    )


def folded(cell: str) -> str:
    """What is the same in cells that differ only in letter case, spaces, or as 230 and 230.0."""
    text = " ".join(cell.split()).casefold()
    number = re.fullmatch(r"0*(\d+)(?:[.,](\d*?)0*)?", text, re.ASCII)
    return f"{number[1]}.{number[2] or 0}" if number else text


def outage_types(forced: Sequence[str], scheduled: Sequence[str]) -> dict[str, bool]:
    """Whether each word means a scheduled outage."""
    usual = dict.fromkeys(_FORCED.split(), False) | dict.fromkeys(_SCHEDULED.split(), True)
    usual |= {f"{word} outage": meaning for word, meaning in usual.items()}
    return (
        usual
        | {folded(each): False for each in forced}
        | {folded(each): True for each in scheduled}
    )


def amount(cell: str, mark: str | None) -> float:
    if is_nothing(cell):
        return nan
    if (value := parse_number(cell, mark)) < 0:
        raise CellError("but must be 0 or more.")
    return value


def voltage_kv(cell: str, mark: str | None) -> float:
    """Of a transformer's 230/115 kV, the highest."""
    if is_nothing(cell):
        return nan
    return max(amount(part.strip(), mark) for part in cell.casefold().replace("kv", "").split("/"))


def duration_s(cell: str, mark: str | None, unit_s: float) -> float:
    if STILL_OUT.fullmatch(cell):
        return nan
    if not (span := _CLOCK_SPAN.fullmatch(cell)):
        return amount(cell, mark) * unit_s
    if span[4] is None and unit_s != SECONDS_IN["duration_h"]:
        raise CellError("which may be hours and minutes, or minutes and seconds. Write a number.")
    return sum(
        float(part or 0) * each
        for part, each in zip(span.groups(), (86_400, 3600, 60, 1), strict=True)
    )
