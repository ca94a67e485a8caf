"""Sweeps of policies, stopping at a precision, and what the commands show."""

import numpy as np
import pytest

import gridrisk
from gridrisk.queries.figures import difference, family
from gridrisk.report.sweep import sweep_report
from gridrisk.report.terminal import summary_text
from tests.support.protection import ONE_RELAY, assert_agrees, run

POLICIES = (
    ONE_RELAY
    + """
[protection.maintenance.test]
per_year = 1
duration_h = 10
cost = 100
[protection.target]
dependability = 0.93
[sweep]
protection.maintenance.test.per_year = [8, 1, 4, 2]
"""
)


@pytest.fixture(scope="module")
def policies():
    return run(POLICIES)


def test_the_cheapest_that_meets_the_target_is_marked(policies):
    assert policies.meets_target.values.tolist() == [True, False, True, False]
    assert policies.is_cheapest.values.tolist() == [False, False, True, False]
    assert policies.overall_cost.values.tolist() == [800, 100, 400, 200]
    assert policies.target_verdict.values[3] == "missed by dependability in period 2"
    told = "The cheapest that meets the target is \u201cper_year 4\u201d."
    assert told in summary_text(policies) and told in sweep_report(policies).answer


def test_failures_have_their_price(policies):
    dear = run(POLICIES, {"protection.costs.failure_to_close": 1, "protection.costs.repair": 7})
    expected = policies.overall_cost + 7 * policies.repair_frequency.mean("period")
    assert dear.overall_cost.values == pytest.approx(expected.values)
    dear = run(POLICIES, {"protection.costs.uncleared_fault": 50_000})
    assert dear.is_cheapest.values.tolist() == [True, False, False, False]


def test_with_no_prices_the_least_maintenance_wins():
    result = run(POLICIES.replace("cost = 100", ""))
    assert result.is_cheapest.values.tolist() == [False, False, True, False]
    assert "Nothing has a price" in summary_text(result)


def test_a_target_that_is_out_of_reach_or_too_close_to_call_is_told(policies):
    none = run(POLICIES, {"protection.target.unavailability": 0.003})
    assert not none.is_cheapest.any() and "No case meets the target." in summary_text(none)
    edge = float(policies.dependability.sel(per_year=4).min()) - 1e-6
    close = run(POLICIES, {"protection.target.dependability": edge})
    assert close.target_is_unsure.values.tolist() == [False, False, True, False]
    told = " ".join(summary_text(close).split())
    assert "within the error of \u201cper_year 4\u201d" in told
    assert "surely meets it is \u201cper_year 8\u201d" in told


def test_a_sweeps_summary_fits_a_screen(policies):
    text = summary_text(policies)
    assert max(map(len, text.splitlines())) <= 100
    assert text.split("Change from")[0].count("overall_") == 6


def test_a_target_at_only_some_points_is_told():
    variants = {"a": {}, "b": {"protection": {"target": {"security": 0.5}}}}
    result = run(ONE_RELAY, {"sweep.variants": variants, "protection.most_runs": 100})
    assert "Only some points have a target" in " ".join(result.notices)


def test_each_seed_has_its_own_cheapest():
    result = run(POLICIES, {"sweep.seed": [1, 2]})
    assert (result.is_cheapest == (result.per_year == 4)).all()


def test_points_share_their_luck():
    spare = {"components.spare": {"rate_per_year": 3, "repair_h": 1}}
    assert (run(ONE_RELAY, spare).reliability == run(ONE_RELAY).reliability).all()
    result = run(
        ONE_RELAY, {"sweep.components.relay.modes.fails_to_open.rate_per_year": [0.5, 0.52]}
    )
    first, second = (family(result, "overall_reliability").isel(rate_per_year=at) for at in (0, 1))
    paired, apart = (difference(first, second, is_same) for is_same in (True, False))
    assert 0 < paired.error < apart.error / 3 and paired.value < -5 * paired.error
    assert first.by_batch.mean() == pytest.approx(float(first.value))


def test_a_failure_that_was_never_seen_has_a_bound_and_no_error():
    rare = {"components.relay.modes.fails_to_open.rate_per_year": 1e-9}
    result = run(ONE_RELAY, rare | {"protection.target.dependability": 0.999999})
    assert (result.dependability == 1).all() and np.isnan(result.dependability_stderr).all()
    assert (result.security_stderr == 0).all() and result.target_is_unsure
    assert "Nothing lowered dependability in period 1, 2" in " ".join(result.notices)
    assert "The scheme never failed." in summary_text(result)


def test_no_figure_of_an_unseen_event_has_an_error_of_0():
    rare = {
        "components.cb": {"rate_per_year": 1e-9, "repair_h": 100},
        "logic.works": {"opening": "relay and cb", "closing": "cb"},
        "protection.costs.failure_to_close": 1e6,
    }
    result = run(ONE_RELAY, rare)
    for name in ("unavailability", "failure_to_close_frequency", "component_share", "overall_cost"):
        assert result[f"{name}_stderr"].isnull().all(), name
    assert (result.false_opening_frequency_stderr == 0).all()
    # The rule of three, for 80,000 years.
    assert "would add less than 37 a year" in " ".join(result.notices)


def test_a_target_that_nothing_measures_is_unsure():
    result = run(ONE_RELAY, {"protection.faults": {}, "protection.target.fault_clearance": 0.9})
    assert result.target_is_unsure and "no event bears on" in result.target_verdict.item()


def test_a_run_stops_at_its_precision_and_is_shown(cli, in_tmp):
    (in_tmp / "study.toml").write_text(f'kind = "protection"\n{ONE_RELAY}')
    settings = "--set protection.precision=0.012 --set protection.most_runs=100000"
    status, out, _ = cli(f"run study.toml --out study.zarr --cluster inline {settings}")
    result = gridrisk.open_result("study.zarr").load()
    assert status == 0 and "was met" in out and "relay" in out
    worst = float((result.dependability_stderr / (1 - result.dependability)).max())
    assert 0.009 < worst < 0.0121 and result.runs < 100_000
    assert_agrees(result, "call_to_open_frequency", 1)
    assert all({"units", "long_name"} <= each.attrs.keys() for each in result.variables.values())
    assert {"periods", "components", "tree_opening"} <= gridrisk.figures(result).keys()
    assert gridrisk.tables(result)["component_modes"].component_mode.tolist() == [
        "relay.fails_to_open"
    ]
