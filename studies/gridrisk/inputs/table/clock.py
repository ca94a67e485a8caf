"""The columns of a series that tell the time. They are optional, and checked where given."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd

from gridrisk.errors import Findings, InputError, listed
from gridrisk.inputs.table.columns import plain_header
from gridrisk.inputs.table.dates import date_order, parse_time
from gridrisk.inputs.table.numbers import CellError
from gridrisk_tasks.arrays import Floats, Ints

_ROLES = {
    **dict.fromkeys(("year", "weatheryear"), "year"),
    **dict.fromkeys(("hour", "period", "hourending", "he", "hourofyear", "hourofday"), "hour"),
    **dict.fromkeys(("time", "timestamp", "datetime", "date"), "time"),
    "month": "month",
    "day": "day",
}
_LEAP_YEAR_H, _DAY_H, _MONTHS = 8784, 24, 12
_TIME_OF_DAY, _MIDNIGHT = re.compile(r"\d\d?:\d\d"), " 00:00:00"
Clock = dict[str, list[str]]
"""The cells of those columns, by their roles."""


def clock_role(header: str) -> str | None:
    return _ROLES.get(plain_header(header))


def clock_cells(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> Clock:
    """A column of dates and one of times of day make one."""
    by_header = {
        plain_header(header): [cells[at] for cells in rows]
        for at, header in enumerate(headers)
        if clock_role(header)
    }
    clock = {_ROLES[header]: cells for header, cells in by_header.items()}
    if {"date", "time"} <= by_header.keys() and _TIME_OF_DAY.match(by_header["time"][0]):
        days = (date.removesuffix(_MIDNIGHT) for date in by_header["date"])
        clock["time"] = [f"{day} {time}" for day, time in zip(days, by_header["time"], strict=True)]
    return clock


def is_by_month(clock: Clock, numbers: Ints, name: str) -> bool:
    if clock.keys() != {"month"} or len(numbers) != _MONTHS:
        return False
    for month, (cell, number) in enumerate(zip(clock["month"], numbers, strict=True), start=1):
        by_name = datetime(2001, month, 1).strftime("%b").casefold()
        if cell.lstrip("0").removesuffix(".0") != str(month) and cell[:3].casefold() != by_name:
            raise InputError(f"{name}, row {number}: month is {cell}. List them from 1 to 12.")
    return True


def read_clock(
    clock: Clock, numbers: Ints, name: str, date_format: str | None, findings: Findings
) -> tuple[datetime | None, list[str], Ints]:
    """When the table starts, if it says; its weather years; and its rows by those and by hour."""
    hour = pd.to_numeric(pd.Series(clock.get("hour", [])), errors="coerce").to_numpy(float)
    times = _starts(_dates(clock, numbers, name, date_format), hour, name, findings)
    year = np.array(clock.get("year", [""] * len(numbers)))
    if "time" in clock and "year" not in clock and len(numbers) > _LEAP_YEAR_H:
        year = np.array([(time - timedelta(hours=times[0].hour)).year for time in times])
    firsts = np.flatnonzero(year[1:] != year[:-1]) + 1
    if len(firsts) >= len(set(year)):
        raise InputError(f"{name}: the rows of a year are not all together. Sort them by time.")
    is_next = np.array([_follows(*pair) for pair in pairwise(times)] or True) & np.ones(
        len(year) - 1, bool
    )
    if len(hour):
        is_next &= (np.diff(hour) == 1) | ((np.diff(hour) == 1 - _DAY_H) & (hour[1:] <= 1))
    is_next[firsts - 1] = True
    if not is_next.all():
        raise InputError(
            f"{name}, row {numbers[1 + np.argmin(is_next)]}: it is not one hour after the row "
            "above. Give every hour once, in order, and without daylight saving."
        )
    if len(hour) and not times and not hour[0] <= 1:
        raise InputError(f"{name}: its first hour is {clock['hour'][0]}. Add a column of dates.")
    rows = _same_length(np.split(np.arange(len(numbers)), firsts), name, findings)
    start = times[0].replace(tzinfo=None) if times else None
    return start, [str(each).removesuffix(".0") for each in year[rows[:, 0]]], rows


def _follows(before: datetime, time: datetime) -> bool:
    """Dates may have no year, and many tables leave out 29 February."""
    expected = before + timedelta(hours=1)
    is_leap_day = (expected.month, expected.day) == (2, 29)
    allowed = (expected, expected + timedelta(days=is_leap_day))
    return any(each.timetuple()[1:5] == time.timetuple()[1:5] for each in allowed)


def _starts(dates: list[datetime], hour: Floats, name: str, findings: Findings) -> list[datetime]:
    """Of each row's hour. Hours from 1, and whole days from 1:00, are named by their ends."""
    if dates and dates[0].tzinfo:
        findings.notice(f"{name} has offsets from UTC, so its days and hours are taken in UTC.")
    elif dates and len(hour) and not any(date.hour for date in dates) and np.isfinite(hour).all():
        of_day = (hour - (0 if (hour == 0).any() else 1)) % _DAY_H
        return [date + timedelta(hours=each) for date, each in zip(dates, of_day, strict=True)]
    elif dates and dates[0].hour == 1 and len(dates) % _DAY_H == 0:
        findings.notice(f"{name} starts at 1:00, so its times are taken as the ends of the hours.")
        return [date - timedelta(hours=1) for date in dates]
    return dates


def _dates(clock: Clock, numbers: Ints, name: str, date_format: str | None) -> list[datetime]:
    texts = clock.get("time", [])
    if not texts and {"month", "day", "hour"} <= clock.keys():
        days = [
            f"{m}-{d}".replace(".0", "") for m, d in zip(clock["month"], clock["day"], strict=True)
        ]
        other = "2024" if {"2-29", "02-29"}.intersection(days) else "2001"
        years = (each.removesuffix(".0") for each in clock.get("year", [""] * len(days)))
        texts = [f"{y if len(y) == 4 else other}-{day}" for y, day in zip(years, days, strict=True)]
    form, parsed = date_format or date_order(texts), dict[str, datetime]()
    for text, number in zip(texts, numbers, strict=False):
        try:
            parsed[text] = parsed.get(text) or parse_time(text, form)
        except CellError as error:
            shown = text[:40] or "empty"
            raise InputError(f"{name}, row {number}: the time is {shown}, {error}") from None
    if len({time.tzinfo is None for time in parsed.values()}) > 1:
        raise InputError(f"{name}: only some times have an offset. Give one to all, or to none.")
    return [parsed[text] for text in texts]


def _same_length(years: list[Ints], name: str, findings: Findings) -> Ints:
    lengths = sorted({len(year) for year in years})
    if lengths == [_LEAP_YEAR_H - _DAY_H, _LEAP_YEAR_H]:
        findings.notice(f"{name}: the last day of each leap year is left out.")
    elif len(lengths) > 1:
        raise InputError(
            f"{name}: its weather years have {listed(f'{n:,}' for n in lengths)} hours. Give "
            "each the same hours. If it is one year that starts in summer, remove the year column."
        )
    return np.array([year[: lengths[0]] for year in years])
