"""The RTS-GMLC folder, as it is published."""

from functools import partial

from gridrisk.errors import Findings
from gridrisk.inputs.files import Files
from gridrisk.inputs.gmlc.tables import Folder
from gridrisk.inputs.gmlc.to_network import to_network
from gridrisk.inputs.gmlc.year import read_year
from gridrisk.inputs.supplied import Supplied
from gridrisk_tasks.network.model import Network

_WHERE_TABLES_ARE = ("SourceData/", "RTS_Data/SourceData/", "")


def find_gmlc(name: str, files: Files) -> str | None:
    """The folder of its tables, if `name` is that or one of the two above it."""
    folders = (name.rstrip("/\\") + "/" + inner for inner in _WHERE_TABLES_ARE)
    return next((folder for folder in folders if files.has(folder + "gen.csv")), None)


def read_gmlc(tables: str, files: Files) -> tuple[Network, Supplied]:
    folder = Folder(tables, files, Findings())
    network, rates, units = to_network(folder)
    return network, Supplied(**rates, read_year=partial(read_year, folder, network, units))
