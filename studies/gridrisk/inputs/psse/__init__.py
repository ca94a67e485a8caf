"""A strict reader of PSS/E RAW files, versions 30 to 35."""

from gridrisk.inputs.psse.sections import split_case
from gridrisk.inputs.psse.to_network import to_network
from gridrisk_tasks.network.model import Network


def read_raw(text: str, name: str) -> Network:
    return to_network(split_case(text, name))
