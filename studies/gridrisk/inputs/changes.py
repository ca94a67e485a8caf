"""Equipment that a study adds, removes or rerates, so that a variant needs no file of its own."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

import numpy as np

from gridrisk.inputs.equipment import Equipment, NoMatchError
from gridrisk.inputs.reading import Reading
from gridrisk.options import NetworkOptions, NewBranch, NewUnit
from gridrisk_tasks.arrays import Columns
from gridrisk_tasks.network.model import Network
from gridrisk_tasks.network.outage_data import unavailability

Table = TypeVar("Table", bound=Columns)


@dataclass(frozen=True)
class Additions:
    """The outage data of what was added, and what was removed, by row of the changed network."""

    unit_rate: dict[int, float] = field(default_factory=dict)
    branch_rate: dict[int, float] = field(default_factory=dict)
    branch_repair_h: dict[int, float] = field(default_factory=dict)
    branch_momentary_per_year: dict[int, float] = field(default_factory=dict)
    branch_like: dict[int, int] = field(default_factory=dict)
    removed_units: list[int] = field(default_factory=list)
    removed_branches: list[int] = field(default_factory=list)


def apply_changes(
    network: Network, options: NetworkOptions, reading: Reading
) -> tuple[Network, Additions]:
    """What is removed is only switched off, so every label keeps its meaning."""
    additions = Additions()
    for new_branch in options.add_branches:
        with _matching("add_branches", reading):
            network = with_branch(Equipment(network, options.file), new_branch, additions)
    for new_unit in options.add_units:
        with _matching("add_units", reading):
            network = _with_unit(Equipment(network, options.file), new_unit, additions)
    equipment = Equipment(network, options.file)
    branches = network.branches.take(np.arange(len(network.branches)))
    units = network.units.take(np.arange(len(network.units)))
    for label in options.remove_branches:
        with _matching("remove_branches", reading):
            additions.removed_branches.extend(equipment.branches_named(label))
    for label, rating_mva in options.rerate_branches.items():
        with _matching("rerate_branches", reading):
            branches.ratings_mva[equipment.branches_named(label)] = rating_mva or np.inf
    for label in options.remove_units:
        with _matching("remove_units", reading):
            additions.removed_units.append(equipment.unit_named(label))
    for label, capacity_mw in options.rerate_units.items():
        with _matching("rerate_units", reading):
            units.capacity_mw[equipment.unit_named(label)] = capacity_mw
    branches.in_service[additions.removed_branches] = False
    units.in_service[additions.removed_units] = False
    return replace(network, branches=branches, units=units), additions


@contextmanager
def _matching(key: str, reading: Reading) -> Iterator[None]:
    try:
        yield
    except NoMatchError as error:
        reading.refuse_option(f"network.{key}", f"cannot be applied: {error}")


def with_branch(equipment: Equipment, new: NewBranch, additions: Additions) -> Network:
    network, row = equipment.network, len(equipment.network.branches)
    branches, kv = network.branches, network.buses.base_kv
    values: dict[str, Any] = {"resistance_pu": 0, "charging_pu": 0, "tap": 1, "shift_deg": 0}
    values |= {"from_shunt_pu": 0, "to_shunt_pu": 0, "winding_of": ""}
    if new.like is not None:
        like = equipment.branch_named(new.like)
        if branches.winding_of[like]:
            raise NoMatchError("a three-winding transformer cannot be copied. Add it to the file.")
        values = {each.name: getattr(branches, each.name)[like] for each in fields(branches)}
        additions.branch_like[row] = like
    if new.from_bus is not None and new.to_bus is not None:
        values |= {"from_index": equipment.bus(new.from_bus), "to_index": equipment.bus(new.to_bus)}
    values |= new.model_dump(include={each.name for each in fields(branches)}, exclude_none=True)
    if new.rating_mva is not None:
        values["ratings_mva"] = new.rating_mva or np.inf
    if new.outages_per_year is not None and new.repair_h is not None:
        additions.branch_rate[row] = unavailability(new.outages_per_year, new.repair_h)
        additions.branch_repair_h[row] = new.repair_h
        additions.branch_momentary_per_year[row] = 0 if new.repair_h else new.outages_per_year
    start, end = values["from_index"], values["to_index"]
    ends = np.sort([branches.from_index, branches.to_index], axis=0).T
    transforms = kv[start] != kv[end] or values["tap"] != 1 or values["shift_deg"] != 0
    values |= {
        "circuit": _next_id(branches.circuit[(ends == sorted((start, end))).all(axis=1)]),
        "in_service": True,
        "is_transformer": transforms or values.get("is_transformer", False),
    }
    return replace(network, branches=_appended(branches, values))


def _with_unit(equipment: Equipment, new: NewUnit, additions: Additions) -> Network:
    """It holds the voltage that its bus's other units hold, and none at a load bus."""
    network, bus = equipment.network, equipment.bus(new.bus)
    units = network.units
    beside = units.take(units.bus_index == bus)
    held_pu = [network.buses.voltage_pu[bus] or 1.0, *beside.voltage_pu[beside.in_service]]
    if new.forced_outage_rate is not None:
        additions.unit_rate[len(units)] = new.forced_outage_rate
    values = {
        "bus_index": bus,
        "id": _next_id(beside.id),
        "in_service": True,
        "capacity_mw": new.capacity_mw,
        "voltage_pu": held_pu[-1],
        "min_mvar": -np.inf,
        "max_mvar": np.inf,
        **dict.fromkeys(("min_mw", "output_mw", "output_mvar"), 0),
        **dict.fromkeys(("fuel", "technology"), ""),
    }
    unknown = {"is_polynomial": True, "startup": 0, "shutdown": 0, "terms": np.nan}
    costs = _appended(network.costs, unknown) if network.costs else None
    return replace(network, units=_appended(units, values), costs=costs, reactive_costs=None)


def _next_id(taken: np.ndarray) -> str:
    return str(max((int(each) for each in taken if each.isdecimal()), default=0) + 1)


def _appended(table: Table, values: dict[str, Any]) -> Table:
    columns = {each.name: getattr(table, each.name) for each in fields(table)}
    return type(table)(
        **{
            name: np.concatenate(
                [column, np.full((1, *column.shape[1:]), values[name], column.dtype)]
            )
            for name, column in columns.items()
        }
    )
