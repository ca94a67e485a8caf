"""Marking the cheapest point of a sweep that meets a target.

A kind asks for it with the attribute `choice`, which names variables of one value a point:

    among    true where the target is met
    least    what is to be least, with later ones to break ties
    verdict  text on the target
    unsure   true where the sampling error could change `among`
"""

import numpy as np
import xarray as xr

CHEAPEST = "is_cheapest"


def in_order(result: xr.Dataset) -> np.ndarray:
    """The points' flat positions, cheapest first."""
    costs = [result[name].values.ravel() for name in result.attrs["choice"]["least"]]
    return np.lexsort(costs[::-1])


def with_cheapest(result: xr.Dataset) -> xr.Dataset:
    """Each seed gets its own, since seeds are not policies to choose between."""
    if "choice" not in result.attrs:
        return result
    meets = result[result.attrs["choice"]["among"]]
    seed = np.zeros(meets.shape, dtype=int)
    if "seed" in meets.dims:
        seed = np.indices(meets.shape)[meets.dims.index("seed")]
    order = in_order(result)
    order = order[meets.values.ravel()[order]]
    marked = np.zeros(meets.shape, dtype=bool)
    marked.flat[order[np.unique(seed.ravel()[order], return_index=True)[1]]] = True
    described = {"units": "1", "long_name": "whether it is the cheapest that meets the target"}
    return result.assign({CHEAPEST: (meets.dims, marked, described)})
