"""Whole studies, against Markov chains that are worked out in full."""

from itertools import product

import numpy as np
import pytest
from scipy.linalg import expm, null_space

from tests.support.cases import branch, bus, network_of, ring, unit
from tests.support.years import (
    SlowProgram,
    assert_agrees,
    column,
    run_adequacy,
    two_buses,
    write_adequacy,
)

UNITS = (
    "bus,id,forced_outage_rate,derated_mw,derated_rate,mttr_h\n10,1,0.04,45,0.1,6\n20,1,0.1,,,3\n"
)
BRANCHES = "from_bus,to_bus,circuit,outages_per_year,repair_h\n10,30,1,100,4\n40,50,1,20,5\n"
TOWER = "group,from_bus,to_bus,circuit,outages_per_year,repair_h\nT,10,20,1,30,8\nT,10,20,2,,\n"
LOADS = [0.7, 0.85, 1.0, 0.85]


@pytest.fixture(scope="module")
def chain():
    """The yearly figures of the ring, over 100 turns of its four hours."""
    network = network_of(ring())
    slow, rating_mw = SlowProgram(network), network.branches.ratings_mva[:, 0]
    # For each cause: its rates of leaving up for each other state, and its rate of repair.
    rates = [([0.1 / 0.86 / 6, 0.04 / 0.86 / 6], 1 / 6), ([0.1 / 0.9 / 3], 1 / 3)]
    rates += [([per_year / 8760], 1 / hours) for per_year, hours in ((100, 4), (20, 5), (30, 8))]
    states, shed_mw = list(product(*(range(1 + len(each)) for each, _ in rates))), {}
    for big, small, line, spur, tower in states:
        supply_mw = np.array([80 + (120, 75, 0)[big], 70 * (1 - small), 0, 60, 0])
        is_open = np.array([tower, tower, line, 0, 0, 0, spur], dtype=bool)
        by_load = {
            load: slow.least_mw(supply_mw, load * network.buses.load_mw, is_open, rating_mw)
            for load in set(LOADS)
        }
        shed_mw[big, small, line, spur, tower] = np.array([by_load[load] for load in LOADS])
    figures = dict.fromkeys(("lolh", "eue", "lolf"), 0.0)
    for state in states:
        odds = [np.r_[1, np.array(failures) / repair] for failures, repair in rates]
        chance = np.prod([each[at] / each.sum() for each, at in zip(odds, state, strict=True)])
        is_lost = shed_mw[state] > 1e-6
        starts = (is_lost & ~np.roll(is_lost, 1)).sum()
        for cause, (failures, repair) in enumerate(rates):
            for to, rate in [(0, repair)] if state[cause] else enumerate(failures, start=1):
                changed = (*state[:cause], to, *state[cause + 1 :])
                starts += rate * (~is_lost & (shed_mw[changed] > 1e-6)).sum()
        for name, value in (
            ("lolh", is_lost.sum()),
            ("eue", shed_mw[state].sum()),
            ("lolf", starts),
        ):
            figures[name] += 100 * chance * value
    return figures


@pytest.mark.parametrize(
    "options",
    [
        {"method": "sequential", "most_years": 60},
        {"method": "sampling", "most_samples": 2000},
        {
            "method": "sampling",
            "most_samples": 4000,
            "importance_sampling": False,
            "control_variate": False,
        },
    ],
)
def test_a_network_with_islands_deratings_and_common_mode(tmp_path, chain, options):
    tables = {"units": UNITS, "branches": BRANCHES, "common_mode": TOWER}
    study = write_adequacy(tmp_path, profile=column("per_unit", LOADS * 100), **tables)
    result = run_adequacy(study, **options)
    for name, expected in chain.items():
        assert_agrees(result, name, expected)


def test_bad_weather_makes_two_lines_fail_together(tmp_path):
    case = {**two_buses(), "branch": [branch(1, 2), branch(1, 2)]}
    lines = "from_bus,to_bus,circuit,outages_per_year,repair_h\n1,2,1,40,10\n1,2,2,40,10\n"
    study = write_adequacy(tmp_path, case, branches=lines, profile=column("per_unit", [1] * 48))
    rate, generator = 40 / 8760, np.zeros((6, 6))
    for is_adverse, out in product((0, 1), range(3)):
        at, factor = 3 * is_adverse + out, 0.8 / 0.02 if is_adverse else 0.2 / 0.98
        generator[at, (at + 3) % 6] = 1 / 2 if is_adverse else 1 / 98
        generator[at, min(at + 1, 5)] += (2 - out) * rate * factor
        generator[at, at - 1] += out / 10
    generator -= np.diag(generator.sum(axis=1))
    chance = null_space(generator.T)[:, 0]
    both_out = chance[[2, 5]].sum() / chance.sum()
    assert both_out > 2.5 * (rate * 10) ** 2
    weather = {"normal_h": 98, "adverse_h": 2, "adverse_share": 0.8}
    result = run_adequacy(study, most_years=30_000, weather=weather)
    assert_agrees(result, "lolh", 48 * both_out)
    assert_agrees(result, "lolf", 48 * both_out * 2 / 10)


@pytest.mark.parametrize("method", ["exact", "sequential", "sampling"])
def test_rates_that_change_by_the_hour(tmp_path, method):
    factors = [0] * 6 + [1] * 6 + [8] * 4 + [0.5] * 8
    tables = {"units": "bus,mttf_h,mttr_h\n1,90,10\n", "rate_factors": column("1:1", factors)}
    study = write_adequacy(tmp_path, two_buses(), profile=column("per_unit", [0.6] * 24), **tables)
    chance, hours = np.array([1.0, 0, 0]), np.zeros(24)
    for hour in list(range(24)) * 30:
        failure = factors[hour] / 90
        # The third entry adds up the time spent down.
        chance = np.r_[chance[:2], 0] @ expm(
            np.array([[-failure, failure, 0], [0.1, -0.1, 1], [0, 0, 0]])
        )
        hours[hour] = chance[2]
    result = run_adequacy(
        study, flow="none", method=method, most_years=20_000, control_variate=False
    )
    if method == "exact":
        np.testing.assert_allclose(result.hour_lolh, hours, rtol=1e-9)
        assert float(result.lolf) == pytest.approx(hours.sum() / 10, rel=1e-5)
    else:
        assert_agrees(result, "hour_lolh", hours)
        assert_agrees(result, "lolf", hours.sum() / 10)


@pytest.mark.parametrize("method", ["exact", "sequential", "sampling"])
def test_maintenance_weather_years_uncertainty_and_demand_response(tmp_path, method):
    case = {
        "bus": [bus(1, 3, 40), bus(2, 1, 60)],
        "gen": [unit(1, 70), unit(1, 40)],
        "branch": [branch(1, 2)],
    }
    loads, winds = (
        np.array([[0.6, 0.9, 1, 0.7], [0.5, 0.8, 0.9, 1.1]]),
        np.array([[1, 0.2, 0, 0.5], [0, 0.3, 0.9, 0.1]]),
    )
    years = np.repeat([2019, 2020], 4)
    study = write_adequacy(
        tmp_path,
        case,
        units="bus,id,forced_outage_rate,mttr_h\n1,1,0.1,2\n1,2,0.2,2\n",
        profile=column("year,per_unit", map("{},{}".format, years, loads.ravel())),
        series=column("weather_year,wind", map("{},{}".format, years, winds.ravel())),
        maintenance="bus,id,first_hour,hours\n1,2,4,2\n",
    )
    short_mw, chances = [], []
    steps = zip(range(-3, 4), [6, 61, 242, 382, 242, 61, 6], strict=True)
    for (step, weight), big, small, wind in product(steps, (0, 1), (0, 1), (0, 1)):
        supply_mw = 70 * big + 40 * small * np.array([0, 1, 1, 0]) + 30 * wind * winds + 5
        short_mw.append(np.maximum(100 * loads * (1 + 0.05 * step) - supply_mw, 0))
        chances.append(weight / 2000 * (0.1, 0.9)[big] * (0.2, 0.8)[small] * (0.05, 0.95)[wind])
    result = run_adequacy(
        study,
        flow="none",
        method=method,
        most_years=20_000,
        load__deviation=0.05,
        plants={"wind": {"bus": 2, "capacity_mw": 30, "forced_outage_rate": 0.05}},
        demand_response={"mill": {"bus": 2, "power_mw": 5}},
    )
    for name, values in (("eue", np.array(short_mw)), ("lolh", np.array(short_mw) > 1e-9)):
        expected = np.einsum("s,syh->h", chances, values)
        if method == "exact":
            np.testing.assert_allclose(result[f"hour_{name}"][:4], expected, rtol=1e-9)
        else:
            assert_agrees(result.isel(hour=slice(4)), f"hour_{name}", expected)
    assert method != "exact" or any("lolf is approximate" in each for each in result.notices)
