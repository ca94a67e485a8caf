"""The right to write a store, which one run holds at a time.

Claims are numbered. Taking one means creating the next number, which storage lets only one
process do. The holder renews its own record, and stops if a later number appears.
"""

import json
import os
import shutil
import socket
import threading
import time
import uuid
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import psutil

from gridrisk_cluster.errors import StoreError, UnreachableError
from gridrisk_cluster.locations import file_system, is_url, patient, reaching

LEASE_S = 60.0
"""A holder on another machine that has been silent for this long is taken for dead."""
_RETRY_S = 0.5


@dataclass(frozen=True, kw_only=True)
class Claim:
    url: str
    number: int
    ticket: str
    """Shared by a submission and each attempt to run it, which may take over from one another."""
    host: str
    process: tuple[int, float] | None
    """Its id and when it started. None while a submission waits to be run."""
    renewed: float
    released: bool = False
    may_return: bool = False
    """Whether a cluster would start its holder again if it were lost."""
    progress: dict[str, Any] = field(default_factory=dict)

    @property
    def is_live(self) -> bool:
        if self.released:
            return False
        if self.process is None or self.host != socket.gethostname():
            return time.time() - self.renewed < LEASE_S
        try:
            holder = psutil.Process(self.process[0])
            is_same = abs(holder.create_time() - self.process[1]) < 2
            return is_same and holder.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False
        except psutil.AccessDenied:  # Another user's process, which Windows keeps to itself.
            return time.time() - self.renewed < LEASE_S

    def renew(self, progress: dict[str, Any], released: bool = False) -> None:
        renewed = replace(self, renewed=time.time(), progress=progress, released=released)
        _write(self.url, f"claim-{self.number}", renewed._record())

    def release(self, progress: dict[str, Any]) -> None:
        """It tries on while storage is down, or the store would stay locked by a live process."""
        try:
            # The store may since have been removed, or replaced by one with claims of its own.
            if (latest := latest_claim(self.url)) is not None and latest.ticket == self.ticket:
                self.renew(progress, released=True)
        except UnreachableError:
            again = threading.Timer(_RETRY_S, self.release, [progress])
            again.daemon = True
            again.start()

    def is_superseded(self) -> bool:
        return _exists(self.url, f"claim-{self.number + 1}")

    def ask_to_cancel(self) -> None:
        _write(self.url, f"cancel-{self.ticket}", {})

    def is_asked_to_cancel(self) -> bool:
        return _exists(self.url, f"cancel-{self.ticket}")

    def _record(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if key not in ("url", "number")}


@patient
def latest_claim(url: str) -> Claim | None:
    files, path = file_system(url)
    with reaching(url):
        records = files.glob(f"{path}/run/claim-*/zarr.json") if is_url(url) else _local_claims(url)
        if not records:
            return None
        number = max(int(record.rsplit("/", 2)[1].removeprefix("claim-")) for record in records)
        record = json.loads(files.cat_file(f"{path}/run/claim-{number}/zarr.json"))["attributes"]
    return Claim(url=url, number=number, **record)


def take_claim(
    url: str, ticket: str | None = None, waiting: bool = False, may_return: bool = False
) -> Claim:
    """With a `ticket`, take over from that submission. `waiting` reserves it for one."""
    latest = latest_claim(url)
    if ticket is not None and (latest is None or latest.ticket != ticket or latest.released):
        raise StoreError(f"{url} is no longer waiting for this submission.")
    if ticket is None:
        refuse_if_live(latest)
    claim = Claim(
        url=url,
        number=latest.number + 1 if latest else 1,
        ticket=ticket or uuid.uuid4().hex,
        host=socket.gethostname(),
        process=None if waiting else (os.getpid(), psutil.Process().create_time()),
        renewed=time.time(),
        may_return=may_return,
        progress=latest.progress if latest else {},
    )
    if not _write(url, f"claim-{claim.number}", claim._record(), only_if_new=True):
        raise StoreError(f"{url} was claimed by another run just now.")
    return claim


def refuse_if_live(claim: Claim | None) -> None:
    if claim is not None and claim.is_live:
        raise StoreError(
            f"{claim.url} is in use by a run on {claim.host}. Wait for it, or stop it with "
            f"gridrisk cancel. If that run has died, its claim lapses within {LEASE_S:.0f} s."
        )


def probe(url: str) -> None:
    """Show that this process can write to the store."""
    name = f"probe-{uuid.uuid4().hex}"
    _write(url, name, {})
    files, path = file_system(url)
    with reaching(url):
        files.rm(f"{path}/run/{name}", recursive=True)


def _local_claims(url: str) -> list[str]:
    # fsspec would read brackets in the store's own path as a pattern.
    return [record.as_posix() for record in Path(url).glob("run/claim-*/zarr.json")]


def _exists(url: str, name: str) -> bool:
    files, path = file_system(url)
    with reaching(url):
        return files.exists(f"{path}/run/{name}/zarr.json")


@patient
def _write(url: str, name: str, attributes: dict[str, Any], only_if_new: bool = False) -> bool:
    """Each record is a Zarr group, so that other programs list the store without a warning."""
    content = json.dumps(
        {"zarr_format": 3, "node_type": "group", "attributes": attributes}
    ).encode()
    with reaching(url):
        try:
            if is_url(url):
                files, path = file_system(url)
                mode = "create" if only_if_new else "overwrite"
                files.pipe_file(f"{path}/run/{name}/zarr.json", content, mode=mode)
            else:
                _write_whole(Path(url, "run", name), content, only_if_new)
        except FileExistsError:
            return False
    return True


def _write_whole(folder: Path, content: bytes, only_if_new: bool) -> None:
    """By renaming, so that no reader, and no crash, meets half a record."""
    draft = folder.with_name(f"draft-{uuid.uuid4().hex}")
    draft.mkdir()
    try:
        (draft / "zarr.json").write_bytes(content)
        if only_if_new or not folder.exists():
            draft.rename(folder)
        else:
            (draft / "zarr.json").replace(folder / "zarr.json")
    except OSError:
        if only_if_new and folder.exists():
            raise FileExistsError(folder) from None
        raise
    finally:
        shutil.rmtree(draft, ignore_errors=True)
