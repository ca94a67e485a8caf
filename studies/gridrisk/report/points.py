"""The points of a sweep, and their names."""

import numpy as np
import xarray as xr


def sweep_points(result: xr.Dataset) -> list[dict[str, int]]:
    """Each one's position along the swept dimensions."""
    dims = result.attrs["sweep"]
    shape = [result.sizes[dim] for dim in dims]
    return [dict(zip(dims, index, strict=True)) for index in np.ndindex(*shape)]


def point_name(result: xr.Dataset, point: dict[str, int]) -> str:
    labels = {dim: result[dim].values[at] for dim, at in point.items()}
    return ", ".join(str(x) if dim == "variant" else f"{dim} {x}" for dim, x in labels.items())


def point_labels(result: xr.Dataset, point: dict[str, int]) -> list[str]:
    return [str(result[dim].values[at]) for dim, at in point.items()]
