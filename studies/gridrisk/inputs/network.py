"""Reading a network of any format."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from os import PathLike, fspath
from pathlib import PurePath
from typing import Any

from gridrisk.errors import Findings, InputError
from gridrisk.inputs.files import Files
from gridrisk.inputs.gmlc import find_gmlc, read_gmlc
from gridrisk.inputs.limits import LARGEST_NETWORK_BYTES
from gridrisk.inputs.matpower import read_matpower
from gridrisk.inputs.network_json import read_json
from gridrisk.inputs.network_tables import check_size
from gridrisk.inputs.objects import as_files
from gridrisk.inputs.powerworld import read_aux, read_pwb
from gridrisk.inputs.pras import read_pras
from gridrisk.inputs.psse import read_raw
from gridrisk.inputs.supplied import Supplied
from gridrisk.inputs.text import decode
from gridrisk_tasks.network.model import Network

_TEXT_READERS: dict[str, Callable[[str, str], Network]] = {
    ".raw": read_raw,
    ".aux": read_aux,
    ".json": read_json,
}
_OTHER_FORMATS = {".sav", ".rawx", ".epc", ".mat", ".p", ".xlsx", ".csv"}


def read_network(path: str | PathLike[str] | Network | Mapping[str, Any]) -> Network:
    """Read a MATPOWER, PSS/E RAW, PowerWorld, pandapower or PRAS file, or the RTS-GMLC folder.

    A pandapower network will also do.
    `matpower:NAME` is a case of the `matpower` package. Raises `InputError`, which lists the
    problems with their lines.
    """
    named, contents = as_files({"network": path})
    return load_network(fspath(named["network"]), Files(".", contents))[0]


def load_network(name: str, files: Files) -> tuple[Network, Supplied]:
    if PurePath(name).suffix.lower() == ".pras":
        return read_pras(files.read(name), name)
    is_named_as_file = name.startswith("matpower:") or name in files.contents or files.has(name)
    if not is_named_as_file and (tables := find_gmlc(name, files)):
        return read_gmlc(tables, files)
    return _load_case(name, files), Supplied()


def _load_case(name: str, files: Files) -> Network:
    data, findings = files.read(name, LARGEST_NETWORK_BYTES), Findings()
    if (suffix := PurePath(name).suffix.lower()) in _OTHER_FORMATS:
        raise InputError(
            f"{name}: networks in {suffix} files cannot be read. Save it as a PSS/E RAW file "
            "(.raw), a MATPOWER case (.m), or with pandapower's to_json (.json)."
        )
    if suffix == ".pwb":
        return read_pwb(data, name)
    network = _TEXT_READERS.get(suffix, read_matpower)(decode(data, name, findings), name)
    check_size(network, name)
    return replace(network, notices=(*findings.notices, *network.notices))
