"""From the tables of RTS-GMLC to a network and its outage rates."""

from collections import Counter
from typing import Any

import numpy as np

from gridrisk.errors import InputError
from gridrisk.inputs.gmlc.tables import Folder
from gridrisk.inputs.network_tables import checked_network, table_of
from gridrisk.inputs.supplied import Rates
from gridrisk.inputs.table import Row
from gridrisk_tasks.network.model import Branches, Buses, BusKind, DcLinks, Network, Units

_KINDS = {"pq": BusKind.LOAD, "pv": BusKind.REGULATED, "ref": BusKind.REFERENCE}
_RATINGS = {"A": "Cont Rating", "B": "LTE Rating", "C": "STE Rating"}
_ENDS = "From Bus, To Bus"


def to_network(folder: Folder) -> tuple[Network, dict[str, Any], list[Row]]:
    """Also the rates, as `Supplied` takes them, and the rows of the units."""
    buses = folder.table(
        "bus.csv",
        whole_number="Bus ID",
        name="Bus Name, Bus Type, Area, Zone",
        number="BaseKV, MW Load, MVAR Load, V Mag, V Angle, MW Shunt G, MVAR Shunt B",
    )
    units = folder.table(
        "gen.csv",
        whole_number="Bus ID",
        name="GEN UID, Unit Type, Fuel",
        number="MW Inj, MVAR Inj, V Setpoint p.u., QMax MVAR, QMin MVAR",
        amount="PMax MW, PMin MW, MTTR Hr, Pump Load MW, Storage Roundtrip Efficiency",
        fraction="FOR",
    )
    branches = folder.table(
        "branch.csv",
        whole_number=_ENDS,
        number="R, X, B",
        amount=", ".join([*_RATINGS.values(), "Perm OutRate, Duration, Tr Ratio"]),
    )
    links = []
    if folder.has("dc_branch.csv"):
        amounts = "MW Load, Line FOR Perm, MTTR Line Hours"
        links = folder.table("dc_branch.csv", whole_number=_ENDS, amount=amounts)
    index, circuits = {row.values["Bus ID"]: at for at, row in enumerate(buses)}, Counter[Any]()
    network = Network(
        base_mva=100.0,
        buses=table_of(Buses, [_bus(row) for row in buses]),
        units=table_of(Units, [_unit(row, index) for row in units]),
        branches=table_of(Branches, [_branch(row, index, circuits) for row in branches], ratings=3),
        dc_links=table_of(DcLinks, [_link(row, index) for row in links]),
        rating_names=tuple(_RATINGS),
    )
    rates = {
        "unit_rates": {at: _unit_rates(row) for at, row in enumerate(units)},
        "branch_rates": _counted(branches, "Perm OutRate", "Duration"),
        "link_rates": _counted(links, "Line FOR Perm", "MTTR Line Hours"),
    }
    return checked_network(network, folder.name), rates, units


def _unit_rates(row: Row) -> Rates:
    return Rates(unavailability=row.values["FOR"], repair_h=row.values["MTTR Hr"] or np.nan)


def _counted(rows: list[Row], per_year: str, repair_h: str) -> dict[int, Rates]:
    return {at: Rates.counted(r.values[per_year], r.values[repair_h]) for at, r in enumerate(rows)}


def _index(row: Row, column: str, index: dict[int, int]) -> int:
    if (bus := row.values[column]) not in index:
        raise InputError(f"{row.place}: {column} is {bus}, which is not in bus.csv.")
    return index[bus]


def _bus(row: Row) -> dict[str, Any]:
    values = row.values
    if (kind := _KINDS.get(values["Bus Type"].casefold())) is None:
        raise InputError(f"{row.place}: Bus Type is {values['Bus Type']}. Write PQ, PV or Ref.")
    return {
        "number": values["Bus ID"],
        "name": values["Bus Name"],
        "kind": kind,
        "area": values["Area"],
        "zone": values["Zone"],
        "owner": "",
        "base_kv": values["BaseKV"],
        "load_mw": values["MW Load"],
        "load_mvar": values["MVAR Load"],
        "shunt_mw": values["MW Shunt G"],
        "shunt_mvar": values["MVAR Shunt B"],
        "voltage_pu": values["V Mag"],
        "angle_deg": values["V Angle"],
        "min_voltage_pu": 0.95,
        "max_voltage_pu": 1.05,
    }


def _unit(row: Row, index: dict[int, int]) -> dict[str, Any]:
    values = row.values
    return {
        "bus_index": _index(row, "Bus ID", index),
        "id": values["GEN UID"].removeprefix(f"{values['Bus ID']}_"),
        "in_service": True,
        "capacity_mw": values["PMax MW"],
        "min_mw": values["PMin MW"],
        "output_mw": values["MW Inj"],
        "output_mvar": values["MVAR Inj"],
        "min_mvar": values["QMin MVAR"],
        "max_mvar": values["QMax MVAR"],
        "voltage_pu": values["V Setpoint p.u."],
        "fuel": values["Fuel"],
        "technology": values["Unit Type"],
    }


def _branch(row: Row, index: dict[int, int], circuits: Counter[Any]) -> dict[str, Any]:
    values, ends = row.values, [_index(row, end, index) for end in _ENDS.split(", ")]
    circuits[frozenset(ends)] += 1
    return {
        "from_index": ends[0],
        "to_index": ends[1],
        "circuit": str(circuits[frozenset(ends)]),
        "in_service": True,
        "is_transformer": values["Tr Ratio"] > 0,
        "resistance_pu": values["R"],
        "reactance_pu": values["X"],
        "charging_pu": values["B"],
        "tap": values["Tr Ratio"] or 1.0,
        "ratings_mva": [values[header] or np.inf for header in _RATINGS.values()],
        "winding_of": "",
        **dict.fromkeys(("shift_deg", "from_shunt_pu", "to_shunt_pu"), 0),
    }


def _link(row: Row, index: dict[int, int]) -> dict[str, Any]:
    """It may carry its MW either way, and is scheduled at 0 as in the published MATPOWER case."""
    return {
        "from_index": _index(row, "From Bus", index),
        "to_index": _index(row, "To Bus", index),
        "in_service": True,
        "min_mw": -row.values["MW Load"],
        "max_mw": row.values["MW Load"],
        **dict.fromkeys(("sent_mw", "fixed_loss_mw", "loss_share"), 0),
        **dict.fromkeys(("from_voltage_pu", "to_voltage_pu"), np.nan),
    }
