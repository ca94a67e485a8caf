"""Decision trees that learn how many of a scheme's actions to arm."""

from typing import NamedTuple

import numpy as np

from gridrisk_tasks.arrays import Flags, Floats

_LEAST_LEAF, _DIGITS = 5, range(2, 10)


class Test(NamedTuple):
    feature: int
    is_above: bool
    threshold: float


class Leaf(NamedTuple):
    tests: tuple[Test, ...]
    level: int
    """How many actions to arm."""


def learn_leaves(features: Floats, need: Floats, miss_cost: float, depth: int) -> list[Leaf]:
    """`need` is by condition and level: how often so many actions are the fewest that secure the
    grid. Level 0 stands for calls that need none.
    """
    from sklearn.tree import DecisionTreeClassifier

    levels = need.shape[1]
    loss = need @ _costs(levels, miss_cost)
    row, level = need.nonzero()
    if len(set(level.tolist())) < 2 or not features.shape[1]:
        return [Leaf((), int(loss.sum(axis=0).argmin()))]
    weight = need[row, level] * np.where(level > 0, miss_cost, 1)
    classifier = DecisionTreeClassifier(
        criterion="entropy", max_depth=depth, min_samples_leaf=_LEAST_LEAF, random_state=0
    )
    tree = classifier.fit(features[row], level, weight / weight.mean()).tree_

    def leaves(node: int, tests: tuple[Test, ...], inside: Flags) -> list[Leaf]:
        whole = [Leaf(tests, int(loss[inside].sum(axis=0).argmin()))]
        if tree.children_left[node] < 0:
            return whole
        feature = int(tree.feature[node])
        threshold = _rounded(float(tree.threshold[node]), features[inside, feature])
        is_above = features[:, feature] > threshold
        found = [
            leaf
            for side, child in enumerate((tree.children_left[node], tree.children_right[node]))
            for leaf in leaves(
                child, (*tests, Test(feature, bool(side), threshold)), inside & (is_above == side)
            )
        ]
        return found if len({leaf.level for leaf in found}) > 1 else whole

    return leaves(0, (), need.sum(axis=1) > 0)


def _costs(levels: int, miss_cost: float) -> Floats:
    """By level needed and level armed. A false alarm costs 1, and too many actions a part of it."""
    needed, armed = np.indices((levels, levels))
    excess = np.where(needed == 0, armed > 0, (armed - needed) / max(levels - 1, 1))
    return np.where(armed < needed, miss_cost, excess)


def _rounded(threshold: float, values: Floats) -> float:
    """To the fewest digits that leave every condition on its side."""
    for digits in _DIGITS:
        short = float(f"{threshold:.{digits}g}")
        if ((values > short) == (values > threshold)).all() and short not in values:
            return short
    return threshold


def rule_for(leaves: list[Leaf], level: int) -> list[tuple[Test, ...]]:
    """When to arm at least `level` actions: if all the tests of any one of these hold."""
    paths = {leaf.tests for leaf in leaves if leaf.level >= level}
    while twins := [path for path in sorted(paths) if path and _twin(path) in paths]:
        paths = paths - {twins[0], _twin(twins[0])} | {twins[0][:-1]}
    # Where a path's twin arms whole, the paths below it need not repeat the test that parts them.
    short = {
        _tightest([test for at, test in enumerate(path) if _twin(path[: at + 1]) not in paths])
        for path in paths
    }
    return sorted(one for one in short if not any(_implies(one, each) for each in short - {one}))


def _implies(tests: tuple[Test, ...], others: tuple[Test, ...]) -> bool:
    known = {test[:2]: test.threshold for test in tests}
    return all(
        each[:2] in known and (known[each[:2]] - each.threshold) * (each.is_above - 0.5) >= 0
        for each in others
    )


def _twin(path: tuple[Test, ...]) -> tuple[Test, ...]:
    return (*path[:-1], path[-1]._replace(is_above=not path[-1].is_above))


def _tightest(tests: list[Test]) -> tuple[Test, ...]:
    """A deeper test of the same feature and side is always the tighter."""
    return tuple(sorted({test[:2]: test for test in tests}.values()))
