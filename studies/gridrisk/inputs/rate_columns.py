"""Columns that several tables of outage data share."""

from gridrisk.inputs.table import Column, Holds

REPAIR_SPELLINGS = (
    *("mttr", "mttr h", "mttr hr", "mttr hrs", "mttr hours"),
    *("repair h", "repair hours"),
)
OUTAGES_PER_YEAR = Column(
    "outages_per_year", Holds.AMOUNT, ("outages per yr", "outages/yr", "outages/year")
)
REPAIR_H = Column(
    "repair_h", Holds.AMOUNT, (*REPAIR_SPELLINGS, "duration h", "duration hr", "duration hours")
)
SOURCE = Column("source", Holds.NAME)
TYPICAL = "typical"
"""The source of a row that `gridrisk init` wrote."""
