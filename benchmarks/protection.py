"""The protection simulator: against a plain Python event loop, and a whole study on two cores."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
from threadpoolctl import threadpool_limits

import gridrisk
from benchmarks.common import print_table
from gridrisk_tasks.protection.estimates import SHORTFALLS, sum_of
from gridrisk_tasks.protection.simulation import simulate
from tests.support.plain_protection import PlainLoop

STUDY, ROUNDS = "transformer-protection", 21
RUNS, PLAIN_RUNS = 200_000, 2000
NORMAL_DURATIONS = {"protection.duration_distribution": "normal", "protection.duration_spread": 0.2}


def timed(work, *arguments):
    started = time.process_time()
    answer = work(*arguments)
    return time.process_time() - started, answer


def against_plain_python():
    """Medians of short turns, since the machine's speed drifts. Both count, and blame, alike."""
    study, varied = gridrisk.load_study(STUDY), gridrisk.load_study(STUDY, NORMAL_DURATIONS)
    cases = dict(zip(study.axes[0].labels, study.points, strict=True))
    for case, point in (cases | {"3, with normal durations": varied.points[-1]}).items():
        scheme = point.inputs.scheme
        simulate(scheme, 1, range(1))
        loop, seconds, totals = PlainLoop(scheme), [], []
        for turn in range(ROUNDS):
            ours, sums = timed(simulate, scheme, turn, range(RUNS))
            theirs, counts = timed(loop.simulate, PLAIN_RUNS)
            seconds.append((ours / RUNS, theirs / PLAIN_RUNS))
            totals.append((sums.totals.sum(axis=(0, 1)), counts.sum(axis=(0, 1))))
        ours, theirs = np.array(seconds).T
        top, bottom = (np.sum(totals, axis=0) @ sum_of(*s) for s in SHORTFALLS["reliability"])
        yield (
            case,
            f"{1 / np.median(ours):,.0f}",
            f"{1 / np.median(theirs):,.0f}",
            f"{np.median(theirs / ours):.0f}",
            *(f"{each:.4f}" for each in 1 - top / bottom),
        )


def whole_studies():
    """The command, from its start to its summary, with a local cluster of two workers."""
    for runs in (1_000_000, 10_000_000):
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-m", "gridrisk", "run", STUDY, "--workers", "2"]
            command += ["--set", f"protection.most_runs={runs}", "--out", str(Path(folder, "r"))]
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
