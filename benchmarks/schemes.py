"""What ten schemes add to the cost of a cascade, and of a contingency, on the Texas grid.

    python -m benchmarks.schemes

Each scheme guards one of the ten branches that carry most, and is always armed. Five are called by
its outage, and five by its loading. Times are of the processor, the best of rounds taken by turns.
"""

import time
from functools import partial

import numpy as np

import gridrisk
from benchmarks.common import print_table
from gridrisk.kinds.cascade.stages import plain_design
from gridrisk_cluster.work import one_blas_thread
from gridrisk_tasks.cascades.sampler import Sampler
from gridrisk_tasks.contingency.assess import Assessor
from gridrisk_tasks.contingency.base_case import Rules
from gridrisk_tasks.contingency.outages import Outages
from gridrisk_tasks.contingency.solver import outage_solver
from gridrisk_tasks.schemes.outage_solver import SchemedSolver

ROUNDS, TURN, CASCADES = 3, 200, 2000
STRESSED = {"network.rating_scale": 0.85, "cascade.load_scale": 1.0}


def ten_schemes(network):
    flow_mw = outage_solver(network, Rules(is_ac=False)).solve(Outages.of([[]])).flow_mw[0]
    branches = network.branch_labels[np.argsort(-np.abs(flow_mw))[:10]]
    units = network.unit_labels[np.argsort(-network.units.output_mw)[:10]]
    return {
        f"guard_{at}": {
            "armed": f"abs(flow({branch})) + 0.5 * output({unit}) > 10",
            "trigger": f"out({branch})" if at % 2 else f"loading({branch}) > 100",
            "actions": {"run_back": unit, "mw": f"0.2 * abs(flow({branch}))"},
            "failure_probability": 0.01,
        }
        for at, (branch, unit) in enumerate(zip(branches, units, strict=True))
    }


def by_turns(works):
    """The least seconds of each, and what the last one returned."""
    seconds = np.zeros((ROUNDS, len(works)))
    for place in np.ndindex(seconds.shape):
        started = time.process_time()
        found = works[place[1]]()
        seconds[place] = time.process_time() - started
    return seconds.min(axis=0), found


def inputs_of(example, settings):
    return gridrisk.load_study(example, settings).points[0].inputs


def calls_in(sampler, numbers):
    return sum(any(own.was_called for own in sampler.sample(n).conduct) for n in numbers)


def cascades(settings, schemes):
    both = [inputs_of("texas2000-cascade", settings | own) for own in ({}, {"schemes": schemes})]
    samplers = [Sampler(plain_design(inputs, "benchmark")) for inputs in both]
    turns = [
        by_turns([partial(calls_in, each, range(first, first + TURN)) for each in samplers])
        for first in range(0, CASCADES, TURN)
    ]
    return CASCADES, sum(calls for _, calls in turns), sum(seconds for seconds, _ in turns)


def contingencies(flow, schemes):
    inputs = inputs_of("texas2000-n1", {"contingency.flow": flow, "schemes": schemes})
    plain, cases = outage_solver(inputs.network, inputs.rules), np.arange(len(inputs.opened))
    assessors = [
        Assessor(s, inputs.emergency) for s in (plain, SchemedSolver(plain, inputs.schemes))
    ]
    given = inputs.opened, cases, inputs.probability
    seconds, found = by_turns([partial(each.assess, *given, each.watch()) for each in assessors])
    return len(cases), int(np.isfinite(found.outcomes.acts).any(axis=(1, 2)).sum()), seconds


def rows():
    schemes = ten_schemes(inputs_of("texas2000-n1", {}).network)
    for name, measure in {
        "`texas2000-cascade`": partial(cascades, {}),
        "The same, stressed": partial(cascades, STRESSED),
        "`texas2000-n1`, DC": partial(contingencies, "dc"),
        "`texas2000-n1`, AC": partial(contingencies, "ac"),
    }.items():
        cases, calls, seconds = measure(schemes)
        times = (f"{1e6 * each / cases:,.0f}" for each in seconds)
        yield name, f"{cases:,}", f"{calls:,}", *times, f"{seconds[1] / seconds[0]:.2f}"


if __name__ == "__main__":
    headers = ["Study", "Cases", "That call a scheme", "µs a case, with none", "With ten", "Ratio"]
    with one_blas_thread():
        print_table("Ten schemes on the Texas grid, on one core", headers, rows())
