"""The protection kind against its published case, and how well its errors and tests are sized."""

import numpy as np
from scipy import stats

import gridrisk
from benchmarks.common import print_table
from gridrisk.kinds.protection.summary import per_cent
from gridrisk_tasks.protection.fitting import (
    PROCESSES,
    SIGNIFICANCE,
    choose,
    fit_process,
)
from gridrisk_tasks.protection.trend import History, trend_of
from tests.support.protection import INDICES, RECOMPUTED, against_recomputed, in_memory

STUDY = "transformer-protection"
PRINTED = {
    **dict.fromkeys([(1, 1), (1, 2), (1, 3)], (84.68, 93.76, 78.39, 0.1483)),
    (2, 1): (85.14, 94.22, 78.72, 0.1483),
    (2, 2): (76.63, 86.78, 70.44, 0.1510),
    (2, 3): (75.34, 85.60, 69.00, 0.1522),
    (3, 2): (84.52, 90.92, 83.34, 0.2882),
    (3, 3): (90.51, 94.37, 90.92, 0.5632),
}


def published(result):
    for case, year in RECOMPUTED:
        own = result.isel(variant=case - 1).sel(period=year)
        yield f"{case}, {year}", "gridrisk", *(per_cent(own, name) for name in INDICES)
        for name, table in (("recomputed", RECOMPUTED), ("printed", PRINTED)):
            *first, last = table[case, year]
            yield "", name, *(f"{value:.2f}" for value in first), f"{last:.4f}"


def coverage(seeds=200):
    """The truth is taken as the mean of all the seeds."""
    overrides = {"protection.most_runs": 5000, "sweep.seed": list(range(seeds))}
    result = in_memory(gridrisk.load_study(STUDY, overrides))
    for name in (*INDICES, "component_share", "mode_share"):
        gap, error = abs(result[name] - result[name].mean("seed")), result[f"{name}_stderr"]
        yield name, f"{100 * float((gap <= 1.96 * error).where(error > 0).mean()):.1f}"


def fits(records=100, years=40.0):
    random = np.random.default_rng(1)

    def renewal(law):
        return lambda: np.cumsum(law.rvs(400, random_state=random))

    for name, draw in {
        "Poisson": renewal(stats.expon()),
        "Weibull, shape 2": renewal(stats.weibull_min(2, scale=1.13)),
        "Gamma, shape 0.5": renewal(stats.gamma(0.5, scale=2)),
        "Power law, shape 1.6": lambda: years * (renewal(stats.expon())() / years) ** (1 / 1.6),
    }.items():
        trends, chosen = 0, []
        for _ in range(records):
            history = History(times=((times := draw())[times < years],), years=years)
            found = {p: fit for p in PROCESSES if (fit := fit_process(history, p))}
            trends += (trend := trend_of(history)).p_value < SIGNIFICANCE
            chosen.append(choose(found, trend, 1).process)
        counts = (trends, *(chosen.count(process) for process in PROCESSES))
        yield name, *(f"{100 * count / records:.0f}" for count in counts)


if __name__ == "__main__":
    result = in_memory(gridrisk.load_study(STUDY))
    print_table("The transformer, in per cent", ["Case, year", "", *INDICES], published(result))
    figure, gap = max(against_recomputed(result), key=lambda each: each[1])
    print(f"\nThe farthest from its recomputed value is {figure}, by {gap:.1f} joint errors.")
    short = in_memory(gridrisk.load_study(STUDY, {"protection.maintenance.routine.duration_h": 0}))
    last = short.isel(variant=-1, period=-1)
    print(f"If maintenance took no time, the last security would be {per_cent(last, 'security')}.")
    print_table("95 % intervals that cover the truth, %", ["", "Covered"], coverage())
    headers = ["Drawn from", "Trend found", *PROCESSES]
    print_table("Records of about 40 events: what is chosen, %", headers, fits())
