"""Reading a result lazily, while another run may replace it."""

from typing import Self

from zarr.abc.store import ByteRequest
from zarr.abc.store import Store as ZarrStore
from zarr.core.buffer import Buffer, BufferPrototype
from zarr.storage import WrapperStore

from gridrisk_cluster.errors import StoreError

IDENTITY_GROUP = "run"
"""Its record repeats the store's identity, and is far quicker to read than the root's."""


class PinnedStore(WrapperStore[ZarrStore]):
    """Zarr would read a deleted store as zeros, and a replaced one as the new run's figures."""

    def __init__(self, store: ZarrStore, url: str, identity: str) -> None:
        super().__init__(store)
        self._url, self._identity = url, identity

    def _with_store(self, store: ZarrStore) -> Self:
        return type(self)(store, self._url, self._identity)

    async def get(
        self, key: str, prototype: BufferPrototype, byte_range: ByteRequest | None = None
    ) -> Buffer | None:
        content = await super().get(key, prototype, byte_range)
        record = await super().get(f"{IDENTITY_GROUP}/zarr.json", prototype)
        if record is None or self._identity.encode() not in record.to_bytes():
            raise StoreError(
                f"{self._url} was moved, deleted or replaced after it was opened. To keep a result "
                "in memory, call its load() first."
            )
        return content
