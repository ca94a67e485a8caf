"""The day-ahead series of RTS-GMLC, and its stores."""

import posixpath
from collections import defaultdict
from dataclasses import replace
from datetime import datetime

import numpy as np

from gridrisk.errors import Findings, InputError
from gridrisk.inputs.gmlc.tables import Folder
from gridrisk.inputs.supplied import Hourly, Profile, Store, SuppliedYear
from gridrisk.inputs.table import Row
from gridrisk.inputs.table.series import read_series
from gridrisk.options import TableSource
from gridrisk_tasks.adequacy.system import Rating
from gridrisk_tasks.network.model import Network

_LOAD, _CAPACITY, _INFLOW = "MW Load", "PMax MW", "Natural_Inflow"
_NOTICE = (
    "Of RTS-GMLC, the day-ahead series are used, and hydro units follow theirs. Reserves, least "
    "outputs, maintenance weeks, hydro reservoirs and the DC link's partial outages are left out."
)


def read_year(folder: Folder, network: Network, units: list[Row]) -> SuppliedYear:
    start, profiles = _read_profiles(folder, of_series := Findings())
    row_of = {row.values["GEN UID"]: at for at, row in enumerate(units)}
    stores = _stores(folder, units, row_of, profiles)
    loads, shares = [], dict[int, Hourly]()
    for (parameter, name), (profile, place) in profiles.items():
        if parameter == _LOAD and name in network.area_names:
            loads.append((np.flatnonzero(network.buses.area == name), profile))
        elif parameter == _CAPACITY and name in row_of:
            capacity_mw = network.units.capacity_mw[row_of[name]] or np.inf
            shares[row_of[name]] = replace(profile, values=profile.values / capacity_mw)
        else:
            raise InputError(f"{place}: no area, unit or store {name} takes a {parameter}.")
    notices = [_NOTICE, *of_series.notices]
    return SuppliedYear(
        start=start, loads_mw=loads, unit_shares=shares, stores=stores, notices=notices
    )


_Profiles = dict[tuple[str, str], tuple[Profile, str]]
"""By parameter and object, each with the place of its pointer."""


def _read_profiles(folder: Folder, findings: Findings) -> tuple[datetime | None, _Profiles]:
    """The files hold MW, so the pointers' scaling factors are not applied."""
    by_file, profiles, start = defaultdict(list), _Profiles(), None
    reading = replace(folder.reading, findings=findings)
    names = "Simulation, Object, Parameter, Data File"
    for row in folder.table("timeseries_pointers.csv", name=names):
        is_used = row.values["Parameter"] in (_LOAD, _CAPACITY, _INFLOW)
        if is_used and row.values["Simulation"] == "DAY_AHEAD":
            by_file[row.values["Data File"].replace("\\", "/")].append(row)
    for file, rows in by_file.items():
        name = folder.files.in_any_case(posixpath.join(folder.name, file))
        table = read_series(TableSource(file=name), bool, "an object's name", reading)
        start, columns = start or table.start, table.profiles()
        for row in rows:
            header = row.values["Object"]
            if row.values["Parameter"] == _INFLOW and header not in table.headers:
                header = _unit_of_store(folder, header)
            if header not in table.headers:
                raise InputError(f"{row.place}: {name} has no column {header}.")
            if (key := (row.values["Parameter"], header)) in profiles:
                raise InputError(
                    f"{row.place}: {header} already has a series of {key[0]} "
                    f"({profiles[key][1]}). Keep one."
                )
            profiles[key] = columns[table.headers.index(header)], row.place
    return start, profiles


def _heads(folder: Folder) -> list[Row]:
    if not folder.has("storage.csv"):
        return []
    volumes = "Max Volume GWh, Initial Volume GWh"
    rows = folder.table("storage.csv", name="GEN UID, Storage, position", amount=volumes)
    return [row for row in rows if row.values["position"] == "head"]


def _unit_of_store(folder: Folder, store: str) -> str:
    """A pointer names the store, and the series its unit."""
    return {row.values["Storage"]: row.values["GEN UID"] for row in _heads(folder)}.get(
        store, store
    )


def _stores(
    folder: Folder, units: list[Row], row_of: dict[str, int], profiles: _Profiles
) -> dict[int, Store]:
    """Takes their inflows out of `profiles`."""
    stores = {}
    for head in _heads(folder):
        if (name := head.values["GEN UID"]) not in row_of:
            raise InputError(f"{head.place}: GEN UID is {name}, which is not in gen.csv.")
        if (_CAPACITY, name) in profiles:
            continue
        unit, inflow = units[row_of[name]], profiles.pop((_INFLOW, name), [0.0])[0]
        if (efficiency := unit.values["Storage Roundtrip Efficiency"] / 100 or 1.0) > 1:
            raise InputError(f"{unit.place}: Storage Roundtrip Efficiency is above 100.")
        pump_mw = unit.values["Pump Load MW"]
        stores[row_of[name]] = Store(
            name=name,
            ratings={
                Rating.DISCHARGE_MW: unit.values[_CAPACITY],
                Rating.INJECTION_MW: unit.values[_CAPACITY],
                Rating.CHARGE_MW: np.inf if inflow else pump_mw,
                Rating.WITHDRAWAL_MW: pump_mw,
                Rating.ENERGY_MWH: 1000 * head.values["Max Volume GWh"],
                Rating.INFLOW_MW: inflow,
                Rating.CHARGE_EFFICIENCY: efficiency,
            },
            initial_mwh=1000 * head.values["Initial Volume GWh"],
        )
    return stores
