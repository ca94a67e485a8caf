"""Adequacy on one core: against gen-adequacy, a program in every hour, and plain sampling."""

from functools import partial

import gen_adequacy
import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.common import print_table, run_stored, timed
from tests.support.years import settings

RTS, TEXAS = "rts24-adequacy", "texas2000-adequacy"


def run(study, **options):
    """A whole run from reading the study on, ready to be timed."""
    return partial(run_stored, study, overrides=settings(**{"precision": None, **options}))


def peer_years(system, years):
    """It finds only the hours and the energy of each year."""
    random, found = np.random.default_rng(1), []
    for _ in range(years):
        short_mw = system.load_profile - system.generation_trace(rng=random)
        found.append(((short_mw > 0).sum(), short_mw[short_mw > 0].sum()))
    return np.mean(found, axis=0)


def generation_only(years=300_000, peers=10_000):
    ours, result = timed(run(RTS, flow="none", most_years=years))
    theirs, (_, eue) = timed(partial(peer_years, gen_adequacy.ieee_rts(), peers))
    rate, peer_rate = years / ours, peers / theirs
    yield "gridrisk", f"{rate:,.0f}", f"{float(result.eue):,.0f}", f"{rate / peer_rate:.1f}"
    yield "gen-adequacy", f"{peer_rate:,.0f}", f"{eue:,.0f}", "1"


def screening(study, years, solved_years):
    ours, result = timed(run(study, most_years=years))
    theirs, solved = timed(run(study, most_years=solved_years, screening=False))
    # An outage within an hour needs another program. The baseline is not charged for those.
    each_s = sum(solved.stage_seconds.values()) / int(solved.programs)
    return (
        f"`{study}`",
        f"{1e3 * ours / years:,.1f}",
        f"{int(result.programs) / years:.1f}",
        f"{1e3 * each_s:.2f}",
        f"{each_s * float(solved.year_h) * years / ours:.0f}",
        f"{theirs / solved_years * years / ours:.0f}",
    )


def sampling(plain_states=5_000_000):
    options = {"method": "sampling", "load__peak_mw": 2394}
    plain = {"importance_sampling": False, "control_variate": False, "most_samples": plain_states}
    ours, result = timed(run(RTS, **options, precision=0.01))
    theirs, slow = timed(run(RTS, **options, **plain))
    # The error that it reached is scaled by the better known EUE, and not by its own.
    growth = float(slow.eue_stderr / result.eue / 0.01) ** 2
    tuned = (f"{int(result.samples):,}", f"{ours:.1f}", f"{growth * theirs / ours:,.0f}")
    yield "Tuned, with the control variate", *tuned
    scaled = (f"{growth * plain_states:.2g}", f"{growth * theirs:,.0f}", "1")
    yield f"Plain, scaled up from {plain_states:,} states", *scaled


if __name__ == "__main__":
    threadpool_limits(1)
    run(RTS, most_years=2)(), run(RTS, method="sampling", most_samples=64)()  # These compile.
    print_table(
        "RTS-79, generation only", ["", "Years a second", "EUE, MWh", "Ratio"], generation_only()
    )
    headers = ["Study", "A year, ms", "Programs in it", "A warm program, ms"]
    print_table(
        "With the DC network",
        [*headers, "Ratio to one an hour", "Ratio to no screening"],
        (screening(*each) for each in ((RTS, 3000, 8), (TEXAS, 80, 1))),
    )
    print_table(
        "To an error of 1 % at a peak of 2,394 MW", ["", "States", "Seconds", "Ratio"], sampling()
    )
