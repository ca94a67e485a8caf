"""The tables on adequacy in docs/validation.md."""

import tempfile
from itertools import chain
from pathlib import Path

import numpy as np

from benchmarks.common import in_parallel, print_table
from gridrisk.report.summary import shown, with_error
from tests.studies.adequacy.test_second_layer import THREE_STATES, spur_study, three_state_eue
from tests.support.years import run_adequacy
from tests.validation.test_rts_years import GENERATION_ONLY, WITH_NETWORK

RTS, SEEDS, INDICES = "rts24-adequacy", 100, ("lolh", "eue", "lolf")
COVERED = (
    ("none", "sequential", 10_000),
    ("none", "sampling", 10_000),
    ("dc", "sequential", 500),
    ("dc", "sampling", 2500),
)


def run(**options):
    return run_adequacy(RTS, precision=None, **options)


def case(options):
    return (
        ", ".join(f"{key.rpartition('__')[2]} {value}" for key, value in options.items()) or "Base"
    )


def generation_only(options):
    names, exact = ("lole", *INDICES), run(flow="none", method="exact", **options)
    rows = [(case(options), "exact", *(f"{float(exact[name]):.7g}" for name in names))]
    for method in ("sequential", "sampling"):
        sizes = {"most_years": 200_000, "control_variate": False}
        result = run(flow="none", method=method, **sizes, **options)
        rows.append(("", method, *(shown(result, name) for name in names)))
    return rows


def with_network(options, lolh, eue):
    rows = [(case(options), "recomputed", with_error(*lolh), with_error(*eue))]
    years = 60 if "load__profile" in options else 10_000
    for method in ("sequential", "sampling"):
        result = run(method=method, most_years=years, network__dc_taps=False, **options)
        rows.append(("", method, shown(result, "lolh"), shown(result, "eue")))
    return rows


def estimates(flow, method, draws, seed):
    """The indices, and their errors."""
    size = {"most_years" if method == "sequential" else "most_samples": draws}
    result = run(flow=flow, method=method, seed=seed, control_variate=flow != "none", **size)
    return [[float(result[name + ending]) for name in INDICES] for ending in ("", "_stderr")]


def coverage():
    """On the network, the truth is the mean of all the sampling runs."""
    runs = [
        np.array(list(in_parallel(estimates, [(*each, seed) for seed in range(SEEDS)])))
        for each in COVERED
    ]
    exact = run(flow="none", method="exact")
    truth = {"none": [float(exact[name]) for name in INDICES], "dc": runs[-1][:, 0].mean(axis=0)}
    for (flow, method, draws), own in zip(COVERED, runs, strict=True):
        is_covered = np.abs(own[:, 0] - truth[flow]) <= 1.96 * own[:, 1]
        yield flow, method, f"{draws:,}", *is_covered.sum(axis=0)


def under_a_scheme():
    with tempfile.TemporaryDirectory() as folder:
        result = run_adequacy(
            spur_study(Path(folder), THREE_STATES, line_outages=2), most_years=3000
        )
    for name, failing in (
        ("eue", 12),
        ("eue_with_perfect_operator", 0),
        ("eue_without_schemes", 20),
    ):
        yield name, f"{three_state_eue(failing, 2):,.0f}", shown(result, name)


if __name__ == "__main__":
    alone = in_parallel(generation_only, [each[:1] for each in GENERATION_ONLY])
    networked = in_parallel(with_network, WITH_NETWORK)
    print_table(
        "Generation alone", ["Case", "Method", "lole", "lolh", "eue", "lolf"], chain(*alone)
    )
    print_table("With the DC network", ["Case", "Method", "lolh", "eue"], chain(*networked))
    print_table(
        f"Of {SEEDS} seeds, the 95 % intervals that cover",
        ["Flow", "Method", "Draws", "lolh", "eue", "lolf"],
        coverage(),
    )
    print_table(
        "A line under a scheme", ["MWh a year", "Three states", "gridrisk"], under_a_scheme()
    )
