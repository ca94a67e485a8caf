"""Joining the results of a sweep's points into one."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from gridrisk.errors import listed
from gridrisk.sweeps.axes import VARIANT, Axis, point_names
from gridrisk.sweeps.choice import with_cheapest


def combine(axes: Sequence[Axis], points: Sequence[xr.Dataset]) -> xr.Dataset:
    """What a point lacks, such as a branch that only another has, is NaN, empty text or false."""
    if not axes:
        return points[0]
    dims, shape = _dimension_names(axes, points[0]), tuple(len(axis.labels) for axis in axes)
    own_dims = dict.fromkeys(dim for point in points for dim in point.dims)
    joined = {dim: _join(dim, points) for dim in own_dims}
    variables: dict[Hashable, Any] = {
        dim: (dim, storable(axis.labels), {"units": "1", "long_name": f"swept {axis.key}"})
        for dim, axis in zip(dims, axes, strict=True)
    }
    for name, model in {n: v for point in points for n, v in point.variables.items()}.items():
        if name in joined:
            variables[name] = (name, storable(joined[name][0]), model.attrs)
        else:
            values = _stack(name, model, points, joined)
            variables[name] = (
                (*dims, *model.dims),
                values.reshape(shape + values.shape[1:]),
                model.attrs,
            )
    result = xr.Dataset(variables, attrs={**_attributes(axes, points), "sweep": dims})
    return with_cheapest(result)


def storable(values: Any) -> np.ndarray:
    array = np.asarray(values)
    # Fixed-width text has no stable form in Zarr v3, and an empty object array has no known type.
    # Zarr writes text in the order of its memory, which would scramble a transposed array.
    return array.astype(np.dtypes.StringDType(), "C") if array.dtype.kind in "UOT" else array


def _dimension_names(axes: Sequence[Axis], point: xr.Dataset) -> list[str]:
    """The key's last part, or the whole key where that is taken."""
    short = [axis.key.rpartition(".")[2] for axis in axes]
    taken = {*point.variables, *point.dims}
    return [
        name
        if axis.key == VARIANT or (short.count(name) == 1 and name not in taken)
        else axis.key.replace(".", "_")
        for axis, name in zip(axes, short, strict=True)
    ]


def _join(dim: Hashable, points: Sequence[xr.Dataset]) -> tuple[list[Any], list[list[int]]]:
    """All labels along `dim`, and where each point's fall. Rows without labels go by position."""
    own: list[Any] = [point[dim].values.tolist() if dim in point.dims else [] for point in points]
    labels = list(dict.fromkeys(label for each in own for label in each))
    if any(each != labels[: len(each)] for each in own) and not isinstance(labels[0], str):
        labels.sort()
    position = {label: index for index, label in enumerate(labels)}
    return labels, [[position[label] for label in each] for each in own]


def _stack(
    name: Hashable, model: xr.Variable, points: Sequence[xr.Dataset], joined: dict[Hashable, Any]
) -> np.ndarray:
    shape = tuple(len(joined[dim][0]) for dim in model.dims)
    has_gaps = any(name not in point or point.variables[name].shape != shape for point in points)
    # A count at one point may be NaN, or a mean, at another.
    dtype = np.result_type(*(point.variables[name].dtype for point in points if name in point))
    if has_gaps and dtype.kind in "iu":
        dtype = np.dtype(float)
    values = np.zeros((len(points), *shape), dtype=dtype)
    if dtype.kind in "fc":
        values[...] = np.nan
    for index, point in enumerate(points):
        if name in point:
            places = [np.array(joined[dim][1][index], dtype=np.intp) for dim in model.dims]
            values[index, ...][np.ix_(*places)] = point.variables[name].values
    return values


def _attributes(axes: Sequence[Axis], points: Sequence[xr.Dataset]) -> dict[str, Any]:
    """Those that all points share. A notice that only some have is given with their names."""
    shared = {
        key: value
        for key, value in points[0].attrs.items()
        if all(point.attrs.get(key) == value for point in points)
    }
    notices = merged([point.attrs.get("notices", []) for point in points], list(point_names(axes)))
    if "choice" not in shared and any("choice" in point.attrs for point in points):
        notices.append("Only some points have a target, so none is marked as the cheapest.")
    return {"headline": points[0].attrs.get("headline", []), **shared, "notices": notices}


def merged(messages: Sequence[Sequence[str]], names: Sequence[str]) -> list[str]:
    """Each point's messages, once each, saying at which points where that is not all."""
    where: dict[str, list[str]] = {}
    for own, name in zip(messages, names, strict=True):
        for message in dict.fromkeys(own):
            where.setdefault(message, []).append(name)
    return [
        message if len(at) == len(names) else f"{message} (At {listed((f'[{n}]' for n in at), 3)}.)"
        for message, at in where.items()
    ]
