import itertools

import numpy as np
import pytest

from gridrisk_tasks.composite.factors import dominant_scales, scaled
from gridrisk_tasks.network.configurations import Configurations
from gridrisk_tasks.network.outage_data import BranchOutages
from tests.support.brute_force import AngleModel
from tests.support.cases import branch, bus, network_of, ring, splits_network, unit


def numbered(unavailability, depth, floor=0.0, limit=10**9):
    outages = BranchOutages(
        branches=tuple((3 * n,) for n in range(len(unavailability))),
        unavailability=np.array(unavailability),
        repair_h=np.linspace(10, 50, len(unavailability)),
    )
    return Configurations(outages, depth, floor, limit)


@pytest.mark.parametrize("floor", [0, 2e-4])
@pytest.mark.parametrize("depth", [0, 1, 2, 3, 9])
def test_configurations_are_each_numbered_once_from_the_most_probable_down(depth, floor):
    out = np.array([0.1, 0.02, 0.3, 0, 0.05, 0.1, 0.02])
    configurations = numbered(out, depth, floor)
    every = {
        chosen: np.where(np.isin(range(7), chosen), out, 1 - out).prod()
        for size in range(depth + 1)
        for chosen in itertools.combinations(range(7), size)
    }
    expected = {chosen: chance for chosen, chance in every.items() if chance >= floor}
    found = [configurations.at(number) for number in range(configurations.count)]
    assert {tuple(each.opened // 3): each.probability for each in found} == pytest.approx(expected)
    assert [each.probability for each in found] == pytest.approx(sorted(expected.values())[::-1])
    assert configurations.untested_probability == pytest.approx(1 - sum(expected.values()))
    repairs = 8760 / configurations.outages.repair_h
    for each in found:
        on = set(each.outages)
        added = [n for n in set(range(7)) - on if tuple(sorted(on | {n})) in expected]
        failures = (repairs * out / (1 - out))[added].sum()
        assert each.net_exit_per_year == pytest.approx(repairs[list(on)].sum() - failures)


def test_outages_of_many_different_odds_keep_all_above_the_floor():
    out = np.exp(np.random.default_rng(1).uniform(-12, -3, 90))
    configurations, floor = numbered(out, 3, floor=1e-7), 1e-7
    found = [configurations.at(number) for number in range(configurations.count)]
    kept, odds = {tuple(each.outages) for each in found}, out / (1 - out)
    wanted = [
        chosen
        for chosen in itertools.combinations(range(90), 3)
        if configurations.intact_probability * odds[list(chosen)].prod() >= floor
    ]
    assert len(kept) == len(found) and kept >= set(wanted) and len(wanted) > 1000
    probability = np.array([each.probability for each in found])
    assert (probability <= 2 * np.minimum.accumulate(probability)).all()
    assert configurations.untested_probability == pytest.approx(1 - probability.sum())


def test_a_hundred_million_configurations_are_numbered_without_a_list():
    configurations = numbered(np.full(1000, 1e-4), 3)
    assert configurations.count == 1 + 1000 + 499_500 + 166_167_000
    assert list(configurations.at(configurations.count - 1).outages) == [997, 998, 999]


def test_untested_probability_keeps_its_digits():
    assert numbered([1e-10] * 2, 1).untested_probability == pytest.approx(1e-20, rel=1e-12, abs=0)


def test_separations_agree_with_the_rank_of_the_incidence_matrix():
    network = network_of(ring())
    for opened in itertools.combinations(range(7), 3):
        assert (
            splits_network(network, np.array(opened)) == AngleModel(ring(), opened, True).is_split
        )


def test_isolated_and_empty_parts_are_left_out():
    case = ring()
    case["bus"] = [bus(1, 4, 9), bus(2), bus(3), *case["bus"]]
    case["gen"].insert(0, unit(1, 50))
    case["branch"] = [branch(1, 10), branch(2, 3), branch(10, 30, on=0), *case["branch"]]
    network = network_of(case)
    assert list(network.buses.number) == [10, 20, 30, 40, 50]
    assert list(network.unit_labels) == ["10:1", "10:2", "20:1", "40:1"]
    assert list(network.branch_labels[:3]) == ["10-20:1", "20-10:2", "10-30:2"]


def test_scaling_of_the_first_line_of_table_7_1():
    factors = np.array([[0.7371, -1.5524]])
    scales = dominant_scales(factors, np.array([1000, 1000]), np.array([-802.9]))
    assert scaled(factors, scales)[0] == pytest.approx([0.7371, -1.5400])
    assert scales[0] == pytest.approx([1, 0.992], abs=1e-4)
