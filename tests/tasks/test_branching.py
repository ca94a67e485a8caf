from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from gridrisk_tasks.branching import borel_tanner
from gridrisk_tasks.branching.cascades import Cascades
from gridrisk_tasks.branching.galton_watson import (
    GaltonWatson,
    stage_propagation,
    well_seen_stages,
)
from gridrisk_tasks.branching.goodness import goodness_of_fit
from gridrisk_tasks.branching.grouping import (
    cascades_by_gap,
    cascades_by_window,
    coincidence_probability,
    stages_within,
)
from gridrisk_tasks.branching.propagation import estimate_propagation, overall_propagation
from tests.support.logs import draw_stages

ONE = np.array([0.0, 1.0])


def tilted(random, count, propagation, drawn_with):
    """Cascades drawn with another propagation, and weighted by their likelihood ratios."""
    stages = draw_stages(random, count, drawn_with)
    size = stages.sum(axis=1)
    log = (size - stages[:, 0]) * np.log(propagation / drawn_with) + size * (
        drawn_with - propagation
    )
    return stages, np.exp(log)


def test_the_sizes_of_the_thrace_network_are_those_of_its_equation():
    initial = np.zeros(22)
    initial[1:8] = 0.879, 0.081, 0.022, 0.007, 0.004, 0.003, 0.001
    initial[[8, 9, 10, 11, 12, 13, 14, 21]] = np.array([3, 6, 6, 6, 3, 3, 3, 3]) / 10_000
    sizes = borel_tanner.size_probability(initial, 0.1428, 400)
    recomputed = [0.76203, 0.15521, 0.04692, 0.01686, 0.00746, 0.00420, 0.00236, 0.00124]
    assert sizes[:8] == pytest.approx(recomputed, abs=5e-6)
    assert sizes[12:].sum() == pytest.approx(0.0017, abs=5e-5)
    assert sizes.sum() == pytest.approx(1.0003)


@pytest.mark.parametrize("propagation", [0.0, 0.3, 0.9])
def test_borel_tanner_has_its_mean_and_keeps_the_digits_of_its_tail(propagation):
    initial, sizes = np.array([0, 0.5, 0, 0.5]), np.arange(1, 20_001)
    chances = borel_tanner.size_probability(initial, propagation, len(sizes))
    assert chances @ sizes == pytest.approx(2 / (1 - propagation))
    tail = borel_tanner.size_exceedance(initial, propagation, 200)
    assert tail[[0, 199]] == pytest.approx([1, chances[199:].sum()], rel=1e-9, abs=0)


def by_enumeration(initial, propagation, largest):
    """The chance of each size, by following every state: the outages so far, and in this stage."""
    ended, states = np.zeros(largest + 1), {(n, n): p for n, p in enumerate(initial) if p}
    for stage in range(largest):
        mean, following = propagation[min(stage, len(propagation) - 1)], {}
        for (size, last), chance in states.items():
            born = chance * stats.poisson.pmf(np.arange(largest - size + 1), mean * last)
            ended[size] += born[0]
            for more in range(1, len(born)):
                following[size + more, more] = following.get((size + more, more), 0) + born[more]
        states = following
    return ended[1:]


@pytest.mark.parametrize("propagation", [[0.2, 0.5, 0.8], [1.3], [0.4, 0.0]])
def test_galton_watson_agrees_with_enumeration(propagation):
    initial, sizes, samples = np.array([0, 0.7, 0.3]), np.arange(1, 11), 100_000
    model = GaltonWatson(initial_probability=initial, propagation=np.array(propagation))
    expected = by_enumeration(initial, propagation, 10)
    exactly, at_least = model.count_sizes(samples, sizes, np.random.default_rng(1))
    assert (np.abs(exactly - samples * expected) < 4 * np.sqrt(samples * expected) + 1).all()
    assert at_least[0] == samples and (np.diff(at_least) == -exactly[:-1]).all()
    assert model.chance_of_more(10) == pytest.approx(1 - expected.sum(), abs=1e-11)


def test_a_cascade_stops_at_saturation_and_those_that_would_never_end_reach_it():
    model = GaltonWatson(initial_probability=ONE, propagation=np.array([2.0]), saturation=200)
    exactly, at_least = model.count_sizes(40_000, np.array([200, 201]), np.random.default_rng(1))
    survival = 0.796812  # The root of s = 1 - exp(-2 s).
    assert exactly[0] / 40_000 == pytest.approx(survival, abs=0.008)
    assert at_least[1] == 0 and model.chance_of_more(200) == 0
    assert model.chance_of_more(199) == pytest.approx(survival, abs=1e-6)


def test_propagation_by_hand():
    cascades = Cascades.of_outages(np.array([5, 5, 5, 5, 2, 9, 9]), np.array([0, 3, 3, 4, 1, 0, 0]))
    found = estimate_propagation(cascades, np.random.default_rng(1), 0.95, 200)
    assert cascades.size.tolist() == [1, 4, 2] and cascades.stage_outages.tolist() == [4, 2, 1]
    assert found.overall.value == pytest.approx(3 / 7)
    assert [each.value for each in found.by_stage] == [0.5, 0.5, 0]
    assert found.growth.value == pytest.approx(1 / 3 - 1 / 2)
    assert found.by_stage[2].high == pytest.approx(-np.log(0.025))


@pytest.mark.parametrize("drawn_with", [0.3, 0.4])
def test_intervals_cover_and_the_test_of_fit_errs_as_often_as_stated(drawn_with):
    random, trials, covered, rejected = np.random.default_rng(1), 250, 0, 0
    for _ in range(trials):
        cascades = Cascades.of_stages(*tilted(random, 1000, 0.3, drawn_with)).merged()
        found = overall_propagation(cascades, random, 0.9, 300)
        covered += found.low <= 0.3 <= found.high
        rejected += goodness_of_fit(cascades).p_value < 0.1
    reach = 3 * np.sqrt(0.9 * 0.1 / trials)
    assert covered / trials == pytest.approx(0.9, abs=reach)
    assert rejected / trials == pytest.approx(0.1, abs=reach)


def test_growth_with_the_stage_is_found_and_fails_the_test_of_fit():
    random = np.random.default_rng(1)
    cascades = Cascades.of_stages(draw_stages(random, 20_000, [0.15, 0.4, 0.7]))
    found = estimate_propagation(cascades, random, 0.999, 2000)
    for own, true in zip(found.by_stage, [0.15, 0.4, 0.7, 0.7], strict=False):
        assert own.low < true < own.high
    assert found.growth.low > 0 and goodness_of_fit(cascades).p_value < 1e-6
    fitted = stage_propagation(cascades, well_seen_stages(cascades))
    assert fitted[:3] == pytest.approx([0.15, 0.4, 0.7], abs=0.04) and fitted[-1] < 1


def test_batches_of_rows_lose_nothing():
    stages, weight = tilted(np.random.default_rng(1), 900, 0.3, 0.6)
    batches = [Cascades.of_stages(stages[at::3], weight[at::3]).as_rows() for at in range(3)]
    joined = Cascades.of_rows(pd.concat(map(pd.DataFrame, batches)))
    assert len(joined) == len(np.unique(stages, axis=0))
    assert joined.stage_outages == pytest.approx((weight @ stages)[:-1])
    assert joined.weight_squared @ joined.size == pytest.approx(weight**2 @ stages.sum(axis=1))


def test_weights_cannot_round_a_probability_past_one():
    for seed in range(20):
        cascades = Cascades.of_stages(
            np.ones((300, 1), int), np.random.default_rng(seed).random(300)
        )
        assert cascades.initial_probability.tolist() == [0, 1]


def test_exact_probabilities_have_no_error():
    cascades = Cascades.of_stages(np.array([[1, 0], [1, 2]]), np.array([0.75, 0.25]))
    exact = replace(cascades, weight_squared=np.zeros(2))
    found = overall_propagation(exact, np.random.default_rng(1), 0.95, 200)
    assert found == pytest.approx((1 / 3, 0, 1 / 3, 1 / 3))
    assert np.isnan(goodness_of_fit(exact).p_value)


def test_the_gap_rule_at_its_edge():
    start = np.array([121, 0, 60, 0, 123, 124, 125])
    cascade = cascades_by_gap(start, 60)
    assert cascade.tolist() == [1, 0, 0, 0, 1, 1, 1]
    assert stages_within(cascade, start, 1).tolist() == [0, 0, 1, 0, 1, 2, 3]
    assert stages_within(cascade, start, 3).tolist() == [0, 0, 1, 0, 0, 1, 1]


def test_the_window_rule_does_not_chain_and_looks_at_ends():
    start, end = np.array([0, 10, 40, 60, 61, 20]), np.array([5, 500, 125, 126, 100, np.nan])
    assert cascades_by_window(start, end, 60, 120).tolist() == [0, 1, 0, 2, 2, 0]


@given(st.lists(st.tuples(st.integers(0, 300), st.integers(0, 400)), min_size=1, max_size=25))
def test_by_the_window_rule_every_pair_is_close_and_no_cascade_begins_needlessly(outages):
    start, length = np.array(outages).T
    end = (start + length).astype(float)
    cascade = cascades_by_window(start, end, 60, 120)
    is_close = (np.abs(start - start[:, None]) <= 60) & (np.abs(end - end[:, None]) <= 120)
    assert is_close[cascade == cascade[:, None]].all()
    for one, other in combinations(range(cascade.max() + 1), 2):
        assert not is_close[cascade == one][:, cascade == other].all()


def test_unrelated_outages_show_the_propagation_that_coincidence_explains():
    start = np.random.default_rng(1).integers(10_000_000, size=30_000)
    cascade = cascades_by_gap(start, 60)
    seen = Cascades.of_outages(cascade, stages_within(cascade, start, 1)).propagation
    assert coincidence_probability(start, 1e7, 60) == pytest.approx(1 - np.exp(-0.18), abs=0.004)
    assert seen == pytest.approx(1 - np.exp(-0.18), abs=0.008)
