"""Fault trees and block diagrams, from the study file to the figures."""

import numpy as np
import pytest
from scipy import stats

from gridrisk.errors import InputError
from gridrisk.inputs.dependability import compile_apart
from gridrisk.kinds.scheme_reliability import KIND
from tests.support.schemes import FEW_TIMES, OWN, load_text, run_text

BRIDGE = """
[components]
a.probability = 0.1
b.probability = 0.2
c.probability = 0.3
d.probability = 0.4
e.probability = 0.5
[logic.works]
bridge = [["a", "c"], ["b", "d"], ["a", "e", "d"], ["b", "e", "c"]]
"""
PAIR = """
[components]
a = { rate_per_h = 1e-7, test_interval_h = 1000 }
b = { rate_per_h = 1e-7, test_interval_h = 1000 }
[logic.works]
pair = "a or b"
"""


def bridge(a=0.1, b=0.2, c=0.3, d=0.4, e=0.5):
    closed = (1 - a * b) * (1 - c * d)
    opened = 1 - (1 - (1 - a) * (1 - c)) * (1 - (1 - b) * (1 - d))
    return 1 - (1 - e) * closed - e * opened


def test_a_bridge_has_its_textbook_probability_cut_sets_and_importance():
    result = run_text(BRIDGE).sel(model="bridge")
    assert result.failure_probability == pytest.approx(bridge())
    assert set(result.cut_set_events.values) == {"c + d", "b + c + e", "a + b", "a + d + e"}
    assert result.cut_set_probability.values == pytest.approx([0.12, 0.03, 0.02, 0.02])
    assert result.cut_sets_by_order.to_series().to_dict() == {1: 0, 2: 2, 3: 2}
    for name in "abcde":
        own, down, sound = result.sel(event=name), bridge(**{name: 1}), bridge(**{name: 0})
        assert own.birnbaum == pytest.approx(down - sound)
        assert own.criticality == pytest.approx(1 - sound / bridge())
        assert own.achievement_worth == pytest.approx(down / bridge())
        assert own.reduction_worth == pytest.approx(bridge() / sound)
    assert np.isnan(result.failure_frequency)


@pytest.mark.parametrize(
    ("settings", "share"),
    [
        ({}, 1 / 3),
        ({"components.b.first_test_h": 500}, 5 / 24),
        ({f"{OWN}.test_interval_scale": 0.5}, 1 / 12),
    ],
)
def test_a_tested_pair_is_averaged_as_a_pair(settings, share):
    result = run_text(PAIR, settings | FEW_TIMES).sel(model="pair")
    assert result.failure_probability == pytest.approx(share * 1e-8, rel=2e-4, abs=0)
    assert result.cut_set_probability[0] == pytest.approx(float(result.failure_probability), abs=0)
    assert np.isinf(result.reduction_worth).all()


@pytest.mark.parametrize("settings", [{}, {f"{OWN}.mission_h": 2500}])
def test_a_tree_agrees_with_the_markov_model_of_its_components(settings):
    text = """
    [components]
    a = { rate_per_year = 3, repair_h = 80, test_interval_h = 600, detected_share = 0.3 }
    b = { rate_per_year = 2, repair_h = 5, test_interval_h = 400, first_test_h = 100 }
    c = { mttf_h = 3000, repair_h = 200 }
    fire = { rate_per_year = 0.1, test_interval_h = 1200 }
    [logic]
    works.voted = "k_of_n(2, a, b, c)"
    common_causes.fire = ["a", "b"]
    [markov.chain]
    structure = "voted"
    """
    result = run_text(text, settings | {f"{OWN}.times_h": [0, 100, 600, 601, 2000]})
    means = ("failure_probability", "failure_frequency", "mean_down_h", "mean_first_failure_h")
    for name in (*means, "failure_probability_in_time", "first_failure_probability"):
        tree, chain = result[name].values
        assert tree == pytest.approx(chain, rel=1e-9), name
    assert (
        result.first_failure_probability[:, 1:] > result.failure_probability_in_time[:, 1:]
    ).all()


def test_what_is_never_mended_needs_a_mission():
    text = '[components]\na.mttf_h = 1000\nb.mttf_h = 1000\n[logic.works]\npair = "a or b"'
    with pytest.raises(InputError, match=r"line 3: some failures of a are never mended"):
        load_text(text)
    result = run_text(text, {f"{OWN}.mission_h": 1000, f"{OWN}.times_h": 1000})
    assert result.failure_probability_in_time.item() == pytest.approx((1 - np.exp(-1)) ** 2)
    assert result.mean_first_failure_h.item() == pytest.approx(1500)


def test_a_beta_factor_moves_a_share_to_the_cause():
    settings = {"components.both.beta": 0.1, "logic.common_causes.both": ["a", "b"]}
    result = run_text(PAIR, settings | FEW_TIMES)
    assert result.event_rate_per_year.values / 8760e-7 == pytest.approx([0.9, 0.9, 0.1])
    assert result.failure_probability.item() == pytest.approx(5e-6 + 0.9e-4**2 / 3, rel=1e-5)


@pytest.mark.parametrize(
    ("own", "hours_down"),
    [
        ({"test_interval_h": 500}, 0.1 * 250 + 8),
        ({"test_interval_h": 500, "repair_h": 20}, 0.1 * 250 + 20),
        ({"test_interval_h": 500, "detected_share": 0.5}, 0.5 * 250 + 8),
    ],
)
def test_a_cause_has_from_its_members_each_key_that_it_lacks(own, hours_down):
    text = PAIR.replace("1000 }", "1000, detected_share = 0.9, repair_h = 8 }")
    settings = {"components.both": {"beta": 0.1, **own}, "logic.common_causes.both": ["a", "b"]}
    result = run_text(text, settings | {"components.b.first_test_h": 500} | FEW_TIMES)
    assert result.event_probability[2].item() == pytest.approx(1e-8 * hours_down, rel=1e-5)


def test_the_curve_of_a_long_mission_shows_what_frequent_tests_do():
    result = run_text(PAIR, {f"{OWN}.mission_h": 240_000})
    late = result.failure_probability_in_time.sel(time_h=slice(200_000, None))
    assert late.max().item() == pytest.approx(1e-8, rel=1e-3)
    assert late.min().item() < 1e-11


def test_the_summary_tells_of_a_top_that_is_uncertain():
    settings = {f"components.{name}": {"probability": 0.01, "error_factor": 3} for name in "cd"}
    settings |= {"components.both.beta": 0.1, "logic.common_causes.both": ["c", "d"]}
    settings |= {"logic.works.other": "c or d", f"{OWN}.most_samples": 100}
    result = run_text(PAIR, settings | FEW_TIMES)
    assert result.mean_failure_probability_stderr.sel(model="pair") == 0
    assert "rates, other is failed" in str(KIND.summarise(result))
    assert result.headline[-1]["at"] == {"model": "other"}
    assert "c, d are uncertain together" in result.notices[0]


def test_failure_modes_and_effects_come_from_a_table_with_the_study_laid_over_it():
    table = (
        "Component;Failure mode;Failures per year;MTTR;Test interval (h);DC %;Uncertainty group\n"
        "relay;dead;0,02;8;8760;60;-\nrelay;spurious;0,01;8;;;-\nbattery;-;0,1;4;;;\nspare;;0,1;4;;;"
    )
    text = """
    component_table = "parts.csv"
    components.relay.modes.dead.test_interval_h = 4380
    components.battery.mttf_h = 8760
    [logic.fails]
    supply = "battery and spare"
    no_trip = "supply or channel"
    channel = "relay.dead"
    any_fault = "relay"
    """
    result = run_text(text, FEW_TIMES, parts_csv=table)
    assert result.model.values.tolist() == ["no_trip", "any_fault"]
    assert result.event_rate_per_year.values == pytest.approx([0.02, 0.01, 1, 0.1])
    assert result.event_mode.values.tolist() == ["dead", "spurious", "", ""]
    assert result.event_detection[0] == "60 % at once, else by test every 4,380 h"
    assert result.event_part_of.values.tolist()[1:] == ["any_fault", "supply", "supply"]
    effects = [set(each.split(", ")) for each in result.event_effect.values]
    assert effects == [{"no_trip", "any_fault", "channel"}, {"any_fault"}, {""}, {""}]


def test_a_structure_that_a_failure_mends_has_no_frequency():
    result = run_text(PAIR, {"logic.works.pair": "not a or b", **FEW_TIMES})
    assert result.cut_set_events.values.tolist() == ["b"]
    assert np.isnan(result.failure_frequency).all()
    assert "A failure can mend pair" in result.notices[0]


@pytest.mark.parametrize("is_shared", [False, True])
def test_uncertain_probabilities_give_a_lognormal_product(is_shared):
    own = "probability = 0.003, error_factor = 3" + ', uncertainty_group = "g"' * is_shared
    text = f'components.a = {{ {own} }}\ncomponents.b = {{ {own} }}\nlogic.fails.top = "a and b"'
    result, sigma = run_text(text, {f"{OWN}.most_samples": 40_000}).sel(model="top"), 0.667909
    exact = stats.lognorm(sigma * (2 if is_shared else 2**0.5), scale=9e-6 * np.exp(-(sigma**2)))
    for name, expected in (
        ("mean_failure_probability", exact.mean()),
        ("failure_probability_quantile", exact.ppf([0.05, 0.5, 0.95])),
        ("level_probability", exact.cdf([1e-1, 1e-2, 1e-3, 1e-4])),
    ):
        error = result[f"{name}_stderr"]
        assert (abs(result[name] - expected) <= 3.5 * error + 1e-4 * expected).all(), name
        assert (error < 0.02 * expected).all()
    assert result.failure_probability == pytest.approx(9e-6)


def wide_tree(pairs, scattered):
    """With `scattered`, each pair's events lie far apart in the order, which is the worst case."""
    names = [f"{side}{at}" for side in "ab" for at in range(pairs)]
    lines = [f"components.{name}.probability = 0.01" for name in names]
    top = " or ".join(f"a{at} and b{at}" for at in range(pairs))
    return "\n".join(
        [*lines, f'logic.fails.top = "{(" and ".join(names) + " or ") * scattered}{top}"']
    )


def test_a_large_tree_is_compiled_apart_and_a_monstrous_one_is_stopped(monkeypatch):
    result = run_text(wide_tree(400, scattered=False), FEW_TIMES)
    assert result.failure_probability.item() == pytest.approx(1 - (1 - 1e-4) ** 400)
    monkeypatch.setattr(compile_apart, "MOST_BYTES", 50_000_000)
    with pytest.raises(
        InputError, match=r"line 82: the decision diagram of top is too large .* GB"
    ):
        load_text(wide_tree(40, scattered=True))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"logic.works.pair": "a or c"}, "pair uses c, but there is no such component"),
        ({"logic.works.pair": "a or pair"}, "pair depends on itself: pair -> pair"),
        ({"components.a.probability": 0.1}, "a has probability and rate_per_h"),
        ({"components.c": {"repair_h": 5}}, "c has no failure data"),
        ({"components.c": {"probability": 0.1, "repair_h": 5}}, "repair_h has no effect"),
        ({"components.a.detected_share": 0.5}, "no repair_h for what is detected"),
        ({"components.a.first_test_h": 2000}, "no shorter than its first_test_h"),
        ({"components.a.modes.x.mttf_h": 5}, "Move its rate_per_h to them"),
        (
            {"components.a.test_interval_h": 999.99},
            r"line 7: the tests of pair .* divide each other",
        ),
        ({f"{OWN}.mission_h": 1e9}, "over 5,000 times in the mission"),
        ({f"{OWN}.tops": "pear"}, "there is no structure pear. Did you mean pair"),
        ({f"{OWN}.mision_h": 5}, "Did you mean mission_h"),
        ({"components.c.beta": 0.1}, "c has a beta, but no members"),
        (
            {"components.c.beta": 0.1, "logic.common_causes.c": ["a", "b"]}
            | {"components.b.rate_per_h": 1e-6},
            "a and b differ in their failure data",
        ),
        (
            {"components.c.beta": 0.1, "logic.common_causes.c": ["a", "b"]}
            | {"components.b.first_test_h": 500},
            "tested or repaired differently",
        ),
        (
            {"components.c.beta": 0.6, "logic.common_causes": {"c": ["a", "b"], "d": ["a", "b"]}}
            | {"components.d.beta": 0.6},
            "line 4: the betas of the causes of a add up to 1.2",
        ),
        (
            {"components.c": {"beta": 0.1, "detected_share": 0.5}}
            | {"logic.common_causes.c": ["a", "b"]},
            "c has a beta, but no repair_h for what is detected",
        ),
        (
            {"markov.m.structure": "pair", "logic.works": {"pair": "a or b", "m.x": "a"}},
            "m.x would be taken for a state or class of m",
        ),
        ({"logic.works": {}}, "there is nothing to assess"),
    ],
)
def test_mistakes_are_named(settings, message):
    with pytest.raises(InputError, match=message):
        load_text(PAIR, settings)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("component,mttf_h,repair_h,Test interval\nc,1e5,8,1", "not headed as hours"),
        ("component,mttf_h,repair_h\nc,1e5,0", "row 2: repair_h is 0, but must be greater"),
        ("component,probability\nc,0.1\nc,0.2", "row 3: c already has"),
        ("component,mode,probability\nc,x,0.1\nC,y,0.2", "row 3: C looks like c"),
        ("component,mode,probability\nc,,0.1\nc,x,0.2", "row 2: c has modes"),
    ],
)
def test_mistakes_in_the_table_are_named(table, message):
    with pytest.raises(InputError, match=message):
        load_text(PAIR, {"component_table": "parts.csv"}, parts_csv=table)
