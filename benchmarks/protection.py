"""The protection simulator: against a plain Python event loop, and a whole study on two cores."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
from threadpoolctl import threadpool_limits

import gridrisk
from benchmarks.accuracy import print_table
from gridrisk_tasks.protection.estimates import SHORTFALLS, shortfalls, sum_of
from gridrisk_tasks.protection.simulation import simulate
from tests.support.plain_protection import PlainLoop

STUDY, ROUNDS = "transformer-protection", 5
RUNS, PLAIN_RUNS = 1_000_000, 10_000


def timed(work, *arguments):
    started = time.process_time()
    answer = work(*arguments)
    return time.process_time() - started, answer


def against_plain_python():
    """The least time of each, by turns. Both give the counts of every period, and the blame."""
    study = gridrisk.load_study(STUDY)
    for case, point in zip(study.axes[0].labels, study.points, strict=True):
        scheme = point.inputs.scheme
        simulate(scheme, 1, range(1))
        rounds = [
            (timed(simulate, scheme, 1, range(RUNS)), timed(PlainLoop(scheme).simulate, PLAIN_RUNS))
            for _ in range(ROUNDS)
        ]
        (ours, sums), (theirs, counts) = (
            min(own, key=lambda each: each[0]) for own in zip(*rounds, strict=True)
        )
        top, bottom = (counts.sum(axis=(0, 1)) @ sum_of(*s) for s in SHORTFALLS["reliability"])
        yield (
            case,
            f"{RUNS / ours:,.0f}",
            f"{PLAIN_RUNS / theirs:,.0f}",
            f"{RUNS / ours * theirs / PLAIN_RUNS:.0f}",
            f"{1 - shortfalls(sums, scheme)['reliability'].value[-1]:.4f}",
            f"{1 - top / bottom:.4f}",
        )


def whole_studies():
    """The command, from its start to its summary, with a local cluster of two workers."""
    for runs in (1_000_000, 10_000_000):
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-m", "gridrisk", "run", STUDY, "--workers", "2"]
            command += ["--set", f"protection.runs={runs}", "--out", str(Path(folder, "r"))]
            started, peak = time.perf_counter(), 0
            process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            while process.poll() is None:
                with suppress(psutil.Error):
                    family = [process, *process.children(recursive=True)]
                    peak = max(peak, *(each.memory_info().rss for each in family))
                time.sleep(0.2)
            assert process.returncode == 0
            yield f"3 x {runs:,}", f"{time.perf_counter() - started:.0f}", f"{peak / 1e6:.0f}"


if __name__ == "__main__":
    threadpool_limits(1)
    headers = ["Case", "Runs a second", "Plain Python", "Ratio", "Reliability", "By plain Python"]
    print_table("Three years of the transformer, on one core", headers, against_plain_python())
    headers = ["Runs", "Seconds", "Largest process, MB"]
    print_table("All three cases, on two workers", headers, whole_studies())
