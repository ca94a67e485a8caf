"""The columns of a series that tell the time. They are optional, and checked where given."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from gridrisk.errors import Findings, InputError, listed
from gridrisk.inputs.table.columns import plain_header
from gridrisk.inputs.table.dates import date_order, parse_time
from gridrisk.inputs.table.numbers import CellError
from gridrisk_tasks.arrays import Ints

_ROLES = {
    **dict.fromkeys(("year", "weatheryear"), "year"),
    **dict.fromkeys(("hour", "period", "hourending", "he", "hourofyear", "hourofday"), "hour"),
    **dict.fromkeys(("time", "timestamp", "datetime", "date"), "time"),
    "month": "month",
    "day": "day",
}
_LEAP_YEAR_H, _DAY_H, _MONTHS = 8784, 24, 12
Clock = dict[str, list[str]]
"""The cells of those columns, by their roles."""


def clock_role(header: str) -> str | None:
    return _ROLES.get(plain_header(header))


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
    times = _times(clock, numbers, name, date_format)
    year = np.array(clock.get("year", [""] * len(numbers)))
    if times and "year" not in clock and len(numbers) > _LEAP_YEAR_H:
        # By the start of each hour, in case the times are those of their ends.
        late = times[0] - times[0].replace(hour=0, minute=0)
        year = np.array([(time - late).year for time in times])
    firsts = np.flatnonzero(year[1:] != year[:-1]) + 1
    if len(firsts) >= len(set(year)):
        raise InputError(f"{name}: the rows of a year are not all together. Sort them by time.")
    is_next = np.ones(len(numbers) - 1, dtype=np.bool_)
    if "hour" in clock:
        hour = pd.to_numeric(pd.Series(clock["hour"]), errors="coerce").to_numpy(float)
        is_next = (np.diff(hour) == 1) | ((np.diff(hour) == 1 - _DAY_H) & (hour[1:] <= 1))
    elif times:
        is_next = np.diff(np.array(times)) == timedelta(hours=1)
    is_next[firsts - 1] = True
    if not is_next.all():
        raise InputError(
            f"{name}, row {numbers[1 + np.argmin(is_next)]}: it is not one hour after the row "
            "above. Give every hour once, in order, and without daylight saving."
        )
    if times and times[0].tzinfo:
        findings.notice(f"{name} has offsets from UTC, so its days and hours are taken in UTC.")
    start = times[0].replace(tzinfo=None) if times else None
    rows = _same_length(np.split(np.arange(len(numbers)), firsts), name, findings)
    return start, [str(each).removesuffix(".0") for each in year[rows[:, 0]]], rows


def _times(clock: Clock, numbers: Ints, name: str, date_format: str | None) -> list[datetime]:
    texts = clock.get("time", [])
    if not texts and {"year", "month", "day", "hour"} <= clock.keys():
        dates = zip(clock["year"], clock["month"], clock["day"], strict=True)
        texts = ["-".join(part.removesuffix(".0") for part in date) for date in dates]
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
