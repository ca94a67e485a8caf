"""The points of a sweep in its result: naming them, choosing one, and comparing two."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from gridrisk.errors import InputError, listed
from gridrisk.queries.figures import check_dimensions, difference, select
from gridrisk.report.content import Column
from gridrisk.sweeps.axes import VARIANT

Point = dict[str, int]
"""Its position along each swept dimension."""


def sweep_points(result: xr.Dataset) -> list[Point]:
    dims = result.attrs["sweep"]
    shape = [result.sizes[dim] for dim in dims]
    return [dict(zip(dims, index, strict=True)) for index in np.ndindex(*shape)]


def point_name(result: xr.Dataset, point: Point) -> str:
    labels = {dim: result[dim].values[at] for dim, at in point.items()}
    return ", ".join(str(x) if dim == VARIANT else f"{dim} {x}" for dim, x in labels.items())


def point_labels(result: xr.Dataset, point: Point) -> list[str]:
    return [str(result[dim].values[at]) for dim, at in point.items()]


def swept_columns(result: xr.Dataset) -> dict[str, Column]:
    return {
        dim: Column(dim.replace("_", " ").capitalize(), meaning="what is swept")
        for dim in result.attrs["sweep"]
    }


def point_number(result: xr.Dataset, sel: Mapping[str, Any]) -> int:
    """Among `sweep_points`, from a label for each swept dimension. With no sweep, it is 0."""
    dims, labels = result.attrs.get("sweep", []), {dim: str(each) for dim, each in sel.items()}
    shape = [result.sizes[dim] for dim in dims]
    numbers = xr.Dataset(
        {"number": (dims, np.arange(np.prod(shape, dtype=int)).reshape(shape))},
        coords={dim: result[dim] for dim in dims},
    )
    check_dimensions(labels, numbers)
    chosen = select(numbers, labels)
    if unsure := [dim for dim in dims if chosen.sizes[dim] > 1]:
        example = " ".join(f"--sel {dim}='{result[dim].values[0]}'" for dim in unsure)
        raise InputError(
            f"This is a sweep over {listed(unsure)}. Choose one point, as in {example}."
        )
    return int(chosen.number.item())


def at_point(result: xr.Dataset, point: Point) -> xr.Dataset:
    """Without the branches, buses and rows that only other points have."""
    own = result.isel(point, drop=True).load()
    for dim in list(own.dims):
        held = [
            (each.notnull() if each.dtype.kind == "f" else each != "").any(set(each.dims) - {dim})
            for each in own.data_vars.values()
            if dim in each.dims and each.dtype.kind in "fTOU"
        ]
        if held:
            own = own.isel({dim: np.any(held, axis=0)})
    return own.drop_attrs(deep=False).assign_attrs(
        {key: value for key, value in result.attrs.items() if key != "sweep"}
    )


def change(figure: xr.Dataset, first: Point, second: Point) -> xr.Dataset:
    """In a `family`. Points with the same seed have the same draws."""
    before, after = (figure.isel(point, drop=True) for point in (first, second))
    return difference(before, after, same_draws=first.get("seed") == second.get("seed"))
