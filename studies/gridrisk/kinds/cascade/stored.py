"""A cascade study taken out of its store, so that its samples can be simulated again."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from gridrisk.errors import InputError
from gridrisk.kinds.cascade.inputs import CascadeInputs
from gridrisk.report.document import Document, Result
from gridrisk.report.points import point_number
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
    index = point_number(document.result, point or {})
    with before_running():
        study = stored_study(store := document.store.existing())
        inputs = study.points[index].inputs
        raw = gather(store.for_plan(index, len(study.points)), study.kind.plan(inputs))
    return StoredCascades(inputs, raw, attrs["title"])
