"""From a PRAS file to a network with one bus for each region, and its year."""

from typing import Any

import numpy as np

from gridrisk.errors import InputError, counted
from gridrisk.inputs.network_tables import checked_network, table_of
from gridrisk.inputs.pras.contents import UNLIMITED, Contents
from gridrisk.inputs.pras.stores import STORE_GROUPS, read_stores
from gridrisk.inputs.supplied import Interface, Profile, Rates, Supplied, SuppliedYear
from gridrisk_tasks.network.model import Branches, Buses, BusKind, DcLinks, Network, Units


def to_network(file: Contents) -> tuple[Network, Supplied]:
    regions, load_mw = file.names("regions"), file.mw * file.series("regions", "load")
    stores, store_mw = read_stores(file)
    generator_mw = file.mw * file.series("generators", "capacity")
    capacity_mw = np.append(generator_mw.max(axis=1), store_mw)
    groups = ("generators", *STORE_GROUPS)
    line_mw = file.mw * np.array(
        [file.series("lines", f"{w}wardcapacity") for w in ("for", "back")]
    )
    rating_mw = np.maximum(line_mw.max(axis=(0, 2)), 1e-9)
    ends = _ends(file, "lines")
    units = zip(*(_joined(file, groups, key) for key in ("name", "category")), strict=True)
    at_buses = [bus for group in groups for bus in _regions(file, group, "region")]
    network = Network(
        base_mva=100.0,
        buses=table_of(
            Buses, [_bus(at, name, load_mw[at].max()) for at, name in enumerate(regions)]
        ),
        units=table_of(
            Units, [_unit(*a, *b) for a, *b in zip(units, at_buses, capacity_mw, strict=True)]
        ),
        branches=table_of(
            Branches,
            [_line(*each) for each in zip(file.names("lines"), ends, rating_mw, strict=True)],
            1,
        ),
        dc_links=table_of(DcLinks, []),
        rating_names=("A",),
    )
    shares = generator_mw / np.maximum(generator_mw.max(axis=1, keepdims=True), 1e-300)
    year = SuppliedYear(
        start=file.start,
        step_h=file.step_h,
        loads_mw=[
            (np.array([at]), Profile(file.name, own[None])) for at, own in enumerate(load_mw)
        ],
        unit_shares={at: file.hourly(share) for at, share in enumerate(shares)},
        rating_shares={
            at: (file.hourly(line_mw[0, at] / most), file.hourly(line_mw[1, at] / most))
            for at, most in enumerate(rating_mw)
        },
        stores=dict(enumerate(stores, start=len(generator_mw))),
        interfaces=_interfaces(file, ends),
        notices=_notices(file),
    )
    return checked_network(network, file.name), Supplied(
        unit_rates=dict(enumerate(each for group in groups for each in _rates(file, group))),
        branch_rates=dict(enumerate(_rates(file, "lines"))),
        has_impedances=False,
        read_year=lambda: year,
    )


def _joined(file: Contents, groups: tuple[str, ...], field: str) -> list[str]:
    return [name for group in groups for name in file.names(group, field)]


def _regions(file: Contents, group: str, field: str) -> list[int]:
    index = {name: at for at, name in enumerate(file.names("regions"))}
    if unknown := [name for name in file.names(group, field) if name not in index]:
        raise InputError(
            f"{file.name}: {group} names {unknown[0]}, which is not among its regions."
        )
    return [index[name] for name in file.names(group, field)]


def _ends(file: Contents, group: str) -> list[tuple[int, int]]:
    return list(
        zip(*(_regions(file, group, end) for end in ("region_from", "region_to")), strict=True)
    )


def _rates(file: Contents, group: str) -> list[Rates]:
    """A probability in each step is taken as a rate, which keeps the mean times up and down."""
    failures, repairs = (
        file.series(group, f"{key}probability", 1) for key in ("failure", "repair")
    )
    rates = []
    for name, failure, repair in zip(file.names(group), failures, repairs, strict=True):
        if not failure.any():
            rates.append(Rates())
        elif not repair.any():
            raise InputError(f"{file.name}: {name} fails and is never repaired. Give it a repair.")
        else:
            rates.append(
                Rates(
                    unavailability=failure.max() / (failure.max() + repair.max()),
                    repair_h=file.step_h / repair.max(),
                    failure_factor=file.hourly(failure / failure.max()),
                    repair_factor=file.hourly(repair / repair.max()),
                )
            )
    return rates


def _interfaces(file: Contents, lines: list[tuple[int, int]]) -> list[Interface]:
    limits = [file.series("interfaces", f"{way}wardcapacity") for way in ("for", "back")]
    interfaces, regions = [], file.names("regions")
    for ends, forward, backward in zip(_ends(file, "interfaces"), *limits, strict=True):
        signs = {at: 1 if own == ends else -1 for at, own in enumerate(lines) if {*own} == {*ends}}
        if min(forward.min(), backward.min()) < UNLIMITED:
            interfaces.append(
                Interface(
                    name=f"{regions[ends[0]]} to {regions[ends[1]]}",
                    branches=signs,
                    forward_mw=file.hourly(file.mw * forward),
                    backward_mw=file.hourly(file.mw * backward),
                )
            )
    return interfaces


def _notices(file: Contents) -> list[str]:
    if not (count := len(file.names("demandresponses"))):
        return []
    return [
        f"{counted(count, 'demand response')} in {file.name}: borrowed load is paid back when "
        "power is to spare, with no deadline, interest or loss, which may understate lost load."
    ]


def _bus(at: int, region: str, peak_mw: float) -> dict[str, Any]:
    return {
        "number": at + 1,
        "kind": BusKind.LOAD,
        "load_mw": peak_mw,
        **dict.fromkeys(("name", "area"), region),
        **dict.fromkeys(("zone", "owner"), ""),
        **dict.fromkeys(("base_kv", "load_mvar", "shunt_mw", "shunt_mvar", "angle_deg"), 0),
        **dict.fromkeys(("voltage_pu", "min_voltage_pu", "max_voltage_pu"), 1),
    }


def _unit(name: str, category: str, bus: int, capacity_mw: float) -> dict[str, Any]:
    return {
        "bus_index": bus,
        "id": "_".join(name.split()),
        "in_service": True,
        "capacity_mw": capacity_mw,
        "voltage_pu": 1,
        "fuel": category,
        "technology": "",
        **dict.fromkeys(("min_mw", "output_mw", "output_mvar", "min_mvar", "max_mvar"), 0),
    }


def _line(name: str, ends: tuple[int, int], rating_mw: float) -> dict[str, Any]:
    """The reactance only serves to try flows, which it spreads over the lines by their ratings."""
    return {
        "from_index": ends[0],
        "to_index": ends[1],
        "circuit": "_".join(name.split()),
        "in_service": True,
        "is_transformer": False,
        "reactance_pu": np.clip(100 / rating_mw, 1e-3, 1e3),
        "tap": 1,
        "ratings_mva": [rating_mw],
        "winding_of": "",
        **dict.fromkeys(("resistance_pu", "charging_pu", "shift_deg"), 0),
        **dict.fromkeys(("from_shunt_pu", "to_shunt_pu"), 0),
    }
