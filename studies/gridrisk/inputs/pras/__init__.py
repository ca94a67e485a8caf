"""System files of NREL's Probabilistic Resource Adequacy Suite: regions joined by pipes."""

import io

from gridrisk.errors import InputError
from gridrisk.inputs.pras.contents import Contents
from gridrisk.inputs.pras.to_network import to_network
from gridrisk.inputs.supplied import Supplied
from gridrisk_tasks.network.model import Network


def read_pras(data: bytes, name: str) -> tuple[Network, Supplied]:
    import h5py

    try:
        with h5py.File(io.BytesIO(data)) as file:
            return to_network(Contents(file, name))
    except InputError:
        raise
    except (OSError, KeyError, RuntimeError, TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"{name}: this is not a whole PRAS system file ({error}). Save it again from PRAS."
        ) from None
