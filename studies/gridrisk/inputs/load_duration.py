"""The load-duration curve, from which yearly figures come."""

from dataclasses import dataclass

import numpy as np

from gridrisk.inputs.reading import Reading
from gridrisk.inputs.table import Column, Holds, read_table
from gridrisk.options import TableSource
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR

_MW = Column("load_mw", Holds.AMOUNT, ("mw", "demand mw"))
_SHARE = Column("share_of_peak", Holds.FRACTION, ("of peak", "load of peak", "per unit", "load pu"))
_HOURS = Column("hours", Holds.AMOUNT, ("duration h", "duration hours", "hours per year", "hrs"))
_PROBABILITY = Column("probability", Holds.FRACTION, ("prob", "share of time", "share of year"))
_COLUMNS = (_MW, _SHARE, _HOURS, _PROBABILITY)
_ROUNDING = 0.02
"""How far from 1 the sum of rounded probabilities may be."""
_YEAR_H = (8736, 8784)
"""From 52 weeks to a leap year."""


@dataclass(frozen=True, eq=False, kw_only=True)
class LoadDuration:
    load: Floats
    is_in_mw: bool
    """Or else as a share of the case's own load."""
    hours: Floats

    def output_mw(self, filed_output_mw: float, fixed_mw: float) -> Floats:
        """What the units must give, beside fixed injections that do not change with the load."""
        return (self.load if self.is_in_mw else self.load * (filed_output_mw + fixed_mw)) - fixed_mw


def load_duration(source: TableSource | None, reading: Reading) -> LoadDuration | None:
    if source is None:
        return None
    findings, problems = reading.findings, len(reading.findings.problems)
    rows = read_table(source, _COLUMNS, reading)
    if len(findings.problems) > problems:
        return None
    given = [c.name for c in _COLUMNS if any(c.name in row.values for row in rows)]
    if (_MW.name in given) == (_SHARE.name in given):
        findings.problem(source.file, "give the load in one column, load_mw or share_of_peak.")
        return None
    for row in rows:
        for name in given:
            if name not in row.values:
                findings.problem(row.place, f"{name} is empty. Fill it in, or remove the row.")
    hours = np.array([row.values.get(_HOURS.name, 1.0) for row in rows])
    if _PROBABILITY.name in given:
        if _HOURS.name in given:
            findings.problem(source.file, "give the time in one column, hours or probability.")
        elif len(findings.problems) == problems:
            shares = np.array([row.values[_PROBABILITY.name] for row in rows])
            hours = _hours_of(shares, source.file, reading)
    elif not _YEAR_H[0] - 0.5 <= hours.sum() <= _YEAR_H[1] + 0.5:
        if _HOURS.name not in given:
            findings.problem(
                source.file,
                f"it has {len(rows):,} rows, not one for each hour of a year. Add a column, hours.",
            )
        elif hours.sum() > _YEAR_H[1]:
            findings.problem(
                source.file,
                f"its hours add up to {hours.sum():,.0f}, which is more than a year. Give the "
                "hours spent at each load, not those at or above it.",
            )
        else:
            findings.notice(
                f"{source.file} has {hours.sum():,.0f} hours: yearly figures are for those."
            )
    load = np.array([row.values.get(given[0], 0.0) for row in rows])
    return LoadDuration(load=load, is_in_mw=given[0] == _MW.name, hours=hours)


def _hours_of(probability: Floats, file: str, reading: Reading) -> Floats:
    total = float(probability.sum())
    if abs(total - 1) > _ROUNDING:
        reading.findings.problem(
            file,
            f"its probabilities add up to {total:.6g}, but must add up to 1. Give the share of "
            "the year spent at each load, not the share at or above it.",
        )
    elif abs(total - 1) > 1e-9:
        reading.findings.notice(
            f"The probabilities in {file} add up to {total:.10g}, and were scaled to add up to 1."
        )
    return HOURS_PER_YEAR * probability / (total or 1)
