import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from gridrisk_tasks.history.credibility import blended_rates, peer_rates
from gridrisk_tasks.history.rates import Days, mean_duration, outage_rate, unavailability
from gridrisk_tasks.history.regression import fit_to_length
from gridrisk_tasks.history.spells import cut_at, without_overlaps


def covers(found, true):
    return np.mean((found.low <= true) & (true <= found.high))


def test_outages_on_days_of_their_own_get_the_exact_intervals():
    days = Days(np.zeros(4, int), np.arange(4), 2)
    rate = outage_rate(days, np.array([2.0, 2.0]), np.full(2, 730.0), 0.95)
    assert rate.low == pytest.approx([stats.chi2.ppf(0.025, 8) / 4, 0])
    assert rate.high == pytest.approx(stats.chi2.ppf(0.975, [10, 2]) / 4)
    has_ended = np.array([True, True, True, False])
    mean = mean_duration(days, np.array([3.0, 4, 4, 1]), has_ended, 0.95)
    assert mean.value[0] == 4 and np.isnan(mean.value[1])
    assert [mean.low[0], mean.high[0]] == pytest.approx(24 / stats.chi2.ppf([0.975, 0.025], 6))


def test_intervals_cover_where_storms_bunch_outages():
    random, groups, days = np.random.default_rng(1), 2000, np.full(2000, 1000.0)
    storm_group = np.repeat(np.arange(groups), random.poisson(80, groups))
    storm = np.repeat(np.arange(len(storm_group)), random.geometric(1 / 3, len(storm_group)))
    by_day = Days(storm_group[storm], random.integers(1000, size=len(storm_group))[storm], groups)
    hours = random.exponential(5, len(storm))
    assert 0.935 < covers(outage_rate(by_day, days, days, 0.95), 0.24) < 0.97
    assert 0.935 < covers(mean_duration(by_day, hours, hours > 0, 0.95), 5) < 0.97
    assert 0.935 < covers(unavailability(by_day, hours, 24 * days, days, 0.95), 0.05) < 0.99


def test_the_interval_of_the_mean_covers_where_durations_have_a_long_tail():
    group, day = np.divmod(np.arange(2000 * 300), 300)
    hours = np.random.default_rng(1).lognormal(-1.125, 1.5, len(group))
    assert 0.93 < covers(mean_duration(Days(group, day, 2000), hours, hours > 0, 0.95), 1) < 0.97


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 30), st.integers(0, 20)), min_size=1))
def test_time_out_is_that_of_marking_every_moment(spells):
    element, start, length = np.array(spells).T
    edges, is_out = np.array([0, 7, 20, 21, 50]), np.zeros((3, 50), dtype=bool)
    for own, first, more in spells:
        is_out[own, first : first + more] = True
    end = start + length
    spell, place, pieces = cut_at(edges, without_overlaps(element, start, end), end)
    found = np.zeros((3, 4))
    np.add.at(found, (element[spell], place), pieces)
    assert (found == np.add.reduceat(is_out.astype(int), edges[:-1], axis=1)).all()


def test_the_regression_is_least_squares_with_errors_from_leaving_each_line_out():
    random = np.random.default_rng(1)
    length, years = random.uniform(5, 200, 12), random.uniform(1, 9, 12)
    rate = random.poisson((0.3 + 0.02 * length) * years) / years

    def line(kept):
        return np.polyfit(length[kept], rate[kept], 1, w=np.sqrt(years[kept]))[::-1]

    fit, whole = fit_to_length(length, rate, years), line(np.arange(12))
    shifts = np.array([line(np.arange(12) != out) - whole for out in range(12)])
    assert fit.coefficients == pytest.approx(whole)
    assert fit.covariance == pytest.approx(shifts.T @ shifts)
    assert fit_to_length(np.full(12, 3.0), rate, years) is None


def test_blended_rates_are_nearer_the_truth_than_own_or_pooled_ones():
    random, years = np.random.default_rng(1), np.full(3000, 5.0)
    peers, length = np.arange(3000) % 2, random.uniform(5, 200, 3000)
    true = (0.1 + 0.004 * length) * (1 + peers) * random.gamma(3, 1 / 3, 3000)
    count = random.poisson(true * years).astype(float)
    expected = peer_rates(count, years, peers, length)
    blended, weight = blended_rates(count, years, expected)
    errors = [np.mean((each - true) ** 2) for each in (blended, count / years, expected)]
    assert errors[0] < 0.75 * min(errors[1:])
    assert blended[count == 0].mean() == pytest.approx(true[count == 0].mean(), rel=0.1)
    assert expected * years * (1 / weight - 1) == pytest.approx(3, rel=0.15)
