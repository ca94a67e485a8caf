"""The tables of a `Network`: making them from rows, and checking whatever made them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from typing import Any, TypeVar

import numpy as np

from gridrisk.errors import InputError, listed
from gridrisk.inputs.limits import MOST_ELEMENTS, too_large_a_network
from gridrisk_tasks.arrays import Columns, Complexes, Flags, Floats, Ints, Texts
from gridrisk_tasks.network.model import BusKind, Network

Table = TypeVar("Table", bound=Columns)
DTYPES: dict[Any, Any] = {
    Ints: np.int64,
    Floats: np.float64,
    Complexes: np.complex128,
    Flags: np.bool_,
    Texts: object,
}
_MAY_BE_INFINITE = ("min_", "max_", "capacity_mw", "ratings_mva")
_TRANSFORMER = re.compile(r"(\d{1,18}-\d{1,18}-\d{1,18}:.+)?", re.ASCII | re.DOTALL)
_MAY_BE_ABSENT = ("from_voltage_pu", "to_voltage_pu", "terms")


def table_of(kind: type[Table], rows: Sequence[Mapping[str, Any]], ratings: int = 0) -> Table:
    columns = {
        each.name: np.array([row[each.name] for row in rows], dtype=DTYPES[each.type])
        for each in fields(kind)
    }
    if ratings:
        columns["ratings_mva"] = columns["ratings_mva"].reshape(len(rows), ratings)
    return kind(**columns)


def checked_network(network: Network, name: str) -> Network:
    if not len(network.buses):
        raise InputError(f"{name}: it has no buses. Check that it is a whole case.")
    check_size(network, name)
    # What the elements mean can be checked only once their columns are sound.
    if faults := [*_faults_of_columns(network)] or [*_faults_of_elements(network)]:
        raise InputError(*(f"{name}: {fault}" for fault in faults))
    return network


def check_size(network: Network, name: str) -> None:
    for key in ("buses", "branches", "units"):
        if len(getattr(network, key)) > MOST_ELEMENTS:
            raise too_large_a_network(name, key)


def _faults_of_columns(network: Network) -> Iterator[str]:
    if not 0 < network.base_mva < np.inf:
        yield "the base MVA must be a number above 0, such as 100."
    for key, table in vars(network).items():
        for column, values in vars(table).items() if isinstance(table, Columns) else ():
            rows = len(network.units if key.endswith("costs") else table)
            if len(values) != rows or values.ndim != 1 + (column in ("ratings_mva", "terms")):
                yield f"{key}.{column} has the shape {values.shape}. Give it {rows:,} rows."
                continue
            bad, requirement = _bad_values(column, values, len(network.buses))
            if len(at := np.unique(np.nonzero(bad)[0])):
                yield f"{key}.{column} must be {requirement}, and is not at index {listed(at)}."
    if network.branches.ratings_mva.shape[1:] != (len(network.rating_names) or None,):
        yield "branches.ratings_mva needs a column for each of rating_names, and at least one."


def _bad_values(column: str, values: Any, buses: int) -> tuple[Any, str]:
    if column.endswith("_index"):
        return (values < 0) | (values >= buses), "a row of the buses"
    if column == "kind":
        return ~np.isin(values, list(BusKind)), "1, 2, 3 or 4"
    if column == "ratings_mva":
        return ~(values > 0), "above 0, or infinite for no limit"
    if column == "tap":
        return ~(np.isfinite(values) & (values > 0)), "above 0"
    if column == "winding_of":
        return [not _TRANSFORMER.fullmatch(each) for each in values], "empty, or like 4-2-7:1"
    if values.dtype == object or column in _MAY_BE_ABSENT:
        return [False], ""
    if column.startswith(_MAY_BE_INFINITE):
        return np.isnan(values), "a number"
    return ~np.isfinite(values), "a finite number"


def _faults_of_elements(network: Network) -> Iterator[str]:
    branches, units = network.branches, network.units
    ends = np.sort([branches.from_index, branches.to_index], axis=0).tolist()
    for noun, keys, labels in (
        ("bus", network.buses.number.tolist(), network.buses.number),
        ("unit", network.unit_labels, network.unit_labels),
        ("branch", zip(*ends, branches.circuit, strict=True), network.branch_labels),
    ):
        first: dict[Any, int] = {}
        if twice := [labels[at] for at, key in enumerate(keys) if first.setdefault(key, at) != at]:
            yield f"{noun} {listed(twice)} is there twice. Give each its own number or id."
    if (is_loop := branches.from_index == branches.to_index).any():
        yield f"branch {listed(network.branch_labels[is_loop])} must join two different buses."
    if (is_dead := units.in_service & (units.voltage_pu <= 0)).any():
        yield f"the voltage of unit {listed(network.unit_labels[is_dead])} must be above 0."
