"""Long columns of times. Few dates and few times of day are distinct, so each is parsed apart."""

import re
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from functools import cache
from math import nan

import numpy as np

from gridrisk.inputs.table.bulk import Cells, Coder, Parsed
from gridrisk.inputs.table.dates import date_order, parse_time
from gridrisk.inputs.table.numbers import AmbiguityError, CellError
from gridrisk.inputs.table.reader import is_nothing

WRITTEN, OFFSET, HAS_CLOCK = range(3)
"""The parts of a stamp: seconds from 1970 as written, seconds ahead of UTC or NaN, and 1 or 0."""
Stamp = tuple[float, float, float]
NO_STAMP = (nan, nan, 0.0)
DAY_S = 86_400
_EPOCH, _SOME_DAY = datetime(1970, 1, 1), "1970-01-01 "
_BETWEEN, _TEXTS_AT_ONCE = "Tt, ", 200
_ZONE = re.compile(
    r" ?\(?(?P<name>(?![AP]M\b)[A-Z]{3,5}|Z)? ?(?:(?P<sign>[-+])(?P<h>\d\d?):?(?P<m>\d\d)?)?\)?$"
)
_UNIVERSAL = ("UTC", "GMT", "Z")
_ISO_DAY = re.compile(r"\d{4}-?\d\d-?\d\d")
_ONLY_A_CLOCK = re.compile(r"\d\d?:\d\d")
_COMPACT_CLOCK, _SHARE_OF_DAY = re.compile(r"(\d\d?)[.h]?(\d\d)"), re.compile(r"0|0[.,]\d{3,}")
_HINTS_AT_A_CLOCK = re.compile(r"\d ?[ap]\.?m|\d[T ]00[.h]?00|^\d{5}([.,]0*)?$", re.IGNORECASE)
"""Of midnight, written without a colon or as a spreadsheet's count of days."""


class TimeColumn:
    def __init__(self, cells: Cells) -> None:
        dates, clocks = Coder(), Coder()
        for first in range(0, len(cells.texts), _TEXTS_AT_ONCE):
            date, clock = zip(
                *map(_split, cells.texts[first : first + _TEXTS_AT_ONCE]), strict=True
            )
            dates.extend(date)
            clocks.extend(clock)
        self.cells = cells
        self.dates, self.clocks = dates.cells(), clocks.cells()
        """Their rows are the texts of `cells`."""


def order_of_dates(columns: Iterable[TimeColumn]) -> str | None:
    return date_order({" ".join(date.split()) for each in columns for date in each.dates.texts})


def _split(text: str) -> tuple[str, str]:
    if (colon := text.find(":")) < 0:
        return text, ""
    at = colon - 2 if colon > 2 else 0
    return text[:at].rstrip(_BETWEEN), text[at:]


class StampParser:
    """`zones` has the seconds ahead of UTC of names such as PDT."""

    def __init__(self, form: str | None, zones: Mapping[str, float]) -> None:
        self.form, self.zones = form, {**zones, **dict.fromkeys(_UNIVERSAL, 0.0)}
        self.is_pattern = "%" in (form or "")
        self.date_form = re.split("%[HI]", form)[0].rstrip(_BETWEEN) if form else None
        self._date, self._clock = cache(self._parse_date), cache(self._parse_clock)

    def stamps(self, column: TimeColumn, nothing: re.Pattern[str] | None = None) -> Parsed:
        """A cell that is empty, or says `nothing`, has no stamp."""

        def parse_whole(text: str) -> Stamp:
            if is_nothing(text) or (nothing and nothing.fullmatch(text)):
                return NO_STAMP
            return self._stamp(text)

        cells, stamps = column.cells, np.ones((len(column.cells.texts), 3))
        stamps[:, :HAS_CLOCK] = column.clocks.parse(self._clock, (nan, nan)).values
        stamps[:, WRITTEN] += column.dates.parse(self._date, nan).values
        # The rest have no time of day, are laid out in another way, or are wrong.
        rest = np.flatnonzero(np.isnan(stamps[:, WRITTEN]))
        whole = Cells("", [cells.texts[at] for at in rest], np.arange(len(rest))).parse(
            parse_whole, NO_STAMP
        )
        stamps[rest] = whole.values
        return Parsed(
            cells, stamps[cells.codes], {rest[at]: error for at, error in whole.errors.items()}
        )

    def times_of_day(self, cells: Cells, nothing: re.Pattern[str] | None = None) -> Parsed:
        """Of a column that stands beside one of dates, as seconds from midnight."""

        def parse(text: str) -> Stamp:
            if is_nothing(text) or (nothing and nothing.fullmatch(text)):
                return NO_STAMP
            if _SHARE_OF_DAY.fullmatch(text):
                return round(float(text.replace(",", ".")) * DAY_S), nan, 1.0
            compact = _COMPACT_CLOCK.fullmatch(text)
            clock = f"{compact[1]}:{compact[2]}" if compact else _split(text)[1] or text
            try:
                return *self._clock(clock), 1.0
            except AmbiguityError:
                raise
            except CellError:
                raise CellError("which is not a time of day. Write it like 14:05.") from None

        return cells.parse(parse, NO_STAMP)

    def _stamp(self, text: str) -> Stamp:
        date, clock = _split(text)
        if clock and not date and _ONLY_A_CLOCK.match(text) and not self.is_pattern:
            raise CellError("which has no date. Write it like 2024-03-31 14:00.")
        if clock:
            self._offset(clock)  # An unknown zone is a better complaint than that it is no date.
        time = parse_time(text, self.form)
        seconds = _seconds(time)
        is_in_pattern = self.form != self.date_form and not _ISO_DAY.fullmatch(text)
        has_clock = bool(
            clock or is_in_pattern or seconds % DAY_S or _HINTS_AT_A_CLOCK.search(text)
        )
        return seconds, 0.0 if time.tzinfo else nan, float(has_clock)

    def _parse_date(self, text: str) -> float:
        return _seconds(parse_time(text, self.date_form))

    def _parse_clock(self, text: str) -> tuple[float, float]:
        clock, offset = self._offset(text)
        if not clock:
            raise CellError("which has no time of day.")
        return _seconds(parse_time(_SOME_DAY + clock, None)), offset

    def _offset(self, text: str) -> tuple[str, float]:
        """The time of day without its zone, and the seconds that it is ahead of UTC."""
        zone, offset = _ZONE.search(text), nan
        assert zone
        if zone["sign"]:
            offset = float(f"{zone['sign']}{3600 * int(zone['h']) + 60 * int(zone['m'] or 0)}")
        elif zone["name"]:
            if zone["name"] not in self.zones:
                raise AmbiguityError(
                    f"but {zone['name']} is no name in the log's time zone. Give a time_zone "
                    'that has it, such as "America/Los_Angeles" for PST and PDT.'
                )
            offset = self.zones[zone["name"]]
        return text[: zone.start()], offset


def _seconds(time: datetime) -> float:
    return (time.replace(tzinfo=None) - _EPOCH) / timedelta(seconds=1)
