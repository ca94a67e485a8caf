"""Failures, checks, votes and blame, against closed forms and against a plain event loop."""

import numpy as np
import pytest
from scipy.integrate import quad

from gridrisk_tasks.protection.records import FIGURES
from gridrisk_tasks.protection.simulation import simulate
from tests.support.plain_protection import PlainLoop
from tests.support.protection import ONE_RELAY, assert_agrees, load, run

EVERYTHING = """
[components]
a = { repair_h = 200, modes.fails_to_open.rate_per_year = 1, modes.false_opening.rate_per_year = 1 }
b = { repair_h = 300, modes.fails_to_open.rate_per_year = 1, modes.false_opening.rate_per_year = 1 }
shared.beta = 0.2
[components.c]
repair_h = 100
modes.knocked_down = { process = "weibull", scale_years = 1.1, shape = 3, age_years = 0.5 }
modes.false_opening = { process = "power_law", rate_per_year = 0.5, shape = 1.8 }
[components.cb]
repair_h = 400
modes.knocked_down = { rate_per_year = 0.3 }
modes.fails_to_close = { process = "gamma", mean_years = 1, shape = 2 }
modes.false_opening = { rate_per_year = 0.2 }
modes.false_closing = { rate_per_year = 0.6 }
[logic]
common_causes.shared = ["a", "b"]
works.opening = "cb and k_of_n(2, a, b, c)"
works.fast = "cb and a"
works.manual_opening = "cb"
works.closing = "cb"
works.false_trip_path = "cb"
fails.false_opening = "at_least(2, a, b, c)"
[protection]
years = 3
periods_per_year = 0.6667
duration_distribution = "lognormal"
duration_spread = 0.5
faults.permanent = { rate_per_year = 0.8, repair_h = 300 }
faults.temporary = { rate_per_year = 1, repair_h = 0, opening = "fast" }
faults.fire = { process = "gamma", mean_years = 3, shape = 2, repair_h = 500, fails = ["c"] }
maintenance.routine = { per_year = [1, 2], duration_h = 150, effectiveness = 0.6, cost = 3 }
maintenance.walk = { rate_per_year = 2, in_service = true, coverage = 0.5, effectiveness = 0.5 }
maintenance.swap = { at_years = 1.6, in_service = true, components = "c", renews = true }
self_checks.weekly = { interval_h = 168, components = "a", effectiveness = 0.2, coverage = 0.6 }
self_checks.alarm = { components = "cb", coverage = 0.3 }
"""
OTHER_RULES = {
    "protection.calls_expose": "on_failure",
    "protection.isolate_for_repair": False,
    "protection.overlap_repairs": False,
}


def scheme_of(text, overrides=None):
    return load(text, overrides).points[0].inputs.scheme


@pytest.mark.parametrize("rules", [{}, OTHER_RULES])
def test_every_feature_at_once_agrees_with_the_plain_loop(rules):
    scheme, runs, plain_runs = scheme_of(EVERYTHING, rules), 40_000, 1500
    sums, loop = simulate(scheme, 1, range(runs)), PlainLoop(scheme)
    plain = loop.simulate(plain_runs)
    error = plain.std(axis=0) * np.sqrt(1 / plain_runs + 1 / runs)
    assert plain.mean(axis=0).min() > 0.1
    gaps = (sums.totals.sum(axis=0) / runs - plain.mean(axis=0)) / (error + 1e-9)
    assert np.abs(gaps).max() < 4, dict(zip(FIGURES, gaps.T, strict=True))
    ours, squares, _ = sums.blame[: len(scheme.failures)].T / runs
    theirs = np.array([loop.blamed[at] for at in range(len(ours))]) / plain_runs
    assert np.all(np.abs(ours - theirs) < 4 * np.sqrt((squares - ours**2) / plain_runs))


def test_runs_do_not_depend_on_their_batch():
    scheme = scheme_of(EVERYTHING)
    whole = simulate(scheme, 7, range(5000))
    parts = [simulate(scheme, 7, own) for own in (range(1), range(1, 1777), range(1777, 5000))]
    for name, expected in whole._asdict().items():
        assert sum(getattr(part, name) for part in parts) == pytest.approx(expected, rel=1e-12)


def test_a_failure_hides_until_a_fault_exposes_it():
    def failed_at(time):
        return 0.5 / 1.5 * (1 - np.exp(-1.5 * time))

    expected = [1 - quad(failed_at, year, year + 1)[0] / 2 for year in (0, 1)]
    assert_agrees(run(ONE_RELAY), "dependability", expected, sharper_than=0.003)


@pytest.mark.parametrize(
    "care",
    [
        "self_checks.own]\ninterval_h = 2190",
        "maintenance.own]\nin_service = true\nper_year = 4",
        "maintenance.own]\nin_service = true\ninterval_years = 0.25",
    ],
)
def test_checks_find_a_failure_with_their_effectiveness(care):
    # One fault, at 0.999, meets the relay unless one of the checks since its failure found it.
    one_fault = {"process": "fixed", "mean_years": 0.999, "repair_h": 0}
    result = run(
        f"{ONE_RELAY}[protection.{care}\neffectiveness = 0.6",
        {
            "protection.faults.line": one_fault,
            "protection.years": 1,
            "protection.most_runs": 200_000,
        },
    )
    failed = 0
    for stretch, stays in [(0.125, 0.4), (0.25, 0.4), (0.25, 0.4), (0.25, 0.4), (0.124, 1)]:
        failed = stays * (1 - (1 - failed) * np.exp(-0.5 * stretch))
    assert_agrees(result, "failure_to_open_frequency", failed)


@pytest.mark.parametrize("keys", ["coverage = 0.7", "effectiveness = 0.7"])
def test_monitoring_takes_its_share_off_the_hidden_rate(keys):
    watched = run(f"{ONE_RELAY}[protection.self_checks.own]\n{keys}")
    hidden = [0.15 / 1.15 * quad(lambda t: 1 - np.exp(-1.15 * t), y, y + 1)[0] for y in (0, 1)]
    assert_agrees(watched, "failure_to_open_frequency", hidden)


def test_each_arrival_of_a_fixed_process_has_its_own_luck():
    life = {"process": "fixed", "mean_years": 0.9, "repair_h": 0}
    watched = {"components.relay.modes.fails_to_open": life, "protection.faults": {}}
    result = run(f"{ONE_RELAY}[protection.self_checks.own]\ncoverage = 0.5", watched)
    assert_agrees(result, "repair_frequency", [0.5, 0.25])


def test_replacement_takes_a_component_back_to_age_0():
    result = run(
        """
        components.r.modes.false_opening = { process = "power_law", rate_per_year = 1, shape = 2 }
        components.r.repair_h = 0
        logic.works.opening = "r"
        protection = { years = 4, most_runs = 20_000 }
        """,
        {"protection.maintenance.swap": {"at_years": 2, "in_service": True, "renews": True}},
    )
    assert_agrees(result, "false_opening_frequency", [1, 3, 1, 3])


def test_replacement_ends_the_wait_for_a_repair():
    result = run(
        """
        components.cb = { process = "fixed", mean_years = 0.6, repair_h = 8760 }
        logic.works.opening = "cb"
        [protection]
        most_runs = 100
        self_checks.alarm = {}
        maintenance.swap = { at_years = 0.7, duration_h = 438, renews = true }
        """
    )
    assert float(result.overall_unavailability) == pytest.approx(0.1 + 0.05)


def test_an_outage_is_split_among_its_periods_and_plans_that_meet_share_one():
    both = {name: {"at_years": 0.75, "duration_h": h} for name, h in (("a", 100), ("b", 5256))}
    result = run(
        ONE_RELAY,
        {"protection.maintenance": both, "protection.faults": {}, "protection.periods_per_year": 2},
    )
    assert result.unavailability.values == pytest.approx([0, 0.5, 0.7, 0])
    assert result.call_to_open_frequency.values.tolist() == [0, 2, 0, 0]
    assert result.call_to_close_frequency.values.tolist() == [0, 0, 2, 0]


@pytest.mark.parametrize(("overlap", "hours"), [(True, 30), (False, 42)])
def test_a_failure_to_close_is_repaired_within_the_outage_or_after_it(overlap, hours):
    result = run(
        f"""
        components.cb.modes.fails_to_close = {{ process = "fixed", mean_years = 0.45 }}
        components.cb.repair_h = 30
        logic.works = {{ opening = "cb", closing = "cb" }}
        [protection]
        most_runs = 100
        overlap_repairs = {str(overlap).lower()}
        maintenance.m = {{ per_year = 1, duration_h = 12, effectiveness = 0 }}
        """
    )
    assert float(result.overall_unavailability) * 8760 == pytest.approx(hours)
    assert (result.failure_to_close_frequency, result.dependability) == (1, 0.5)


@pytest.mark.parametrize(
    "opening",
    [
        '"a and (b or c) and (d or e)"',
        '[["a","b","d"], ["a","b","e"], ["a","c","d"], ["a","c","e"]]',
    ],
)
def test_blame_is_the_shapley_value_however_the_logic_is_written(opening):
    dead = '{ process = "fixed", mean_years = 0.5, repair_h = 1 }'
    result = run(
        "".join(f"components.{name} = {dead}\n" for name in "abcd")
        + f"""components.e = {{ rate_per_year = 0, repair_h = 1 }}
        logic.works.opening = {opening}
        protection.most_runs = 20_000
        protection.faults.line = {{ process = "fixed", mean_years = 0.9, repair_h = 0 }}
        """
    )
    assert_agrees(result.isel(component=slice(3)), "component_share", [2 / 3, 1 / 6, 1 / 6])
    assert result.component_share.values[3:].tolist() == [0, 0]
    assert result.mode_share.sel(mode="knocked_down") == 1


def test_a_beta_factor_fails_both_at_once():
    relay = "{ rate_per_year = 0.8, repair_h = 0 }"
    result = run(
        f"""
        components = {{ a = {relay}, b = {relay}, both.beta = 0.25 }}
        logic = {{ works.opening = "a or b", common_causes.both = ["a", "b"] }}
        protection.most_runs = 100_000
        protection.faults.line = {{ process = "fixed", mean_years = 0.9, repair_h = 0 }}
        """
    )
    alone, common = 1 - np.exp(-0.9 * np.array([0.6, 0.2]))
    assert_agrees(result, "failure_to_open_frequency", 1 - (1 - alone**2) * (1 - common))


def test_a_vote_holds_a_false_signal_until_a_second_comes():
    result = run(
        "".join(f"components.{n}.modes.false_opening = {{ rate_per_year = 1 }}\n" for n in "ab")
        + """
        components.a.repair_h = 0
        components.b.repair_h = 0
        logic = { works.opening = "a and b", fails.false_opening = "a and b" }
        protection = { years = 4, most_runs = 40_000 }
        """
    )
    # One waits with probability 2/3 (1 - exp(-3 t)), and the other then comes once a year.
    waits = [quad(lambda t: 2 / 3 * (1 - np.exp(-3 * t)), y, y + 1)[0] for y in range(4)]
    assert_agrees(result, "false_opening_frequency", waits)


def test_errors_are_those_seen_between_seeds():
    seeds = {"sweep.seed": list(range(30)), "protection.most_runs": 1000}
    result = run(EVERYTHING, seeds | {"protection.costs": {"repair": 1, "per_outage_h": 0.01}})
    names = ["reliability", "security", "unavailability", "overall_dependability", "cost"]
    scaled = [
        (result[name].var("seed", ddof=1) / (result[f"{name}_stderr"] ** 2).mean("seed")).mean()
        for name in [*names, "component_share", "mode_share", "component_mode_failure_frequency"]
    ]
    # A variance from 30 samples is itself unsure by 26 %.
    assert min(scaled) > 0.45 and max(scaled) < 1.7 and abs(np.mean(scaled) - 1) < 0.2
    for dim in ("component", "mode", "component_mode"):
        assert result[f"{dim}_share"].sum(dim).values == pytest.approx(1)
        assert result[f"{dim}_failure_frequency"].sum(dim).values == pytest.approx(
            result.overall_failure_frequency
        )
