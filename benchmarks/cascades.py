"""DC cascades on the Texas grid, by updates of one factorisation and by factorising afresh.

    python -m benchmarks.cascades

Both run the same samples through the same code, from the draw to the last event. Only the source of
the angles differs: the second assembles and factorises the matrix at each step, with the project's
own SuperLU settings. Times are of the processor, the better of two rounds taken by turns.
"""

import time
from dataclasses import replace

import numpy as np

import gridrisk
from benchmarks.common import print_table
from gridrisk.kinds.cascade.stages import plain_design
from gridrisk_cluster.work import one_blas_thread
from gridrisk_tasks.cascades.events import SPLIT
from gridrisk_tasks.cascades.sampler import Sampler
from gridrisk_tasks.cascades.simulator import Simulator
from gridrisk_tasks.cascades.tuning import pilot_tilt

ROUNDS, TURN = 2, 100
STRESSED = {"network.rating_scale": 0.85, "cascade.load_scale": 1.0}
THRESHOLD = {"cascade.certain_trip_loading": None}
CASES = {
    "`texas2000-cascade`": ({}, 1000),
    "Stressed": (STRESSED, 600),
    "Stressed, hidden failures of 0.15": (
        STRESSED | {"cascade.hidden_failure_probability": 0.15},
        200,
    ),
    "Stressed, a threshold, worst first": (
        STRESSED | THRESHOLD | {"cascade.trip_order": "worst-first"},
        200,
    ),
    "Stressed, a threshold, together": (STRESSED | THRESHOLD, 200),
}
"""The changes to the example, and how many cascades. They are drawn as its pilot draws them."""


def timed(sampler, numbers):
    """Each cascade's events, and the seconds for all."""
    started = time.process_time()
    chains = [sampler.sample(number).cascade.events for number in numbers]
    return chains, time.process_time() - started


def by_turns(samplers, count):
    """The chains and the seconds of each. A turn is short, so that both meet the same machine."""
    chains, seconds = ([], []), np.zeros(2)
    for first in range(0, count, TURN):
        numbers = range(first, min(first + TURN, count))
        rounds = [[timed(sampler, numbers) for sampler in samplers] for _ in range(ROUNDS)]
        seconds += np.min([[taken for _, taken in each] for each in rounds], axis=0)
        for own, (found, _) in zip(chains, rounds[0], strict=True):
            own += found
    return chains, seconds


def largest_difference(first, second):
    """Of any amount, in MW or per cent. All else in the events must be the same."""
    largest = 0.0
    for number, (one, other) in enumerate(zip(first, second, strict=True)):
        if [e._replace(amount=0) for e in one] != [e._replace(amount=0) for e in other]:
            raise SystemExit(f"Sample {number} has other events when it is factorised afresh.")
        largest = max(
            [largest, *(abs(a.amount - b.amount) for a, b in zip(one, other, strict=True))]
        )
    return largest


def row(name, overrides, count):
    inputs = gridrisk.load_study("texas2000-cascade", overrides).points[0].inputs
    design = replace(plain_design(inputs, "benchmark"), tilt=pilot_tilt(inputs.model, inputs.space))
    afresh = replace(design, simulator=Simulator(inputs.model, updates=False))
    chains, best = by_turns((Sampler(design), Sampler(afresh)), count)
    trips = np.array([sum(event.action == "trip" for event in own) for own in chains[0]])
    steps = sum(own[-1].stage + 1 for own in chains[0])
    islands = sum(event.action == SPLIT for own in chains[0] for event in own)
    return (
        *(name, f"{count:,}", f"{100 * (trips > 1).mean():.0f} %"),
        *(f"{trips.mean():.1f}, {trips.max():,}", f"{steps:,}", f"{islands:,}"),
        *(f"{1e6 * seconds / steps:,.0f}" for seconds in best),
        *(f"{best[1] / best[0]:.0f}", f"{largest_difference(*chains):.0e}"),
    )


def main():
    headers = ["Case", "Cascades", "That spread", "Outages: mean, most", "Steps", "Islands formed"]
    headers += ["µs a step", "Afresh", "Times as fast", "Amounts differ by"]
    rows = (row(name, *case) for name, case in CASES.items())
    with one_blas_thread():
        print_table("DC cascades on the Texas grid, on one core", headers, rows)


if __name__ == "__main__":
    main()
