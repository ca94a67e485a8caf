"""The protection simulator: against a plain Python event loop, and a whole study on two cores."""

import time

import numpy as np
from threadpoolctl import threadpool_limits

import gridrisk
from benchmarks.common import measure, print_table
from gridrisk_tasks.protection.estimates import SHORTFALLS, sum_of
from gridrisk_tasks.protection.simulation import simulate
from tests.support.plain_protection import PlainLoop

STUDY, ROUNDS = "transformer-protection", 9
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
        seconds, peak = measure(STUDY, "--workers", "2", "--set", f"protection.most_runs={runs}")
        yield f"3 x {runs:,}", f"{seconds:.0f}", f"{peak / 1e9:.2f}"


if __name__ == "__main__":
    threadpool_limits(1)
    headers = ["Case", "Runs a second", "Plain Python", "Ratio", "Reliability", "By plain Python"]
    print_table("Three years of the transformer, on one core", headers, against_plain_python())
    headers = ["Runs", "Seconds", "Peak GB"]
    print_table("All three cases, on two workers", headers, whole_studies())
