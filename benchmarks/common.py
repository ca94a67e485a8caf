"""What the benchmarks share: timing by turns, measuring a whole command, and printing."""

import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import cache
from multiprocessing import get_context
from pathlib import Path

import psutil

import gridrisk


def print_table(title, headers, rows):
    print(f"\n{title}\n")
    for row in (headers, ["---"] * len(headers)):
        print("| " + " | ".join(row) + " |")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def timed(work):
    """Its seconds, and what it returned."""
    started = time.perf_counter()
    answer = work()
    return time.perf_counter() - started, answer


def race(*works, rounds=3):
    """The best `timed` of each, taken by turns since the machine's speed drifts."""
    found = [[timed(work) for work in works] for _ in range(rounds)]
    return [min(own, key=lambda each: each[0]) for own in zip(*found, strict=True)]


def run_stored(study, **options):
    """A whole run in this process, through the store to the loaded result."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "out.zarr")
        return gridrisk.run(study, out, cluster="inline", progress=False, **options)


def measure(*arguments):
    """Of `gridrisk run`: the seconds, and the peak memory of all its processes together."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "gridrisk", "run", *arguments]
        started, peak = time.perf_counter(), 0
        run = psutil.Popen(
            command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        while run.poll() is None:
            with suppress(psutil.Error):
                family = [run, *run.children(recursive=True)]
                peak = max(peak, sum(process.memory_info().rss for process in family))
            time.sleep(0.1)
        if run.returncode:
            raise SystemExit(f"{' '.join(command)} ended with status {run.returncode}")
        return time.perf_counter() - started, peak


def in_parallel(function, cases):
    """`function` of each tuple of arguments, in order. For work that is not timed."""
    futures = [_pool().submit(function, *case) for case in cases]
    return (future.result() for future in futures)


@cache
def _pool():
    return ProcessPoolExecutor(min(psutil.cpu_count(), 8), get_context("spawn"))
