import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from gridrisk_tasks.composite import factor_rows, profiles
from gridrisk_tasks.convolution import shedding
from gridrisk_tasks.convolution.bounds import overload_bounds
from gridrisk_tasks.convolution.exact import outage_table
from gridrisk_tasks.convolution.flows import convolve_flows
from gridrisk_tasks.convolution.joint import convolve_jointly, outage_cells
from gridrisk_tasks.convolution.quadratic import convolve
from gridrisk_tasks.network.directed_flows import DirectedFlows
from tests.support.brute_force import all_states
from tests.support.cases import unit_states

seeds = st.integers(0, 2**32 - 1)


def random_units(random, count, decimals=0):
    capacity_mw = random.uniform(10, 300, count).round(decimals)
    derated_rate = random.uniform(0, 0.2, count) * (random.random(count) < 0.5)
    derated_mw = (capacity_mw * random.random(count)).round(decimals)
    return unit_states(capacity_mw, random.uniform(0, 0.2, count), derated_mw, derated_rate)


def every_loss(units):
    available_mw, probability = map(np.array, zip(*all_states(units), strict=True))
    return units.capacity_mw - available_mw, probability


def directed(factors, full_output_mw, rating_mw, load_factors=None):
    count = len(factors)
    return DirectedFlows(
        branch=np.arange(count),
        direction=np.ones(count, dtype=int),
        rating_mw=np.array(rating_mw, float),
        full_output_mw=np.array(full_output_mw, float),
        unit_factors=np.array(factors, float),
        load_factors=np.zeros((count, 1))
        if load_factors is None
        else np.array(load_factors, float),
    )


@given(seeds, st.integers(0, 2))
def test_exact_recursion_equals_enumeration(seed, decimals):
    random = np.random.default_rng(seed)
    units = random_units(random, 5, decimals)
    lost_mw, probability = every_loss(units)
    outage_mw = np.append(random.uniform(-10, 900, 8), lost_mw.sum(axis=1)[:8])
    excess_mw = lost_mw.sum(axis=1)[:, None] - outage_mw
    table = outage_table(units)
    assert table.exceeds(outage_mw) == pytest.approx(probability @ (excess_mw > 1e-9), rel=1e-10)
    assert table.mean_excess_mw(outage_mw) == pytest.approx(
        probability @ excess_mw.clip(0), abs=1e-9
    )


def test_exact_recursion_keeps_far_tails():
    found = outage_table(unit_states(np.full(200, 10), 0.05)).exceeds(np.array([1000.0]))
    assert found == pytest.approx(stats.binom.sf(100, 200, 0.05), rel=1e-10, abs=0)


@pytest.mark.parametrize("third_mw", [33.333333, 100 / 3])
def test_ties_hold_for_a_plant_divided_into_equal_units(third_mw):
    found = outage_table(unit_states(np.full(4, third_mw), 0.1)).exceeds(third_mw * np.arange(4))
    assert found == pytest.approx(stats.binom.sf(np.arange(4), 4, 0.1))


def test_capacities_off_the_grid_keep_their_mean():
    units = unit_states([np.pi, 10 * np.e], [0.1, 0.3])
    found = outage_table(units, most_points=100).mean_excess_mw(np.zeros(1))
    assert found == pytest.approx(0.1 * np.pi + 3 * np.e)


@given(seeds)
def test_quadratic_kernel_equals_fitting_each_parabola(seed):
    random = np.random.default_rng(seed)
    shifts = random.uniform(-1.5, 2.5, (60, 1)) * [1, 0.4]
    probability = random.uniform(0.1, 0.3, (60, 2))
    points = np.arange(-100, 260)
    values = np.clip(80.5 - points, 0, 1)
    for unit_shifts, chances in zip(shifts, probability, strict=True):
        total = (1 - chances.sum()) * values
        for shift, chance in zip(unit_shifts, chances, strict=True):
            nodes = np.arange(3) - np.floor(shift) - 1
            around = [np.interp(points + node, points, values) for node in nodes]
            total += chance * np.polyval(np.polyfit(nodes, around, 2), -shift)
        values = total
    assert convolve(shifts, probability, 80, 160)[90:] == pytest.approx(values[190:260], abs=1e-5)


@given(seeds)
def test_flow_distribution_and_bound_against_enumeration(seed):
    random = np.random.default_rng(seed)
    units, factors = random_units(random, 7), random.uniform(-0.5, 0.5, (1, 7))
    lost_mw, probability = every_loss(units)
    flow_mw = 200 - lost_mw @ factors[0]
    rating_mw = max(random.uniform(flow_mw.min(), flow_mw.max()), 1)
    flows = directed(factors, [200], [rating_mw])
    assert overload_bounds(flows, units, 0)[0] >= probability @ (flow_mw > rating_mw)
    found = convolve_flows(flows, units, 4096)
    levels_mw = found.first_mw[0] + found.step_mw[0] * np.arange(4096)
    over = np.clip((levels_mw - rating_mw) / found.step_mw[0] + 0.5, 0, 1)
    mean_overload_mw = found.step_mw[0] * found.exceedance[0] @ over
    assert mean_overload_mw == pytest.approx(
        probability @ (flow_mw - rating_mw).clip(0), rel=0.01, abs=1e-3
    )


def test_lumping_small_units_leaves_a_flow_distribution_as_it_was():
    random = np.random.default_rng(2)
    units, factors = random_units(random, 400), random.normal(0, 0.3, (5, 400)) ** 3
    spread_mw = np.sqrt(factors**2 @ units.variance_mw2)
    flows = directed(factors, np.zeros(5), spread_mw * np.arange(5) - factors @ units.mean_lost_mw)
    fine = convolve_flows(flows, units, 8000).overload_probability
    lumped = convolve_flows(flows, units, 360, lump=True).overload_probability
    assert lumped == pytest.approx(fine, rel=0.02)


@given(seeds)
def test_a_profile_s_likely_levels_are_passed_no_more_often_than_they_say(seed):
    random = np.random.default_rng(seed)
    units, factors = random_units(random, 9), random.uniform(-0.5, 0.5, (3, 9))
    lost_mw, probability = every_loss(units)
    flow_mw = factors @ units.capacity_mw
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(profiles, "_LARGEST_MOVERS", 4)
        found = profiles.profile_branches(factors, factors, units, units.capacity_mw, flow_mw, 0)
    flows_mw = (flow_mw - lost_mw @ factors.T)[..., None] * [1, -1]
    assert found.highest_mw == pytest.approx(flows_mw.max(axis=0))
    assert (found.likely_mw(0.1) < found.highest_mw).any()
    for chance in (0.1, 1e-3, 1e-5):
        assert (
            np.tensordot(probability, flows_mw > found.likely_mw(chance) + 1e-9, 1) <= chance
        ).all()


def test_rows_of_factors_are_the_same_when_few_can_be_kept(monkeypatch):
    monkeypatch.setattr(factor_rows, "MOST_KEPT", 200)
    random = np.random.default_rng(1)
    stored = random.normal(size=(5, 1000))
    rows = factor_rows.FactorRows(stored)
    for count in random.integers(1, 60, 40):
        kept, slot = rows.locate(branch := random.integers(0, 1000, count))
        assert np.array_equal(kept[slot], stored.T[branch]) and len(kept) < 120


def test_joint_distribution_against_enumeration():
    random = np.random.default_rng(3)
    units, factors = random_units(random, 9), random.uniform(-0.5, 0.5, 9)
    lost_mw, probability = every_loss(units)
    flow_mw, cells = 100 - lost_mw @ factors, outage_cells(outage_table(units))
    span_mw = (np.array([110.0]), np.array([flow_mw.max()]))
    joint = convolve_jointly(directed([factors], [100], [110]), units, cells, span_mw, 192)
    in_cell = -np.diff(cells.at_least[cells.edges])
    cell_mw = np.arange(len(in_cell)) * cells.width * cells.step_mw
    # Over a band of rows, so that no single state's place beside a row matters.
    levels_mw = joint.first_mw + joint.step_mw * np.arange(20, 120)
    passes = (flow_mw[:, None] > levels_mw).mean(axis=1)
    band = joint.chance[0, 20:120].mean(axis=0) * in_cell
    assert band.sum() == pytest.approx(probability @ passes, rel=0.03)
    exit_per_year = units.net_exit_per_year(lost_mw).sum(axis=1)
    assert joint.per_year[0, 20:120].mean(axis=0) @ in_cell == pytest.approx(
        (probability * passes) @ exit_per_year, rel=0.03
    )
    mean_out_mw = (probability * passes) @ lost_mw.sum(axis=1) / (probability @ passes)
    assert band @ cell_mw / band.sum() == pytest.approx(mean_out_mw, rel=0.02)


def mean_shed_mw(flows, units, load_mw=(1e4,), min_factor=0.0):
    found = convolve_flows(flows, units, 4096)
    swing = flows.unit_factors * np.sqrt(units.variance_mw2)
    swing /= np.linalg.norm(swing, axis=1, keepdims=True)
    overloads = shedding.Overloads(
        flows.rating_mw, found.first_mw, found.step_mw, found.exceedance,
        flows.unit_factors, flows.load_factors, swing @ swing.T,
    )  # fmt: skip
    remedies = shedding.Remedies(
        units.capacity_mw, np.array(load_mw, float), np.zeros(len(load_mw), int), min_factor
    )
    slices, unrelieved = shedding.shed_overloads(overloads, remedies, shedding.rungs(1e-12))
    return slices.probability @ slices.shed_mw, unrelieved


def test_branches_in_series_are_relieved_once():
    flows = directed([[0.5, 0], [0.5, 0]], [50, 50], [40, 30])
    assert mean_shed_mw(flows, unit_states([100, 100], 0.1))[0] == pytest.approx(0.9 * 40, rel=0.01)


def test_overloads_that_never_coincide_do_not_relieve_each_other():
    """The first unit's outage drives one flow up and the other down. The second unit cures both."""
    flows = directed([[0.3, 1], [-0.3, 1]], [100, 70], [90, 90])
    assert mean_shed_mw(flows, unit_states([100, 100], [0.3, 0]))[0] == pytest.approx(10, rel=0.02)


def test_the_next_pair_takes_over_when_a_load_is_used_up():
    flows = directed([[0.2]], [20], [10], load_factors=[[-0.3, 0]])
    shed_mw, unrelieved = mean_shed_mw(flows, unit_states([100], 0.1), load_mw=(8, 1e4))
    assert shed_mw == pytest.approx(0.9 * (8 + 6 / 0.2), rel=0.01)
    assert not unrelieved.any()


def test_an_overload_that_no_pair_relieves_is_reported_unless_a_least_factor_is_assumed():
    flows, units = directed([[0.2]], [20], [10], load_factors=[[0.2]]), unit_states([100], 0.1)
    assert mean_shed_mw(flows, units)[1] == pytest.approx([0.9], rel=0.01)
    assert mean_shed_mw(flows, units, min_factor=0.5)[0] == pytest.approx(0.9 * 20, rel=0.01)
