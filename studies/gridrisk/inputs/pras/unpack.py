"""A program that turns HDF5 on its input into NumPy's format on its output.

On a damaged file the HDF5 library may crash or never return, so it gets a process of its own.
"""

import io
import sys
from typing import Any

import h5py
import numpy as np

_MOST_BYTES = 4_000_000_000


def _plain(values: Any) -> np.ndarray:
    """Text of any length becomes bytes of a fixed one, which need no pickling."""
    array = np.asarray(values)
    if array.dtype.names:
        columns = {name: _plain(array[name]) for name in array.dtype.names}
        types = [(name, column.dtype) for name, column in columns.items()]
        return np.rec.fromarrays(list(columns.values()), dtype=types)
    if array.dtype.kind not in "OU":
        return array
    texts = [each if isinstance(each, bytes) else str(each).encode() for each in array.flat]
    return np.array(texts, dtype=np.bytes_).reshape(array.shape)


def _unpack(data: bytes) -> dict[str, Any]:
    with h5py.File(io.BytesIO(data)) as file:
        paths: list[str] = []
        file.visit(paths.append)  # It follows no link to another file.
        sets = {path: file[path] for path in paths if isinstance(file[path], h5py.Dataset)}
        if any(each.external or each.is_virtual for each in sets.values()):
            raise ValueError("it keeps data in other files")
        if sum(each.nbytes for each in sets.values()) > _MOST_BYTES:
            raise ValueError(f"it unpacks to more than the limit of {_MOST_BYTES:,} bytes")
        arrays = {path: _plain(each[()]) for path, each in sets.items()}
        return arrays | {f"@{key}": _plain(value) for key, value in file.attrs.items()}


if __name__ == "__main__":
    np.savez(packed := io.BytesIO(), **_unpack(sys.stdin.buffer.read()))
    sys.stdout.buffer.write(packed.getbuffer())
