"""Fitting processes to event times that NumPy draws."""

import tomllib

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gridrisk
from gridrisk import InputError
from tests.support.protection import assert_agrees, run

HEAD = """
logic.works.opening = "relay"
protection.most_runs = 20_000
protection.faults.line = { rate_per_year = 1, repair_h = 0 }
"""
LOG = """Date,Serial,Component,Failure mode,Repair hours
2016-03-01,A,relay,FO,2
2019-07-15,B,relay,false opening,4
2018-01-20,B,relay,fails to open,9
2031-01-01,A,relay,FO,1
"""


def only(*arguments, **options):
    (found,) = gridrisk.fit(*arguments, **options).processes
    return found


def power_law(random, rate, shape, years, age=0):
    first, last = age**shape, (age + years) ** shape
    count = random.poisson(rate * (last - first))
    return np.sort(random.uniform(first, last, count) ** (1 / shape) - age)


def assert_recovers(found, process, within=0.25, **truth):
    assert found.keys["process"] == process
    for key, value in truth.items():
        assert abs(found.keys[key] - value) < 3 * found.errors[key] < 3 * within * value


def test_a_poisson_process_is_recovered_and_shows_no_trend():
    found = only(power_law(np.random.default_rng(1), 8, 1, 50), end=50)
    assert_recovers(found, "poisson", rate_per_year=8)
    assert found.trend.p_value > 0.05


@pytest.mark.parametrize(("shape", "age"), [(1.6, 0), (0.6, 0), (2.2, 5)])
def test_a_power_law_is_recovered_and_shows_its_trend(shape, age):
    rate = 1500 / (10 + age) ** shape
    times = power_law(np.random.default_rng(2), rate, shape, 10, age)
    found = only(times, end=10, age_years=age)
    assert_recovers(found, "power_law", within=0.3, rate_per_year=rate, shape=shape)
    assert found.trend.p_value < 1e-6 and (found.trend.statistic > 0) == (shape > 1)
    assert found.keys["age_years"] == 10 + age
    if not age:  # Crow's closed form.
        assert found.keys["shape"] == pytest.approx(len(times) / np.log(10 / times).sum(), rel=1e-4)
        assert found.errors["shape"] == pytest.approx(shape / len(times) ** 0.5, rel=0.1)


@pytest.mark.parametrize(
    ("process", "law", "truth"),
    [
        ("weibull", stats.weibull_min(3.5, scale=0.2), {"shape": 3.5, "scale_years": 0.2}),
        ("gamma", stats.gamma(0.4, scale=0.5), {"shape": 0.4, "mean_years": 0.2}),
        ("lognormal", stats.lognorm(np.log(2) ** 0.5, scale=0.2 / 2**0.5), {"mean_years": 0.2}),
    ],
)
def test_a_renewal_process_is_recovered(process, law, truth):
    times = np.cumsum(law.rvs(900, random_state=3))
    assert_recovers(only(times[times < 120], end=120), process, **truth)


def test_a_fleet_counts_the_units_that_never_failed():
    times = np.cumsum(30 * np.random.default_rng(4).weibull(2.5, (400, 4)), axis=1)
    unit, _ = np.nonzero(times < 20)
    table = pd.DataFrame({"unit": unit, "years": times[times < 20]})
    found = only(table, end=20, units=400, process="weibull")
    assert_recovers(found, "weibull", scale_years=30, shape=2.5)
    assert "This is a new unit" in str(found)


def test_a_unit_of_40_years_is_not_given_a_life_of_weeks():
    found = only([9.5, 9.6, 9.7, 9.8, 9.9, 9.95], end=10, age_years=40)
    assert "lognormal" not in found.log_likelihoods


def test_a_fleets_trend_that_the_fit_lacks_is_warned_of():
    fitted = gridrisk.fit([0.1, 0.2, 0.3, 0.4, 0.5, 0.9], end=10, age_years=40, units=5)
    assert "shows a trend, which a poisson process does not have" in " ".join(fitted.notices)


def test_the_trend_statistics_are_those_worked_by_hand():
    times = [4, 6, 7, 8, 9]
    laplace = (6.8 - 5) / (10 / 60**0.5)
    assert only(times, end=10, units=2).trend.statistic == pytest.approx(laplace)
    assert only(times, end=10).trend.statistic == pytest.approx(laplace * 1.8 / (5 / 8) ** 0.5)


def test_what_the_command_prints_can_be_pasted_and_run(cli, in_tmp):
    (in_tmp / "log.csv").write_text(LOG)
    status, out, err = cli("fit log.csv --start 2015-01-01 --end 2024-12-29 --units 4")
    assert status == 0 and "1 event (row 5)" in " ".join(err.split())
    assert tomllib.loads(out)["components"]["relay"]["modes"] == {
        "false_opening": {"process": "poisson", "rate_per_year": 0.05, "repair_h": 3},
        "fails_to_open": {"process": "poisson", "rate_per_year": 0.025, "repair_h": 9},
    }
    assert_agrees(run(HEAD + out), "false_opening_frequency", 0.05, sharper_than=0.04)


def test_a_fitted_power_law_goes_on_from_the_end_of_its_record():
    found = only(power_law(np.random.default_rng(5), 1, 2, 10), end=10)
    result = run(f"{HEAD}[components.relay.modes.false_opening]\n{found}\nrepair_h = 0")
    rate, shape = found.keys["rate_per_year"], found.keys["shape"]
    assert_agrees(result, "false_opening_frequency", rate * (11**shape - 10**shape))


def test_with_no_start_the_first_date_only_marks_it():
    fitted = gridrisk.fit(pd.date_range("2001-01-01", periods=3, freq="365D"))
    assert fitted.processes[0].keys == {"process": "poisson", "rate_per_year": 1}
    assert len(fitted.notices) == 2


@pytest.mark.parametrize(
    ("text", "flags", "told"),
    [
        (LOG, "", "--start is needed"),
        (LOG, "--start 2015", "--start is 2015, but must be a date"),
        (LOG, "--start 2015-01-01 --units 1", "--units is 1, but the table names 2"),
        (LOG, "--start 2015-01-01 --end 2014-01-01", "not after its start"),
        (LOG, "--start 2015-01-01 --process weibull", "That needs 5 events"),
        (LOG.replace("2019-07-15", ""), "", "row 3: time is empty"),
        ("years\n2011.5\n2014\n", "", "look like a calendar's"),
        ("years,days\n1,365\n", "", "both years, days"),
        ("days\n", "", "no event times"),
    ],
)
def test_a_record_that_cannot_be_fitted_is_told_why(cli, in_tmp, text, flags, told):
    (in_tmp / "log.csv").write_text(text)
    status, out, err = cli(f"fit log.csv {flags}")
    assert (status, out) == (2, "") and told in err


def test_gaps_given_for_times_are_warned_of():
    assert "not in order" in " ".join(gridrisk.fit([3, 1, 4, 2]).notices)
    with pytest.raises(InputError, match=r"events\[1\] has no time"):
        gridrisk.fit([1, np.nan, 3])
    with pytest.raises(InputError, match="Did you mean weibull"):
        gridrisk.fit([1, 2], process="weibul")
