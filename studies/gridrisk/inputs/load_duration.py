"""The load-duration curve, from which yearly figures come."""

from dataclasses import dataclass

import numpy as np

from gridrisk.inputs.reading import Reading
from gridrisk.inputs.table import Column, Holds, read_table
from gridrisk.options import TableSource
from gridrisk_tasks.arrays import Floats

_MW = Column("load_mw", Holds.AMOUNT, ("mw", "demand mw"))
_SHARE = Column("share_of_peak", Holds.FRACTION, ("of peak", "load of peak", "per unit", "load pu"))
_HOURS = Column("hours", Holds.AMOUNT, ("duration h", "duration hours", "hours per year", "hrs"))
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
    rows = read_table(source, (_MW, _SHARE, _HOURS), reading)
    if len(findings.problems) > problems:
        return None
    given = [c.name for c in (_MW, _SHARE, _HOURS) if any(c.name in row.values for row in rows)]
    if (_MW.name in given) == (_SHARE.name in given):
        findings.problem(source.file, "give the load in one column, load_mw or share_of_peak.")
        return None
    for row in rows:
        for name in given:
            if name not in row.values:
                findings.problem(row.place, f"{name} is empty. Fill it in, or remove the row.")
    hours = np.array([row.values.get(_HOURS.name, 1.0) for row in rows])
    if not _YEAR_H[0] - 0.5 <= hours.sum() <= _YEAR_H[1] + 0.5:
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
