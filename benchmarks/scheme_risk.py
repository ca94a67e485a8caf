"""What two-stage sampling saves where insecurity is rare, and a large study's time and memory.

    python -m benchmarks.scheme_risk
    python -m benchmarks.scheme_risk texas [--set KEY=VALUE ...]

The first counts every run of the simulator, the survey's included. The error of two-stage sampling
is the spread of its estimates over seeds. That of plain sampling is binomial, at only one
simulation a condition, and a plain run checks the probability.
"""

import sys
import tempfile
from pathlib import Path
from unittest.mock import patch

import numpy as np

import gridrisk
from benchmarks.common import in_parallel, measure, print_table
from benchmarks.texas_schemes import write_texas_study
from gridrisk import examples
from gridrisk_tasks.cascades.simulator import Simulator
from tests.support.scheme_risk import run_risk

SEEDS, CONDITIONS, PLAIN = 20, 500, 10_000
RARE = {
    "contingencies": "tower.csv",
    "learn_logic": False,
    "network__rerate_branches": {"7-8": 250, "16-17": 895, "17-18": 800},
    "schemes__north__armed": "flow(21-15) + flow(17-16) > 700",
    "schemes__corridor__trigger": "flow(17-16) > 780",
}
"""`rts24-schemes` with one event, and a corridor so strong that it seldom overloads."""


def counted_run(study, options):
    """The share of conditions that are insecure with no scheme, its error, and the simulations."""
    runs, run = [0], Simulator.run

    def counting(*arguments):
        runs[0] += 1
        return run(*arguments)

    with patch.object(Simulator, "run", counting):
        result = run_risk(study, **RARE, **options)
    name = "insecure_frequency_without_schemes"
    return float(result[name]), float(result[f"{name}_stderr"]), runs[0]


def sampling_rows():
    with tempfile.TemporaryDirectory() as folder:
        study = examples.copy("rts24-schemes", Path(folder))
        Path(folder, "tower.csv").write_text(
            "contingency,from_bus,to_bus,circuit,outages_per_year\nT,15,21,1,1\nT,15,21,2,\n"
        )
        cases = [{"most_samples": PLAIN, "importance_sampling": False, "survey_samples": 30}]
        cases += [{"seed": seed, "most_samples": CONDITIONS} for seed in range(SEEDS)]
        plain, *by_seed = in_parallel(counted_run, [(study, each) for each in cases])
    found, stated, runs = np.transpose(by_seed)
    share, error = found.mean(), found.std(ddof=1)
    needed = share * (1 - share) / error**2
    yield "Insecure, by two stages", f"{share:.6f} ± {error / np.sqrt(SEEDS):.6f}"
    yield f"Insecure, by {PLAIN:,} plain conditions", f"{plain[0]:.6f} ± {plain[1]:.6f}"
    yield f"Error of one run, over {SEEDS} seeds", f"{error / share:.1%}"
    yield "Error that a run states", f"{np.sqrt(np.mean(stated**2)) / share:.1%}"
    yield "Simulations of one run, with its survey", f"{runs.mean():,.0f}"
    yield "Plain simulations for the same error", f"{needed:,.0f}"
    yield "Times fewer", f"{needed / runs.mean():.0f}"


def texas_rows(*settings):
    with tempfile.TemporaryDirectory() as folder:
        study, out = write_texas_study(Path(folder)), Path(folder, "out.zarr")
        seconds, peak = measure(str(study), "--workers", "2", "--out", str(out), *settings)
        result = gridrisk.open_result(out)
        yield "Schemes and events", f"{result.sizes['scheme']} and {result.sizes['initiator']}"
        counts = (result[f"{name}samples"] for name in ("survey_", "", "fresh_"))
        yield "Conditions: survey, risk, fresh", ", ".join(f"{int(each):,}" for each in counts)
        shares = (
            result[f"insecure_frequency{s}"] / result.event_frequency
            for s in ("_without_schemes", "")
        )
        yield "Events insecure without, and with", " and ".join(f"{float(x):.1%}" for x in shares)
        yield "Interactions", str(result.sizes.get("interaction", 0))
    yield "Seconds on two workers", f"{seconds:.0f}"
    yield "Peak GB", f"{peak / 1e9:.2f}"


if __name__ == "__main__":
    if sys.argv[1:2] == ["texas"]:
        print_table("Ten schemes on the Texas grid", ["", "Measured"], texas_rows(*sys.argv[2:]))
    else:
        print_table("Two-stage against plain sampling", ["", "Measured"], sampling_rows())
