import itertools
import pickle

import numpy as np
import pytest
from scipy import sparse

from gridrisk_tasks.contingency.base_case import NoBaseCaseError, Rules, solve_base_case
from gridrisk_tasks.contingency.outages import Outages
from gridrisk_tasks.contingency.solver import outage_solver
from gridrisk_tasks.lanes import LANES, lane_rows
from gridrisk_tasks.loadflow.lane_lu import factor_for_lanes, solve_in_place
from gridrisk_tasks.network.cuts import Cuts, parts_of
from gridrisk_tasks.network.topology import island_of_bus
from gridrisk_tasks.status import Status
from tests.support import peers
from tests.support.cases import branch, bus, network_of, ring, splits_network, unit
from tests.support.outages import as_peer_case, random_case, solve_outage, with_base_dispatch

BOTH_FLOWS = pytest.mark.parametrize("dc", [False, True], ids=["ac", "dc"])


def solve(case, sets, dc=False, **rules):
    solver = outage_solver(network_of(case), Rules(is_ac=not dc, **rules))
    return solver.solve(Outages.of(sets))


def singles(case):
    return [[each] for each in range(len(case["branch"]) + len(case["gen"]))]


def assert_as_pypower(case, sets, dc=False, shared=False, within_mw=1e-5):
    flows = solve(case, sets, dc, shares_slack=shared)
    base = with_base_dispatch(as_peer_case(case), dc)
    for at, elements in enumerate(sets):
        flow_mw, voltage_pu, lost_mw = solve_outage(base, elements, dc, shared)
        assert flows.flow_mw[at] == pytest.approx(flow_mw, abs=within_mw), elements
        assert flows.voltage_pu[at] == pytest.approx(voltage_pu, abs=1e-7, nan_ok=True)
        assert flows.lost_load_mw[at] == pytest.approx(lost_mw)
    return flows


@BOTH_FLOWS
@pytest.mark.parametrize(("seed", "shared"), [(1, False), (2, False), (3, True)])
def test_any_set_of_elements_agrees_with_pypower(seed, shared, dc):
    case, random = random_case(seed), np.random.default_rng(seed)
    several = [random.choice(len(singles(case)), size, replace=False) for size in [2, 3, 4, 6] * 5]
    flows = assert_as_pypower(case, [[], *singles(case), *several], dc, shared)
    assert set(flows.status) == {Status.SOLVED, Status.ISLANDED}
    assert not flows.used_newton.any()


@BOTH_FLOWS
@pytest.mark.parametrize(
    ("table", "row", "new"),
    [
        ("bus", 2, bus(30, 1, 120, 30, kv=0)),
        ("branch", 3, branch(20, 30, -0.03, 70, r=0.01)),
        ("branch", 3, branch(20, 30, 1e-5, 70)),
        ("branch", 4, branch(40, 30, 0.08, 40, tap=1.04)),
        ("branch", 5, branch(20, 40, 0.2, 45, shift=-12)),
    ],
    ids=["no base kV", "negative reactance", "tiny reactance", "from its low side", "shifter"],
)
def test_awkward_equipment_agrees_with_pypower(table, row, new, dc):
    case = ring()
    case[table][row] = new
    assert_as_pypower(case, singles(case), dc)


@BOTH_FLOWS
def test_a_branch_of_no_impedance_is_the_limit_of_a_small_one(dc):
    none, small = ring(), ring()
    none["branch"][3], small["branch"][3] = branch(20, 30, 0), branch(20, 30, 2e-6)
    expected = assert_as_pypower(small, singles(small), dc, within_mw=1e-4).flow_mw
    assert solve(none, singles(none), dc).flow_mw == pytest.approx(expected, abs=0.01)


def test_a_phase_shifter_takes_its_shift_with_it_in_dc():
    case = {
        "bus": [bus(1, 3), bus(2, 1, 100)],
        "gen": [unit(1, 200, 100)],
        "branch": [branch(1, 2), branch(1, 2), branch(1, 2, shift=10)],
    }
    flow_mw = solve(case, [[2], [0]], dc=True).flow_mw
    circulating_mw = 100 * np.radians(10) / 0.2
    assert flow_mw[0] == pytest.approx([50, 50, 0])
    assert flow_mw[1] == pytest.approx([0, 50 + circulating_mw, 50 - circulating_mw])


@BOTH_FLOWS
def test_islands_of_one_bus_and_a_slack_that_is_cut_off(dc):
    case = {
        "bus": [bus(1, 3, 10), bus(2, 2, 80), bus(3, 2, 50), bus(4, 1, 25)],
        "gen": [unit(1, 200, 85), unit(2, 60, 40), unit(3, 70, 40)],
        "branch": [branch(1, 2), branch(2, 3), branch(3, 4)],
    }
    flows = solve(case, [[0], [2], [3], [0, 1, 2], [3, 4, 5]], dc)
    assert list(flows.status) == [2, 2, 1, 2, 2]
    # Bus 3 has the most capacity left, so it takes over the slack.
    expected = [[0, -40, 25], [50, 10, 0], [-10, -50, 25], [0, 0, 0], [0, 0, 0]]
    assert flows.flow_mw == pytest.approx(np.array(expected), abs=1e-5)
    assert flows.lost_load_mw == pytest.approx([0, 25, 0, 25, 165])
    assert flows.pickup_mw == pytest.approx([75, 0, 85, 50, 0], abs=1e-5)
    assert flows.deficit_mw == pytest.approx([25, 0, 35, 20, 0], abs=1e-5)
    assert np.isnan(flows.voltage_pu).sum(axis=1).tolist() == [0, 1, 0, 1, 4]


@BOTH_FLOWS
def test_a_three_winding_transformer_as_a_star(dc):
    case = ring()
    case["bus"].append(bus(99))
    case["branch"] += [branch(10, 99, 0.05), branch(30, 99, -0.005), branch(50, 99, 0.1, tap=1.02)]
    whole, winding = assert_as_pypower(case, [[7, 8, 9], [9]], dc).flow_mw
    assert whole[:7] == pytest.approx(solve(ring(), [[]], dc).flow_mw[0], abs=1e-5)
    assert winding[7] == pytest.approx(-winding[8], abs=1e-5)
    assert winding[7] > 50


@BOTH_FLOWS
def test_a_link_joins_two_networks_until_one_end_is_dead(dc):
    case = {
        "bus": [bus(1, 3), bus(2, 1, 50), bus(3, 1, 70), bus(4, 2)],
        "gen": [unit(1, 200, 80), unit(4, 100, 40)],
        "branch": [branch(1, 2), branch(4, 3), branch(4, 3)],
        "extra": "mpc.dcline = [2 3 1 30 30 0 0 1 1 0 99 -99 99 -99 99 0 0];\n",
    }
    flows = solve(case, [[], [1], [0], [4]], dc)
    expected = [[80, 20, 20], [80, 0, 40], [0, 35, 35], [50, 0, 0]]
    assert flows.flow_mw == pytest.approx(np.array(expected), abs=1e-5)
    assert list(flows.status) == [1, 1, 2, 2]
    assert flows.lost_load_mw == pytest.approx([0, 0, 50, 70])


@pytest.mark.parametrize("load_mw", [300, 450, 490, 499, 501, 510, 700])
def test_divergence_is_where_the_closed_form_has_no_root(load_mw):
    """One line of 0.1 per unit carries at most 500 MW to a load with no reactive power."""
    case = {
        "bus": [bus(1, 3), bus(2, 1, load_mw)],
        "gen": [unit(1, 999, volts=1)],
        "branch": [branch(1, 2), branch(1, 2)],
    }
    flows = solve(case, [[0], []])
    if load_mw < 500:
        voltage_pu = (0.5 + (0.25 - (load_mw / 1000) ** 2) ** 0.5) ** 0.5
        assert flows.voltage_pu[0, 1] == pytest.approx(voltage_pu, abs=1e-6)
    else:
        assert list(flows.status) == [Status.DIVERGED, Status.SOLVED]
        for values in (flows.flow_mw, flows.carried_mva, flows.voltage_pu, flows.pickup_mw):
            assert np.isnan(values[0]).all() and np.isfinite(values[1]).all()


@pytest.mark.parametrize("limits_reactive", [False, True])
def test_batch_and_newton_agree_near_collapse(limits_reactive):
    case = random_case(7)
    for row in case["bus"]:
        row[2:4] = 9 * row[2], 13.5 * row[3]
    for row in case["gen"]:
        row[1], row[3], row[4] = 9 * row[1], 120, -80
    solver = outage_solver(network_of(case), Rules(limits_reactive=limits_reactive))
    pairs = list(itertools.combinations(range(len(singles(case))), 2))[::5]
    outages = Outages.of(singles(case) + pairs)
    batch, alone = solver.solve(outages), solver.solve_by_newton(outages)
    assert set(batch.status) == set(Status)
    assert 0 < batch.used_newton.mean() < 0.7
    assert list(batch.status) == list(alone.status)
    assert batch.flow_mw == pytest.approx(alone.flow_mw, abs=1e-4, nan_ok=True)


def test_reactive_limits_hold_and_give_way_again():
    """Each answer is right if PYPOWER, told which buses are at a limit, finds the same voltages."""
    case = random_case(4)
    for row in case["gen"]:
        row[3], row[4] = 14, -9
    flows = solve(case, [[], *singles(case)], limits_reactive=True)
    filed, lines = as_peer_case(case), len(case["branch"])
    slack = filed["bus"][:, 1] == 3
    sides = []
    for at in np.flatnonzero(flows.status == Status.SOLVED):
        peer = {**filed, **{table: filed[table].copy() for table in ("bus", "gen", "branch")}}
        if at:
            table, row, column = (
                ("branch", at - 1, 10) if at <= lines else ("gen", at - 1 - lines, 7)
            )
            peer[table][row, column] = 0
        buses, gen = peer["bus"], peer["gen"]
        own = gen[:, 0].astype(int) - 1
        is_limited = (buses[own, 1] == 2) & (gen[:, 7] > 0)
        side = np.sign((gen[:, 5] - flows.voltage_pu[at, own]).round(6)) * is_limited
        gen[side != 0, 2] = np.where(side > 0, 14, -9)[side != 0]
        buses[own[side != 0], 1] = 1
        solved = peers.solve(peer)
        assert flows.voltage_pu[at] == pytest.approx(solved["bus"][:, 7], abs=1e-7)
        assert flows.flow_mw[at] == pytest.approx(solved["branch"][:, 13], abs=1e-5)
        assert (np.abs(solved["gen"][is_limited, 2] - 2.5) <= 11.5 + 1e-3).all()
        assert flows.voltage_pu[at, slack] == pytest.approx(gen[0, 5])
        sides.append(np.where(is_limited, side, np.nan))
    base, after = sides[0], np.array(sides[1:])
    assert ((base == 0) & (np.abs(after) == 1)).any() and ((np.abs(base) == 1) & (after == 0)).any()
    assert not flows.used_newton.any()


def test_reactances_that_cancel_have_no_dc_flow():
    case = {
        "bus": [bus(1, 3), bus(2, 1, 10)],
        "gen": [unit(1, 99)],
        "branch": [branch(1, 2, 0.1), branch(1, 2, -0.1), branch(1, 2, 0.2)],
    }
    flows = solve(case, [[2], [1]], dc=True)
    assert list(flows.status) == [Status.DIVERGED, Status.SOLVED]
    assert np.isnan(flows.flow_mw[0]).all()
    del case["branch"][2]
    with pytest.raises(NoBaseCaseError, match="cancel"):
        solve_base_case(network_of(case), Rules(is_ac=False))


@BOTH_FLOWS
def test_an_answer_does_not_depend_on_the_cases_beside_it(dc):
    case = random_case(1)
    solver = outage_solver(network_of(case), Rules(is_ac=not dc))
    together = solver.solve(Outages.of(singles(case))).flow_mw
    solver = pickle.loads(pickle.dumps(solver))
    alone = [solver.solve(Outages.of([each])).flow_mw[0] for each in singles(case)]
    assert together == pytest.approx(np.array(alone), abs=1e-10)


@pytest.mark.parametrize("seed", range(3))
def test_the_graph_search_finds_every_cut_of_one_or_two_branches(seed):
    network = network_of(random_case(seed))
    cuts, count = Cuts(network, np.array([3])), len(network.branches)
    for each in range(count):
        island = island_of_bus(network, np.array([each]))
        assert cuts.is_bridge[each] == island.any()
        if island.any():
            assert sorted(cuts.place[island != island[3]]) == list(range(*cuts.beyond[each]))
    for pair in map(np.array, itertools.combinations(np.flatnonzero(~cuts.is_bridge), 2)):
        assert (np.ptp(cuts.signature[pair]) == 0) == splits_network(network, pair)
        part = parts_of(cuts.graph, ~np.isin(np.arange(count), pair)[None])[0]
        assert (np.unique(part, return_inverse=True)[1] == island_of_bus(network, pair)).all()


@pytest.mark.parametrize("size", [1, 8, 31])
def test_lane_factors_solve_a_matrix_that_needs_pivots(size):
    random = np.random.default_rng(size)
    matrix = random.normal(size=(size, size)) * (random.random((size, size)) < 0.2)
    matrix += np.roll(np.eye(size), 1, axis=0)
    factors = factor_for_lanes(sparse.csr_array(matrix), random.permutation(size))
    given, work = random.normal(size=(size, LANES)), lane_rows(size + size % 2)
    work[factors.equation_row] = given
    solve_in_place(factors, work)
    assert work[factors.unknown_row] == pytest.approx(np.linalg.solve(matrix, given))
