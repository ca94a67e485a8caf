"""Islands, frequency, double outages and common mode, against a Markov chain of every state."""

from functools import cache

import numpy as np
import pytest

import gridrisk
from tests.support import brute_force
from tests.support.cases import (
    RING_BRANCHES,
    RING_UNITS,
    branch,
    bus,
    ring,
    run_inline,
    unit,
    write_study,
)

LEVELS = [40, 55, 70, 85, 100]
TOWER = "group,from_bus,to_bus,circuit,outages_per_year,repair_h\nT,10,20,1,2,30\nT,10,20,2,,\n"
OUTAGES = [
    ((0,), 5, 40), ((1,), 4, 40), ((2,), 6, 30), ((3,), 3, 50), ((4,), 0.5, 500), ((5,), 0.4, 700),
    ((6,), 2, 20), ((0, 1), 2, 30),
]  # fmt: skip
SUMS = ["transmission_lolp", "transmission_eue", "separation_lolp", "separation_eue"]


def chain():
    """Radial but for a double circuit, so that no outage can ever help."""
    case = ring()
    case["branch"] = [branch(10, 20, 0.1, 70), branch(20, 10, 0.1, 70), *case["branch"][3:5]]
    case["branch"] += [branch(40, 50, rating=50)]
    return case


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    tables = {"units": RING_UNITS, "branches": RING_BRANCHES, "common_mode": TOWER}
    return write_study(tmp_path_factory.mktemp("ring"), **tables)


def units_of(study):
    return gridrisk.load_study(study).points[0].inputs.units


@cache
def expected_of(study, shedding, depth, floor):
    outages = [(own, rate * h / (8760 + rate * h), h) for own, rate, h in OUTAGES]
    found = brute_force.composite_indices(
        ring(), units_of(study), outages, depth, LEVELS, shedding == "bus", floor
    )
    # An outage that ends a loss of load is counted against the frequency, not for it.
    found["total_lolf"] -= 2 * found.pop("ended_by_outage")
    return found


def run(study, method, shedding="bus", depth=2, floor=0.0, **options):
    options |= {"load_levels": LEVELS, "outage_depth": depth, "configuration_floor": floor}
    return run_inline(study, flow="dc", method=method, shedding=shedding, **options)


@pytest.mark.parametrize("case", [("bus", 2, 0), ("area", 3, 8e-6)])
def test_enumeration(study, case):
    result = run(study, "enumeration", *case)
    for name, values in expected_of(study, *case).items():
        assert np.any(values > 0)
        assert result[name].values == pytest.approx(values, rel=2e-6, abs=1e-9), name
    assert {"T", "10-30:1 + T", "30-40:1 + 20-40:1"} <= set(result.configuration.values)


def test_sampling(study):
    result, expected = run(study, "sampling", precision=0.02), expected_of(study, "bus", 2, 0)
    assert result.transmission_eue_stderr[-1] <= 0.02 * result.transmission_eue[-1]
    for name in (*SUMS, "total_lolf"):
        error = np.abs(result[name].values - expected[name])
        assert (error <= 3.5 * result[f"{name}_stderr"].values + 1e-9).all(), name


def test_convolution(study):
    result, expected = run(study, "convolution"), expected_of(study, "bus", 2, 0)
    assert result.separation_eue.values == pytest.approx(expected["separation_eue"], rel=0.05)
    # On four units the heuristic may misplace a whole state, and its frequency goes with it.
    lolp = result.lolp.values + expected["transmission_lolp"] + expected["separation_lolp"]
    duration_h = 8760 * lolp[:-1] / expected["total_lolf"][:-1]
    assert result.total_loss_duration_h[:-1].values == pytest.approx(duration_h, rel=0.1)


def test_frequency_is_every_passage_where_no_outage_helps(tmp_path):
    study = write_study(tmp_path, chain(), units=RING_UNITS)
    outages = [((n,), 4 / 8764, 10) for n in range(5)]
    outages[3] = ((3,), 15.36 / 8775.36, 768)
    expected = brute_force.composite_indices(chain(), units_of(study), outages, 2, LEVELS, True)
    assert not expected["ended_by_outage"].any()
    result = run(study, "enumeration")
    assert result.total_lolf.values == pytest.approx(expected["total_lolf"], rel=2e-6)
    assert (result.total_loss_duration_h * result.total_lolf)[:2].values == pytest.approx(
        8760 * result.total_lolp[:2].values
    )


@pytest.mark.parametrize(("method", "tolerance"), [("enumeration", 1e-9), ("convolution", 0.02)])
def test_frequency_of_overloads(study, method, tolerance):
    units, model = units_of(study), brute_force.AngleModel(ring(), (), True)
    states, probability = map(np.array, zip(*brute_force.all_states(units), strict=True))
    over = np.abs([model.flows_mw(state) for state in states]) > model.rating
    passages = probability[:, None] * brute_force.unit_passages(units, states)
    expected = np.einsum("ij,ib,jb->b", passages, ~over, over)
    result = run(study, method, depth=0)
    assert np.count_nonzero(expected) > 2
    assert result.overload_frequency.values == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize("method", ["enumeration", "convolution", "sampling"])
@pytest.mark.parametrize("shedding", ["area", "bus"])
def test_each_bus_of_two_islands_in_closed_form(tmp_path, method, shedding):
    """At 50 % load each of the two buses takes 50 MW. Apart, the second has only a 30 MW unit."""
    case = {
        "bus": [bus(1, 3, 10), bus(2, 2, 10), bus(3)],
        "gen": [unit(1, 170), unit(2, 30)],
        "branch": [branch(1, 2, rating=500), branch(2, 3)],
    }
    tables = {"units": "bus,FOR\n1,0.1\n2,0.2\n", "branches": "from,to,FOR\n1,2,0.25\n2,3,0\n"}
    study = write_study(tmp_path, case, **tables)
    result = run_inline(study, flow="dc", method=method, shedding=shedding, load_levels=50)
    together = 0.1 * (0.8 * 70 + 0.2 * 100) / 2
    apart = [0.1 * 50, 0.8 * 20 + 0.2 * 50]
    at_level = result.isel(load_level=0)
    assert at_level.bus_eue.values == pytest.approx([together, together, 0])
    assert at_level.bus_separation_eue[:2].values == pytest.approx(
        0.25 * (np.array(apart) - together)
    )
    assert at_level.bus_total_lolp.values == pytest.approx([0.1, 0.75 * 0.1 + 0.25, 0])
    assert at_level.area_total_lolp.values == pytest.approx([0.75 * 0.1 + 0.25])
    assert list(result.configuration_status.values) == ["solved", "islanded"]


def test_a_fixed_injection_stays_with_its_island(tmp_path):
    """Bus 2 gives 20 MW whatever happens, so at full load the loads take 120 MW."""
    case = {
        "bus": [bus(1, 3, 30), bus(2, mw=-20), bus(3, mw=10)],
        "gen": [unit(1, 100)],
        "branch": [branch(1, 2), branch(2, 3)],
    }
    study = write_study(tmp_path, case, units="bus,FOR\n1,0\n")
    result = run_inline(study, flow="dc", load_levels=100)
    assert result.configuration_shed_mw.values == pytest.approx([0, 30 - 20, 30])


def test_an_idle_tie_between_areas_that_a_dc_link_joins_is_not_missed(tmp_path):
    case = {
        "bus": [bus(1, 3, 50), bus(2, 2, 50, area=2)],
        "gen": [unit(1, 100), unit(2, 100)],
        "branch": [branch(1, 2)],
        "extra": "mpc.dcline = [1 2 1 40 0 0 0 1.02 1.02 0 50 -9 9 -9 9 0 0];",
    }
    study = write_study(tmp_path, case, units="bus,FOR\n1,0\n2,0\n")
    result = run_inline(study, flow="dc", load_scaling="area")
    assert result.islanded_configurations == 1
    assert result.separation_eue.values == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("levels", [[70], [70, 100]])
def test_cutting_back_an_island_s_surplus_loses_no_load(tmp_path, levels):
    """Cut off, bus 3 lacks 130 MW. The 150 MW unit is cut back for a load that it still serves."""
    case = {
        "bus": [bus(1, 3), bus(2, mw=20), bus(3, 2, 180)],
        "gen": [unit(1, 150), unit(3, 50)],
        "branch": [branch(1, 2, rating=30), branch(1, 3, rating=500)],
    }
    study = write_study(tmp_path, case, units="bus,FOR\n1,0\n3,0\n")
    result = run_inline(study, flow="dc", method="enumeration", load_levels=levels)
    assert result.configuration_shed_mw.sel(configuration="1-3:1") == pytest.approx(130)


def test_only_the_likeliest_and_the_worst_configurations_are_listed(study, monkeypatch):
    whole = run(study, "convolution", check_samples=0)
    monkeypatch.setattr("gridrisk.kinds.composite.reduce_configurations._WORST_LISTED", 4)
    monkeypatch.setattr("gridrisk.kinds.composite.reduce_configurations._CASES_AT_ONCE", 5)
    few = run(
        study, "convolution", listed_configurations=3, detailed_configurations=2, check_samples=0
    )
    worst = whole.configuration_added_eue[3:].to_series().nlargest(4).index
    assert set(few.configuration.values) == {*whole.configuration.values[:3], *worst}
    for name in ("total_eue", "configurations", "separation_probability"):
        assert few[name].values == pytest.approx(whole[name].values)
    listed = whole.configuration_eue.sel(configuration=few.configuration)
    assert few.configuration_eue.values == pytest.approx(listed.values)
