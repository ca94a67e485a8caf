"""A cascade study taken out of its store, so that its samples can be simulated again."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from gridrisk.errors import InputError, listed
from gridrisk.kinds.cascade.inputs import CascadeInputs
from gridrisk.queries.figures import check_dimensions, select
from gridrisk.report.document import Document, Result
from gridrisk.service.failures import before_running
from gridrisk.service.stored import stored_study
from gridrisk_cluster.plan import Gathered
from gridrisk_cluster.raw import gather


class StoredCascades(NamedTuple):
    inputs: CascadeInputs
    raw: Gathered
    title: str


def stored_cascades(result: Result, point: Mapping[str, Any] | None) -> StoredCascades:
    """`point` gives a label for each dimension of a sweep."""
    document = Document.of(result)
    attrs = document.result.attrs
    if attrs.get("kind") != "cascade":
        raise InputError(f"This is a result of kind {attrs.get('kind')}. Give one of kind cascade.")
    if document.store is None:
        raise InputError(
            "This dataset's store is gone, or the dataset is only a part of it. Give its path."
        )
    index = _position(document.result, {dim: str(label) for dim, label in (point or {}).items()})
    with before_running():
        study = stored_study(store := document.store.existing())
        inputs = study.points[index].inputs
        raw = gather(store.for_plan(index, len(study.points)), study.kind.plan(inputs))
    return StoredCascades(inputs, raw, attrs["title"])


def _position(result: xr.Dataset, point: Mapping[str, str]) -> int:
    dims = result.attrs.get("sweep", [])
    shape = [result.sizes[dim] for dim in dims]
    positions = xr.Dataset(
        {"position": (dims, np.arange(np.prod(shape, dtype=int)).reshape(shape))},
        coords={dim: result[dim] for dim in dims},
    )
    check_dimensions(point, positions)
    chosen = select(positions, point)
    if unsure := [dim for dim in dims if chosen.sizes[dim] > 1]:
        example = " ".join(f"--sel {dim}='{result[dim].values[0]}'" for dim in unsure)
        raise InputError(
            f"This is a sweep over {listed(unsure)}. Choose one point, as in {example}."
        )
    return int(chosen.position.item())
