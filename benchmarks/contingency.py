"""Contingency studies beside lightsim2grid, on one core each.

Ours is a whole run in this process: the base case, every outage with its islands, the check of
limits, and the store. The stage that solves the outages is also shown alone.
The peer is timed on its load flows and branch flows alone.
"""

from functools import partial

import numpy as np
from lightsim2grid.algorithm import AlgorithmType
from threadpoolctl import threadpool_limits

import gridrisk
from benchmarks.common import print_table, race, run_stored
from benchmarks.peer import NAME, TOLERANCE_MVA, Peer
from gridrisk.report.summary import figure
from gridrisk_tasks.contingency.outages import Outages
from gridrisk_tasks.contingency.solver import outage_solver
from gridrisk_tasks.loadflow.ac import AcGrid
from gridrisk_tasks.status import Status

EXAMPLE, AGREEMENT_MW, SAMPLED_PAIRS = "texas2000-n1", 1e-4, 5000


def study(**options):
    options |= {"slack": "reference", "tolerance_mva": TOLERANCE_MVA}
    return gridrisk.load_study(EXAMPLE, {f"contingency.{key}": x for key, x in options.items()})


def row(work, ours, peer, differs_mw):
    """Each side is its cases and its seconds."""
    assert differs_mw < AGREEMENT_MW
    each, peer_each = (1e6 * seconds / cases for cases, seconds in (ours, peer))
    figures = (
        f"{ours[0]:,}",
        f"{ours[1]:.2f}",
        figure(each),
        f"{peer[0]:,}",
        f"{peer_each:,.0f}",
    )
    return work, *figures, f"{peer_each / each:,.0f}", f"{differs_mw:.1g}"


def ac_singles(peer):
    """The peer passes over the outages that split the network, and is not charged for them."""
    loaded = study()
    inputs = loaded.points[0].inputs
    (seconds, result), (peer_seconds, solver) = race(partial(run_stored, loaded), peer.sweep())
    outages, flow_mw = peer.answers(solver)
    solved = np.abs(solver.get_voltages()).min(axis=1) > 0
    branches = outages[solved, 0]
    assert (result.status.values[outages[:, 0]] == np.where(solved, "solved", "islanded")).all()

    grid, loading = AcGrid(inputs.network), []
    for branch, voltage in zip(branches, solver.get_voltages()[solved], strict=True):
        carried_mva = np.abs(grid.branch_flows_mva(voltage)).max(axis=0)
        loading.append(100 * np.delete(carried_mva / inputs.emergency.rating_mva, branch).max())
    assert np.abs(result.max_loading.values[branches] - loading).max() < 1e-4
    differs_mw = np.abs(
        run_stored(study(keep_flows=True)).flow_mw.values[branches] - flow_mw[solved]
    ).max()
    theirs, stage = (len(branches), peer_seconds), result.attrs["stage_seconds"]["outages"]
    yield row("AC single, whole run", (len(inputs.singles), seconds), theirs, differs_mw)
    yield row("AC single, `outages` stage", (len(inputs.singles), stage), theirs, differs_mw)


def dc_doubles(peer):
    loaded = study(flow="dc", outage_depth=2)
    inputs, random = loaded.points[0].inputs, np.random.default_rng(1)
    sample = [random.choice(inputs.singles, 2, replace=False) for _ in range(SAMPLED_PAIRS)]
    (seconds, result), (peer_seconds, solver) = race(
        partial(run_stored, loaded), partial(peer.solve, sample, AlgorithmType.DC_KLU)
    )
    differs_mw = check_doubles(peer, inputs, result, sample)
    theirs = solver.nb_solved(), peer_seconds
    stage = result.attrs["stage_seconds"]["double-outages"]
    yield row("DC double, whole run", (inputs.pairs, seconds), theirs, differs_mw)
    yield row("DC double, `double-outages` stage", (inputs.pairs, stage), theirs, differs_mw)


def check_doubles(peer, inputs, result, sample):
    """On the sample, and on the pairs that the run blames for each branch's worst loading.

    The peer drops what an outage cuts off, so only pairs that leave the network whole compare.
    """
    row_of = {label: at for at, label in enumerate(inputs.network.branch_labels)}
    blamed = {
        branch: tuple(row_of[each] for each in label.split(" + "))
        for branch, label in enumerate(result.worst_loading_contingency.values)
        if " + " in label
    }
    pairs = [*sample, *map(list, blamed.values())]
    outages, flow_mw = peer.answers(peer.solve(pairs, AlgorithmType.DC_KLU))
    solver, differs_mw, loading = outage_solver(inputs.network, inputs.rules), 0, {}
    for first in range(0, len(outages), 100):
        own = slice(first, first + 100)
        flows = solver.solve(Outages.across(*outages[own].T))
        whole = flows.status == Status.SOLVED
        differs_mw = max(differs_mw, np.abs(flows.flow_mw - flow_mw[own])[whole].max(initial=0))
        percent = 100 * np.abs(flow_mw[own][whole]) / inputs.emergency.rating_mva
        loading |= dict(zip(map(tuple, outages[own][whole].tolist()), percent, strict=True))

    worst = result.worst_loading.values
    assert (np.max(list(loading.values()), axis=0) < worst + 1e-3).all()
    errors = [loading[pair][at] - worst[at] for at, pair in blamed.items() if pair in loading]
    assert len(errors) > 1000 and np.abs(errors).max() < 1e-6
    return differs_mw


if __name__ == "__main__":
    run_stored(study(flow="dc", outage_depth=2, open={"min_kv": 500}))  # These compile the kernels.
    run_stored(study(open={"min_kv": 500}))
    with threadpool_limits(1):
        print_table(
            f"Branch outages on {NAME}",
            [
                *("Outages", "Cases", "Seconds", "µs a case"),
                *("Peer's cases", "Peer's µs a case", "Times as fast", "Flows differ by, MW"),
            ],
            (each for compare in (ac_singles, dc_doubles) for each in compare(Peer())),
        )
