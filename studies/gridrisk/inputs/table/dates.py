"""Dates and times as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from gridrisk.inputs.table.numbers import AmbiguityError, CellError

DAY_FIRST, MONTH_FIRST, _BOTH = "dmy", "mdy", "both"
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    name[:letters]: number
    for number, name in enumerate(_MONTHS.split(), start=1)
    for letters in (3, 4, len(name))
}
_DATE = re.compile(
    r"(?P<first>\d{1,4}|[a-z]{3,9})[-/. ]+(?P<second>\d{1,2}|[a-z]{3,9})[-/., ]+(?P<third>\d{1,4})"
    r"(?:[t, ]+(?P<hour>\d{1,2})(?::(?P<minute>\d\d)(?::(?P<seconds>\d\d(?:\.\d+)?))?|(?= ?[ap]))"
    r" ?(?:(?P<half>[ap])\.?m\.?)?)?",
    re.ASCII | re.IGNORECASE,
)
_SERIAL = re.compile(r"[1-7]\d{4}([.,]\d+)?", re.ASCII)
"""Excel's count of days, from 1927 to 2119. Any other number is unlikely to be a date."""
_SERIAL_ZERO = datetime(1899, 12, 30)
_FIRST_SHORT_YEAR = 1969
_ASK = 'Give the table as { file = "...", date_format = "dmy" }, or with "mdy".'


def date_order(cells: Iterable[str]) -> str | None:
    """The order that a table's dates show. None if they show neither."""
    shown = set()
    for parts in filter(None, map(_DATE.fullmatch, cells)):
        if _has_either_order(parts):
            first, second = int(parts["first"]), int(parts["second"])
            if min(first, second) <= 12 < max(first, second):
                shown.add(DAY_FIRST if first > 12 else MONTH_FIRST)
    return _BOTH if len(shown) > 1 else next(iter(shown), None)


def parse_time(text: str, form: str | None) -> datetime:
    """`form` is an order, or a pattern of `strptime`. A time with an offset is turned to UTC."""
    try:
        time = _parse(" ".join(text.split()), form)
        return time.astimezone(UTC) if time.tzinfo else time
    except (ValueError, OverflowError, KeyError):
        like = f"as date_format says, {form}" if form and "%" in form else "like 2024-03-31 14:00"
        raise CellError(f"which is not a date. Write it {like}.") from None


def _parse(text: str, form: str | None) -> datetime:
    has_pattern = form is not None and "%" in form
    if form is not None and has_pattern:
        with suppress(ValueError, re.error):
            return datetime.strptime(text, form)
    if _SERIAL.fullmatch(text):
        return _SERIAL_ZERO + timedelta(seconds=round(float(text.replace(",", ".")) * 86_400))
    if has_pattern or not (parts := _DATE.fullmatch(text)):
        return datetime.fromisoformat(text)
    hour, minute, seconds = (float(parts[key] or 0) for key in ("hour", "minute", "seconds"))
    if parts["half"]:
        hour = hour % 12 + 12 * (parts["half"].lower() == "p") if 1 <= hour <= 12 else 99
    clock = timedelta(hours=hour, minutes=minute, seconds=seconds)
    # 24:00 is the end of the day, as hourly data often have it.
    if minute >= 60 or seconds >= 60 or clock > timedelta(days=1):
        raise ValueError
    return datetime(*_year_month_day(parts, form)) + clock


def _has_either_order(parts: re.Match[str]) -> bool:
    return len(parts["first"]) <= 2 and parts["second"].isdecimal()


def _year_month_day(parts: re.Match[str], order: str | None) -> tuple[int, int, int]:
    day, month, year = parts["first"], parts["second"], parts["third"]
    if day.isdecimal() and len(day) == 4:
        day, year = year, day
    elif day.isalpha() or (_has_either_order(parts) and order == MONTH_FIRST):
        day, month = month, day
    elif _has_either_order(parts) and order != DAY_FIRST and int(day) != int(month):
        if order == _BOTH:
            raise AmbiguityError(
                "but some dates have the day first, and some the month. Use one order."
            )
        if max(int(day), int(month)) <= 12:
            raise AmbiguityError(f"where day and month could be either way round. {_ASK}")
    if len(year) not in (2, 4):
        raise ValueError
    number = (
        int(year) if len(year) == 4 else _FIRST_SHORT_YEAR + (int(year) - _FIRST_SHORT_YEAR) % 100
    )
    return number, int(month) if month.isdecimal() else _MONTH_NUMBERS[month.lower()], int(day)
