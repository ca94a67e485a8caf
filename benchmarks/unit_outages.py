"""The Texas unit-outage load flows beside lightsim2grid, on one core each at one tolerance."""

import numpy as np
from lightsim2grid.injectionSweep import InjectionSweepCPP
from threadpoolctl import threadpool_limits

from benchmarks.common import print_table, race, timed
from benchmarks.peer import NAME, Peer
from gridrisk_tasks.composite.factors import unit_outages
from gridrisk_tasks.composite.full_output import solve_full_output
from gridrisk_tasks.loadflow.ac import AcGrid
from gridrisk_tasks.loadflow.batch import BatchSolver
from gridrisk_tasks.loadflow.problem import OperatingPoint
from tests.support import peers
from tests.support.cases import package_network


def compare(tolerance_mva):
    network = package_network(NAME)
    case = solve_full_output(network, True, None)
    changes, schedule = unit_outages(network, case), case.schedule(network)
    base = OperatingPoint(voltage_pu=case.voltage_pu, slack=1.0)
    full = peers.at_full_output(peers.package_case(NAME), case.area_load_scale[0])
    peer = Peer(full, case.voltage_pu.copy(), tolerance_mva)

    def ours():
        """From the admittance matrix and the factorisation through to the branch flows."""
        return BatchSolver(AcGrid(network), schedule, base).solve_changes(changes, tolerance_mva)

    flows = ours()
    assert (flows.mismatch_mva <= tolerance_mva).all()
    sweep, injection_mw = same_unit_outages(peer, full, flows.slack)
    (seconds, _), (peer_seconds, voltages) = race(ours, sweep)
    label, cases, grid = f"{tolerance_mva:g} MVA", len(flows.slack), AcGrid(network)

    def row(work, solved, own_seconds):
        each_ms = 1e3 * own_seconds / solved
        return label, work, solved, f"{each_ms:.3g}", f"{each_ms / (1e3 * seconds / cases):.0f}"

    yield *row("gridrisk, unit outages", cases, seconds), ""
    differs_mw = np.abs([grid.branch_flows_mva(v)[0].real for v in voltages] - flows.flow_mw).max()
    # Its tolerance is in MVA as ours is, which the mismatch that it leaves confirms.
    left_mw = np.abs([grid.injection_mva(v).real for v in voltages] - injection_mw)
    assert 0.1 < np.delete(left_mw, grid.reference, axis=1).max() / tolerance_mva <= 1.01
    yield *row("lightsim2grid, the same unit outages", cases, peer_seconds), f"{differs_mw:.1g}"
    branch_seconds, solver = timed(peer.sweep())
    yield *row("lightsim2grid, contingency solver", solver.nb_solved(), branch_seconds), ""


def same_unit_outages(peer, full, load_scale):
    """The peer has no load slack, so it is handed each case's load scale for nothing."""
    model, algorithm, gen, bus = peer.model, peer.fastest_ac, full["gen"], full["bus"]
    output_mw = np.tile(gen[:, 1], (len(load_scale), 1))
    output_mw[np.arange(len(load_scale)), np.flatnonzero((gen[:, 7] > 0) & (gen[:, 8] > 0))] = 0
    loads = np.array([(load.target_p_mw, load.target_q_mvar) for load in model.get_loads()])

    def sweep():
        solver = InjectionSweepCPP(model)
        solver.change_algorithm(algorithm)
        solver.modify_gen_p(output_mw)
        solver.modify_load_p(np.outer(load_scale, loads[:, 0]))
        solver.modify_load_q(np.outer(load_scale, loads[:, 1]))
        solver.compute(peer.voltage, 20, peer.tolerance_mva)
        solver.compute_power_flows()
        return solver.get_voltages().copy()

    at_bus = (gen[:, [0]] == bus[:, 0]) * gen[:, [7]]
    return sweep, output_mw @ at_bus - np.outer(load_scale, bus[:, 2])


if __name__ == "__main__":
    with threadpool_limits(1):
        print_table(
            f"AC load flows on {NAME} at full output",
            ["Tolerance", "Work", "Cases", "ms a case", "Times ours", "Flows differ by, MW"],
            (row for tolerance_mva in (1e-6, 1e-2) for row in compare(tolerance_mva)),
        )
