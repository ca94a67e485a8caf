"""Errors of the approximate methods. Tests bound them, and benchmarks/accuracy.py prints them."""

import itertools
from functools import cache

import numpy as np

import gridrisk
from gridrisk.kinds.composite.assessor import make_assessor
from gridrisk_cluster.raw import gather
from gridrisk_cluster.store import Store
from gridrisk_tasks.composite.full_output import solve_full_output
from gridrisk_tasks.composite.loading import units_with_capacity
from gridrisk_tasks.convolution.exact import outage_table
from gridrisk_tasks.convolution.quadratic import capacity_exceedance
from gridrisk_tasks.loadflow.outages import ac_outage_model
from tests.support import peers
from tests.support.cases import package_network, run_inline, splits_network, unit_states


@cache
def merged_rts(method, rating_scale, shedding, flow="dc"):
    return run_inline(
        "rts24-merged",
        method=method,
        shedding=shedding,
        flow=flow,
        network__rating_scale=rating_scale,
    )


@cache
def quadratic_error(step_percent, probability):
    """The relative error where P(out > x) is near `probability`, for the Texas units at 0.05."""
    network = package_network("case_ACTIVSg2000")
    units = unit_states(network.units.capacity_mw[units_with_capacity(network)], 0.05)
    outage_mw = np.arange(0, 40, step_percent) / 100 * units.installed_mw
    exact = outage_table(units).exceeds(outage_mw)
    error = capacity_exceedance(units, outage_mw[1], len(outage_mw)) / exact - 1
    return abs(np.interp(-np.log(probability), -np.log(exact), error))


def outage_update_errors(name, out, most):
    """For up to `most` configurations: the worst branch's error against PYPOWER, in % of rating.

    Also gives the number in which the full AC load flow diverges.
    """
    network = package_network(name)
    case = solve_full_output(network, True, None)
    model, flow_mw = ac_outage_model(network, case.voltage_pu), case.from_mva.real
    peer = peers.solve(peers.at_full_output(peers.package_case(name), case.area_load_scale[0]))
    errors, diverged = [], 0
    for opened in itertools.islice(_shuffled_outages(network, out), most):
        changed = {**peer, "branch": peer["branch"].copy()}
        changed["branch"][opened, 10] = 0
        if (solved := peers.solve(changed)) is None:
            diverged += 1
            continue
        updated_mw = flow_mw + model.shares(opened) @ flow_mw[opened]
        error_mw = np.abs(updated_mw - solved["branch"][:, 13])
        errors.append(100 * (error_mw / network.branches.ratings_mva[:, 0]).max())
    return np.array(errors), diverged


def _shuffled_outages(network, out):
    random, size, seen = np.random.default_rng(1), len(network.branches), set()
    for _ in range(200_000):
        opened = np.sort(random.choice(size, out, replace=False))
        if tuple(opened) not in seen:
            seen.add(tuple(opened))
            if not splits_network(network, opened):
                yield opened


def assessed(study, overrides, out):
    """A study's result, and what its stages share. That reads from the store at `out`."""
    study = gridrisk.load_study(study, overrides)
    result = gridrisk.run(study, out, cluster="inline", progress=False, overwrite=True)
    (plan,) = study.plans()
    return result, make_assessor(plan.inputs, gather(Store.at(out).existing(), plan.stages))
