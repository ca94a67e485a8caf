"""The corridor of Calvo, Tindemans and Strbac (2016), against values worked out from its inputs."""

import numpy as np
import pytest

from tests.support.dispatch import BRITISH, run

WIND_MW = [4000, 7400, 7500, 8000, 10_000, 11_000]
SETTINGS = [(0, 0), (1, 1000), (2, 1000), (3, 1000), (3, 1500), (4, 1000), (4, 4000 / 3)]


@pytest.fixture(scope="module")
def bad_weather():
    return run("intertrip-corridor", wind_mw=WIND_MW)


@pytest.mark.parametrize("sites", range(5))
def test_the_outcomes_are_equations_3_to_9(bad_weather, sites):
    table = bad_weather.outcome_probability.sel(sites=sites).values
    np.testing.assert_allclose(table[:3, : sites + 1], BRITISH.outcomes(sites), rtol=1e-11)
    assert not table[:, sites + 1 :].any()


def test_table_7(bad_weather):
    found = np.array([bad_weather.candidate_armed_sites, bad_weather.candidate_armed_mw]).T
    np.testing.assert_allclose(found, SETTINGS)
    recomputed = [1_137_600, 194_616, 243_960, 290_743, 154_275, 335_098, 160_266]
    np.testing.assert_allclose(bad_weather.candidate_cost, recomputed, rtol=1e-5)
    assert (bad_weather.fixed_armed_sites, bad_weather.fixed_armed_mw) == (3, 1500)
    assert bad_weather.fixed_secures == "one circuit out, 2 of 3 trip"


def test_table_7_comes_back_as_printed_with_lower_fault_rates():
    result = run("intertrip-corridor", wind_mw=0, fault_rate_scale=0.958)
    printed = [1_092_000, 188_500, 235_800, 280_700, 149_900, 323_200, 155_600]
    np.testing.assert_allclose(result.candidate_cost, printed, rtol=2e-3)


@pytest.mark.parametrize(
    ("changes", "recomputed"),
    [
        ({}, [1_939_000, 1_610_541, 1_499_949, 1_485_394]),
        ({"components__channel__probability": 0.2}, [1_939_000, 1_614_132, 1_522_823, 1_519_382]),
        ({"fault_rate_scale": 0.03}, [1_939_000, 1_581_183, 1_410_030, 1_360_530]),
    ],
)
def test_the_whole_problem(changes, recomputed):
    result = run("intertrip-corridor", wind_mw=[4000, 8000, 10_000, 11_000], **changes)
    np.testing.assert_allclose(result.total_cost.sel(policy="scheme"), recomputed, rtol=1e-6)
    preventive = [1_939_000, 1_661_500, 1_661_500, 1_661_500]
    np.testing.assert_allclose(result.total_cost.sel(policy="preventive"), preventive, rtol=1e-9)
    assert (result.status == "optimal").all() and (result.gap <= 1e-7).all()


def test_the_preventive_cost_stops_falling_at_7500_mw(bad_weather):
    cost = bad_weather.total_cost.sel(policy="preventive", wind_mw=[7400, 7500, 11_000]).values
    assert cost[0] > cost[1] + 1000
    assert cost[1] == pytest.approx(cost[2])
    wind_curtailed_mw = bad_weather.wind_curtailed_mw.sel(
        policy="preventive", wind_mw=slice(7500, None)
    )
    np.testing.assert_allclose(wind_curtailed_mw, wind_curtailed_mw.wind_mw - 7500, atol=1e-6)
