"""Building a result in which every variable has its unit and its long name."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import xarray as xr

from gridrisk.queries.figures import STDERR
from gridrisk.sweeps.combine import storable

NO_UNIT = "1"


@dataclass(frozen=True)
class Variable:
    dims: tuple[str, ...]
    units: str
    long_name: str


def on(*dims: str, **described: tuple[str, str]) -> dict[str, Variable]:
    """Variables on the same dimensions, each with its unit and long name."""
    return {name: Variable(dims, *description) for name, description in described.items()}


def with_errors(
    catalogue: Mapping[str, Variable], computed: Collection[str]
) -> dict[str, Variable]:
    """Each variable, followed by its standard error if that was computed."""
    described = {}
    for name, each in catalogue.items():
        described[name] = each
        if name + STDERR in computed:
            described[name + STDERR] = replace(each, long_name=f"standard error of {name}")
    return described


def dataset_of(catalogue: Mapping[str, Variable], values: Mapping[str, Any]) -> xr.Dataset:
    """Of those variables that were computed, with their errors, in the catalogue's order."""
    computed = {name: each for name, each in catalogue.items() if name in values}
    return build_dataset(with_errors(computed, values), values)


def build_dataset(catalogue: Mapping[str, Variable], values: Mapping[str, Any]) -> xr.Dataset:
    """A variable that is named as its dimension becomes the coordinate."""
    if odd := catalogue.keys() ^ values.keys():
        raise ValueError(f"either not described or not computed: {sorted(odd)}")
    return xr.Dataset(
        {
            name: (
                each.dims,
                storable(values[name]),
                {"units": each.units, "long_name": each.long_name},
            )
            for name, each in catalogue.items()
        }
    )
