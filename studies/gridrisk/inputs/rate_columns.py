"""Columns that several tables of outage data share."""

from gridrisk.inputs.table import Column, Holds


def in_hours(*names: str) -> tuple[str, ...]:
    """Headers that give their unit. One that gives none might be in days."""
    return tuple(f"{name} {unit}" for name in names for unit in ("h", "hr", "hrs", "hours"))


REPAIR_SPELLINGS = ("mttr", *in_hours("mttr", "mean time to repair", "repair", "repair time"))
OUTAGES_PER_YEAR = Column(
    "outages_per_year",
    Holds.AMOUNT,
    tuple(
        f"{name}{per}{year}"
        for name in ("outages", "failures")
        for per in (" per ", "/")
        for year in ("year", "yr")
    ),
)
REPAIR_H = Column(
    "repair_h", Holds.AMOUNT, (*REPAIR_SPELLINGS, *in_hours("duration", "outage duration"))
)
SOURCE = Column("source", Holds.NAME)
TYPICAL = "typical"
"""The source of a row that `gridrisk init` wrote."""
