"""A stage's outputs in the store. Each batch owns whole chunks, so writers never meet."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import zarr
from zarr.codecs import ZstdCodec

from gridrisk_cluster.drafts import drafted, write_together
from gridrisk_cluster.errors import StoreError
from gridrisk_cluster.locations import file_system, reaching
from gridrisk_cluster.plan import Array, Batch, Gathered, Stage, StageOutputs, Table
from gridrisk_cluster.store import Store
from gridrisk_cluster.stored_tables import as_json, gather_table

COMPLETED = "completed"
"""Written last. An absent chunk reads as zeros, so nothing else can show that a batch is done."""
_READ_BYTES = 2**22
_COMPLETED = Array((), "1", "whether the batch is complete", dtype="bool", per="batch")


@dataclass(frozen=True)
class RawStage(StageOutputs):
    """As a mapping, it gathers each output over all batches."""

    store: Store
    stage: Stage
    _sums: dict[str, np.ndarray] = field(default_factory=dict, compare=False, repr=False)

    def begin(self) -> list[int]:
        """The batches that are not complete. If the stage is new, make its arrays."""
        with reaching(self.store.url):
            root = self.store.group("r+")
            if f"{self._path}/{COMPLETED}" in root:
                return self.pending()
            # A run may have died while it made them, and `completed` is made last.
            self._create(root.create_group(self._path, overwrite=True))
        return list(range(self.stage.batches))

    def use_only(self, batches: int) -> None:
        """Later ones may be complete too, but that depends on the cluster, so they are not read."""
        with reaching(self.store.url):
            self.store.group("r+")[self._path].attrs["batches_used"] = batches

    @cached_property
    def batches_used(self) -> int:
        if self.stage.precision is None:
            return self.stage.batches
        attributes: Any = self.store.group()[self._path].attrs
        return attributes.get("batches_used", self.stage.batches)

    def of_batch(self, name: str, index: int) -> np.ndarray:
        with reaching(self.store.url):
            return self._open(name, "r")[index]

    def by_batch(self, *names: str) -> Iterator[list[np.ndarray]]:
        for index in range(self.batches_used):
            yield [self.of_batch(name, index) for name in names]

    @property
    def _path(self) -> str:
        return f"{self.store.raw_path}/{self.stage.name}"

    def _create(self, group: zarr.Group) -> None:
        with drafted(group) as draft:
            self._create_outputs(zarr.create_group(draft))
        self._create_array(group, COMPLETED, _COMPLETED, {"per": _COMPLETED.per})

    def _create_outputs(self, group: zarr.Group) -> None:
        for name, output in self.stage.outputs.items():
            if isinstance(output, Table):
                attributes = {"columns": dict(output.columns), "encoding": "one JSON text a batch"}
                as_text = Array((), "1", output.long_name, dtype="str", per="batch")
                self._create_array(group, name, as_text, attributes)
            else:
                self._create_array(group, name, output, {"per": output.per})

    def write(self, batch: Batch, outputs: Mapping[str, Any]) -> None:
        if outputs.keys() != self.stage.outputs.keys():
            raise ValueError(f"it returned {sorted(outputs)}, not {sorted(self.stage.outputs)}")
        own, writes = slice(batch.index, batch.index + 1), []
        for name, output in self.stage.outputs.items():
            if isinstance(output, Table):
                writes.append((name, own, np.array([as_json(output, outputs[name])], dtype=object)))
                continue
            values, shape = np.asarray(outputs[name]), self._shape(output)
            rows = slice(batch.cases.start, batch.cases.stop)
            if output.per != "case":
                values, rows = values[None], own
            # Zarr would broadcast a wrong shape without a word.
            if values.shape != (expected := (rows.stop - rows.start, *shape)):
                raise ValueError(f"its {name} has shape {values.shape}, not {expected}")
            writes.append((name, rows, values))
        self.store.check_identity()
        with reaching(self.store.url):
            write_together([(self._open(name), rows, values) for name, rows, values in writes])
            self._open(COMPLETED)[own] = True

    def pending(self) -> list[int]:
        return np.flatnonzero(~self._open(COMPLETED, "r")[:]).tolist()

    def __getitem__(self, name: str) -> Any:
        output, array = self.stage.outputs[name], self._open(name, "r")
        used = self.batches_used
        if isinstance(output, Table):
            return gather_table(output, array, used)
        if output.read_in_blocks:
            return array
        if output.per != "sum":
            return array[: used * (self.stage.batch_size if output.per == "case" else 1)]
        if name not in self._sums:
            self._sums[name] = _sum_in_order(array, used)
        return self._sums[name].copy()

    def __iter__(self) -> Iterator[str]:
        return iter(self.stage.outputs)

    def __len__(self) -> int:
        return len(self.stage.outputs)

    def _shape(self, output: Array) -> tuple[int, ...]:
        return tuple(self.stage.sizes[dim] for dim in output.dims)

    def _create_array(
        self, group: zarr.Group, name: str, output: Array, attributes: dict[str, Any]
    ) -> None:
        stage, shape = self.stage, self._shape(output)
        by_case = output.per == "case"
        chunk = min(stage.batch_size, stage.cases) if by_case else 1
        blocks = (min(output.read_in_blocks, shape[0]),) if output.read_in_blocks and shape else ()
        group.create_array(
            name,
            shape=(stage.cases if by_case else stage.batches, *shape),
            chunks=tuple(max(size, 1) for size in (chunk, *blocks, *shape[len(blocks) :])),
            dtype=output.dtype,
            compressors=ZstdCodec(level=1),  # As small as the default, in a third of the time.
            dimension_names=("case" if by_case else "batch", *output.dims),
            attributes={"units": output.units, "long_name": output.long_name, **attributes},
        )

    def _open(self, name: str, mode: str = "r+") -> Any:
        return _open_array(self.store, f"{self._path}/{name}", mode)


@lru_cache(maxsize=1024)
def _open_array(store: Store, path: str, mode: str) -> Any:
    """An array's description never changes within one store, and reading it costs a round trip."""
    array = zarr.open_array(store.url, path=path, mode=mode, zarr_format=3)
    # To look for a chunk of zeros costs more than to write it.
    return array.with_config({"write_empty_chunks": True})


def _sum_in_order(array: Any, batches: int) -> np.ndarray:
    total = np.zeros(array.shape[1:], dtype=array.dtype)
    at_once = max(_READ_BYTES // max(total.nbytes, 1), 1)
    for first in range(0, batches, at_once):
        for entry in array[first : min(first + at_once, batches)]:
            total += entry
    return total


def gather(store: Store, stages: Sequence[Stage]) -> Gathered:
    """Outputs are read when they are asked for, and only from stages that are whole."""
    gathered = {stage.name: RawStage(store, stage) for stage in stages}
    for name, raw in gathered.items():
        if pending := [index for index in raw.pending() if index < raw.batches_used]:
            raise StoreError(f"{store.url}: {len(pending)} batches of {name} are not complete.")
    return gathered


def has_completed_work(store: Store) -> bool:
    files, path = file_system(store.url)
    with reaching(store.url):
        return any(f"/{COMPLETED}/c/" in name for name in files.find(f"{path}/raw"))
