"""Starting the cluster of a profile with Dask's own managers, or reaching one that is running."""

import ipaddress
import logging
import sys
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import dask
from dask.system import CPU_COUNT
from distributed import Client, LocalCluster

from gridrisk_cluster.errors import ClusterError
from gridrisk_cluster.profiles import Profile

LOOPBACK = "127.0.0.1"
_CONNECT_TIMEOUT_S = 10
_LOCAL_SETTINGS = {
    # Compiling holds Python's lock for seconds, which Dask would report as a fault.
    "distributed.admin.tick.limit": "1h",
    # Both slow every batch, and neither tells us anything.
    "distributed.worker.profile.enabled": False,
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
    # At Dask's own pace these watchers take 7 % of a core, which here is a worker's.
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "2s",
    "distributed.admin.system-monitor.disk": False,
    "distributed.worker.memory.monitor-interval": "1s",
    # A stage's batches are first given to the worker that prepared it.
    "distributed.scheduler.work-stealing-interval": "100ms",
}


@dataclass(frozen=True, kw_only=True)
class Listening:
    """Where a scheduler that we start takes connections. A port of 0 is any free one."""

    host: str = LOOPBACK
    port: int = 0
    dashboard_host: str = LOOPBACK
    dashboard_port: int = 8787


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


@contextmanager
def connected(
    profile: Profile, most_useful: int = CPU_COUNT, listening: Listening | None = None
) -> Iterator[Client]:
    """A cluster that is started here is closed on leaving."""
    with ExitStack() as stack:
        try:
            client = stack.enter_context(
                _connect(profile, most_useful, listening or Listening(), stack)
            )
        except ClusterError:
            raise
        except Exception as error:  # Each manager has errors of its own.
            raise ClusterError(_explain(profile, error)) from error
        yield client


def jobqueue_cluster(profile: Profile, listening: Listening) -> Any:
    """Its scheduler must listen beyond loopback, so it makes certificates if it is given none."""
    jobqueue = _library("dask_jobqueue", "dask-jobqueue cryptography")
    manager = jobqueue.SLURMCluster if profile.type == "slurm" else jobqueue.PBSCluster
    options = dict(profile.options)
    options.setdefault("processes", options.get("cores"))
    options["scheduler_options"] = {
        "dashboard_address": f"{listening.dashboard_host}:{listening.dashboard_port}",
        **options.get("scheduler_options", {}),
    }
    security = profile.tls.security() if profile.tls else None if profile.insecure else True
    return manager(security=security, **options)


def _connect(profile: Profile, most_useful: int, listening: Listening, stack: ExitStack) -> Client:
    security = profile.tls.security() if profile.tls else None
    if profile.type == "address":
        return Client(
            profile.address, security=security, timeout=_CONNECT_TIMEOUT_S, set_as_default=False
        )
    with warnings.catch_warnings():
        # Dask then takes a free port, and the address that is printed is the real one.
        warnings.filterwarnings("ignore", r"Port \d+ is already in use")
        if profile.type == "local":
            stack.enter_context(_main_module_hidden())
            stack.enter_context(dask.config.set(_LOCAL_SETTINGS))
            cluster = _local_cluster(profile, most_useful, listening, security)
        elif profile.type == "gateway":
            cluster = _gateway_cluster(profile)
        else:
            cluster = jobqueue_cluster(profile, listening)
    stack.enter_context(cluster)
    if profile.adapt:
        cluster.adapt(minimum=profile.adapt.minimum, maximum=profile.adapt.maximum)
    elif profile.workers and profile.type != "local":
        cluster.scale(profile.workers)
    return Client(cluster, set_as_default=False)


def _local_cluster(profile: Profile, most_useful: int, listening: Listening, security: Any) -> Any:
    """One single-threaded process for each core, as far as there is work for them."""
    workers = profile.adapt.minimum if profile.adapt else profile.workers
    return LocalCluster(
        n_workers=min(CPU_COUNT, most_useful) if workers is None else workers,
        host=listening.host,
        scheduler_port=listening.port,
        security=security,
        dashboard_address=f"{listening.dashboard_host}:{listening.dashboard_port}",
        preload=["gridrisk_cluster.preload"],
        worker_dashboard_address=f"{LOOPBACK}:0",
        **{"threads_per_worker": 1, "silence_logs": logging.CRITICAL, **profile.options},
    )


def _gateway_cluster(profile: Profile) -> Any:
    # It closes itself when it is dropped, and fails there if it was closed before.
    gateway = _library("dask_gateway", "dask-gateway").Gateway(profile.address)
    if profile.cluster_name:
        return gateway.connect(profile.cluster_name)
    return gateway.new_cluster(**profile.options)


def _library(module: str, packages: str) -> Any:
    try:
        return import_module(module)
    except ModuleNotFoundError:
        raise ClusterError(f"This profile needs {module}. Run: pip install {packages}") from None


def _explain(profile: Profile, error: Exception) -> str:
    cause = f"{type(error).__name__}: {error}" + (f"; {error.__cause__}" if error.__cause__ else "")
    if profile.type != "address":
        return f"The {profile.type} cluster did not start ({cause})."
    needs_tls = str(profile.address).startswith("tls://")
    advice = "Check the profile's certificates." if needs_tls else "Check that it is running."
    return f"No Dask scheduler accepts us at {profile.address} ({cause}). " + advice


@contextmanager
def _main_module_hidden() -> Iterator[None]:
    """A new worker would run the user's script again, unless it has an `if __name__` guard.

    Workers need nothing from that script, since Dask sends its functions by value.
    """
    main = vars(sys.modules["__main__"])
    saved: dict[str, object] = {
        name: main.pop(name) for name in ("__file__", "__spec__") if name in main
    }
    main["__spec__"] = None
    try:
        yield
    finally:
        main.update(saved)
