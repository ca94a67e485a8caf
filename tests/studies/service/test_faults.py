"""Real processes are killed, stopped and started late. The numbers must not change."""

import errno
import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import xarray as xr
import zarr
from distributed import Client

import gridrisk
from gridrisk_cluster.claim import latest_claim
from tests.support.processes import GRIDRISK, cluster_up, kill_with_children, started, wait_until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")


def test_a_worker_killed(long_study, cluster, tmp_path):
    out = tmp_path / "a.zarr"
    with Client(cluster[0], set_as_default=False) as client, ThreadPoolExecutor(1) as thread:
        client.wait_for_workers(2)
        victim = next(iter(client.run(os.getpid).values()))
        run = thread.submit(gridrisk.run, long_study.file, out, client=client, progress=False)
        wait_until(lambda: long_study.batches_done(out) >= 1)
        os.kill(victim, signal.SIGKILL)
        assert long_study.batches_done(out) < 10
        run.result()
    long_study.check(out)


def test_the_client_gone_after_submit_and_then_the_conducting_worker_killed(
    long_study, cluster, tmp_path
):
    out = tmp_path / "a.zarr"
    command = [*GRIDRISK, "submit", long_study.file, "--cluster", cluster[0], "--out", out]
    assert subprocess.check_output(command, text=True).strip() == str(out)
    handle = gridrisk.Handle(out)
    assert handle.status().is_going
    wait_until(lambda: long_study.batches_done(out) >= 2)
    first = latest_claim(str(out))
    os.kill(first.process[0], signal.SIGKILL)
    assert handle.wait(180).state == "complete"
    assert latest_claim(str(out)).number > first.number
    long_study.check(out)


def test_the_whole_run_killed_at_several_moments_then_resumed(long_study, tmp_path):
    out = tmp_path / "a.zarr"
    inline = ["--cluster", "inline"]
    moments = [
        (
            ["run", long_study.file, "--out", out, *inline],
            lambda: (out / "raw/unit-outages").exists(),
        ),
        (["resume", out], lambda: long_study.batches_done(out) >= 2),
        (["resume", out, *inline], lambda: long_study.batches_done(out) >= 6),
        (["resume", out, *inline], lambda: (out / "lolp").exists()),
    ]
    for arguments, moment in moments:
        with started([*GRIDRISK, *arguments], stderr=subprocess.DEVNULL) as process:
            wait_until(moment)
            kill_with_children(process)
        assert gridrisk.Handle(out).status().state == "died"
        with pytest.raises(gridrisk.InputError, match="is not finished"):
            gridrisk.open_result(out)
    written = {path: path.stat().st_mtime_ns for path in out.glob("raw/**/c/*")}
    gridrisk.resume(out, cluster="inline", progress=False)
    assert written == {path: path.stat().st_mtime_ns for path in out.glob("raw/**/c/*")}
    long_study.check(out)


def test_cancel_then_resume_beside_another_study(long_study, cluster, cli, in_tmp):
    handle = gridrisk.submit(long_study.file, "a.zarr", cluster=cluster[0])
    other = gridrisk.submit("rts24-merged", "b.zarr", cluster=cluster[0])
    wait_until(lambda: handle.status().seconds_left and long_study.batches_done("a.zarr"))
    assert "is in use by a run on" in cli("resume a.zarr --cluster inline")[2]
    assert cli("cancel a.zarr")[1].startswith("cancelled")
    status = json.loads(cli("status a.zarr --format json")[1])
    assert status["state"] == "cancelled"
    assert 1 <= status["stages"][-1]["done"] < status["stages"][-1]["batches"] == 10
    assert not xr.open_zarr("a.zarr", consolidated=False).variables
    assert cli("status a.zarr --watch")[0] == 1

    assert cli(f"resume a.zarr --detach --cluster {cluster[0]}")[0] == 0
    code, watched, _ = cli("status a.zarr --watch")
    assert code == 0
    assert "left" in watched
    assert watched.endswith("10/10 batches\n")
    long_study.check(in_tmp / "a.zarr")
    assert other.result(120).eue[-1] == pytest.approx(203.43)


def test_workers_that_join_late(long_study, tmp_path):
    out = tmp_path / "a.zarr"
    with (
        cluster_up("--workers", 0) as (address, _),
        Client(address, set_as_default=False) as client,
    ):
        dropped = gridrisk.submit("rts24", tmp_path / "b.zarr", client=client)
        handle = gridrisk.submit(long_study.file, out, client=client)
        assert handle.status().state == "queued"
        assert dropped.cancel().state == "cancelled"
        worker = [sys.executable, "-m", "dask", "worker", address, "--nthreads", 1, "--no-nanny"]
        worker += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        with started(worker, stderr=subprocess.DEVNULL):
            wait_until(lambda: long_study.batches_done(out, "capacity"))
            with started([*worker, "--name", "late"], stderr=subprocess.DEVNULL):
                handle.result(180)
                done = client.run(
                    lambda dask_worker: (dask_worker.name, dask_worker.state.executed_count)
                )
    assert dict(done.values())["late"] > 0
    assert dropped.status().state == "cancelled"
    long_study.check(out)


def test_ctrl_c_leaves_a_store_that_resumes_in_the_background(long_study, tmp_path):
    out = tmp_path / "a.zarr"
    command = [*GRIDRISK, "run", long_study.file, "--out", out, "--workers", 1]
    default = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with started(command, stderr=subprocess.PIPE, start_new_session=True, **default) as process:
        wait_until(lambda: long_study.batches_done(out) >= 5)
        os.killpg(process.pid, signal.SIGINT)  # As a terminal does, to the workers too.
        message = process.communicate(timeout=60)[1]
    assert process.returncode == 130
    assert f"gridrisk resume {out}" in message
    assert "Traceback" not in message
    handle = gridrisk.Handle(out)
    assert handle.status().state == "interrupted"
    handle.resume(workers=1).result(180)
    long_study.check(out)


@pytest.fixture
def stopped_by_a_full_disk(cli, monkeypatch):
    real = zarr.AsyncArray.setitem

    async def write(array, selection, value):
        if array.path == "raw/branch-outages/indices":
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        await real(array, selection, value)

    with monkeypatch.context() as patch:
        patch.setattr(zarr.AsyncArray, "setitem", write)
        return cli("run rts24-merged --cluster inline --out a.zarr")


def test_a_full_disk_is_named_and_nothing_done_is_lost(stopped_by_a_full_disk, cli, in_tmp):
    status, _, message = stopped_by_a_full_disk
    assert status == 1
    for phrase in ("branch-outages", "No space left on device", "gridrisk resume"):
        assert phrase in message
    assert "Traceback" not in message
    assert "No space left" in cli("status a.zarr")[1]
    assert (in_tmp / "a.zarr/raw/capacity/completed/c/0").exists()
    assert cli("resume a.zarr --cluster inline")[1] == cli("run rts24-merged --cluster inline")[1]


@pytest.mark.parametrize("change", ["file", "options", "code", "library"])
def test_a_store_that_no_longer_matches_is_refused(stopped_by_a_full_disk, cli, change):
    root = zarr.open_group("a.zarr", mode="r+")
    if change == "file":
        root["inputs/file_0"][0] = 0
    elif change == "options":
        study = root["inputs"].attrs["study"]
        study["points"][0]["composite"]["flow"] = "dc"
        root["inputs"].attrs["study"] = study
    elif change == "code":
        root.attrs["build"] = "0.0.1+abc"
    else:
        root.attrs["versions"] = root.attrs["versions"] | {"highspy": "0.1"}
    status, _, message = cli("resume a.zarr --cluster inline")
    assert status == 2
    assert ("numerics may differ" if change in ("code", "library") else "are not those") in message
