"""The tree against every plan written out, and pruned against whole."""

from itertools import product

import numpy as np
import pytest
from pytest import approx

from gridrisk.kinds.expansion.summary import summarise
from gridrisk_tasks.expansion.plans import Limits, Way, count_plans, find_paths
from gridrisk_tasks.expansion.ranking import comparisons_from, is_undominated
from gridrisk_tasks.expansion.tree import Layer
from tests.support.expansion import pareto_set, run, told, write_study

SMALL_FIVE_BUS = {
    "most_load_levels": 3,
    "plans": {},
    "expansion__circuits__1-3__most_built": 1,
    "most_schemes": 2,
}


def front_by_pairs(cost, complexity):
    points = list(zip(cost, complexity, strict=True))
    return sorted(
        p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)
    )


def test_the_tree_has_the_pareto_set_of_every_plan_written_out(tmp_path):
    study = write_study(tmp_path)
    circuit = {"like": "1-2:1", "sizes_mw": [60, 120], "cost_per_mw": 9e4, "most_built": 2}
    gentle = {"trigger": "loading(1-2:3) > 100", "actions": {"run_back": "2:1", "to_mw": 150}}
    options = {
        "circuits": {"third": circuit},
        "schemes__gentle": gentle,
        "scheme_costs": {"gentle": 300},
        "discount_rate": 0.08,
    }
    builds = ({}, {"third": 60}, {"third": 120})
    sets = ([], ["reject"], ["gentle"], ["reject", "gentle"])
    steps = [{"build": build, "schemes": own} for build, own in product(builds, sets)]
    plans = {f"n{at}": {"now": a, "later": b} for at, (a, b) in enumerate(product(steps, steps))}
    every, tree = run(study, grow=False, plans=plans, **options), run(study, **options)
    assert pareto_set(tree) == pareto_set(every)
    secure = every.isel(plan=(every.status == "feasible").values)
    front = front_by_pairs(secure.total_cost.values, secure.complexity.values)
    assert [cost for cost, *_ in pareto_set(tree)] == [round(cost) for cost, _ in front]
    assert len(front) >= 2


def test_circuits_that_nothing_tells_apart_are_priced_once(tmp_path):
    circuit = {"like": "1-2:1", "sizes_mw": [60, 120], "cost_per_mw": 1, "most_built": 2}
    study, circuits = write_study(tmp_path), {"third": circuit}
    assert run(study, circuits=circuits).tree_states.values.tolist() == [3, 6]
    named = run(study, circuits=circuits, schemes__reject__trigger="out(1-2:3)")
    assert named.tree_states.values.tolist() == [3, 7]


def test_pruning_leaves_the_five_bus_pareto_set_as_it_is():
    full = run("five-bus-expansion", prune=False, **SMALL_FIVE_BUS)
    pruned = run("five-bus-expansion", **SMALL_FIVE_BUS)
    assert full.sizes["plan"] == int(full.secure_plans) > pruned.sizes["plan"]
    assert pareto_set(pruned) == pareto_set(full)
    limited = run("five-bus-expansion", budget=3e8, max_eue_mwh=700, **SMALL_FIVE_BUS)
    within = full.isel(plan=((full.investment_cost <= 3e8) & (full.eue <= 700)).values)
    front = front_by_pairs(within.total_cost.values, within.complexity.values)
    assert [cost for cost, *_ in pareto_set(limited)] == [round(cost) for cost, _ in front]
    assert 0 < len(front) < len(pareto_set(full))
    assert limited.network_states < full.network_states


@pytest.mark.parametrize("seed", range(25))
def test_pruning_a_random_tree_loses_nothing_ties_included(seed):
    random, layers, ways = np.random.default_rng(seed), [], []
    for sources in (1, 4, 4):
        source, target = np.divmod(np.arange(4 * sources), 4)
        cost = random.integers(0, 6, len(source)).astype(float)
        layers.append(Layer(networks=[()] * 4, source=source, target=target, cost=cost))
        ways.append(
            [
                [
                    Way(0, *random.integers(0, 4, 4).tolist())
                    for _ in range(random.integers(at == 0, 3))
                ]
                for at in range(4)
            ]
        )
    prices = random.integers(0, 5, (3, 2)).astype(float)
    limits = Limits(budget=random.choice([8, 12, np.inf]), eue=random.choice([3, 5, np.inf]))
    full, pruned = (find_paths(layers, ways, prices, each)[-1] for each in (None, limits))
    assert len(full) == count_plans(layers, ways)[-1]
    within = full.take((full.investment <= limits.budget) & (full.eue <= limits.eue))
    kept = pruned.take(is_undominated(pruned.cost, pruned.complexity))
    assert sorted(zip(kept.cost, kept.complexity, strict=True)) == front_by_pairs(
        within.cost, within.complexity
    )


def test_a_full_tree_past_most_plans_is_pruned_with_a_notice(tmp_path):
    result = run(write_study(tmp_path), prune=False, most_plans=2, listed_grown_plans=1)
    assert "The full tree has 3 plans, and expansion.most_plans is 2" in told(result)
    assert result.is_pareto.values.tolist() == [True, True]


def test_a_hierarchy_with_no_judgments_of_plans_goes_by_their_figures(tmp_path):
    result = run(write_study(tmp_path), hierarchy={"criteria": {"complexity": {"cost": 3}}})
    assert result.priority.values == approx([0.25 * 0.9 + 0.75 * 0.1, 0.25 * 0.1 + 0.75 * 0.9])


def test_a_hierarchy_prefers_no_plan_for_a_rounding_error():
    assert comparisons_from(np.array([0.3, 0.1 + 0.2])).tolist() == [[1, 1], [1, 1]]
    assert comparisons_from(np.array([0.3, 0.31]))[0, 1] == 9


def test_the_summary_shows_a_listed_plan_that_is_beaten(tmp_path):
    late = {"now": {"schemes": "reject"}, "later": {"build": "third", "schemes": "reject"}}
    table = summarise(run(write_study(tmp_path), plans={"late": late}))[3]
    assert table.title.startswith("Your plans that it beats")
    assert [row[:3] for row in table.rows] == [("late", "6", "50.17")]


def test_the_benefit_cost_index_is_against_the_cheapest_plan_with_no_scheme(tmp_path):
    circuit = {"like": "1-2:1", "cost": 2e7, "most_built": 2}
    result = run(write_study(tmp_path), circuits={"third": circuit})
    cheapest = result.sel(plan="P1")
    assert result.complexity.sel(plan=cheapest.alternative.item()) == 0
    assert float(cheapest.benefit_cost_index) == approx(13_140_000 / (4e7 - 1000 - 108_000))
