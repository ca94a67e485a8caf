"""System files of NREL's Probabilistic Resource Adequacy Suite: regions joined by pipes."""

import io
import subprocess
import sys
from functools import lru_cache
from pathlib import Path

import numpy as np

from gridrisk.errors import InputError
from gridrisk.inputs.pras.contents import Contents
from gridrisk.inputs.pras.to_network import to_network
from gridrisk.inputs.supplied import Supplied
from gridrisk_tasks.network.model import Network

PATIENCE_S = 20
_SLOWEST_BYTES_PER_S = 200_000


def read_pras(data: bytes, name: str) -> tuple[Network, Supplied]:
    try:
        return to_network(Contents(_unpacked(data), name))
    except InputError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError, IndexError, OverflowError) as error:
        raise InputError(
            f"{name}: this is not a whole PRAS system file ({error}). Save it again from PRAS."
        ) from None


@lru_cache(maxsize=1)  # Each point of a sweep asks again.
def _unpacked(data: bytes) -> dict[str, np.ndarray]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("unpack.py"))]
    timeout_s = PATIENCE_S + len(data) / _SLOWEST_BYTES_PER_S
    try:
        ended = subprocess.run(command, input=data, capture_output=True, timeout=timeout_s)
    except subprocess.TimeoutExpired:
        raise ValueError(f"it was not read in {timeout_s:.0f} s") from None
    if ended.returncode:
        told = ended.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise ValueError(told.partition(": ")[2][:200] or "the HDF5 library failed on it")
    return dict(np.load(io.BytesIO(ended.stdout)))
