"""The columns of the tables of outage data, and what one row of them says."""

import numpy as np

from gridrisk.errors import Findings
from gridrisk.inputs.equipment import BRANCH_KEY, BUS, UNIT_ID
from gridrisk.inputs.rate_columns import (
    OUTAGES_PER_YEAR,
    REPAIR_H,
    REPAIR_SPELLINGS,
    SOURCE,
    in_hours,
)
from gridrisk.inputs.table import Column, Holds, Row
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR, unavailability

_RATE = Column("forced_outage_rate", Holds.FRACTION, ("FOR", "EFOR", "EFORd", "unavailability"))
UNIT_COLUMNS = (
    BUS,
    UNIT_ID,
    _RATE,
    Column("mttf_h", Holds.AMOUNT, ("mttf", *in_hours("mttf", "mean time to failure"))),
    Column("mttr_h", Holds.AMOUNT, REPAIR_SPELLINGS),
    Column("derated_mw", Holds.AMOUNT, ("derating mw", "derate mw")),
    Column("derated_rate", Holds.FRACTION, ("DFOR", "derating rate", "derate rate")),
    SOURCE,
)
BRANCH_COLUMNS = (*BRANCH_KEY, OUTAGES_PER_YEAR, REPAIR_H, _RATE, SOURCE)


def row_repair_h(row: Row, rate: float) -> float:
    """As given, or as the rate and the time between outages imply. NaN if neither is known."""
    values = row.values
    if given := values.get("mttr_h") or values.get("repair_h"):
        return given
    per_year = values.get("outages_per_year")
    up_h = values.get("mttf_h") or (HOURS_PER_YEAR / per_year if per_year else np.nan)
    return up_h * rate / (1 - rate) if 0 < rate < 1 else np.nan


def _both(row: Row, first: str, second: str, findings: Findings) -> tuple[float, float] | None:
    """Two columns that mean something only together."""
    if first in row.values and second in row.values:
        return row.values[first], row.values[second]
    for given, other in ((first, second), (second, first)):
        if given not in row.values or other in row.refused:
            continue
        if other in row.layout.positions:
            findings.problem(row.place, f"{given} is given without {other}. Give both, or neither.")
        else:
            header = f"{row.file}, row {row.layout.header_row}"
            findings.problem(header, f"{given} needs {other}, but {row.layout.lacks(other)}")
    return None


def row_unit_rate(row: Row, findings: Findings) -> float:
    if _RATE.name in row.values or _RATE.name in row.refused:
        return row.values.get(_RATE.name, np.nan)
    if (times := _both(row, "mttf_h", "mttr_h", findings)) is None:
        return np.nan
    if times[0] == 0:
        findings.problem(row.place, "mttf_h is 0. For a unit that never fails, give a rate of 0.")
        return np.nan
    return times[1] / sum(times)


def row_branch_rate(row: Row, findings: Findings) -> float:
    if _RATE.name in row.values or _RATE.name in row.refused:
        rate = row.values.get(_RATE.name, np.nan)
    elif outages := _both(row, "outages_per_year", "repair_h", findings):
        rate = unavailability(*outages)
    else:
        return np.nan
    if rate >= 1:
        findings.problem(row.place, "this branch is always out. Switch it off in the network file.")
    return rate


def row_derating(
    row: Row, rate: float, capacity_mw: float, findings: Findings
) -> tuple[float, float]:
    derating = _both(row, "derated_mw", "derated_rate", findings)
    if derating is None or 0 in derating:
        return 0, 0
    if derating[0] > capacity_mw:
        findings.problem(
            row.place,
            f"derated_mw is {derating[0]:g}, but the unit has only {capacity_mw:g} MW. "
            "Give the MW lost in the derated state.",
        )
    if np.isnan(rate) and not row.refused:
        findings.problem(row.place, "a derated state needs a forced_outage_rate too. Give one.")
    elif rate + derating[1] > 1 + 1e-12:
        findings.problem(
            row.place, "forced_outage_rate and derated_rate add up to more than 1. Lower one."
        )
    return derating


def check_gives_rates(rows: list[Row], wanted: str, findings: Findings) -> None:
    """A table with no rates at all has most likely had its headers misread."""
    keys = {column.name for column in (BUS, UNIT_ID, *BRANCH_KEY, SOURCE)}
    if rows and not any(row.refused or row.values.keys() - keys for row in rows):
        findings.problem(
            rows[0].file, f"no row gives {wanted}. Check the headers, or map them with `columns`."
        )
