from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.integrate import quad

import gridrisk
from gridrisk.kinds.scheme_dispatch.summary import findings
from tests.support.dispatch import Case, literal_optimum, random_case, run, write_corridor

CASE = Case(site_cost=20, unbidden_per_h=1e-3)
STEP_MW = 10


def cheapest_generation(case, wind_mw, transfer_mw, reserve_mw):
    """By every commitment. The cheapest units fill first, as far as that leaves the reserve."""
    units, best = [each for each in case.units for _ in range(each[2])], (np.inf, 0)
    for running in product((0, 1), repeat=len(units)):
        cost, used_mw = 0, 0
        for end, left_mw, held_mw in (
            ("sending", case.loads_mw[0] + transfer_mw, 0),
            ("receiving", case.loads_mw[1] - transfer_mw, reserve_mw),
        ):
            own = [u[3:] for u, is_on in zip(units, running, strict=True) if is_on and u[1] == end]
            own = sorted(own + [(wind_mw, 0, 0, 0)] * (end == "sending"), key=lambda u: u[3])
            left_mw -= sum(u[1] for u in own)
            spare_mw = sum(min(u[2], u[0] - u[1]) for u in own) - held_mw
            for most_mw, least_mw, can_hold_mw, price in own if min(left_mw, spare_mw) >= 0 else ():
                free_mw = max(most_mw - least_mw - can_hold_mw, 0)
                more_mw = min(left_mw, most_mw - least_mw, free_mw + spare_mw)
                left_mw, spare_mw = left_mw - more_mw, spare_mw - max(more_mw - free_mw, 0)
                cost += price * (least_mw + more_mw)
                used_mw += more_mw * (price == 0)
            cost += np.inf if left_mw or spare_mw < 0 else 0
        best = min(best, (cost, -used_mw))
    return best[0], -best[1]


def every_setting(case, wind_mw):
    """Rows of sites, transfer, generation cost and total cost."""
    rates = [case.rates(n) for n in range(case.sites + 1)]
    per_mw = [case.armed_cost_per_mw(n) for n in range(case.sites + 1)]
    limits_mw = case.rating_mw * np.array([3, 2])[:, None, None]
    for t, r in product(
        range(0, 4 * case.rating_mw + 1, STEP_MW),
        range(case.reserve_mw[0], case.reserve_mw[1] + 1, STEP_MW),
    ):
        generation, used_mw = cheapest_generation(case, wind_mw, t, r)
        for n in range(case.sites + 1):
            s = np.arange(0, min(r, used_mw) * (n > 0) + 1, STEP_MW)
            splits = t - np.linspace(0, s, n + 1) > limits_mw + 1e-9
            risk = case.loss_cost * max(t - r, 0) * np.einsum("lm,lms->s", rates[n], splits)
            protection = case.reserve_cost * r + case.site_cost * n + per_mw[n] * s
            yield n, t, generation, generation + (protection + risk).min()


@pytest.mark.parametrize(
    ("case", "wind_mw"),
    [
        (CASE, 600),
        (replace(CASE, site=0.6, single_per_h=0.02), 420),
        (replace(CASE, loss_cost=900), 540),
    ],
)
def test_each_policy_equals_a_search_of_every_setting(tmp_path, case, wind_mw):
    result = run(write_corridor(tmp_path, case), wind_mw=wind_mw).isel(wind_mw=0)
    sites, transfer_mw, generation, total = np.array(list(every_setting(case, wind_mw))).T
    is_secure = (sites == 0) & (transfer_mw <= 2 * case.rating_mw)
    expected = [total.min(), total[sites == 0].min(), total[is_secure].min()]
    np.testing.assert_allclose(result.total_cost, expected, rtol=1e-9)
    np.testing.assert_allclose(
        result.constraint_cost, result.generation_cost - generation.min(), atol=1e-6
    )
    assert result.saving == pytest.approx(expected[2] - expected[0])
    assert result.arming_saving == pytest.approx(expected[1] - expected[0])
    assert result.saving > 0


@pytest.mark.parametrize("seed", range(6))
def test_the_optimum_is_that_of_the_program_as_printed(tmp_path, seed):
    case = random_case(np.random.default_rng(seed))
    result = run(write_corridor(tmp_path, case), wind_mw=[350, 800]).sel(policy="scheme")
    expected = [literal_optimum(case, wind_mw) for wind_mw in (350, 800)]
    np.testing.assert_allclose(result.total_cost, expected, rtol=1e-6)

    _, ends, count, most_mw, least_mw, reserve_mw, price = map(
        np.array, zip(*case.units, strict=True)
    )
    running, output_mw, held_mw = (
        result[x].values for x in ("committed_units", "unit_output_mw", "unit_reserve_mw")
    )
    assert (running <= count).all() and (output_mw >= running * least_mw - 1e-6).all()
    assert (output_mw + held_mw <= running * most_mw + 1e-6).all()
    assert (held_mw <= running * reserve_mw + 1e-6).all()
    np.testing.assert_allclose(output_mw @ price, result.generation_cost)
    np.testing.assert_allclose(held_mw.sum(axis=1), result.reserve_mw)
    np.testing.assert_allclose(
        output_mw @ (ends == "receiving") + result.transfer_mw, case.loads_mw[1]
    )


def test_simulating_the_chosen_setting_gives_its_cost(tmp_path):
    result = run(write_corridor(tmp_path, CASE), wind_mw=600, intertrip__site_unbidden_per_year=4)
    chosen = result.sel(policy="scheme", wind_mw=600)
    sites, random, events = int(chosen.armed_sites), np.random.default_rng(1), 1_000_000
    s, t, r = (float(chosen[name]) for name in ("armed_mw", "transfer_mw", "reserve_mw"))
    assert sites > 1 and chosen.unserved_cost > 0
    per_h = np.array([CASE.single_per_h, CASE.double_per_h, CASE.unbidden_per_h, sites * 4 / 8760])
    kind = random.choice(4, events, p=per_h / per_h.sum())
    relay, other, breaker, controller = (
        random.random(events) < each
        for each in (CASE.relay, CASE.relay, CASE.breaker, CASE.controller)
    )
    is_sent = np.choose(kind, [relay & controller, (relay | other) & controller, True, False])
    tripped_mw = s / sites * (is_sent * random.binomial(sites, CASE.site, events) + (kind == 3))
    out = np.choose(kind, [2 - (relay & breaker), 2, 0, 0])
    lost_mw = (t - tripped_mw > (4 - out) * CASE.rating_mw + 1e-6) * (t - r)
    for costs, expected in (
        (CASE.loss_cost * lost_mw, chosen.unserved_cost),
        (2 * lost_mw, chosen.eue),
        (CASE.trip_cost * tripped_mw, chosen.protection_cost - 5 * r - 20 * sites),
        (CASE.trip_cost * tripped_mw * (kind >= 2), chosen.unbidden_cost),
    ):
        hourly = per_h.sum() * costs
        assert hourly.mean() == pytest.approx(expected, abs=4 * hourly.std() / np.sqrt(events))
    needed = [np.ceil(max(t - k * CASE.rating_mw, 0) / s * sites - 1e-6) for k in (3, 2)]
    np.testing.assert_array_equal(
        chosen.sites_needed, [x if x <= sites else np.nan for x in needed]
    )


def test_frequent_unbidden_trips_stop_the_arming(tmp_path):
    result = run(write_corridor(tmp_path, replace(CASE, unbidden_per_h=10)), wind_mw=600)
    assert not result.armed_mw.any()
    assert result.total_cost[0] == result.total_cost[1]


def test_no_site_has_more_armed_than_site_mw(tmp_path):
    result = run(write_corridor(tmp_path, CASE), wind_mw=600, intertrip__max_site_mw=50)
    assert 0 < result.armed_mw[0] <= 50 * result.armed_sites[0] + 1e-6


def test_a_flow_towards_the_sending_end_is_kept_secure_at_a_cost(tmp_path):
    units = (("dear", "sending", 1, 600, 0, 0, 100), ("cheap", "receiving", 1, 2000, 0, 500, 10))
    result = run(write_corridor(tmp_path, Case(units=units, loads_mw=(400, 100))), wind_mw=0)
    np.testing.assert_allclose(result.transfer_mw, -240)
    np.testing.assert_allclose(result.constraint_cost, (400 - 240) * (100 - 10))


def test_components_that_are_tested_together_are_down_together(tmp_path):
    tested = {"rate_per_year": 0.5, "test_interval_h": 4380}
    result = run(
        write_corridor(tmp_path, CASE),
        wind_mw=0,
        **{f"components__{name}": tested for name in ("relay", "other", "breaker", "controller")},
        components__channel=tested,
        logic__works__site="channel",
        intertrip__site_failure_probability="site",
    )
    table = result.outcome_probability.sel(sites=2, tripped_sites=2)
    for way, chance in {
        "single, cleared": lambda up: up**5,
        "single, not cleared": lambda up: up**4 * (1 - up),
        "double": lambda up: (1 - (1 - up) ** 2) * up**3,
    }.items():
        mean = 2 * quad(lambda years, chance=chance: chance(np.exp(-0.5 * years)), 0, 0.5)[0]
        assert table.sel(fault=way) == pytest.approx(mean, rel=1e-9)


def test_a_year_is_the_sum_of_its_hours(tmp_path):
    study, hours = write_corridor(tmp_path, CASE), [(600, 1, 1), (100, 0.9, 1), (600, 1, 0.1)]
    series = [f"{w},{load},{rate}\n" for w, load, rate in [hours[0], *hours] * 2190]
    (tmp_path / "year.csv").write_text("Wind (MW),load_scale,fault_rate_scale\n" + "".join(series))
    year = run(study, series="year.csv", fault_rate_scale=2)
    alone = [
        run(study, wind_mw=w, load_scale=load, fault_rate_scale=2 * rate).isel(wind_mw=0, drop=True)
        for w, load, rate in hours
    ]
    for yearly, name in (
        ("total_cost",) * 2,
        ("constraint_cost",) * 2,
        ("eue",) * 2,
        ("saving",) * 2,
        ("arming_saving",) * 2,
        ("wind_curtailed_mwh", "wind_curtailed_mw"),
    ):
        expected = 2190 * sum(each[name] for each in [alone[0], *alone])
        np.testing.assert_allclose(year[f"yearly_{yearly}"], expected, rtol=1e-9)
    np.testing.assert_allclose(year.hour_total_cost.sel(hour=3), alone[1].total_cost)
    assert year.yearly_armed_h.values.tolist() == [3 * 2190, 0, 0]
    assert set(gridrisk.figures(year)) == {"year"}


def test_a_short_series_is_rounded_and_stands_for_a_year(tmp_path):
    study = write_corridor(tmp_path, CASE)
    (tmp_path / "day.csv").write_text("wind_mw,load_scale\n590,1.01\n612,0.99\n")
    result = run(study, series="day.csv", series_step_mw=60, wind_mw=600)
    np.testing.assert_allclose(result.yearly_total_cost, 8760 * result.total_cost.squeeze())
    assert any("2 hours, which is not a year" in each for each in result.attrs["notices"])


def test_each_case_keeps_its_status_in_the_store(tmp_path):
    study = write_corridor(tmp_path, replace(CASE, loads_mw=(60, 1100)))
    overrides = {"scheme-dispatch.wind_mw": [0, 600]}
    result = gridrisk.run(
        study, tmp_path / "out", cluster="inline", overrides=overrides, progress=False
    )
    is_infeasible = [[True, False], [True, False], [True, True]]
    assert result.total_cost.isnull().values.tolist() == is_infeasible
    assert (result.status == "infeasible").values.tolist() == is_infeasible
    assert (result.unmet != "").values.tolist() == is_infeasible


def test_an_hour_with_no_dispatch_leaves_the_year_unknown(tmp_path):
    (tmp_path / "day.csv").write_text("wind_mw,load_scale\n600,1\n600,1.5\n0,1\n")
    result = run(write_corridor(tmp_path, CASE), series="day.csv")
    assert result.unsolved_hours.values.tolist() == [0, 0, 1]
    assert result.yearly_total_cost.isnull().values.tolist() == [False, False, True]
    assert result.yearly_saving.isnull()
    assert any("no dispatch (preventive) at hour 2." in each for each in result.attrs["notices"])


@pytest.mark.parametrize(
    ("changes", "policies", "told"),
    [
        (
            {"loads_mw": (60, 2000)},
            3,
            "The load is 2,060 MW, but the units and the wind have only 1,560",
        ),
        (
            {"loads_mw": (60, 1400)},
            3,
            "receiving end must import 560 MW, but the corridor carries only",
        ),
        (
            {"loads_mw": (60, 1100)},
            1,
            "import 260 MW, but the corridor carries only 240 MW with two",
        ),
        ({"loads_mw": (1000, 100)}, 3, "The sending end must import 280 MW"),
        (
            {"reserve_mw": (500, 500), "rating_mw": 200},
            3,
            "min_reserve_mw is 500, but the receiving end can hold only 420",
        ),
        ({"units": (("big", "receiving", 1, 2000, 900, 200, 9),)}, 3, "at least its min_mw"),
    ],
)
def test_an_infeasible_case_says_what_cannot_be_met(tmp_path, changes, policies, told):
    levels = run(write_corridor(tmp_path, replace(CASE, **changes)), wind_mw=600)
    result = levels.isel(wind_mw=0)
    expected = ["optimal"] * (3 - policies) + ["infeasible"] * policies
    assert result.status.values.tolist() == expected
    assert all(told in each for each in result.unmet.values[-policies:])
    assert result.total_cost[-policies:].isnull().all()
    assert any(told in each for each in result.attrs["notices"])
    assert (told in next(findings(levels))) == (policies == 3)


@pytest.mark.parametrize("loose", [{"most_nodes": 1}, {"max_gap": 0.05}])
def test_the_gap_of_a_solver_that_stops_early_covers_the_optimum(tmp_path, loose):
    random = np.random.default_rng(3)
    sizes = random.uniform(40, 160, 24).round(1)
    units = [
        (at, "receiving", 1, mw, mw, 0, random.uniform(50, 51)) for at, mw in enumerate(sizes[:14])
    ]
    case = replace(CASE, units=(*units, ("last", "receiving", 1, 400, 0, 400, 900)))
    study = write_corridor(tmp_path, case)
    exact, early = run(study, wind_mw=150), run(study, wind_mw=150, **loose)
    assert (early.gap > 1e-6).all()
    assert (early.status == ("stopped" if "most_nodes" in loose else "optimal")).all()
    assert (early.total_cost * (1 - early.gap) <= exact.total_cost + 1e-6).all()
    assert (exact.total_cost <= early.total_cost + 1e-6).all()
