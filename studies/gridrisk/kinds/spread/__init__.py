"""How far outages spread: the results and plots that logged and simulated cascades share."""

from gridrisk.kinds.spread.plots import spread_map, spread_plots
from gridrisk.kinds.spread.reduce import CASCADE_ROWS, spread_values
from gridrisk.kinds.spread.summary import spread_findings, spread_summary, spread_tables
from gridrisk.kinds.spread.variables import SPREAD_VARIABLES

__all__ = [
    "CASCADE_ROWS",
    "SPREAD_VARIABLES",
    "spread_findings",
    "spread_map",
    "spread_plots",
    "spread_summary",
    "spread_tables",
    "spread_values",
]
