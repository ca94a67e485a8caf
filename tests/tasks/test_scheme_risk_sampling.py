import numpy as np
import pytest
from scipy import stats

from gridrisk_tasks.scheme_risk.conditions import Conditions, Continuous, Discrete
from gridrisk_tasks.scheme_risk.importance import GROUP, Sampling, Target, keep, learn_guide

NORMAL = Continuous("norm", (0, 1), -np.inf, np.inf)


def conditions_of(*marginals, rank=0.0, history=()):
    drawn = sum(each is not None for each in marginals)
    correlation = np.where(np.eye(drawn), 1, rank)
    return Conditions(marginals=marginals, rank_correlation=correlation, history=np.array(history))


def guided(conditions, reading, seed):
    surveyed = conditions.values(conditions.survey(100, np.random.default_rng(seed)))
    guide = learn_guide(conditions, surveyed, [[Target((reading(surveyed),))]])
    return Sampling(conditions=conditions, guide=guide, defensive_share=0.2)


def estimate(sampling, figure, groups, seed):
    random, totals = np.random.default_rng([seed, 1]), []
    for _ in range(groups):
        latents, weights = sampling.group(random)
        assert len(np.unique(latents, axis=0)) == GROUP
        assert weights.max() <= 1 / (GROUP * 0.2) + 1e-12
        totals.append(weights @ figure(sampling.conditions.values(latents, is_exact=False)))
    return np.mean(totals), stats.sem(totals)


def test_variables_have_their_marginals_and_their_rank_correlation():
    cut, flag = Continuous("norm", (1, 2), 0, 3), Discrete(np.array([0.0, 5]), np.array([0.9, 0.1]))
    conditions = conditions_of(cut, Continuous("beta", (2, 3), 0, 1), flag, rank=0.6)
    latents = np.random.default_rng(1).standard_normal((20_000, 3))
    values = conditions.values(latents)
    assert stats.kstest(values[:, 0], stats.truncnorm(-0.5, 1, 1, 2).cdf).pvalue > 0.01
    assert stats.kstest(values[:, 1], stats.beta(2, 3).cdf).pvalue > 0.01
    assert values[:, 2].mean() == pytest.approx(0.5, abs=0.035)
    assert stats.spearmanr(values[:, :2]).statistic == pytest.approx(0.6, abs=0.012)
    assert conditions.values(latents, is_exact=False) == pytest.approx(values, abs=1e-4)


def test_the_survey_has_one_condition_in_each_stratum_of_each_variable():
    latents = conditions_of(NORMAL, NORMAL).survey(50, np.random.default_rng(2))
    strata = (50 * stats.norm.cdf(latents / 1.6)).astype(int)
    assert (np.arange(50) == np.sort(strata, axis=0).T).all()


@pytest.mark.parametrize(
    "interest", [[0, 0, 0, 0, 0, 0], [1, 9, 3, 0, 2, 1], [0, 1e9, 1, 1e4, 0, 0]]
)
def test_each_is_kept_as_often_as_its_weight_says(interest):
    starts, totals = (np.arange(3000) + 0.5) / 3000, np.zeros(6)
    for start in starts:
        kept, chance = keep(np.array(interest, float), 3, 0.2, start)
        totals[kept] += 1 / chance
    assert totals / len(starts) == pytest.approx(1, abs=0.004)


def test_a_rare_event_on_both_sides_is_estimated_far_better_than_plainly():
    def reading(values):
        return np.abs(values.sum(axis=1)) / np.sqrt(3) - 3.3

    exact, sampling = 2 * stats.norm.sf(3.3), guided(conditions_of(*[NORMAL] * 3), reading, 3)
    found, error = estimate(sampling, lambda values: reading(values) > 0, 100, 3)
    assert found == pytest.approx(exact, abs=3 * error)
    assert exact / error**2 > 30 * (100 * GROUP + 100)


def test_a_guide_that_looks_the_wrong_way_biases_nothing():
    sampling = guided(conditions_of(NORMAL), lambda values: values[:, 0] - 1, 4)
    found, error = estimate(sampling, lambda values: values[:, 0] < -0.5, 600, 4)
    assert found == pytest.approx(stats.norm.cdf(-0.5), abs=3 * error)
    assert error < 0.03


def test_a_history_is_drawn_by_whole_rows_and_without_bias():
    history = np.random.default_rng(5).gamma(2, size=(3000, 2))
    sampling = guided(conditions_of(None, None, history=history), lambda v: v.sum(axis=1) - 11, 5)
    found, error = estimate(sampling, lambda values: values.sum(axis=1) > 11, 100, 5)
    assert found == pytest.approx((history.sum(axis=1) > 11).mean(), abs=3 * error)
    assert error < 0.05 * found


def test_intervals_cover_about_95_times_in_100():
    sampling = guided(conditions_of(NORMAL), lambda values: values[:, 0] - 1.5, 6)
    runs = [estimate(sampling, lambda values: values[:, 0] > 1.5, 30, seed) for seed in range(100)]
    assert 88 <= sum(abs(found - stats.norm.sf(1.5)) <= 1.96 * error for found, error in runs) <= 99
