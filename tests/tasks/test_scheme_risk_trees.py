import numpy as np
import pytest

from gridrisk_tasks.scheme_risk.trees import learn_leaves, rule_for


def holds(paths, features):
    return np.array(
        [
            any(all((row[t.feature] > t.threshold) == t.is_above for t in path) for path in paths)
            for row in features
        ]
    )


def test_a_tree_finds_the_thresholds_of_each_level():
    features = np.random.default_rng(1).uniform(0, 100, (600, 3))
    level = np.digitize(features[:, 1], [40, 75])
    leaves = learn_leaves(features, np.eye(3)[level], miss_cost=10, depth=3)
    for at, threshold in ((1, 40), (2, 75)):
        ((test,),) = rule_for(leaves, at)
        assert test == (1, True, pytest.approx(threshold, abs=0.5))


def test_where_it_is_unsure_a_tree_arms_only_if_a_miss_costs_enough():
    features, need = np.arange(20.0)[:, None], np.tile([0.8, 0.2], (20, 1))
    assert rule_for(learn_leaves(features, need, miss_cost=5, depth=2), 1) == [()]
    assert rule_for(learn_leaves(features, need, miss_cost=3, depth=2), 1) == []


@pytest.mark.parametrize("seed", range(5))
def test_a_shortened_rule_says_what_its_leaves_say(seed):
    random = np.random.default_rng(seed)
    features, others = random.uniform(0, 1, (2, 300, 2))
    level = np.digitize(features.sum(axis=1) + random.normal(0, 0.2, 300), [0.8, 1.3])
    leaves = learn_leaves(features, np.eye(3)[level], miss_cost=2, depth=4)
    for at in (1, 2):
        whole = [leaf.tests for leaf in leaves if leaf.level >= at]
        assert (holds(rule_for(leaves, at), others) == holds(whole, others)).all()
        assert sum(map(len, rule_for(leaves, at))) < sum(map(len, whole))
