"""The options of an outage-log study."""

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
    """In place of the log's."""
    keep: dict[str, Values] = Field(default_factory=dict)
    """Adds to the log's, or replaces it for the same header."""
    drop: dict[str, Values] = Field(default_factory=dict)
    """Likewise."""
    fill: dict[str, Cell] = Field(default_factory=dict)
    """One value for every row, of a column that the file lacks."""

    @model_validator(mode="before")
    @classmethod
    def _from_file_name(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str) else value


class Days(Options):
    first_day: Day
    """Such as 2020-01-01."""
    last_day: Day
    """It is included."""

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.first_day > self.last_day:
            raise ValueError("first_day is after last_day")
        return self


class Grouping(Options):
    rule: Literal["gap", "window"] = "gap"
    """`gap` is Dobson's rule, and `window` that of Saeilailonahar."""
    gap_min: Minutes = 60
    """By `gap`, a new cascade begins after more than so many minutes with no new outage."""
    start_window_min: Minutes = 60
    """By `window`, any two outages of a cascade start within this of each other. Each joins the
    earliest cascade that can take it."""
    end_window_min: Minutes = 120
    """By `window`, they also end within this of each other."""
    stage_min: Minutes = 1
    """A stage holds what starts less than this after its first outage."""
    transients: bool = True
    """Whether transient outages take part. Saeilailonahar leaves them out."""

    @property
    def reach_min(self) -> int:
        return self.gap_min if self.rule == "gap" else self.start_window_min


class Simulation(Options):
    samples: int = Field(default=1_000_000, ge=100, le=10_000_000_000)
    """The cascades to draw."""
    propagation: Annotated[list[Annotated[float, Field(ge=0, le=100)]], OneOrMany] | None = Field(
        default=None, min_length=1, max_length=100
    )
    """In place of the log's: one value, or one for each stage with the last for the rest. It may be
    1 or more."""
    saturation: int | None = Field(default=None, ge=1, le=100_000)
    """A cascade stops at so many outages."""


class LogOptions(Options):
    files: Annotated[list[LogFile], OneOrMany] = Field(min_length=1)
    """One file or a list. Each is a name, or a table with `file` and its own settings."""
    columns: dict[str, str] = Field(default_factory=dict)
    """From our names to the files' headers. An empty header says that there is no such column,
    whatever a header suggests."""
    date_format: str | None = None
    """`dmy`, `mdy` or a pattern such as `%d/%m/%Y`, where the dates do not show it."""
    time_zone: Zone | None = None
    """Such as `Europe/Dublin`. Without one, times are taken as written, and those with an offset as
    UTC."""
    keep: dict[str, Values] = Field(default_factory=dict)
    """By header or column name, one value or a list. A row must match every entry."""
    drop: dict[str, Values] = Field(default_factory=dict)
    """In the same form. A row that matches any entry is left out."""
    first_day: Day | None = None
    """Of the period, by which every rate is divided. By default, that of the first outage."""
    last_day: Day | None = None
    """Of the period, and included in it. By default, that of the last outage."""
    skip_days: Annotated[list[Days], OneOrMany] = Field(default_factory=list)
    """Spells that are no part of the period, such as a missing year or a great storm."""
    forced: Values = Field(default_factory=list)
    """More words of `outage_type` that mean a forced outage. They overrule the usual ones."""
    scheduled: Values = Field(default_factory=list)
    """The same for a scheduled outage."""
    repeats: Literal["drop-identical", "drop-same-minute", "keep"] = "drop-identical"
    """What becomes of rows that tell of one outage. `drop-same-minute` also keeps only the longest
    of an element's outages in one minute."""
    open_outages: Literal["still-out", "unknown"] = "still-out"
    """Whether an outage with no end is still out, or its end is only missing."""
    bad_rows: Literal["refuse", "leave-out"] = "refuse"
    """`leave-out` goes on with a warning. What puts a whole file in doubt, such as the order of day
    and month, is always refused."""
    elements: TableFile | None = None
    """A table of all the elements that could have had an outage, with their buses, lengths and days
    in service."""
    covers: BranchSelection | None = None
    """With a `[network]`, the branches that the log is about."""
    min_kv: Amount | None = None
    """Elements of a lower or unknown voltage are left out."""
    max_kv: Amount | None = None
    """Elements of a higher or unknown voltage are left out."""
    transient_min: float = Field(default=1.0, ge=0, le=1440)
    """A forced outage of fewer minutes is transient. Any other is lasting."""
    seasons: dict[str, Annotated[list[int], OneOrMany]] = Field(default_factory=_SEASONS.copy)
    """Names with their months, which must hold each month once."""
    weather_shares: dict[str, Annotated[float, Field(gt=0, le=1)]] = Field(default_factory=dict)
    """The share of the time in each weather, as `{ storm = 0.02 }`. It gives the rate while that
    weather lasts."""
    branch_rates: Literal["blended", "own", "peers"] = "blended"
    """Whether the table for network studies takes each element's own record, its peers', or a blend
    by empirical Bayes."""
    confidence: float = Field(default=0.95, ge=0.5, le=0.999)
    """Of every interval."""
    resamples: int = Field(default=2_000, ge=200, le=100_000)
    """Of the bootstrap that gives the intervals of propagation."""
    cascades: Grouping = Grouping()
    """How forced outages are sorted into cascades and stages."""
    galton_watson: Simulation = Simulation()
    """The branching process that is simulated for the sizes of cascades."""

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
    """Optional. It lists the branches that could have failed, and gives the map."""

    @property
    def log(self) -> LogOptions:
        return getattr(self, SECTION)


_TABLE: dict[str, Any] = {
    SECTION: (LogOptions, Field(description="The log, its period, and how it is read."))
}
# The table's name is no Python name. An alias would not survive in a stored study.
OutageLogStudy = create_model("OutageLogStudy", __base__=LogStudy, **_TABLE)
