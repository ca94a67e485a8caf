"""The result store: indices at the root, the study in `inputs/`, the stages in `raw/`."""

import json
import uuid
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path
from typing import Any, Literal

import numpy as np
import xarray as xr
import zarr

from gridrisk_cluster.claim import latest_claim, refuse_if_live
from gridrisk_cluster.drafts import drafted
from gridrisk_cluster.errors import StoreError
from gridrisk_cluster.locations import (
    SECRET_ADVICE,
    file_system,
    has_secret,
    is_url,
    patient,
    reaching,
)
from gridrisk_cluster.pinned import IDENTITY_GROUP, PinnedStore

FORMAT_VERSION = 1
_MARK = {"format": "gridrisk"}
_FILE_CHUNK_BYTES = 2**24


def too_new(what: str, format_version: int) -> str:
    return (
        f"{what} has format version {format_version}, and this gridrisk reads up to "
        f"{FORMAT_VERSION}. Upgrade gridrisk."
    )


class State(StrEnum):
    CREATED = "created"
    """Its inputs are still being written."""
    QUEUED = "queued"
    RUNNING = "running"
    COMPLETE = "complete"
    FAILED = "failed"
    INTERRUPTED = "interrupted"
    CANCELLED = "cancelled"


@dataclass(frozen=True)
class Store:
    url: str
    identity: str = ""
    """Tells this store from one that replaces it at the same place."""
    raw_path: str = "raw"

    @classmethod
    def at(cls, location: str | Path) -> "Store":
        """A local path is made absolute, since workers have folders of their own."""
        if has_secret(str(location)):
            raise StoreError(SECRET_ADVICE)
        text = str(location)
        if text.startswith("file://"):
            text = file_system(text)[1]  # On Windows, the slash before the drive goes too.
        return cls(text.rstrip("/") if is_url(text) else str(Path(text).expanduser().resolve()))

    def existing(self) -> "Store":
        return replace(self, identity=self.attributes()["identity"])

    def for_plan(self, index: int, plans: int) -> "Store":
        return self if plans == 1 else replace(self, raw_path=f"raw/point-{index}")

    def group(self, mode: Literal["r", "r+"] = "r") -> zarr.Group:
        return zarr.open_group(self.url, mode=mode, zarr_format=3, use_consolidated=False)

    def check_is_free(self, overwrite: bool) -> None:
        """Only a store of ours is ever replaced, so a mistyped path cannot delete other files."""
        files, path = file_system(self.url)
        with reaching(self.url):
            if not files.exists(path) or (files.isdir(path) and not files.ls(path)):
                return
        if self._read_attributes() is None:
            raise StoreError(
                f"{self.url} exists and is not a gridrisk result. Choose another path."
            )
        attributes = self.attributes()  # Of a newer format, we could not tell if it is running.
        refuse_if_live(latest_claim(self.url))
        if not overwrite:
            go_on = (
                "" if attributes["state"] == State.COMPLETE else "Finish it with gridrisk resume. "
            )
            raise StoreError(
                f"{self.url} already holds a run. {go_on}To start anew, choose another path or "
                "give --overwrite (in Python, overwrite=True)."
            )

    def create(self, attributes: Mapping[str, Any], overwrite: bool) -> "Store":
        self.check_is_free(overwrite)
        marks = {**_MARK, "format_version": FORMAT_VERSION, "identity": uuid.uuid4().hex}
        attributes = {**attributes, **marks, "state": State.CREATED.value}
        with reaching(self.url):
            if self._read_attributes() is not None:
                self.remove()
            root = zarr.create_group(self.url, attributes=attributes)
            root.create_group("raw")
            root.create_group(IDENTITY_GROUP, attributes={"identity": marks["identity"]})
        return replace(self, identity=attributes["identity"])

    @patient
    def remove(self) -> None:
        files, path = file_system(self.url)
        with reaching(self.url):
            files.rm(path, recursive=True)

    def attributes(self) -> dict[str, Any]:
        if (attributes := self._read_attributes()) is None:
            files, path = file_system(self.url)
            found = "is not a gridrisk result" if files.exists(path) else "does not exist"
            raise StoreError(f"{self.url} {found}. Give the path that a run wrote.")
        if attributes["format_version"] > FORMAT_VERSION:
            raise StoreError(too_new(self.url, attributes["format_version"]))
        return attributes

    def check_identity(self) -> None:
        """A batch may outlive its run, and must not write into the store of the next."""
        if (self._read_attributes() or {}).get("identity") != self.identity:
            raise StoreError(f"{self.url} is not there, or is no longer this study's store.")

    @patient
    def mark(self, state: State, **attributes: Any) -> None:
        self.check_identity()
        with reaching(self.url):
            root = self.group("r+")
            kept = {key: value for key, value in root.attrs.items() if key != "error"}
            root.attrs.put({**kept, **attributes, "state": state.value})

    def write_inputs(self, study: Mapping[str, Any], files: Mapping[str, bytes]) -> None:
        with reaching(self.url):
            inputs = self.group("r+").create_group("inputs", attributes={"study": dict(study)})
            for number, (name, content) in enumerate(files.items()):
                inputs.create_array(
                    f"file_{number}",
                    data=np.frombuffer(content, dtype=np.uint8),
                    chunks=(max(min(len(content), _FILE_CHUNK_BYTES), 1),),
                    dimension_names=[f"byte_{number}"],
                    attributes={"name": name, "units": "byte", "long_name": f"contents of {name}"},
                )

    def read_study(self) -> dict[str, Any]:
        with reaching(self.url):
            inputs: Any = self.group()["inputs"]
            return inputs.attrs["study"]

    def read_files(self) -> dict[str, bytes]:
        with reaching(self.url):
            inputs: Any = self.group()["inputs"]
            return {array.attrs["name"]: array[:].tobytes() for _, array in inputs.arrays()}

    @patient
    def write_result(self, result: xr.Dataset) -> None:
        """The state changes last, so a store that says it is complete holds every index."""
        self.check_identity()
        result = result.assign_attrs({**self.attributes(), **result.attrs})
        with reaching(self.url), warnings.catch_warnings():
            # Zarr warns that consolidation is outside its specification, but xarray wants it. It
            # also warns of the drafts that a killed writer leaves.
            warnings.filterwarnings("ignore", "Consolidated metadata|Object at")
            root = self.group("r+")
            for name in list(root.array_keys()):  # Left by a run that died while it wrote them.
                del root[name]
            with drafted(root) as draft:
                result.to_zarr(draft, zarr_format=3, consolidated=False)
            root = zarr.consolidate_metadata(self.url, zarr_format=3)
            root.attrs["state"] = State.COMPLETE.value

    def open_result(self) -> xr.Dataset:
        attributes = self.attributes()
        if attributes["state"] != State.COMPLETE:
            cause = f" {attributes['error']}" if "error" in attributes else ""
            raise StoreError(
                f"{self.url} is not finished, because its state is {attributes['state']}.{cause} "
                "See gridrisk status, and gridrisk resume."
            )
        with reaching(self.url):
            pinned = PinnedStore(self.group().store, self.url, attributes["identity"])
            result = xr.open_zarr(pinned, chunks=None, zarr_format=3)
        result.encoding["source"] = self.url
        return result

    @patient
    def _read_attributes(self) -> dict[str, Any] | None:
        files, path = file_system(self.url)
        with reaching(self.url):
            try:
                attributes = json.loads(files.cat_file(f"{path}/zarr.json"))["attributes"]
            except (FileNotFoundError, NotADirectoryError, ValueError, KeyError):
                return None
        return attributes if _MARK.items() <= attributes.items() else None
