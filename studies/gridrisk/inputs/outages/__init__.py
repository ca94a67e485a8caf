"""The outages that contingency, cascade and scheme-risk studies start from."""

from gridrisk.inputs.outages.checks import check_network
from gridrisk.inputs.outages.choosing import choose_singles, load_list
from gridrisk.inputs.outages.options import OutageOptions, UnitSelection, Voltage

__all__ = [
    "OutageOptions",
    "UnitSelection",
    "Voltage",
    "check_network",
    "choose_singles",
    "load_list",
]
