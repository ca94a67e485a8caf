"""Each point process against its own mean count, and each duration against its moments."""

import numba
import numpy as np
import pytest
from scipy import special, stats

from gridrisk_tasks.protection.distributions import Distribution
from gridrisk_tasks.protection.normal import standard_normal
from gridrisk_tasks.protection.scheme import planned_times
from tests.support.protection import assert_agrees, run, toml

QUIET_RELAY = """
components.relay = { rate_per_year = 0, repair_h = 0 }
logic.works.opening = "relay"
protection.years = 3
protection.most_runs = 40_000
"""
LIVES = [
    ({"process": "weibull", "scale_years": 1.5, "shape": 2.5}, stats.weibull_min(2.5, scale=1.5)),
    (
        {"process": "weibull", "mean_years": 1, "shape": 0.8},
        stats.weibull_min(0.8, scale=1 / special.gamma(2.25)),
    ),
    ({"process": "gamma", "mean_years": 1.2, "shape": 3}, stats.gamma(3, scale=0.4)),
    ({"process": "gamma", "mean_years": 1, "deviation_years": 1.25}, stats.gamma(0.64, 0, 1.5625)),
    (
        {"process": "lognormal", "mean_years": 1, "deviation_years": 0.75},
        stats.lognorm(np.log(1.5625) ** 0.5, scale=0.8),
    ),
    (
        {"process": "normal", "mean_years": 0.9, "deviation_years": 0.3},
        stats.truncnorm(-3, 3, 0.9, 0.3),
    ),
    (
        {"process": "uniform", "mean_years": 1, "deviation_years": 12**-0.5},
        stats.uniform(0.5, 1),
    ),
]


def with_faults(**process):
    return run(f"{QUIET_RELAY}[protection.faults.line]\nrepair_h = 0\n{toml(**process)}")


def renewal_counts(life, age, steps=1500):
    """In each of three years, by the renewal equation on a grid."""
    edges = np.linspace(0, 3, steps + 1)
    first = np.diff(life.cdf(age + edges)) / life.sf(age)
    later = np.diff(life.cdf(np.append(0, edges + edges[1] / 2)))
    counts = np.zeros(steps)
    for at in range(steps):
        counts[at] = (first[at] + counts[:at] @ later[at:0:-1]) / (1 - later[0])
    return counts.reshape(3, -1).sum(axis=1)


@pytest.mark.parametrize(("shape", "age"), [(1, 0), (1.2, 0), (0.5, 0), (2.5, 4)])
def test_a_power_law_has_its_mean_count(shape, age):
    result = with_faults(process="power_law", rate_per_year=0.7, shape=shape, age_years=age)
    expected = 0.7 * np.diff((age + np.arange(4.0)) ** shape)
    assert_agrees(result, "call_to_open_frequency", expected)
    # Its count is Poisson's, whose variance is its mean.
    assert result.call_to_open_frequency_stderr.values == pytest.approx(
        (expected / 4e4) ** 0.5, rel=0.03
    )


@pytest.mark.parametrize("keys", [{"rate_per_year": 2}, {"mean_years": 0.5}])
def test_a_poisson_process_has_its_mean_count(keys):
    assert_agrees(with_faults(**keys), "call_to_open_frequency", 2)


@pytest.mark.parametrize("age", [0, 0.9])
@pytest.mark.parametrize(("keys", "life"), LIVES)
def test_a_renewal_process_has_its_mean_count(keys, life, age):
    assert_agrees(
        with_faults(**keys, age_years=age), "call_to_open_frequency", renewal_counts(life, age)
    )


def test_fixed_lives_come_on_time():
    result = with_faults(process="fixed", mean_years=0.8, age_years=0.7)
    assert result.call_to_open_frequency.values.tolist() == [2, 1, 1]


def test_a_components_next_life_begins_at_its_repair():
    result = run(
        QUIET_RELAY
        + "[protection.maintenance.look]\nin_service = true\nat_years = [1.5, 2.1, 2.3]",
        {"components.relay": {"process": "fixed", "mean_years": 0.7, "repair_h": 0}},
    )
    # It fails at 0.7, is found at 1.5, and so fails again at 2.2.
    assert result.repair_frequency.values.tolist() == [0, 1, 1]


@pytest.mark.parametrize(
    ("family", "spread"),
    [
        ("normal", 0.2),
        ("lognormal", 0.6),
        ("weibull", 0.5),
        ("gamma", 1.3),
        ("uniform", 0.4),
        ("exponential", None),
        ("fixed", None),
    ],
)
def test_a_duration_has_its_mean_and_spread(family, spread):
    keys = {"duration_distribution": family} | ({"duration_spread": spread} if spread else {})
    result = run(
        f"{QUIET_RELAY}[protection.maintenance.m]\nper_year=1\nduration_h=9\n{toml(**keys)}"
    )
    assert_agrees(result, "unavailability", 9 / 8760)
    found = result.unavailability_stderr.values * 200 / (9 / 8760)
    assert found == pytest.approx(spread or float(family == "exponential"), rel=0.04)


@pytest.mark.parametrize(
    ("life", "law"),
    [
        (Distribution("weibull", 1, 0.8), LIVES[1][1]),
        (Distribution("gamma", 1.2, 3), LIVES[2][1]),
        (Distribution("lognormal", 1, 0.75), LIVES[4][1]),
        (Distribution("normal", 0.9, 1 / 3), LIVES[5][1]),
        (Distribution("uniform", 1, 12**-0.5), LIVES[6][1]),
    ],
)
def test_survival_is_scipys(life, law):
    times = [0, 0.3, 1.1, 2.5]
    assert [life.survival(time) for time in times] == pytest.approx(law.sf(times), abs=1e-12)


@pytest.mark.parametrize(
    ("per_year", "years", "expected"),
    [
        ([1, 2, 4], 3, [0.5, 1.25, 1.75, 2.125, 2.375, 2.625, 2.875]),
        ([0.25], 11, [2, 6, 10]),
        ([0, 2], 2.5, [1.25, 1.75, 2.25]),
        ([0.5, 0], 3, [1]),
        ([0], 2, []),
    ],
)
def test_planned_maintenance_falls_in_the_middle_of_its_intervals(per_year, years, expected):
    assert planned_times(np.array(per_year, dtype=float), years).tolist() == expected


def test_normal_variates_have_the_normal_distribution_out_to_its_tails():
    @numba.njit
    def draws(count):
        values, state = np.empty(count), np.uint64(1)
        for at in range(count):
            values[at], state = standard_normal(state)
        return values

    edges = np.concatenate([[-np.inf], np.linspace(-4.2, 4.2, 85), [np.inf]])
    seen = np.histogram(draws(3_000_000), edges)[0]
    assert stats.chisquare(seen, 3e6 * np.diff(stats.norm.cdf(edges))).pvalue > 0.001
