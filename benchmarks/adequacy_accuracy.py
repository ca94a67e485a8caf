"""The tables on adequacy in docs/validation.md."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.accuracy import print_table
from gridrisk.report.summary import shown, with_error
from tests.studies.adequacy.test_second_layer import THREE_STATES, spur_study, three_state_eue
from tests.support.years import run_adequacy
from tests.validation.test_rts_years import GENERATION_ONLY, WITH_NETWORK

RTS, SEEDS = "rts24-adequacy", 100


def run(**options):
    return run_adequacy(RTS, precision=None, **options)


def case(options):
    return (
        ", ".join(f"{key.rpartition('__')[2]} {value}" for key, value in options.items()) or "Base"
    )


def generation_only():
    for options, *_ in GENERATION_ONLY:
        exact = run(flow="none", method="exact", **options)
        yield (
            case(options),
            "exact",
            *(f"{float(exact[name]):.7g}" for name in ("lole", "lolh", "eue", "lolf")),
        )
        for method in ("sequential", "sampling"):
            result = run(
                flow="none", method=method, years=200_000, control_variate=False, **options
            )
            yield "", method, *(shown(result, name) for name in ("lole", "lolh", "eue", "lolf"))


def with_network():
    for options, lolh, eue in WITH_NETWORK:
        yield case(options), "recomputed", with_error(*lolh), with_error(*eue)
        for method in ("sequential", "sampling"):
            years = 60 if "load__profile" in options else 10_000
            result = run(method=method, years=years, network__dc_taps=False, **options)
            yield "", method, shown(result, "lolh"), shown(result, "eue")


def coverage():
    """On the network, the truth is the mean of all the sampling runs."""
    exact = run(flow="none", method="exact")
    on_network = [run(method="sampling", most_samples=2500, seed=seed) for seed in range(SEEDS)]
    pooled = {
        name: np.mean([each[name] for each in on_network]) for name in ("lolh", "eue", "lolf")
    }
    for flow, method, truth, options in (
        ("none", "sequential", exact, {"years": 10_000}),
        ("none", "sampling", exact, {"most_samples": 10_000, "control_variate": False}),
        ("dc", "sequential", pooled, {"years": 500}),
        ("dc", "sampling", pooled, {"most_samples": 2500}),
    ):
        results = on_network
        if (flow, method) != ("dc", "sampling"):
            results = [run(flow=flow, method=method, seed=seed, **options) for seed in range(SEEDS)]
        covered = (
            sum(
                bool(abs(each[name] - truth[name]) <= 1.96 * each[f"{name}_stderr"])
                for each in results
            )
            for name in pooled
        )
        yield flow, method, f"{next(iter(options.values())):,}", *covered


def under_a_scheme():
    with tempfile.TemporaryDirectory() as folder:
        result = run_adequacy(spur_study(Path(folder), THREE_STATES, line_outages=2), years=3000)
    for name, failing in (
        ("eue", 12),
        ("eue_with_perfect_operator", 0),
        ("eue_without_schemes", 20),
    ):
        yield name, f"{three_state_eue(failing, 2):,.0f}", shown(result, name)


if __name__ == "__main__":
    print_table(
        "Generation alone", ["Case", "Method", "lole", "lolh", "eue", "lolf"], generation_only()
    )
    print_table("With the DC network", ["Case", "Method", "lolh", "eue"], with_network())
    print_table(
        f"Of {SEEDS} seeds, the 95 % intervals that cover",
        ["Flow", "Method", "Draws", "lolh", "eue", "lolf"],
        coverage(),
    )
    print_table(
        "A line under a scheme", ["MWh a year", "Three states", "gridrisk"], under_a_scheme()
    )
