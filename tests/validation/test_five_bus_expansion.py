"""The expansion study of McCalley and others, and PYPOWER's optimal power flow."""

import warnings

import numpy as np
import pytest
from pypower.api import case24_ieee_rts, ppoption, rundcopf
from pytest import approx

from gridrisk import examples
from tests.support import peers
from tests.support.cases import case_text, ring
from tests.support.expansion import run, told, write_study

FOLDER = examples.folder("five-bus-expansion")
PEAKS = [[579.65, 486.68, 415.70], [671.95, 592.08, 493.71], [779, 720.36, 586.36]]
FRONT = ["X1", "X2", "X4", "X10"]


@pytest.fixture(scope="module")
def listed():
    return run("five-bus-expansion", grow=False)


@pytest.fixture(scope="module")
def ranked():
    return run("five-bus-ranking")


def test_investment(listed):
    built_mw = np.array([[150, 140, 140], [150, 70, 90], [120, 100, 100], [120, 190, 100]])
    exact = 600_000 * built_mw @ 1.02 ** np.array([0, 5, 10])
    assert listed.circuit_cost.sel(plan=FRONT).values == approx(exact, rel=1e-12)
    # The report rounds the growth of prices to 1.1041 and 1.2190.
    printed = [285_140_400, 202_198_200, 211_386_000, 271_007_400]
    assert 600_000 * built_mw @ [1, 1.1041, 1.219] == approx(printed, rel=1e-12)
    assert listed.circuit_cost.sel(plan=FRONT).values == approx(printed, rel=1e-5)
    assert listed.scheme_cost.sel(plan=FRONT).values == approx([0, 2_208_200, 2e6, 2e6], abs=50)


def test_complexity(listed):
    assert listed.complexity.sel(plan=[*FRONT, "X16"]).values.tolist() == [0, 16, 14, 8, 35]
    states = run("five-bus-expansion", grow=False, complexity="states", most_load_levels=3)
    assert states.complexity.sel(plan=[*FRONT, "X16"]).values.tolist() == [0, 18, 15, 9, 36]


def test_the_load_probabilities_are_scaled_with_a_notice(listed):
    assert "load.csv add up to 1.0022, and were scaled" in told(listed)


def test_pareto_set(ranked):
    assert ranked.plan.values[ranked.is_pareto.values].tolist() == FRONT
    printed = [285_140_400, 214_293_638, 236_436_100, 273_306_300]
    assert ranked.total_cost.sel(plan=FRONT).values.tolist() == printed


def test_penalty_factor(ranked):
    assert float(ranked.penalty_factor) == approx(4_427_922.63, abs=0.01)
    assert ranked.weighted_choice.values.tolist() == ["X1"] * 5 + ["X1, X2"] + ["X2"] * 5


def test_nonlinear_penalty(ranked):
    assert ranked.exponent.values.tolist() == [0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4]
    assert ranked.nonlinear_choice.values.tolist() == ["X1, X2"] * 4 + ["X10"] * 3 + ["X4"] * 2


def test_hierarchy(ranked):
    assert ranked.priority.sel(plan=FRONT).values == approx(
        [0.2344, 0.423, 0.1885, 0.1541], abs=5e-5
    )
    assert ranked.criterion_weight.values == approx([2 / 3, 1 / 6, 1 / 6])
    assert float(ranked.criteria_consistency_index) == 0
    assert ranked.consistency_index.values == approx([0.0549, 0.0133, 0.0341], abs=1e-3)


def test_benefit_cost_index(tmp_path):
    plans = """\
plan,circuit_cost,scheme_cost,congestion_cost,unserved_cost,interruption_cost,complexity
line 1,5000000,0,0,0,0,0
line 2,8000000,0,0,0,0,0
line 3,3000000,0,0,0,0,0
scheme 1,0,250000,1700000,100000,120000,3
scheme 2,0,280000,1200000,100000,180000,3
scheme 3,0,186000,900000,110000,90000,3
"""
    text = 'kind = "expansion"\nexpansion.priced_plans = "plans.csv"'
    alternatives = {f"scheme {n}": f"line {n}" for n in (1, 2, 3)}
    result = run(write_study(tmp_path, text, plans=plans), alternatives=alternatives)
    assert result.benefit_cost_index.values[3:] == approx([0.3753, 0.1613, 0.3443], abs=5e-5)


def optimal(case):
    case = {**case, "gen": np.pad(case["gen"], ((0, 0), (0, 21 - case["gen"].shape[1])))}
    case["branch"] = np.column_stack([case["branch"][:, :11], [[-360, 360]] * len(case["branch"])])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        solved = rundcopf(case, ppoption(VERBOSE=0, OUT_ALL=0, PDIPM_COSTTOL=1e-10))
    assert solved["success"]
    return solved


def five_buses(period, share, built):
    case = peers.naive_matrices((FOLDER / "five_bus.m").read_text())
    case["bus"][1:4, 2], case["gen"][0, 8] = share * np.array(PEAKS[period]), 200 + 100 * period
    case["gencost"] = np.array(
        [[2, 0, 0, 3, c, b, 0] for c, b in ((0.09, 20), (0.25, 20), (0.2, 40), (0.01, 40))]
    )
    for to_bus, mw in built:
        x = {2: 18, 3: 22.5}[to_bus] / mw
        case["branch"] = np.vstack([case["branch"], [1, to_bus, 0, x, 0, mw, mw, mw, 0, 0, 1]])
    return case


X16 = [[(3, 120)], [(3, 120), (2, 160)], [(3, 120), (2, 160), (2, 50), (3, 100)]]


def test_production_cost_and_congestion_agree_with_pypower(listed):
    shares, probability = np.loadtxt(FOLDER / "load.csv", delimiter=",", skiprows=1).T
    hours, cost = 5 * 8760 * probability / probability.sum(), np.zeros(2)
    for period, built in enumerate(X16):
        for share, own_h in zip(shares, hours, strict=True):
            cost[0] += own_h * optimal(five_buses(period, share, built))["f"]
            cost[1] += own_h * optimal(five_buses(period, share, [(2, 9000)]))["f"]
    plan = listed.sel(plan="X16")
    assert float(plan.production_cost) == approx(cost[0], rel=1e-8)
    assert float(plan.congestion_cost) == approx(cost[0] - cost[1], rel=1e-5)
    assert float(plan.congestion_cost) > 1e6


def test_the_loading_that_makes_a_printed_plan_insecure_agrees_with_pypower(listed):
    step, loadings = listed.sel(plan="X1", period="2015"), []
    assert (step.max_loading_branch, step.max_loading_contingency) == ("1-2:1", "2-5:1")
    for share in np.arange(0.4, 1.01, 0.05):
        case = five_buses(0, share, [(2, 100), (3, 50)])
        case["gen"][:, 1], case["branch"][3, 10] = optimal(case)["gen"][:, 1], 0
        loadings.append(peers.flows_mw(peers.solve(case, dc=True))[0] / 0.9)
    assert float(step.max_loading) == approx(max(loadings), abs=1e-3)


def test_the_printed_plans_nearly_fit_with_the_second_unit_at_bus_2(listed, tmp_path):
    study = examples.copy("five-bus-expansion", tmp_path)
    network = tmp_path / "five_bus.m"
    network.write_text(network.read_text().replace("    3  187", "    2  187"))
    moved = run(study, grow=False, open={"branches": ["1-2", "1-3"]})
    assert (listed.max_loading.max("period") > 130).all()
    assert (abs(moved.max_loading.max("period") - 102) < 2).all()
    assert moved.congestion_cost.values / 1e6 == approx([0, 0.7, 12.1, 0, 0], abs=0.05)


def priced_once(folder, case, matrices):
    gencost = "".join(" ".join(map(str, row)) + ";\n" for row in matrices["gencost"])
    study = write_study(
        folder,
        'kind = "expansion"\nnetwork.file = "case.m"\n'
        "expansion = { grow = false, periods.a.years = 1, plans.as-is = {} }",
    )
    (folder / "case.m").write_text(case_text(**case, extra=f"mpc.gencost = [\n{gencost}];\n"))
    return run(study).isel(plan=0)


@pytest.mark.parametrize("seed", range(4))
def test_taps_shifters_shunts_least_outputs_and_piecewise_costs_agree_with_pypower(seed, tmp_path):
    case, random = ring(), np.random.default_rng(seed)
    case["bus"][2][4], case["gen"][2][9], case["branch"][2][5] = 6, 15, 70 + seed
    curves = [[2, 0, 0, 3, random.uniform(0, 0.05), price, 30, 0, 0, 0] for price in (5, 15, 60)]
    curves.insert(seed, [1, 0, 0, 3, 0, 50, 40, 850, 120, 4850])
    matrices = peers.naive_matrices(case_text(**case)) | {"gencost": np.array(curves, float)}
    own = priced_once(tmp_path, case, matrices)
    assert float(own.production_cost) / 8760 == approx(optimal(matrices)["f"], rel=1e-6)
    assert float(own.congestion_cost) > 0


def test_the_congested_rts_agrees_with_pypower(tmp_path):
    matrices = case24_ieee_rts()
    matrices["branch"][:, 5] *= 0.55
    del matrices["areas"]
    own = priced_once(tmp_path, {n: matrices[n] for n in ("bus", "gen", "branch")}, matrices)
    assert float(own.production_cost) / 8760 == approx(optimal(matrices)["f"], rel=1e-7)
    assert float(own.congestion_cost) > 0.05 * float(own.production_cost)
