"""The ways in which a log's outages are divided, each with the exposure of its groups."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridrisk.kinds.outage_log.exposure import Exposure, TimeOut
from gridrisk.kinds.outage_log.inputs import LogInputs
from gridrisk_tasks.arrays import Floats, Ints, sum_by

NOT_GIVEN = "not given"


@dataclass(frozen=True, eq=False, kw_only=True)
class Division:
    name: str
    """Empty for the one group of all outages."""
    labels: Any
    of_outage: Ints
    of_month: Ints | None = None
    """Where it goes by the calendar, hours out go to the month in which they fall."""
    years: Floats
    """In service, summed over elements."""
    watched_h: Floats
    days: Floats

    def of_time_out(self, pieces: TimeOut) -> Ints:
        return (
            self.of_outage[pieces.outage] if self.of_month is None else self.of_month[pieces.month]
        )


def divisions(inputs: LogInputs, exposure: Exposure, day: Ints) -> Iterator[Division]:
    outages, elements, period = inputs.outages, inputs.elements, inputs.period
    days = float(period.is_watched.sum())

    def of_all(name: str, labels: Any, of_outage: Ints) -> Division:
        totals = (exposure.element_years.sum(), exposure.element_h.sum(), days)
        years, watched_h, own_days = np.outer(totals, np.ones(len(labels)))
        return Division(
            name=name,
            labels=labels,
            of_outage=of_outage,
            years=years,
            watched_h=watched_h,
            days=own_days,
        )

    def of_elements(name: str, labels: Any, group: Ints) -> Division:
        return Division(
            name=name,
            labels=labels,
            of_outage=group[outages.element],
            years=sum_by(group, exposure.element_years, len(labels)),
            watched_h=sum_by(group, exposure.element_h, len(labels)),
            days=np.full(len(labels), days),
        )

    def of_months(name: str, labels: Any, group: Ints) -> Division:
        of_day = group[period.day_month - period.months[0]]
        return Division(
            name=name,
            labels=labels,
            of_outage=of_day[day],
            of_month=group,
            years=sum_by(group, exposure.month_years, len(labels)),
            watched_h=sum_by(group, exposure.month_h, len(labels)),
            days=sum_by(of_day, period.is_watched.astype(float), len(labels)),
        )

    yield of_all("", [""], np.zeros(len(outages), dtype=np.int64))
    yield of_elements("element", elements.label, np.arange(len(elements)))
    if elements.voltage_kv.any():
        yield of_elements("voltage", *np.unique(elements.voltage_kv, return_inverse=True))
    for name, codes in (("cause", outages.cause), ("weather", outages.weather)):
        if codes.any():
            used, group = np.unique(codes, return_inverse=True)
            named = [inputs.labels[code] or NOT_GIVEN for code in used]
            labels, place = np.unique(named, return_inverse=True)
            yield of_all(name, labels, place[group])
    seasons = inputs.options.seasons
    season = {month: at for at, months in enumerate(seasons.values()) for month in months}
    yield of_months(
        "season", list(seasons), np.array([season[each % 12 + 1] for each in period.months])
    )
    yield of_months("year", *np.unique(1970 + period.months // 12, return_inverse=True))
