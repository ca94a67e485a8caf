"""Running a study while its caller waits, from the start or from where it stopped."""

from collections.abc import Mapping
from functools import partial
from os import PathLike, fspath
from typing import TYPE_CHECKING, Any

import xarray as xr

from gridrisk.errors import InputError
from gridrisk.service.clusters import Where, choose
from gridrisk.service.display import ProgressDisplay
from gridrisk.service.failures import before_running, while_running
from gridrisk.service.replacing import earlier_result_kept
from gridrisk.service.stored import (
    check_numerics,
    record_software,
    reduce_study,
    store_study,
    stored_study,
)
from gridrisk.study import Study, load_study
from gridrisk_cluster.claim import Claim, latest_claim, refuse_if_live, take_claim
from gridrisk_cluster.errors import HopelessError, StageError
from gridrisk_cluster.executors import Executor
from gridrisk_cluster.raw import has_completed_work
from gridrisk_cluster.runner import run_plans
from gridrisk_cluster.store import State, Store
from gridrisk_cluster.tracker import batches_by_stage

if TYPE_CHECKING:
    from distributed import Client

StudyLike = Study | str | PathLike[str]


def run(
    study: StudyLike,
    out: str | PathLike[str] | None = None,
    *,
    client: "Client | None" = None,
    cluster: str = "local",
    workers: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    overwrite: bool = False,
    progress: bool = True,
) -> xr.Dataset:
    """Run a study, store it at `out` (by default `<name>.zarr`), and return its indices.

    It runs on `client` if one is given, and otherwise on `cluster`: "local" with `workers`
    processes, "inline" in this process, a scheduler's address, or a profile's name. `progress`
    shows the dashboard's address and the progress on standard error.

    Raises `InputError` before anything is written, and `RunError` if the run fails.
    """
    where = choose(client, cluster, workers)
    with before_running():
        loaded, place = study_and_place(study, out, overrides, overwrite)
        with where.executor(most_useful_workers(loaded)) as executor:
            executor.check(None)
            with earlier_result_kept(place, overwrite):
                store = store_study(loaded, place, overwrite)
                _start(loaded, store, executor, progress)
        return store.open_result().load()


def resume(
    path: str | PathLike[str],
    *,
    client: "Client | None" = None,
    cluster: str = "local",
    workers: int | None = None,
    progress: bool = True,
) -> xr.Dataset:
    """Run the batches that a store lacks, on any cluster, and return its indices."""
    where = choose(client, cluster, workers)
    with before_running():
        store = Store.at(fspath(path)).existing()
        if store.attributes()["state"] != State.COMPLETE:
            refuse_if_live(latest_claim(store.url))
            _finish(store, where, progress)
        return store.open_result().load()


def study_and_place(
    study: StudyLike,
    out: str | PathLike[str] | None,
    overrides: Mapping[str, Any] | None,
    overwrite: bool,
) -> tuple[Study, Store]:
    if not isinstance(study, Study):
        study = load_study(study, overrides)
    elif overrides:
        raise InputError("overrides: this study is already loaded. Give them to load_study.")
    place = Store.at(default_out(study) if out is None else fspath(out))
    place.check_is_free(overwrite)
    return study, place


def default_out(study: Study) -> str:
    return f"{study.name}.zarr"


def most_useful_workers(study: Study) -> int:
    return max(batches_by_stage(study.plans()).values(), default=1)


def conduct(study: Study, store: Store, claim: Claim, executor: Executor, progress: bool) -> None:
    try:
        record_software(store)
        plans = study.plans()
    except BaseException:
        claim.release(claim.progress)
        raise
    with ProgressDisplay(executor.dashboard, shown=progress) as display:
        run_plans(plans, partial(reduce_study, study), store, claim, executor, display.report)


def _start(study: Study, store: Store, executor: Executor, progress: bool) -> None:
    claim = take_claim(store.url)
    with while_running(store.url):
        try:
            conduct(study, store, claim, executor, progress)
        except StageError as error:
            if isinstance(error.__cause__, HopelessError) and not has_completed_work(store):
                store.remove()  # Or the run that the message suggests would be refused.
            raise


def _finish(store: Store, where: Where, progress: bool) -> None:
    study = stored_study(store)
    check_numerics(store)
    with where.executor(most_useful_workers(study)) as executor:
        executor.check(store)
        claim = take_claim(store.url)
        with while_running(store.url):
            conduct(study, store, claim, executor, progress)
