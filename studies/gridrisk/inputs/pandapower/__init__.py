"""pandapower networks, as its load flow models them. pandapower itself is not needed."""

from typing import Any

from gridrisk.inputs.builder import NetworkBuilder
from gridrisk.inputs.pandapower.branches import BranchReader
from gridrisk.inputs.pandapower.injections import INJECTIONS, add_bus, finish_buses
from gridrisk.inputs.pandapower.tables import Tables
from gridrisk_tasks.network.model import Network

PANDAPOWER_CLASS = "pandapowerNet"
_RATINGS = ("A",)
_BASE_MVA = 100.0
"""On its usual sn_mva of 1, short lines would have less than the least impedance."""


def read_pandapower(parts: dict[str, Any], name: str) -> Network:
    tables = Tables(parts, name)
    builder = NetworkBuilder(name, _BASE_MVA, _RATINGS)
    tables.read("bus", add_bus, builder)
    builder.findings.stop_at_problems()
    branches = BranchReader(tables.setting("f_hz"))
    for table, add in (INJECTIONS | branches.by_table()).items():
        tables.read(table, add, builder)
    builder.findings.stop_at_problems()
    tables.note_unread(builder)
    finish_buses(builder)
    return builder.network()
