"""The costs of a plant behind two circuits, worked out by hand."""

from unittest.mock import patch

import numpy as np
import pytest
from pytest import approx

import gridrisk
from gridrisk_tasks.expansion import optimal_flow
from tests.support.cases import branch, bus, unit
from tests.support.expansion import export_case, run, told, write_study

PEAK_H = 0.25 * 8760
ARMED = {"now": {"schemes": "reject"}, "later": {"schemes": "reject"}}


@pytest.fixture
def study(tmp_path):
    return write_study(tmp_path)


def armed_throughout(study, **options):
    return run(study, grow=False, plans={"own": ARMED}, **options).sel(plan="own")


def test_the_three_secure_plans_and_their_costs(study):
    result = run(study, prune=False)
    assert result.built.values.tolist() == [["", ""], ["third", ""], ["", "third"]]
    assert result.schemes.values.tolist() == [["reject"] * 2, ["", "reject"], ["reject"] * 2]
    assert result.is_pareto.values.tolist() == [True, True, False]
    # A circuit fails twice a year, a quarter of them at peak. The MW cost 40 more for 3 h.
    by_mw = 2 * 0.25 * 3 * 40
    now, later, with_third = 2 * 2 * 150 * by_mw, 3 * 2 * 200 * by_mw, 3 * 3 * 250 * by_mw
    assert result.interruption_cost.values == approx([now + later, with_third, now + with_third])
    congestion = 3 * PEAK_H * 50 * 40
    assert result.congestion_cost.values == approx([congestion, 0, 0])
    production = 5 * 3 * PEAK_H * 800 + PEAK_H * (2 * 14_000 + 3 * 10_000)
    assert result.production_cost.values == approx(
        [production + congestion, production, production]
    )
    assert result.investment_cost.values == approx([1000, 5e7 + 1000, 5e7 + 1000])
    assert float(result.cheapest_plan_cost) == approx(1000 + now + later + congestion)
    assert result.period_cost.sum("period").values == approx(result.total_cost.values)
    assert not result.eue.any()


def test_prices_grow_and_every_year_is_discounted(study):
    late = {"now": {"schemes": "reject"}, "later": {"build": "third", "schemes": "reject"}}
    plans = {"own": ARMED, "late": late}
    result = run(study, grow=False, plans=plans, discount_rate=0.1, cost_growth=0.02)
    assert float(result.circuit_cost[1]) == approx(5e7 * 1.02**2 / 1.1**2)
    yearly = PEAK_H * 50 * 40
    assert float(result.congestion_cost[0]) == approx(yearly * (1.1**-2 + 1.1**-3 + 1.1**-4))


def test_tripped_output_may_count_as_unserved_at_each_periods_value(study):
    plan = armed_throughout(
        study, tripped_is_unserved=True, expansion__periods__later__value_of_lost_load=800
    )
    now, later = 2 * 3 * 150, 3 * 3 * 200
    assert float(plan.eue) == approx(now + later)
    assert float(plan.unserved_cost) == approx(500 * now + 800 * later)


def test_a_run_back_with_shedding_replaces_only_the_difference(study):
    actions = [{"run_back": "2:1", "to_mw": 100}, {"shed": 1, "mw": 30}]
    plan = armed_throughout(study, schemes__reject__actions=actions)
    assert plan.status == "feasible"
    assert float(plan.eue) == approx(5 * 3 * 30)
    assert float(plan.interruption_cost) == approx(3 * 40 * (2 * (50 - 30) + 3 * (100 - 30)))


def test_load_cut_off_waits_for_the_repair_and_a_deficit_for_the_scheme(tmp_path):
    case = export_case()
    case["bus"].append(bus(3, 1, 20))
    case["branch"].append(branch(1, 3, rating=100))
    case["gen"][0][8] = 370
    plan = armed_throughout(write_study(tmp_path, case=case))
    cut_off, deficit = 2 * 10 * 20 * (0.25 + 0.75 * 0.2), 3 * (420 - 370)
    assert float(plan.eue) == approx(5 * (cut_off + deficit))


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ({"schemes__reject__armed": False}, "insecure"),
        ({"schemes__reject__actions": {"run_back": "2:1", "to_mw": 101}}, "insecure"),
        ({"schemes__reject__armed": False, "emergency_rating": "B"}, "feasible"),
        ({"schemes__reject__armed": False, "elements": "units"}, "insecure"),
        ({"schemes__reject__armed": False, "elements": "units", "trip": {"units": 2}}, "feasible"),
        ({"network__rerate_units": {"1:1": 150}, "expansion__periods__now__load_scale": 0.7,
          "expansion__periods__later__load_scale": 1}, "no dispatch"),
        ({"budget": 999}, "over budget"),
        ({"tripped_is_unserved": True, "max_eue_mwh": 2699}, "over max_eue_mwh"),
        ({"tripped_is_unserved": True, "max_eue_mwh": 2700, "budget": 1000}, "feasible"),
    ],
)  # fmt: skip
def test_a_listed_plan_has_a_status(study, options, status):
    plan = armed_throughout(study, **options)
    assert plan.status == status
    assert bool(plan.is_pareto) == (status == "feasible")
    assert np.isnan(plan.total_cost) == (status == "no dispatch")


def test_a_scheme_reads_a_new_circuit_at_the_size_that_was_built(study):
    """Of 250 MW, a third circuit of 50 MW beside one of 100 MW takes a third: 166.7 %."""
    steps = {"now": {"build": {"third": 50}}, "later": {"schemes": "reject"}}
    for threshold, loading in ((166, 125), (167, 250 / 1.5)):
        result = run(
            study,
            grow=False,
            plans={"own": steps},
            expansion__circuits__third__cost_per_mw=1,
            schemes__reject__trigger=f"loading(1-2:3) > {threshold}",
        )
        assert float(result.max_loading[0, 1]) == approx(loading)
        assert result.built.values[0, 0] == "third 50 MW"


def test_an_added_unit_takes_its_cost_from_the_table_and_the_others_from_the_file(tmp_path):
    case = export_case() | {"extra": "mpc.gencost = [2 0 0 2 50 0; 2 0 0 2 10 0];"}
    study = write_study(tmp_path, case=case, costs="bus,id,cost_per_mwh,cost_per_h\n1,2,20,7\n")
    plan = armed_throughout(study, network__add_units={"bus": 1, "capacity_mw": 900})
    peaks = 2 * (1500 + 250 * 20) + 3 * (2000 + 200 * 20)
    assert float(plan.production_cost) == approx(PEAK_H * (peaks + 15 * 800) + 7 * 5 * 8760)


def test_a_plant_has_no_hourly_cost_before_it_is_built(tmp_path):
    case = export_case()
    case["gen"].append(unit(1, 0))
    costs = "bus,id,cost_per_mwh,cost_per_h\n1,1,50,0\n2,1,10,0\n1,2,99,{}\n"
    built = {"expansion__periods__later__rerate_units": {"1:2": 50}}
    free, paid = (
        armed_throughout(write_study(tmp_path, case=case, costs=costs.format(each)), **built)
        for each in (0, 7)
    )
    assert float(paid.production_cost - free.production_cost) == approx(7 * 3 * 8760)


def test_a_unit_that_is_out_replaces_nothing(tmp_path):
    case = export_case()
    case["gen"].append(unit(1, 900))
    study = write_study(
        tmp_path,
        case=case,
        costs="bus,id,cost_per_mwh\n1,1,50\n2,1,10\n1,2,90\n",
        load="share_of_peak,probability\n1,1\n",
        units="bus,id,mttf_h,mttr_h\n1,1,8760,10\n",
    )
    plan = armed_throughout(
        study,
        elements="units",
        trip={"units": "1:1"},
        reliability__units="units.csv",
        schemes__reject__trigger="out(1:1)",
    )
    assert float(plan.interruption_cost) == approx((2 * 150 + 3 * 200) * 3 * (90 - 10))


def test_a_trigger_that_holds_with_nothing_out_is_told_of(study):
    """In the later period, the dispatch loads the circuits to just 100 %."""
    assert "holds with nothing out" not in told(armed_throughout(study))
    notices = told(armed_throughout(study, schemes__reject__trigger="loading(1-2) > 90"))
    assert "reject holds with nothing out, as in period later of plan own" in notices


def test_an_hourly_curve_is_grouped_and_keeps_its_energy_and_its_peak(tmp_path):
    load_mw = np.append(np.random.default_rng(1).uniform(20, 100, 8759), 400)
    study = write_study(tmp_path, load="load_mw\n" + "\n".join(map(str, load_mw)))
    plan = armed_throughout(study)
    assert float(plan.production_cost) == approx(50 * load_mw[:-1].sum() + 2 * 14_000 + 3 * 12_000)
    assert float(plan.congestion_cost) == approx(3 * 50 * 40)
    assert "8,760 loads of load.csv are grouped" in told(plan)


def test_a_dead_end_names_the_period_and_the_overload(study, tmp_path):
    off = {"schemes.reject.armed": False}
    result = gridrisk.run(study, tmp_path / "out", cluster="inline", overrides=off, progress=False)
    assert result.sizes["plan"] == 0 and np.isnan(result.cheapest_plan_cost)
    assert "No grown plan is secure in period later" in told(result)
    assert "The nearest builds third" in told(result) and "to 125.0 %" in told(result)
    gridrisk.write_report(result, tmp_path / "page.html")
    assert "No plan is both secure" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_a_state_that_the_solver_fails_on_is_told_of_and_never_priced(study):
    with patch.object(optimal_flow, "_least_cost", side_effect=ArithmeticError):
        result = run(study, plans={"own": ARMED})
    assert int(result.diverged_states) == 1 and "no dispatch for 1 network state" in told(result)
    assert result.status.sel(plan="own") == "diverged"
    assert float(result.cheapest_plan_cost) > 5e7


def test_a_sweep_is_reported_with_the_plots_of_its_first_point(study, tmp_path):
    sweep = {"sweep.expansion.budget": [1e9, 1e4, 0]}
    result = gridrisk.run(
        study, tmp_path / "out", cluster="inline", overrides=sweep, progress=False
    )
    assert result.pareto_plans.values.tolist() == [2, 1, 0]
    assert {"pareto", "tree", "costs"} <= gridrisk.figures(result).keys()
    plans = gridrisk.tables(result)["plans"]
    assert plans.budget.value_counts().to_dict() == {1e9: 2, 1e4: 1}
