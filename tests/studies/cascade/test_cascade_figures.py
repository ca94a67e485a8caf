"""A cascade study's figures, against the event tree of a small grid."""

import numpy as np
import pytest

from gridrisk.report.terminal import summary_text
from tests.support.cascades import (
    LINE_RATE,
    TREE_STUDY,
    UNIT_RATE,
    exact_ends,
    run_cascade,
    square,
    write_cascade,
)
from tests.support.cases import branch, bus, unit
from tests.support.event_tree import EventTree


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return write_cascade(tmp_path_factory.mktemp("square"))


@pytest.fixture(scope="module")
def runs(study):
    return {
        "tilted": run_cascade(study, most_samples=6000, **TREE_STUDY),
        "plain": run_cascade(study, most_samples=8000, importance_sampling=False, **TREE_STUDY),
        "enumerated": run_cascade(study, method="enumeration", repeats=1000, **TREE_STUDY),
    }


def assert_agrees(result, name, expected, most_error):
    error = result[f"{name}_stderr"].values
    assert (np.abs(result[name].values - expected) <= 3.5 * error + 1e-12).all(), name
    assert error.max() <= most_error * np.max(expected), name


@pytest.mark.parametrize(
    ("how", "most_error"), [("tilted", 0.04), ("plain", 0.2), ("enumerated", 0.2)]
)
def test_risk_agrees_with_the_event_tree(runs, how, most_error):
    result, ends = runs[how], exact_ends()
    assert (
        ends.frequency.sum()
        == pytest.approx(result.event_frequency)
        == 5 * LINE_RATE + 3 * UNIT_RATE
    )
    assert_agrees(result, "risk", ends.frequency @ ends.lost_mw, most_error)
    assert_agrees(result, "loss_frequency", ends.frequency @ (ends.lost_mw > 0), most_error)
    assert_agrees(result, "spread_frequency", ends.frequency @ (ends.outages > 1), 2 * most_error)
    for parts in ("cause_risk", "initiator_risk", "bus_risk", "area_risk"):
        assert float(result[parts].sum()) == pytest.approx(float(result.risk))
    for name in ("risk", "loss_frequency", "spread_frequency"):
        assert float(result[f"{name}_by_batch"].mean()) == pytest.approx(float(result[name]))


def test_the_tail_and_each_events_share_agree_with_the_tree(runs):
    result, ends = runs["tilted"], exact_ends()
    tail = [
        ends.frequency[ends.lost_mw >= size - 1e-6].sum() for size in result.lost_load_mw.values
    ]
    assert_agrees(result, "exceedance_frequency", np.array(tail), 0.05)
    by_event = (ends.frequency * ends.lost_mw).groupby(ends.initiator).sum().to_numpy()
    assert_agrees(result, "initiator_risk", by_event, 0.1)
    assert result.branch_start_risk.values == pytest.approx(result.initiator_risk.values[:5])


def test_importance_sampling_gains_what_it_reports(runs):
    result, ends = runs["tilted"], exact_ends()
    risk, frequency = ends.frequency @ ends.lost_mw, ends.frequency.sum()
    plain_variance = frequency * (ends.frequency @ ends.lost_mw**2) - risk**2
    gain = plain_variance / float(result.samples * result.risk_stderr**2)
    assert gain > 5
    assert float(result.sampling_gain) == pytest.approx(gain, rel=0.15)


def tight_square():
    case = square()
    case["branch"][4][5] = 70
    return case


def test_with_nothing_left_to_chance_enumeration_is_exact(tmp_path):
    towers = "group,from_bus,to_bus,outages_per_year,repair_h\nTower,1,3,0.3,20\nTower,2,3,,\n"
    study = write_cascade(tmp_path, tight_square(), common_mode=towers)
    result = run_cascade(study, method="enumeration", outage_depth=2, relieve_before=False)

    tree, events = EventTree(tight_square()), [*([each] for each in range(8)), [1, 4]]
    rates = np.array([LINE_RATE] * 5 + [UNIT_RATE] * 3 + [0.3])
    odds = np.append(rates * ([10] * 5 + [50] * 3 + [20]) / 8760, 1)
    lost = [
        [
            0 if {*own} <= {*prior} else next(iter(tree.ends_of(own, 1, prior)))[0]
            for prior in (*events, [])
        ]
        for own in events
    ]
    assert result.initiator_lost_load_mw.values == pytest.approx(lost @ odds / odds.sum())
    assert float(result.risk) == pytest.approx(rates @ lost @ odds / odds.sum())
    assert float(result.untested_probability) == pytest.approx(
        1 - odds.sum() / (1 + odds[:-1]).prod()
    )
    assert result.samples == 90 and "risk_stderr" not in result
    assert any("may then trip" in notice for notice in result.notices)

    sampled = run_cascade(study, outage_depth=2, relieve_before=False, most_samples=1500)
    assert_agrees(sampled, "risk", float(result.risk), 0.05)


def test_the_branches_that_spread_and_the_logs_estimator(tmp_path):
    """With the diagonal out, the other two branches to bus 3 trip, and its 90 MW are lost."""
    case = square()
    case["branch"][1][5], case["branch"][2][5], case["branch"][3][5] = 60, 45, 200
    listed = "contingency,from_bus,to_bus,outages_per_year\nDiagonal,1,3,0.5\nSafe,4,1,1.5\n"
    result = run_cascade(write_cascade(tmp_path, case, contingencies=listed), method="enumeration")
    assert result.initiator_lost_load_mw.values == pytest.approx([90, 0])
    assert result.branch_start_risk.values == pytest.approx([0, 0, 0, 0, 45])
    assert result.branch_spread_risk.values == pytest.approx([0, 45, 45, 0, 0])
    assert result.bus_risk.values == pytest.approx([0, 0, 45, 0])
    assert result.mechanism_trip_frequency.values == pytest.approx([1, 0, 0, 0])
    assert float(result.propagation) == pytest.approx(2 * 0.5 / (3 * 0.5 + 1.5))
    assert result.worst_initiator.values.tolist() == ["Diagonal"]


def test_a_study_that_sees_no_loss_gives_a_bound(study):
    result = run_cascade(study, load_scale=0.3, most_samples=300, importance_sampling=False)
    assert result.risk == 0
    assert float(result.loss_frequency_bound / result.event_frequency) == pytest.approx(
        0.01, rel=0.01
    )
    assert "fewer than 0.21 a year do" in summary_text(result)


def test_a_few_loads_are_enumerated_too(tmp_path):
    study = write_cascade(
        tmp_path, tight_square(), load_duration="load_mw,hours\n80,6570\n160,2190"
    )
    result = run_cascade(study, method="enumeration")
    tree, rates = EventTree(tight_square()), np.array([LINE_RATE] * 5 + [UNIT_RATE] * 3)
    lost = [[next(iter(tree.ends_of([own], scale)))[0] for scale in (0.5, 1)] for own in range(8)]
    assert float(result.risk) == pytest.approx(rates @ lost @ [0.75, 0.25]) and result.risk > 0
    assert result.samples == 16 and "risk_stderr" not in result
    assert "risk_stderr" in run_cascade(study, method="enumeration", load_scale=[1, 0.9], repeats=3)


def test_few_tilted_cascades_keep_their_gain_in_the_error_of_propagation(tmp_path):
    """One line takes the other out if its breaker at their common bus sticks."""
    case = {
        "bus": [bus(1, 3), bus(2, 1, 100), bus(3)],
        "gen": [unit(1, 200, 100)],
        "branch": [branch(1, 2), branch(1, 3)],
    }
    study = write_cascade(tmp_path, case, contingencies="name,from,to\nFeeder,1,2\n")
    result = run_cascade(study, stuck_breaker_probability=1e-3, most_samples=100)
    assert_agrees(result, "propagation", 1e-3 / (1 + 1e-3), 0.5)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"stuck_breaker_probability": 0.01}, "meets few of its failures of protection"),
        ({"network__rating_scale": 0.45}, "the least rise in its flow trips it"),
    ],
)
def test_what_can_mislead_in_a_result_is_told(study, overrides, message):
    assert message in str(run_cascade(study, method="enumeration", **overrides).notices)
