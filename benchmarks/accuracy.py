"""The tables on composite studies in docs/validation.md."""

import tempfile
from itertools import product

import numpy as np

from benchmarks.common import in_parallel, print_table
from gridrisk.report.summary import with_error
from gridrisk_tasks.composite.exact_shedding import ExactShedding
from tests.support import measures
from tests.support.cases import run_inline

LEVELS, RATINGS, SHEDDINGS, SEEDS = [70, 80, 90, 100], (1.0, 0.8, 0.6, 0.4), ("area", "bus"), 100
SAMPLED = [
    *product(["rts24"], RATINGS[:3], [{}], SHEDDINGS),
    *product(["texas2000"], [1.0], [{"min_kv": 500}], SHEDDINGS),
    ("texas2000", 1.0, {}, "bus"),
    *product(["texas2000"], [0.8], [{"min_kv": 500}], SHEDDINGS),
]


def against_enumeration(rating, shedding):
    """A row by level, and one by area."""
    runs = [measures.merged_rts(each, rating, shedding) for each in ("enumeration", "convolution")]
    by_level = np.transpose([each.transmission_eue.sel(load_level=LEVELS) for each in runs])
    by_area = np.transpose([each.area_transmission_eue[:, -1] for each in runs])
    case = (f"{100 * rating:.0f} %", shedding)
    return (
        (*case, *(f"{a:#.6g} ({b / a - 1:+.1%})" for a, b in by_level)),
        (*case, *(f"{a:.2f} / {b:.2f}" for a, b in by_area)),
    )


def against_sampling(example, rating, opened, shedding):
    options = {"shedding": shedding, "open": opened, "load_levels": [90, 100]}
    result = run_inline(example, network__rating_scale=rating, method="sampling", **options)
    # Sampling convolves first, and the configurations' figures stay convolution's.
    assert result.sizes["configuration"] == result.configurations
    convolved = result.configuration_eue[result.configuration_status == "solved"].sum(axis=0)
    columns = np.transpose([result.transmission_eue, result.transmission_eue_stderr, convolved])
    cells = (f"{with_error(mean, error)} ({own / mean - 1:+.0%})" for mean, error, own in columns)
    return example, f"{100 * rating:.0f} %", int(result.configurations), shedding, *cells


def merged(rating, method, seed):
    """`transmission_eue` by level, its error, and the states that were sampled."""
    options = {"flow": "dc", "load_levels": LEVELS, "network__rating_scale": rating}
    result = run_inline("rts24-merged", seed, method=method, **options)
    names = ("transmission_eue", "transmission_eue_stderr", "samples")
    return [result[name].values for name in names if name in result]


def coverage(rating):
    """Whole runs, each to the default precision."""
    runs = in_parallel(merged, [(rating, "sampling", seed) for seed in range(SEEDS)])
    (exact,) = merged(rating, "enumeration", None)
    found, error, states = map(np.array, zip(*runs, strict=True))
    covered = (np.abs(found - exact) < 1.96 * error).sum(axis=0)
    bias = found[:, -1].mean() / exact[-1] - 1
    return f"{100 * rating:.0f} %", *covered, f"{bias:+.2%}", f"{states.mean():,.0f}"


def against_plain_sampling(shedding, plain_states=40_000):
    """Plain sampling too solves a program only in a state that overloads a branch."""
    with tempfile.TemporaryDirectory() as folder:
        options = {"method": "sampling", "outage_depth": 0, "load_levels": 100}
        overrides = {"composite": options | {"shedding": shedding}}
        result, assessor = measures.assessed("texas2000", overrides, f"{folder}/a")
        ((intact, _),) = assessor.islands(assessor.inputs.configurations.at(0))
        exact, units = ExactShedding(intact, *intact.suspects(1e-12)[:2]), intact.island.units
        random, shed_mw = np.random.default_rng(1), []
        for _ in range(plain_states // 500):
            is_out = random.random((500, len(units))) < units.forced_outage_rate
            cuts = exact.solve(is_out * units.capacity_mw)
            shed_mw += [cut.load_shed_mw.sum() for cut in cuts.values()]
    spread_mw = np.pad(shed_mw, (0, plain_states - len(shed_mw))).std()
    states = (spread_mw / result.transmission_eue_stderr.item()) ** 2
    programs = states * len(shed_mw) / plain_states
    return (
        shedding,
        with_error(result.transmission_eue.item(), result.transmission_eue_stderr.item()),
        f"{int(result.programs):,} in {int(result.samples):,}",
        with_error(sum(shed_mw) / plain_states, spread_mw / plain_states**0.5),
        f"{programs:,.0f} in {states:,.0f}",
        f"{programs / int(result.programs):.1f} ({states / int(result.samples):.0f})",
    )


def quadratic_errors():
    for step in (0.4, 0.2, 0.1, 0.05, 0.025):
        yield (
            f"{step} %",
            *(f"{100 * measures.quadratic_error(step, p):.2g} %" for p in (2e-3, 1e-8)),
        )


def outage_updates(name, out):
    errors, diverged = measures.outage_update_errors(name, out, 1000 if "rts" in name else 200)
    quantiles = (f"{error:.1f}" for error in np.percentile(errors, [50, 95, 100]))
    return name, out, len(errors), diverged, *quantiles


if __name__ == "__main__":
    enumerated = in_parallel(against_enumeration, product(RATINGS, SHEDDINGS))
    updates = in_parallel(
        outage_updates, product(["case24_ieee_rts", "case_ACTIVSg2000"], [1, 2, 3])
    )
    sampled = in_parallel(against_sampling, SAMPLED)
    plain = in_parallel(against_plain_sampling, product(SHEDDINGS))
    by_level, by_area = zip(*enumerated, strict=True)
    print_table(
        "transmission_eue by enumeration, with the error of convolution",
        ["Ratings", "Shedding", *(f"{level} % load" for level in LEVELS)],
        by_level,
    )
    print_table(
        "area_transmission_eue at full load, by enumeration / by convolution",
        ["Ratings", "Shedding", "Central", "North", "South"],
        by_area,
    )
    print_table(
        "Error of the piecewise quadratics", ["Step", "At 2e-3", "At 1e-8"], quadratic_errors()
    )
    print_table(
        "Worst branch's error after an outage update, in % of rating",
        ["Grid", "Out", "Compared", "AC diverged", "Median", "95th percentile", "Worst"],
        updates,
    )
    print_table(
        "transmission_eue by sampling, with the error of convolution",
        ["Grid", "Ratings", "Configurations", "Shedding", "90 % load", "100 % load"],
        sampled,
    )
    print_table(
        f"Of {SEEDS} seeds, how many 95 % intervals cover the exact transmission_eue",
        ["Ratings", *(f"{level} % load" for level in LEVELS), "Mean error at 100 %", "Mean states"],
        map(coverage, RATINGS),
    )
    print_table(
        "Programs and states for the same error, on the intact Texas grid at full load",
        ["Shedding", "Tilted, MWh", "Programs in states", "Plain, MWh", "It would need", "Ratio"],
        plain,
    )
