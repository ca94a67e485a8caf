"""Adequacy on one core: against gen-adequacy, a program in every hour, and plain sampling."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import gen_adequacy
import numpy as np
import psutil
from threadpoolctl import threadpool_limits

import gridrisk
from benchmarks.accuracy import print_table
from tests.support.years import settings

RTS, TEXAS = "rts24-adequacy", "texas2000-adequacy"
ROUNDS = 3


def timed(study, **options):
    """A whole run, from reading the study to the loaded result."""
    with tempfile.TemporaryDirectory() as folder:
        overrides, started = settings(**{"precision": None, **options}), time.perf_counter()
        result = gridrisk.run(
            study, Path(folder, "r"), cluster="inline", overrides=overrides, progress=False
        )
        return time.perf_counter() - started, result


def by_turns(*runs):
    """The least time of each, since the machine's speed drifts; and what each gave."""
    rounds = [[run() for run in runs] for _ in range(ROUNDS)]
    return [min(own, key=lambda each: each[0]) for own in zip(*rounds, strict=True)]


def peer_years(years):
    """It finds only the hours and the energy of each year."""
    system, random, found = gen_adequacy.ieee_rts(), np.random.default_rng(1), []
    started = time.perf_counter()
    for _ in range(years):
        short_mw = system.load_profile - system.generation_trace(rng=random)
        found.append(((short_mw > 0).sum(), short_mw[short_mw > 0].sum()))
    return time.perf_counter() - started, np.mean(found, axis=0)


def generation_only(years=300_000, peers=10_000):
    (ours, result), (theirs, (_, eue)) = by_turns(
        lambda: timed(RTS, flow="none", years=years), lambda: peer_years(peers)
    )
    yield (
        "gridrisk",
        f"{years / ours:,.0f}",
        f"{float(result.eue):,.0f}",
        f"{years / ours * theirs / peers:.1f}",
    )
    yield "gen-adequacy", f"{peers / theirs:,.0f}", f"{eue:,.0f}", "1"


def screening():
    for study, years, solved_years in ((RTS, 3000, 8), (TEXAS, 80, 1)):
        (ours, result), (theirs, solved) = by_turns(
            lambda: timed(study, years=years),  # noqa: B023
            lambda: timed(study, years=solved_years, screening=False),  # noqa: B023
        )
        # An outage within an hour needs another program. The baseline is not charged for those.
        each_s = (sum(solved.stage_seconds.values())) / int(solved.programs)
        hourly_s = each_s * float(solved.year_h)
        yield (
            study,
            f"{1e3 * ours / years:,.1f}",
            f"{int(result.programs) / years:.1f}",
            f"{1e3 * each_s:.2f}",
            f"{hourly_s * years / ours:.0f}",
            f"{theirs / solved_years * years / ours:.0f}",
        )


def sampling(plain_states=20_000_000):
    options = {"method": "sampling", "load__peak_mw": 2394}
    plain = {"importance_sampling": False, "control_variate": False, "most_samples": plain_states}
    ours, result = timed(RTS, **options, precision=0.01)
    theirs, slow = timed(RTS, **options, **plain)
    growth = float(slow.eue_stderr / slow.eue / 0.01) ** 2
    yield (
        "Tuned, with the control variate",
        f"{int(result.samples):,}",
        f"{ours:.1f}",
        f"{float(result.eue):.2f}",
        f"{growth * theirs / ours:.0f}",
    )
    yield (
        f"Plain, scaled up from {plain_states:,} states",
        f"{growth * plain_states:.2g}",
        f"{growth * theirs:,.0f}",
        f"{float(slow.eue):.1f}",
        "1",
    )


def memory():
    """Each in a process of its own, which is the client and the worker at once."""
    for study, flow, years in (
        (RTS, "none", 10**4),
        (RTS, "none", 10**5),
        (RTS, "dc", 10**4),
        (RTS, "dc", 10**5),
        (TEXAS, "dc", 1),
        (TEXAS, "dc", 200),
    ):
        command = [sys.executable, "-m", __spec__.name, study, flow, str(years)]
        process, peak, started = (
            psutil.Popen(command, stdout=subprocess.DEVNULL),
            0,
            time.perf_counter(),
        )
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
        assert process.returncode == 0
        yield study, flow, f"{years:,}", f"{time.perf_counter() - started:.0f}", f"{peak / 1e6:.0f}"


if __name__ == "__main__" and sys.argv[1:]:
    timed(sys.argv[1], flow=sys.argv[2], years=int(sys.argv[3]))
elif __name__ == "__main__":
    threadpool_limits(1)
    timed(RTS, years=2), timed(RTS, method="sampling", most_samples=64)
    print_table(
        "RTS-79, generation only", ["", "Years a second", "EUE, MWh", "Ratio"], generation_only()
    )
    headers = ["Study", "A year, ms", "Programs in it", "A warm program, ms"]
    print_table(
        "With the DC network",
        [*headers, "Ratio to one an hour", "Ratio to no screening"],
        screening(),
    )
    print_table(
        "To an error of 1 % at a peak of 2,394 MW",
        ["", "States", "Seconds", "EUE, MWh", "Ratio"],
        sampling(),
    )
    print_table("Peak memory", ["Study", "Flow", "Years", "Seconds", "MB"], memory())
