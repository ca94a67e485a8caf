"""Power-grid reliability studies on Dask, with results in Zarr."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gridrisk.errors import InputError, RunError

if TYPE_CHECKING:
    from gridrisk.fitting.api import fit
    from gridrisk.inputs.network import read_network
    from gridrisk.kinds.cascade.replay import replay
    from gridrisk.kinds.cascade.synthetic_log import simulate_log
    from gridrisk.report.api import export, figures, tables, write_report
    from gridrisk.service.handle import Handle
    from gridrisk.service.running import resume, run
    from gridrisk.service.stored import open_result
    from gridrisk.service.submitting import submit
    from gridrisk.study import Study, load_study
    from gridrisk_tasks.network.model import Network

__all__ = [
    "Handle",
    "InputError",
    "Network",
    "RunError",
    "Study",
    "export",
    "figures",
    "fit",
    "load_study",
    "open_result",
    "read_network",
    "replay",
    "resume",
    "run",
    "simulate_log",
    "submit",
    "tables",
    "write_report",
]

# Imported on first use, so that `gridrisk --help` does not wait for NumPy, Dask and Numba.
_HOMES = {
    "Handle": "gridrisk.service.handle",
    "Network": "gridrisk_tasks.network.model",
    "Study": "gridrisk.study",
    "export": "gridrisk.report.api",
    "figures": "gridrisk.report.api",
    "fit": "gridrisk.fitting.api",
    "load_study": "gridrisk.study",
    "open_result": "gridrisk.service.stored",
    "read_network": "gridrisk.inputs.network",
    "replay": "gridrisk.kinds.cascade.replay",
    "resume": "gridrisk.service.running",
    "run": "gridrisk.service.running",
    "simulate_log": "gridrisk.kinds.cascade.synthetic_log",
    "submit": "gridrisk.service.submitting",
    "tables": "gridrisk.report.api",
    "write_report": "gridrisk.report.api",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("gridrisk")
    if name not in _HOMES:
        raise AttributeError(f"module 'gridrisk' has no attribute '{name}'")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
