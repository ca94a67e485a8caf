"""Writing many arrays at once, since in turn each would wait for its own round trips."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import zarr
from zarr.core.common import concurrent_map
from zarr.core.sync import sync
from zarr.storage import MemoryStore

_WRITES_AT_ONCE = 16


@contextmanager
def drafted(group: zarr.Group) -> Iterator[MemoryStore]:
    """What is made in the store that it gives is added to `group`, attributes last."""
    files: dict[str, Any] = {}
    yield MemoryStore(files)
    attributes = json.loads(files.pop("zarr.json").to_bytes())["attributes"]
    writes = [((group.store_path / name).path, content) for name, content in files.items()]
    sync(concurrent_map(writes, group.store.set, _WRITES_AT_ONCE))
    if attributes:
        group.attrs.put(attributes)


def write_together(writes: Sequence[tuple[Any, slice, Any]]) -> None:
    """Each is an array, its rows and their values."""
    each = [(array.async_array, rows, values) for array, rows, values in writes]
    sync(concurrent_map(each, zarr.AsyncArray.setitem, _WRITES_AT_ONCE))
