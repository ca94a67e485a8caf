"""The [load] table of a study: each bus's load in every hour."""

import re
from dataclasses import replace
from datetime import datetime

import numpy as np

from gridrisk.errors import InputError, counted, listed
from gridrisk.inputs.change_table import read_change_table
from gridrisk.inputs.equipment import NoMatchError, find_area
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.supplied import Hourly, Profile, SuppliedYear
from gridrisk.inputs.table.columns import plain_header
from gridrisk.inputs.table.series import SeriesTable, read_series
from gridrisk.kinds.adequacy.options import LoadOptions
from gridrisk.kinds.adequacy.timeline import Timeline
from gridrisk.options import TableSource
from gridrisk_tasks.adequacy.system import Loads
from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.network.model import Network

_PER_UNIT = {"perunit", "pu", "loadpu", "shareofpeak", "ofpeak", "loadofpeak"}
_SYSTEM_MW = {"loadmw", "mw", "demandmw", "systemmw", "system", "load", "demand"}
_PLACE = re.compile(r"(?:(area|bus)[ _:]*)?(.+?)(?:[ _,]*[(\[]?mw[)\]]?)?", re.IGNORECASE)
_EXPECTED = "per_unit, load_mw, an area's name or a bus's number"
_MOST_PER_UNIT = 5
# Billinton and Allan's seven steps of a normal distribution, one standard deviation apart.
_STEPS, _STEP_CHANCES = np.arange(-3, 4), np.array([6, 61, 242, 382, 242, 61, 6]) / 1000

Groups = list[tuple[Ints, Hourly]]
"""Buses, and the MW that they share as the file's own load is shared."""


def load_demand(
    options: LoadOptions, grid: Grid, year: SuppliedYear, timeline: Timeline, reading: Reading
) -> Loads:
    """Raises `InputError`."""
    if options.start:
        timeline.start = datetime.fromisoformat(options.start)
    network = grid.network
    filed_mw = network.buses.load_mw.clip(min=0)
    share, followed = np.zeros(len(filed_mw)), np.full(len(filed_mw), 0.0, dtype=object)
    total_mw: Floats | float = 0.0
    for buses, load_mw in _groups(options, grid, year, timeline, reading):
        if isinstance(load_mw, Profile):
            timeline.admit(load_mw)
        if np.any(values := load_mw.values if isinstance(load_mw, Profile) else load_mw):
            share[buses], followed[buses] = _shares(filed_mw, buses, network), load_mw
            total_mw = total_mw + values
    if not np.any(total_mw):
        raise InputError(f"{grid.equipment.file}: no bus has load. Set one, or give load.profile.")
    share *= options.peak_mw / np.max(total_mw) if options.peak_mw else options.scale
    flat_mw = _added_mw(options, network, filed_mw, reading)
    buses = np.flatnonzero(share + flat_mw > 0)
    return Loads(
        bus=buses,
        area=network.bus_area_index[buses],
        forecast_mw=timeline.varying(followed[buses].tolist(), share[buses]),
        flat_mw=flat_mw[buses],
        scales=1 + options.deviation * _STEPS if options.deviation else np.ones(1),
        scale_chance=_STEP_CHANCES if options.deviation else np.ones(1),
    )


def _groups(
    options: LoadOptions, grid: Grid, year: SuppliedYear, timeline: Timeline, reading: Reading
) -> Groups:
    network, filed_mw = grid.network, grid.network.buses.load_mw.clip(min=0)
    if options.profile is None and year.loads_mw:
        is_given = np.isin(grid.energised.bus_rows, np.concatenate([r for r, _ in year.loads_mw]))
        if (lacking := network.buses.number[(filed_mw > 0) & ~is_given]).size:
            raise InputError(
                f"{grid.equipment.file}: no series has the load of bus {listed(lacking)}."
            )
        return [
            (np.flatnonzero(np.isin(grid.energised.bus_rows, r)), mw) for r, mw in year.loads_mw
        ]
    everywhere = np.arange(len(filed_mw))
    if options.profile is None:
        reading.findings.notice("No load.profile is given: the case's own load holds all year.")
        return [(everywhere, float(filed_mw.sum()))]
    table = _read_profile(options.profile, network, reading)
    timeline.start = timeline.start if options.start else table.start or timeline.start
    kinds = [plain_header(header) for header in table.headers]
    profiles = table.profiles()
    is_small = table.values.sum(axis=2).max() <= min(1.5 * len(kinds), filed_mw.sum() / 10)
    if not (_PER_UNIT | _SYSTEM_MW).intersection(kinds) or _places(table.headers[0], network):
        groups = _buses_of_columns(table, network)
        if is_small:
            raise InputError(
                f"{table.file}: its loads look like shares. Give those of parts in MW."
            )
        return list(zip(groups, profiles, strict=True))
    if len(kinds) > 1:
        raise InputError(
            f"{table.file}: it has {listed(table.headers)}. Give the load of the whole system in "
            "one column, or that of its parts, but not both."
        )
    if kinds[0] in _SYSTEM_MW and is_small:
        raise InputError(f"{table.file}: {table.headers[0]} is too small for MW. Head it per_unit.")
    if kinds[0] in _PER_UNIT and (is_large := table.values[..., 0] > _MOST_PER_UNIT).any():
        raise InputError(
            f"{table.place(is_large)}: {table.headers[0]} is {table.values[is_large][0, 0]:g}, "
            "which is too large for a share of the case's load. Head it per_unit %, or load_mw."
        )
    size = filed_mw.sum() if kinds[0] in _PER_UNIT else 1
    return [(everywhere, replace(profiles[0], values=size * profiles[0].values))]


def _read_profile(source: TableSource, network: Network, reading: Reading) -> SeriesTable:
    if source.file.startswith("matpower:") or source.file.lower().endswith(".m"):
        return read_change_table(reading.text(source.file), source.file)

    def is_wanted(header: str) -> bool:
        named = _PLACE.fullmatch(header)
        is_place = named is not None and (named[2].isdecimal() or bool(_places(header, network)))
        return is_place or plain_header(header) in _PER_UNIT | _SYSTEM_MW

    table = read_series(source, is_wanted, _EXPECTED, reading)
    if table.is_monthly:
        raise InputError(f"{table.file}: it has a row for each month. Give one for each hour.")
    return table


def _places(header: str, network: Network) -> dict[str, Ints]:
    """The buses that a header stands for, as an area and as a bus."""
    named, found = _PLACE.fullmatch(header), {}
    if named is None:
        return {}
    sort, areas = (named[1] or "").lower(), {a.casefold(): a for a in network.area_names}
    for name in (header, named[2].removesuffix(".0")) if sort != "bus" else ():
        if area := areas.get(name.casefold()) or network.numbered_areas.get(name):
            found["area"] = np.flatnonzero(network.buses.area == area)
    if sort != "area" and (number := named[2].removesuffix(".0")).isdecimal():
        found["bus"] = np.flatnonzero(network.buses.number == int(number[:18]))
    return {sort: buses for sort, buses in found.items() if len(buses)}


def _buses_of_columns(table: SeriesTable, network: Network) -> list[Ints]:
    """Bare numbers are areas or buses, whichever gives every load exactly one column."""
    places, readings, faults = [_places(header, network) for header in table.headers], [], []
    if unknown := [header for header, own in zip(table.headers, places, strict=True) if not own]:
        raise InputError(f"{table.file}: there is no area or live bus {listed(unknown)}.")
    for preferred in ("area", "bus"):
        groups = [own.get(preferred, next(iter(own.values()))) for own in places]
        given = np.bincount(np.concatenate(groups), minlength=len(network.buses))
        lacking = network.buses.number[(given == 0) & (network.buses.load_mw > 0)]
        if (given > 1).any():
            twice = listed(network.buses.number[given > 1])
            faults.append((np.inf, f"two columns give the load of bus {twice}. Keep one."))
        elif len(lacking):
            count = counted(len(lacking), "bus")
            faults.append((len(lacking), f"no column has the load of {count}: {listed(lacking)}."))
        else:
            readings.append(groups)
    if not readings:
        raise InputError(f"{table.file}: {min(faults)[1]}")
    if any(not np.array_equal(*both) for both in zip(readings[0], readings[-1], strict=True)):
        raise InputError(
            f'{table.file}: its headers could be areas or buses. Write them "area 1" or "bus 1".'
        )
    return readings[0]


def _shares(filed_mw: Floats, buses: Ints, network: Network) -> Floats:
    if len(buses) != 1 and not filed_mw[buses].any():
        raise InputError(
            f"Load is given for bus {listed(network.buses.number[buses])} together, but the "
            "network gives none of them load to share it by. Give it by bus."
        )
    return np.ones(1) if len(buses) == 1 else filed_mw[buses] / filed_mw[buses].sum()


def _added_mw(options: LoadOptions, network: Network, filed_mw: Floats, reading: Reading) -> Floats:
    flat_mw = np.zeros(len(filed_mw))
    for name, added_mw in options.add_mw.items():
        try:
            buses = np.flatnonzero(network.bus_area_index == find_area(network, name))
            flat_mw[buses] += added_mw * _shares(filed_mw, buses, network)
        except NoMatchError as error:
            reading.refuse_option("load.add_mw", f"names {name}, but {error}")
    return flat_mw
