"""Decision diagrams against brute force, and components against their own chains."""

import numpy as np
import pytest
from scipy import linalg, stats

from gridrisk_tasks.dependability import cut_sets
from gridrisk_tasks.dependability.compiling import compile_structure
from gridrisk_tasks.dependability.events import Events, down_probability
from gridrisk_tasks.dependability.integrity import ON_DEMAND, PER_HOUR, integrity_level
from gridrisk_tasks.dependability.trees import event_means
from gridrisk_tasks.dependability.uncertainty import Spread, quantiles_with_errors
from tests.support.logics import every_state
from tests.support.schemes import one_thread, random_logic  # noqa: F401


@pytest.mark.parametrize("negations", [0, 0.25])
def test_random_trees_agree_with_brute_force(negations):
    random, mending, sets_seen = np.random.default_rng(7), 0, 0
    for _ in range(200):
        logic = random_logic(random, random.integers(3, 9), random.integers(1, 9), negations)
        structure = compile_structure(logic, logic.nodes - 1)
        count = len(structure.events)
        states, whole = every_state(count), np.zeros((2**count, len(logic.events)), dtype=bool)
        whole[:, structure.events] = states
        failed, chances = logic.evaluate(whole)[:, -1], random.random(count) ** 3
        weights = np.where(states, chances, 1 - chances).prod(axis=1)
        probability, slopes = structure.failure.with_slopes(chances[:, None])
        assert probability[0] == pytest.approx(weights @ failed, rel=1e-12, abs=0)
        assert (structure.failure.holds(states) == failed).all()
        given = [(weights * failed) @ side / (weights @ side) for side in (states, ~states)]
        assert slopes[:, 0] == pytest.approx(given[0] - given[1], abs=1e-13)

        cuts = [frozenset(np.flatnonzero(state).tolist()) for state in states[failed]]
        minimal = {cut for cut in cuts if not any(other < cut for other in cuts)}
        found = cut_sets.likeliest(structure.cut_sets, chances, 1000)
        assert len(found) == len(minimal)
        assert set(map(frozenset, found)) == minimal
        products = [chances[each].prod() for each in found]
        assert products == pytest.approx(sorted(products, reverse=True), rel=1e-12, abs=0)
        orders = np.bincount(list(map(len, minimal)))
        assert cut_sets.count_by_order(structure.cut_sets).tolist() == orders.tolist()
        smallest = [min((len(c) for c in minimal if e in c), default=np.nan) for e in range(count)]
        np.testing.assert_array_equal(cut_sets.smallest_orders(structure.cut_sets, count), smallest)
        closed = [any(cut <= set(np.flatnonzero(state)) for cut in minimal) for state in states]
        assert structure.is_monotone == (closed == failed).all()
        mending, sets_seen = mending + (not structure.is_monotone), sets_seen + len(minimal)
    assert sets_seen > 300
    assert mending > 30 if negations else mending == 0


def one_event(rate, repair, detected, interval, first):
    numbers = {"value": rate, "exposure_h": 0, "repairs_per_h": repair, "detected_share": detected}
    numbers |= {"test_interval_h": interval, "first_test_h": first}
    return Events(
        has_rate=np.array([True]), **{k: np.array([float(v)]) for k, v in numbers.items()}
    )


def slowly(rate, repair, detected, interval, first, time_h):
    """Sound, in repair and hidden, by the matrix exponential, and a count of the hours down."""
    rates = np.array([[0, rate * detected, rate * (1 - detected)], [repair, 0, 0], [0, 0, 0]])
    rates = np.pad(rates - np.diag(rates.sum(axis=1)), (0, 1))
    rates[1:3, 3] = 1
    test, state, now_h = np.eye(4)[[0, 1, 1 if repair else 0, 3]], np.eye(4)[0], 0
    for test_h in np.arange(first, time_h, interval) if interval else []:
        state, now_h = state @ linalg.expm(rates * (test_h - now_h)) @ test, test_h
    state = state @ linalg.expm(rates * (time_h - now_h))
    return state[1:3].sum(), state[3]


@pytest.mark.parametrize(
    "data",
    [
        (1e-3, 0.1, 1, 0, 0),
        (1e-3, 0, 1, 0, 0),
        (1e-3, 0.1, 0.7, 0, 0),
        (1e-3, 0, 0, 100, 30),
        (2e-3, 0.01, 0.4, 100, 30),
        (0.01, 0.01, 0, 100, 100),
        (0.05, 0.001, 0.2, 100, 100),
        (1e-12, 0.2, 0.5, 100, 100),
    ],
)
def test_a_component_follows_its_chain(data):
    events, times_h = one_event(*data), np.array([0, 10, 30, 31, 100, 130, 131, 777.0])
    found = down_probability(events, times_h, is_settled=False)[0, 0]
    assert found == pytest.approx([slowly(*data, time)[0] for time in times_h], rel=1e-9, abs=0)
    mean = slowly(*data, 250)[1] / 250
    assert event_means(events, 250)[0] == pytest.approx(mean, rel=1e-8, abs=0)
    if data[3]:
        settled = down_probability(events, times_h[:5], is_settled=True)[0, 0]
        later = [slowly(*data, 5000 + time)[0] for time in times_h[:5]]
        assert settled == pytest.approx(later, rel=1e-9, abs=0)


def test_a_figure_on_a_bound_gets_the_lower_level():
    figures = np.array([0.5, 0.1, 0.099, 1e-2, 1e-3 * (1 - 1e-15), 9e-4, 9e-5, 1e-9, np.nan])
    expected = [0, 0, 1, 1, 2, 3, 4, 4, np.nan]
    np.testing.assert_array_equal(integrity_level(figures, ON_DEMAND), expected)
    np.testing.assert_array_equal(integrity_level(figures * 1e-4, PER_HOUR), expected)


@pytest.mark.parametrize(
    ("spread", "peer"),
    [
        (Spread.of_error_factor(3), stats.lognorm(np.log(3) / 1.6448536269514722)),
        (Spread("uniform", 0.5), stats.uniform(1, 2)),
        (Spread("gamma", 2.5), stats.gamma(2.5)),
        (Spread("beta", 2, 30), stats.beta(2, 30)),
    ],
)
def test_spreads_have_a_mean_of_one(spread, peer):
    levels = np.array([0.05, 0.5, 0.95])
    assert spread.factors(levels) == pytest.approx(peer.ppf(levels) / peer.mean())


def test_the_error_of_a_quantile_is_that_of_theory():
    levels = np.array([0.05, 0.5, 0.95])
    _, errors = quantiles_with_errors(np.random.default_rng(1).normal(size=100_000), levels)
    theory = np.sqrt(levels * (1 - levels) / 100_000) / stats.norm.pdf(stats.norm.ppf(levels))
    assert errors == pytest.approx(theory, rel=0.15)
