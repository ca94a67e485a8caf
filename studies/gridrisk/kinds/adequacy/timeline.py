"""Putting all of a study's series on one calendar, and in one table."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
import pandas as pd

from gridrisk.errors import InputError, listed
from gridrisk.inputs.supplied import Hourly, Profile
from gridrisk_tasks.adequacy.system import CONSTANT, Series, Varying
from gridrisk_tasks.arrays import Floats

YEAR_H = (8736, 8760, 8784)
"""52 weeks, a year and a leap year."""
_MOST_NUMBERS = 250_000_000


@dataclass(kw_only=True)
class Timeline:
    """The first profile that it is given sets the steps, and the first with several the years."""

    step_h: float = 1.0
    start: datetime | None = None
    _first: Profile | None = None
    _with_years: Profile | None = None
    _columns: dict[bytes, tuple[int, Floats]] = field(default_factory=dict)

    @property
    def steps(self) -> int:
        return self._first.values.shape[1] if self._first else round(YEAR_H[1] / self.step_h)

    @property
    def times(self) -> pd.DatetimeIndex:
        # Both years start on a Monday, as weekly profiles do.
        start = self.start or datetime(2024 if self.steps * self.step_h > YEAR_H[1] else 2001, 1, 1)
        return pd.Timestamp(start) + pd.to_timedelta(
            np.arange(self.steps) * self.step_h, unit="h"
        ).round("s")

    def admit(self, profile: Profile) -> None:
        self._first = self._first or profile
        years, steps = profile.values.shape
        if steps != self.steps:
            raise InputError(
                f"{profile.file}: a year in it has {steps:,} rows, but one in {self._first.file} "
                f"has {self.steps:,}. Give all series the same hours."
            )
        starts = [f"{each.start:%d %B}" for each in (profile, self._first) if each.start]
        if len(set(starts)) > 1:
            raise InputError(
                f"{profile.file}: it starts on {starts[0]}, but {self._first.file} on {starts[1]}. "
                "Give all series the same hours."
            )
        if years > 1:
            self._with_years = other = self._with_years or profile
            if profile.years != other.years:
                raise InputError(
                    f"{profile.file}: it has the weather years {listed(profile.years)}, but "
                    f"{other.file} has {listed(other.years)}. Give both the same, or one of them "
                    "a single year."
                )

    def varying(self, amounts: Sequence[Hourly], scales: Floats | float = 1.0) -> Varying:
        """Each amount times its scale."""
        values = [1.0 if isinstance(each, Profile) else each for each in amounts]
        columns: dict[int, int] = {}
        for each in amounts:
            if isinstance(each, Profile) and id(each) not in columns:
                columns[id(each)] = self._column(each)
        chosen = np.array([columns.get(id(each), CONSTANT) for each in amounts], dtype=np.int64)
        return Varying(np.array(values, dtype=np.float64) * scales, chosen)

    def series(self) -> Series:
        years, times = len(self._with_years.values) if self._with_years else 1, self.times
        if (numbers := years * self.steps * (1 + len(self._columns))) > _MOST_NUMBERS:
            raise InputError(
                f"The series hold {numbers:,} numbers, and the limit is {_MOST_NUMBERS:,}. Give "
                "fewer weather years, or give load by area."
            )
        table = np.ones((years, self.steps, 1 + len(self._columns)))
        for column, values in self._columns.values():
            table[..., column] = values
        day = (times.normalize() - times[0].normalize()).days
        clock = (each.to_numpy(np.int64, copy=True) for each in (day, times.month - 1, times.hour))
        return Series(table.reshape(years * self.steps, -1), float(self.step_h), *clock)

    def _column(self, profile: Profile) -> int:
        self.admit(profile)
        own = (1 + len(self._columns), profile.values)
        return self._columns.setdefault(profile.values.tobytes(), own)[0]
