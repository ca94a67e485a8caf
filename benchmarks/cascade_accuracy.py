"""The errors of cascade studies, and what importance sampling gains.

    python -m benchmarks.cascade_accuracy

A gain is the variance of plain sampling over that of importance sampling for as many cascades, the
pilot's included. Each variance comes from the standard errors of that method's own run.
"""

import tempfile
import time
from pathlib import Path

import numpy as np

from gridrisk.report.summary import with_error
from tests.support.cascades import TREE_STUDY, exact_ends, run_cascade, write_cascade

SEEDS, SAMPLES = 100, 2000
GAINS = {"rts24-cascade": (20_000, 200_000, 300), "texas2000-cascade": (30_000, 150_000, 1000)}
"""The samples with and without importance sampling, and the MW of a large loss."""


def against_the_tree():
    ends = exact_ends()
    exact = {
        "risk": ends.frequency @ ends.lost_mw,
        "loss_frequency": ends.frequency @ (ends.lost_mw > 0),
    }
    with tempfile.TemporaryDirectory() as folder:
        study = write_cascade(Path(folder))
        runs = [run_cascade(study, seed=s, most_samples=SAMPLES, **TREE_STUDY) for s in range(SEEDS)]
    print(f"| Figure | Event tree | Mean of {SEEDS} runs | Spread | Stated error | Covered |")
    print("|---" * 6 + "|")
    for name, value in exact.items():
        found, error = (np.array([float(run[n]) for run in runs]) for n in (name, f"{name}_stderr"))
        spread, covered = found.std(ddof=1), (abs(found - value) <= 1.96 * error).sum()
        print(
            f"| `{name}` | {value:.5g} | {with_error(found.mean(), spread / SEEDS**0.5)} "
            f"| {spread:.2g} | {np.sqrt((error**2).mean()):.2g} | {covered} |"
        )


def timed_run(example, **options):
    started = time.process_time()
    return run_cascade(example, precision=None, **options), time.process_time() - started


def gains():
    print("| Example | Figure | Plain | Importance sampling | Gain in cascades | In time |")
    print("|---" * 6 + "|")
    for example, (tilted_samples, plain_samples, large_mw) in GAINS.items():
        tilted, tilted_s = timed_run(example, most_samples=tilted_samples)
        plain, plain_s = timed_run(example, most_samples=plain_samples, importance_sampling=False)
        pilot = min(tilted_samples // 5, max(5000, 8 * tilted.sizes["initiator"]))
        for title, name in (("Risk", "risk"), (f"{large_mw:,} MW or more", "exceedance_frequency")):
            both = [run.sel(lost_load_mw=large_mw) for run in (plain, tilted)]
            figures = [(float(at[name]), float(at[f"{name}_stderr"])) for at in both]
            ratio = (figures[0][1] / figures[1][1]) ** 2
            print(
                f"| `{example}` | {title} | {with_error(*figures[0])} | {with_error(*figures[1])} "
                f"| {ratio * plain_samples / (tilted_samples + pilot):.0f} "
                f"| {ratio * plain_s / tilted_s:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    against_the_tree()
    print()
    gains()
