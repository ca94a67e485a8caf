"""What Dask and Zarr cost, what a second worker buys, and how memory grows with the batches."""

import os
import select
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from itertools import cycle
from pathlib import Path

import numpy as np
import psutil
import xarray as xr
import zarr
from distributed import Client
from threadpoolctl import threadpool_limits

import gridrisk
from benchmarks.common import print_table
from gridrisk_cluster.claim import take_claim
from gridrisk_cluster.dask_executor import DaskExecutor
from gridrisk_cluster.plan import Array, Plan, Stage
from gridrisk_cluster.raw import RawStage, gather
from gridrisk_cluster.runner import run_plans
from gridrisk_cluster.store import Store
from tests.support.processes import cluster_up, started

STUDY = (
    "texas2000",
    {"composite.open": {"min_kv": 500, "areas": [5, 6]}, "composite.outage_depth": 2},
)
TURNS_S = {"bare": 2.0, "pair": 2.1, "1": 2.1, "2": 1.2}
"""By contender: the bare loop, two at once, or so many workers. They end at about the same time.

Dask's timers go by the clock, and all fire as a turn begins. Shorter turns would overstate them.
"""


@contextmanager
def cluster(workers):
    with cluster_up("--workers", workers) as (address, _), Client(address) as client:
        client.wait_for_workers(workers)
        yield client


@contextmanager
def raced():
    """The part of a contender's work that is timed. It waits for its first turn."""
    print("ready", flush=True)
    sys.stdin.readline()
    yield
    # In one write, or it could be suspended with the line half told.
    os.write(sys.stdout.fileno(), b"done\n")


def on_cluster(workers, out, timing=raced):
    """From the loaded study to the loaded result, on workers that have run a study before."""
    study = gridrisk.load_study(*STUDY)
    with cluster(workers) as client:
        where = {"client": client, "progress": False, "overwrite": True}
        gridrisk.run("rts24-reinforcement", out, **where)
        shutil.rmtree(out)
        with timing():
            gridrisk.run(study, out, **where)


class _Loaded(np.ndarray):
    """Stands in for a stored array."""

    oindex = property(lambda self: self.view(np.ndarray))

    def __getitem__(self, where):
        return self.view(np.ndarray)[where]


class _LoadedStage(dict):
    def by_batch(self, *names):
        return zip(*(self[name] for name in names), strict=True)


def _in_memory(output):
    if not isinstance(output, zarr.Array):
        return output
    loaded = output[:].view(_Loaded)
    loaded.chunks = output.chunks
    return loaded


def bare_loop(stored):
    """The same functions with no Dask, and with what they read already in memory."""
    study = gridrisk.load_study(*STUDY)
    (plan,) = study.plans()
    raw = {
        name: _LoadedStage({key: _in_memory(each) for key, each in stage.items()})
        for name, stage in gather(Store.at(stored).existing(), plan.stages).items()
    }
    gridrisk.run("rts24", stored.with_name(f"warm-{os.getpid()}"), cluster="inline", progress=False)
    with threadpool_limits(1), raced():
        for stage in plan.stages:
            shared = stage.prepare(plan.inputs, raw)
            for index in range(stage.batches):
                stage.compute(shared, plan.batch(stage, index))
        study.kind.reduce(plan.inputs, raw)


class Contender:
    """Its processes, which are suspended between its turns."""

    def __init__(self, name, folder, stack):
        self.name, self.seconds, self.family, self.unfinished = name, 0.0, [], []
        for _ in range(2 if name == "pair" else 1):
            command = [sys.executable, "-m", __spec__.name, name, folder]
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
            process = stack.enter_context(started(command, **pipes))
            assert process.stdout.readline() == "ready\n"
            self.family += [process, *process.children(recursive=True)]
            self.unfinished.append(process.stdout)
            self._tell_all(psutil.Process.suspend)
            print(file=process.stdin, flush=True)

    def take_turn(self, core):
        if self.name in ("bare", "1") and self.seconds:
            threads = [thread for each in self.family for thread in each.threads()]
            os.sched_setaffinity(max(threads, key=lambda each: each.user_time).id, {core})
        began = time.perf_counter()
        self._tell_all(psutil.Process.resume)
        done = select.select(self.unfinished, [], [], TURNS_S[self.name])[0]
        self._tell_all(psutil.Process.suspend)
        self.seconds += time.perf_counter() - began
        for output in done:
            assert output.readline() == "done\n"
            self.unfinished.remove(output)

    def _tell_all(self, order):
        for each in self.family:
            with suppress(psutil.NoSuchProcess):
                order(each)


def race(folder):
    """The seconds that each contender ran for.

    Each core of a shared machine drifts in speed by far more than Dask costs. So the contenders
    take turns of a few seconds, and those with one busy thread take the cores in turn too.
    """
    with ExitStack() as stack:
        contenders = [Contender(name, folder, stack) for name in TURNS_S]
        for core in cycle(sorted(os.sched_getaffinity(0))):
            if not (running := [each for each in contenders if each.unfinished]):
                return [each.seconds for each in contenders]
            for each in running:
                each.take_turn(core)


def speed(folder):
    on_cluster(2, folder / "stored", nullcontext)
    bare, pair, one, two = race(folder)
    yield "Bare loop", f"{bare:.1f}", ""
    yield "Two bare loops at once", f"{pair:.1f}", f"{2 * bare / pair:.2f} times the work a second"
    yield "One worker", f"{one:.1f}", f"{one / bare - 1:+.1%} over the bare loop"
    yield "Two workers", f"{two:.1f}", f"{one / two:.2f} times as fast as one"
    (plan,) = gridrisk.load_study(*STUDY).plans()
    store, stage = Store.at(folder / "stored").existing(), plan.stages[-2]
    shared = stage.prepare(plan.inputs, gather(store, plan.before(stage)))
    outputs, began = stage.compute(shared, plan.batch(stage, 1)), time.perf_counter()
    for _ in range(10):
        RawStage(store, stage).write(plan.batch(stage, 1), outputs)
    yield f"Writing one batch of {stage.name}", f"{(time.perf_counter() - began) / 10:.3f}", ""


def empty_batches(count):
    """Run in a process of its own, so that each count starts from the same memory."""
    stage = Stage(
        name="nothing",
        prepare=lambda *_: None,
        compute=lambda _, batch: {"total": np.ones(1000)},
        cases=count,
        sizes={"entry": 1000},
        outputs={"total": Array(("entry",), "1", "total", per="sum")},
    )
    with tempfile.TemporaryDirectory() as folder, cluster(2) as client:
        processes = [
            psutil.Process(),
            psutil.Process(client.run_on_scheduler(lambda: psutil.Process().pid)),
        ]
        peaks, ended = np.zeros(2), threading.Event()

        def watch():
            while not ended.wait(0.2):
                np.maximum(peaks, [each.memory_info().rss for each in processes], out=peaks)

        def reduce(raws):
            return xr.Dataset({"total": raws[0]["nothing"]["total"].sum()})

        threading.Thread(target=watch).start()
        before = [sum(each.cpu_times()[:2]) for each in processes]
        store = Store.at(Path(folder, "a")).create({}, overwrite=False)
        plan = Plan(inputs=None, stages=(stage,), seed=1)
        run_plans([plan], reduce, store, take_claim(store.url), DaskExecutor(client))
        spent = np.subtract([sum(each.cpu_times()[:2]) for each in processes], before)
        ended.set()
    print(
        count, *(f"{peak / 1e6:.0f}" for peak in peaks), *(f"{1e3 * s / count:.1f}" for s in spent)
    )


def memory():
    for count in (1000, 10_000):
        row = subprocess.check_output([sys.executable, "-m", __spec__.name, str(count)], text=True)
        yield [*row.split(), f"{1e3 / max(map(float, row.split()[-2:])):.0f}"]


if __name__ == "__main__" and sys.argv[2:]:
    name, scratch = sys.argv[1], Path(sys.argv[2])
    on_cluster(int(name), scratch / name) if name.isdigit() else bare_loop(scratch / "stored")
elif __name__ == "__main__" and sys.argv[1:]:
    empty_batches(int(sys.argv[1]))
elif __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print_table(
            "A Texas study on a running cluster", ["Run", "Seconds", "Ratio"], speed(Path(scratch))
        )
    headers = ["Batches", "Client, MB", "Scheduler, MB", "Client, ms each", "Scheduler, ms each"]
    headers += ["Workers fed, for each second of a batch"]
    print_table("Batches that compute nothing: peak memory and processor time", headers, memory())
