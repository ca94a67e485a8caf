"""The options of an outage-log study. docs/outage-log.md explains each."""

from datetime import date
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BeforeValidator, Field, create_model, model_validator

from gridrisk.options import (
    Amount,
    BranchSelection,
    NetworkOptions,
    OneOrMany,
    Options,
    StudyOptions,
    TableFile,
    TableSource,
)

SECTION = "outage-log"
FIRST_YEAR, LAST_YEAR = 1900, 2098
"""Databases write a date outside these for one that is missing, or has yet to come."""
_SEASONS = {
    "Dec-Feb": [12, 1, 2],
    "Mar-May": [3, 4, 5],
    "Jun-Aug": [6, 7, 8],
    "Sep-Nov": [9, 10, 11],
}
_WEEK_MIN = 10_080


def _as_day(day: Any) -> str:
    try:
        day = day if type(day) is date else date.fromisoformat(day)
    except (TypeError, ValueError):
        raise ValueError("that is not a day. Write one such as 1999-12-31") from None
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise ValueError(f"it must lie between {FIRST_YEAR} and {LAST_YEAR}")
    return day.isoformat()


def _is_a_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(
            'that is no time zone. Write one such as "Europe/Dublin" or "UTC". A clock that stays '
            '8 hours behind UTC is "Etc/GMT+8"'
        ) from None
    return name


def _as_cell(value: Any) -> Any:
    return str(value) if type(value) in (int, float, bool) else value


Day = Annotated[str, BeforeValidator(_as_day)]
Zone = Annotated[str, AfterValidator(_is_a_zone)]
Cell = Annotated[str, BeforeValidator(_as_cell)]
Values = Annotated[list[Cell], OneOrMany]
Minutes = Annotated[int, Field(ge=1, le=_WEEK_MIN)]


class LogFile(TableSource):
    time_zone: Zone | None = None
    keep: dict[str, Values] = Field(default_factory=dict)
    drop: dict[str, Values] = Field(default_factory=dict)
    fill: dict[str, Cell] = Field(default_factory=dict)
    """One value for every row, of a column that the file lacks."""

    @model_validator(mode="before")
    @classmethod
    def _from_file_name(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str) else value


class Days(Options):
    first_day: Day
    last_day: Day

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.first_day > self.last_day:
            raise ValueError("first_day is after last_day")
        return self


class Grouping(Options):
    rule: Literal["gap", "window"] = "gap"
    gap_min: Minutes = 60
    start_window_min: Minutes = 60
    end_window_min: Minutes = 120
    stage_min: Minutes = 1
    transients: bool = True

    @property
    def reach_min(self) -> int:
        return self.gap_min if self.rule == "gap" else self.start_window_min


class Simulation(Options):
    samples: int = Field(default=1_000_000, ge=100, le=10_000_000_000)
    propagation: Annotated[list[Annotated[float, Field(ge=0, le=100)]], OneOrMany] | None = Field(
        default=None, min_length=1, max_length=100
    )
    saturation: int | None = Field(default=None, ge=1, le=100_000)


class LogOptions(Options):
    files: Annotated[list[LogFile], OneOrMany] = Field(min_length=1)
    columns: dict[str, str] = Field(default_factory=dict)
    date_format: str | None = None
    time_zone: Zone | None = None
    keep: dict[str, Values] = Field(default_factory=dict)
    drop: dict[str, Values] = Field(default_factory=dict)
    first_day: Day | None = None
    last_day: Day | None = None
    skip_days: Annotated[list[Days], OneOrMany] = Field(default_factory=list)
    forced: Values = Field(default_factory=list)
    scheduled: Values = Field(default_factory=list)
    repeats: Literal["drop-identical", "drop-same-minute", "keep"] = "drop-identical"
    open_outages: Literal["still-out", "unknown"] = "still-out"
    bad_rows: Literal["refuse", "leave-out"] = "refuse"
    elements: TableFile | None = None
    covers: BranchSelection | None = None
    min_kv: Amount | None = None
    max_kv: Amount | None = None
    transient_min: float = Field(default=1.0, ge=0, le=1440)
    seasons: dict[str, Annotated[list[int], OneOrMany]] = Field(default_factory=_SEASONS.copy)
    weather_shares: dict[str, Annotated[float, Field(gt=0, le=1)]] = Field(default_factory=dict)
    branch_rates: Literal["blended", "own", "peers"] = "blended"
    confidence: float = Field(default=0.95, ge=0.5, le=0.999)
    resamples: int = Field(default=2_000, ge=200, le=100_000)
    cascades: Grouping = Grouping()
    galton_watson: Simulation = Simulation()

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.first_day and self.last_day and self.first_day > self.last_day:
            raise ValueError("first_day is after last_day")
        if sorted(month for each in self.seasons.values() for month in each) != [*range(1, 13)]:
            raise ValueError("seasons must hold each of the months 1 to 12 once")
        if sum(self.weather_shares.values()) > 1 + 1e-9:
            raise ValueError("weather_shares add up to more than 1")
        if both := {*map(str.casefold, self.forced)} & {*map(str.casefold, self.scheduled)}:
            raise ValueError(f"{min(both)} is both forced and scheduled")
        if self.date_format not in (None, "dmy", "mdy") and "%" not in str(self.date_format):
            raise ValueError('date_format must be "dmy", "mdy" or a pattern such as "%d/%m/%Y"')
        return self

    def sources(self) -> list[LogFile]:
        """Each file, with the settings for all files under its own."""
        return [
            file.model_copy(
                update={
                    **{
                        key: getattr(self, key) | getattr(file, key)
                        for key in ("columns", "keep", "drop")
                    },
                    **{
                        key: getattr(file, key) or getattr(self, key)
                        for key in ("date_format", "time_zone")
                    },
                }
            )
            for file in self.files
        ]


class LogStudy(StudyOptions):
    network: NetworkOptions | None = None

    @property
    def log(self) -> LogOptions:
        return getattr(self, SECTION)


_TABLE: dict[str, Any] = {SECTION: (LogOptions, ...)}
# The table's name is no Python name. An alias would not survive in a stored study.
OutageLogStudy = create_model("OutageLogStudy", __base__=LogStudy, **_TABLE)
