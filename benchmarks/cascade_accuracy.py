"""The errors of cascade studies, and what importance sampling gains.

    python -m benchmarks.cascade_accuracy

A gain is the variance of plain sampling over that of importance sampling, for as many cascades,
the pilot's included, or for as much processor time. Plain samples seldom meet the largest losses,
so their own error understates their variance. It is therefore given twice: as the plain run states
it, and as the weighted samples of all the other runs estimate it.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import xarray as xr

from gridrisk.report.summary import with_error
from tests.support.cascades import TREE_STUDY, exact_ends, run_cascade, write_cascade

SEEDS, SAMPLES = 100, 2000
TILTED, PLAIN, RUNS = 20_000, 100_000, 5
FIGURES = [
    "risk",
    "risk_stderr",
    "sampling_gain",
    "exceedance_frequency",
    "exceedance_frequency_stderr",
]
LARGE_MW = {"rts24-cascade": 300, "texas2000-cascade": 1000}


def against_the_tree():
    ends = exact_ends()
    exact = {
        "risk": ends.frequency @ ends.lost_mw,
        "loss_frequency": ends.frequency @ (ends.lost_mw > 0),
    }
    with tempfile.TemporaryDirectory() as folder:
        study = write_cascade(Path(folder))
        runs = [
            run_cascade(study, seed=s, most_samples=SAMPLES, **TREE_STUDY) for s in range(SEEDS)
        ]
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
    print(
        f"| Example | Figure | {PLAIN:,} plain | {RUNS} runs of {TILTED:,} tilted "
        "| Gain, by the plain run | Gain, by the weights | That, in time |"
    )
    print("|---" * 7 + "|")
    for example, large_mw in LARGE_MW.items():
        timed = [timed_run(example, seed=seed, most_samples=TILTED) for seed in range(RUNS)]
        runs = xr.concat([run[FIGURES].sel(lost_load_mw=large_mw) for run, _ in timed], "run")
        plain, plain_s = timed_run(example, most_samples=PLAIN, importance_sampling=False)
        plain, cascades = plain.sel(lost_load_mw=large_mw), TILTED + TILTED // 5
        slowness = np.mean([seconds for _, seconds in timed]) / cascades / (plain_s / PLAIN)
        large = runs.exceedance_frequency.mean()
        for title, name, plain_variance in (
            ("Risk", "risk", (runs.sampling_gain * TILTED * runs.risk_stderr**2).mean()),
            (
                f"{large_mw:,} MW or more",
                "exceedance_frequency",
                large * (plain.event_frequency - large),
            ),
        ):
            variance, error = (
                float((runs[f"{name}_stderr"] ** 2).mean()),
                float(plain[f"{name}_stderr"]),
            )
            gain = float(plain_variance) / (variance * cascades)
            seen = with_error(float(plain[name]), error) if error else "none seen"
            stated = f"{error**2 * PLAIN / (variance * cascades):.1f}" if error else "-"
            print(
                f"| `{example}` | {title} | {seen} "
                f"| {with_error(float(runs[name].mean()), (variance / RUNS) ** 0.5)} "
                f"| {stated} | {gain:.1f} "
                f"| {gain / slowness:.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    against_the_tree()
    print()
    gains()
