"""Whether scheme-risk's figures are unbiased, and their 95 % intervals cover, over 100 seeds.

    python -m benchmarks.scheme_risk_accuracy

Two correlated plants export over two circuits. The exact figures come from an integral over the
copula, with no simulator. Each run has a survey of 50 conditions and then 400.
"""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.common import print_table
from tests.support.scheme_risk import exact_export, run_risk, write_risk

SEEDS = 100
FIGURES = {
    "Cost with the scheme": ("cost", ()),
    "Cost without it": ("cost_without_schemes", ()),
    "Insecure events with it": ("insecure_frequency", ()),
    "MW tripped when it fails": ("scheme_mode_tripped_generation", (0, 1)),
    "MW tripped unbidden": ("scheme_mode_tripped_generation", (0, 4)),
    "Undesirable operations": ("outcome_frequency", (1,)),
}


def rows():
    options = {"most_samples": 400, "survey_samples": 50, "learn_logic": False}
    with tempfile.TemporaryDirectory() as folder:
        study = write_risk(Path(folder))
        results = [run_risk(study, seed=seed, **options) for seed in range(1, SEEDS + 1)]
    exact = exact_export(4000)
    for label, (name, at) in FIGURES.items():
        truth = np.asarray(exact[name])[at]
        found, error = (
            np.array([each[name + suffix].values[at] for each in results])
            for suffix in ("", "_stderr")
        )
        yield (
            label,
            f"{truth:.5g}",
            f"{found.mean():.5g} ± {found.std(ddof=1) / np.sqrt(SEEDS):.2g}",
            f"{found.std(ddof=1) / np.sqrt(np.mean(error**2)):.2f}",
            str(np.count_nonzero(np.abs(found - truth) <= 1.96 * error)),
        )


if __name__ == "__main__":
    headers = ["Figure, a year", "Exact", "Mean of the runs", "Spread over stated error", "Covered"]
    print_table(f"Against the exact integral, over {SEEDS} seeds", headers, rows())
