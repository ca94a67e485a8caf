from datetime import date

import numpy as np
import pandas as pd
import pytest

import gridrisk
from gridrisk import examples
from gridrisk.errors import InputError
from gridrisk.report.terminal import summary_text
from gridrisk.sweeps.combine import combine
from tests.support.cases import branch, bus, case_text, unit
from tests.support.logs import YEAR_2021, draw_log, draw_stages, run_log, write_log
from tests.support.reports import Page

LOG = """start,end,element,type,cause,weather
2020-12-31 14:00,2021-01-01 10:00,North,forced,Ice,storm
2021-02-28 18:00,2021-03-01 06:00,North,forced,Ice,storm
2021-02-28 18:05,2021-02-28 18:05,<b>$x^$,forced,=1+1,storm
2021-07-01 00:00,2021-07-01 08:00,North,forced,tree,
2021-07-01 06:00,2021-07-01 10:00,North,forced,Tree,fair
2021-09-01 00:00,2021-09-05 04:00,<b>$x^$,planned,Work,fair
2021-12-31 18:00,,<b>$x^$,forced,Tree,fair
"""
ELEMENTS = """element,from_bus,to_bus,circuit,kV,miles,first_day
North,1,2,1,230,100,
<b>$x^$,2,1,2,230,50,
Quiet,2,3,1,115,10,2021-07-02
"""
CASE = case_text(
    bus=[bus(1, 3), bus(2, 1, 50), bus(3, 1, 20)],
    gen=[unit(1, 100)],
    branch=[branch(1, 2), branch(1, 2), branch(2, 3)],
)
NETWORK = '[network]\nfile = "case.m"'
WATCHED_H = 2 * 8760 + 183 * 24


def write(folder, log=LOG, more=""):
    (folder / "case.m").write_text(CASE)
    return write_log(folder, log, more, elements=ELEMENTS)


@pytest.fixture(scope="module")
def by_hand(tmp_path_factory):
    study = write(tmp_path_factory.mktemp("log"))
    return run_log(study, elements="elements.csv", weather_shares={"Storm": 0.02}, **YEAR_2021)


def test_rates_durations_and_unavailability(by_hand):
    # North is out for 10 + 12 + 10 hours, and the other for 6 and a planned 100.
    years = (WATCHED_H - 138) / 8760
    assert by_hand.class_outages.values.tolist() == [5, 4, 1, 1]
    assert by_hand.outages_per_year.values == pytest.approx(np.array([5, 4, 1, 1]) / years)
    assert by_hand.mean_duration_h.values == pytest.approx([30 / 4, 30 / 3, 0, 100])
    assert by_hand.unavailability.values == pytest.approx(np.array([38, 38, 0, 100]) / WATCHED_H)


def test_each_grouping(by_hand):
    forced, years = by_hand.sel(outage_class="forced"), float(by_hand.service_years)
    assert forced.element_outages_per_year.values == pytest.approx(
        [3 * 8760 / 8728, 2 * 8760 / 8654, 0]
    )
    assert forced.element_outages_per_year_high[2] == pytest.approx(-np.log(0.025) * 365 / 183)
    assert forced.voltage_unavailability.values == pytest.approx([0, 38 / 17520])
    km_years = 1.609344 * (100 * 8728 + 50 * 8654) / 8760
    assert forced.voltage_outages_per_km_year.sel(voltage=230) == pytest.approx(5 / km_years)
    assert forced.cause_outages.to_series().to_dict() == {"=1+1": 1, "Ice": 1, "Work": 0, "tree": 3}
    assert forced.cause_unavailability.sum() == pytest.approx(38 / WATCHED_H)
    in_storms = forced.weather_outages_per_weather_year.sel(weather="storm")
    assert in_storms == pytest.approx(2 / (0.02 * years))
    winter_h, spring_h = (2 * 90 + 31) * 24, 2 * 92 * 24
    assert forced.season_unavailability.values[:2] == pytest.approx([22 / winter_h, 6 / spring_h])
    assert forced.season_outages_per_year[0] == pytest.approx(3 * 8760 / (winter_h - 22))
    assert forced.year_outages_per_year.item() == pytest.approx(5 / years)


def test_each_row_tells_its_cascade(by_hand):
    assert by_hand.row_status.values.tolist() == ["before period"] + ["used"] * 6
    assert by_hand.row_cascade.fillna(0).values.tolist() == [0, 1, 1, 2, 3, 0, 4]
    assert (by_hand.cascades, by_hand.propagation) == (4, 0.2)
    assert by_hand.rank_start[0] == "2021-02-28 18:00" and by_hand.rank_span_min[0] == 5


def test_an_end_that_is_only_missing_adds_no_hours(tmp_path):
    log = "start,end,element\n2021-01-02 01:00,,A\n2021-06-01 01:00,2021-06-01 03:00,A\n"
    study = write_log(tmp_path, log + "2021-12-31 04:00,9999-12-31 00:00,A\n")
    for policy, hours in (("still-out", 22), ("unknown", 2)):
        forced = run_log(study, open_outages=policy, **YEAR_2021).sel(outage_class="forced")
        assert (forced.outages, forced.mean_duration_h) == (3, hours)
        assert forced.unavailability == pytest.approx(hours / 8760)


def test_the_rules_and_transients_are_options(tmp_path):
    rows = ["10:00,10", "10:40,500", "11:20,0", "11:30,10"]
    study = write_log(tmp_path, "start,duration_min\n" + "".join(f"2021-05-01 {r}\n" for r in rows))
    whole = run_log(study, galton_watson__saturation=3)
    assert whole.row_cascade.values.tolist() == [1, 1, 1, 1]
    assert "stops at 3 outages, but the log has a cascade of 4" in str(whole.notices)
    assert run_log(study, cascades__rule="window").row_cascade.values.tolist() == [1, 2, 3, 3]
    lasting = run_log(study, cascades__transients=False, cascades__gap_min=45)
    assert lasting.row_cascade.fillna(0).values.tolist() == [1, 1, 0, 2]


def test_a_log_drawn_from_a_branching_process_gives_it_back(tmp_path):
    random = np.random.default_rng(1)
    stages = draw_stages(random, 4000, 0.35)
    study = write_log(tmp_path, draw_log(random, stages, 50).to_csv(index=False))
    result = run_log(study, galton_watson__samples=100_000)
    assert result.stage_outages.values.tolist() == stages.sum(axis=0)[:-1].tolist()
    assert result.propagation_low < 0.35 < result.propagation_high and result.fit_p_value > 0.05
    assert result.year_cascades.sum() == result.cascades == 4000
    assert (np.abs(result.year_propagation - 0.35) < 3 * result.year_propagation_stderr).all()
    seen = result.sel(cascade_size=slice(1, 8))
    for model in ("borel_tanner", "galton_watson"):
        apart = np.abs(seen[f"{model}_probability"] - seen.size_probability)
        assert (apart < 3.5 * seen.size_probability_stderr).all()
    assert "grows with the stage" not in summary_text(result) and result.largest_p_value > 0.05
    wild = run_log(study, galton_watson__propagation=1.5, galton_watson__saturation=300)
    assert wild.galton_watson_probability.sel(cascade_size=300) > 0.55


def test_a_cascade_that_no_model_explains_is_not_called_rare(tmp_path):
    random = np.random.default_rng(1)
    stages = draw_stages(random, 300, 0.1)
    stages[0, :2] = 1, 40
    result = run_log(write_log(tmp_path, draw_log(random, stages, 50).to_csv(index=False)))
    text = " ".join(summary_text(result).split())
    assert result.largest_p_value < 0.001 and "Do not rely on that" in text
    assert "about every" not in text


def test_a_log_of_dates_gives_rates_and_says_why_it_has_no_cascades(cli, in_tmp):
    write_log(in_tmp, "Start Date,End Date\n20/06/2021,22/06/2021\n01/07/2021,01/07/2021\n")
    status, out, _ = cli("run study.toml --cluster inline --set outage-log.last_day=2022-06-19")
    result = gridrisk.open_result(f"{in_tmp.name}.zarr")
    assert status == 0 and "cannot give cascades: it has dates but no times of day" in out
    assert result.outages_per_year.fillna(-1).values.tolist() == [2, 2, -1, -1]
    assert result.mean_duration_h[0] == 24 and np.isnan(result.propagation)


def test_branches_with_no_outage_and_sections_of_one_branch(tmp_path):
    study, listed = write(tmp_path), {"elements": "elements.csv", **YEAR_2021}
    own, blended = (run_log(study, branch_rates=each, **listed) for each in ("own", "blended"))
    assert own.branch_outages_per_year.values == pytest.approx([3 * 8760 / 8728, 8760 / 8654, 0])
    assert own.branch_repair_h[0] == 22 / 3 and "will never fail" in " ".join(own.notices)
    assert 0 < blended.branch_outages_per_year[2] < blended.branch_outages_per_year[0]
    (tmp_path / "elements.csv").write_text(ELEMENTS.replace("2,1,2,230", "2,1,1,230"))
    joined = run_log(study, branch_rates="own", **listed).sel(branch="1-2:1")
    assert joined.branch_outages_per_year == pytest.approx(own.branch_outages_per_year.sum())
    hours = own.branch_outages_per_year @ own.branch_repair_h
    assert joined.branch_outages_per_year * joined.branch_repair_h == pytest.approx(hours)


def test_a_network_lists_the_elements_and_refuses_strangers(tmp_path):
    log = "start,duration_h,element\n2021-05-01 10:00,2,2-1:2\n2021-05-01 10:01,4,3-2\n"
    study = write(tmp_path, log, NETWORK)
    assert run_log(study).element_outages[:, 0].values.tolist() == [0, 1, 1]
    part = run_log(study, covers={"exclude": "2-3"})
    assert part.branch.values.tolist() == ["1-2:1", "1-2:2"] and part.row_status[1] == "not covered"
    for name, told in (("1-3", "no branch between buses 1 and 3"), ("North", "table of elements")):
        with pytest.raises(InputError, match=f"row 3: .*{told}"):
            run_log(write(tmp_path, log.replace("3-2", name), NETWORK))


def test_exported_rates_feed_a_composite_study_and_the_report_keeps_names_as_text(cli, in_tmp):
    write(in_tmp, more=f'elements = "elements.csv"\nfirst_day = 2021-01-01\n{NETWORK}')
    assert cli("run . --out log.zarr --cluster inline")[0] == 0
    assert cli("export log.zarr --format csv")[0] == 0
    result = gridrisk.open_result("log.zarr").compute()
    gridrisk.export(result, "log.xlsx")
    gridrisk.write_report(result, "log.html")
    hours = (result.branch_outages_per_year * result.branch_repair_h).values
    for table in ("log-tables/branches.csv", "log.xlsx"):
        (in_tmp / "composite.toml").write_text(
            f'kind = "composite"\n{NETWORK}\n[reliability]\nbranches = "{table}"'
        )
        composite = gridrisk.load_study("composite.toml")
        read = composite.points[0].inputs.outage_data.branch_unavailability
        assert read == pytest.approx(hours / (8760 + hours), rel=1e-12) and (read > 0).all()
        assert not any(table in notice for notice in composite.notices)
    page = Page(in_tmp / "log.html")
    assert "b" not in page.tags and "<b>$x^$" in page.texts["td"]
    assert "Where cascades run" in (in_tmp / "log.html").read_text()
    assert "'=1+1" in pd.read_csv("log-tables/causes.csv").cause.tolist()


def test_a_sweep_joins_points_with_different_elements_and_periods(tmp_path):
    study, days = write(tmp_path), ["2020-01-01", "2021-08-01"]
    axes = gridrisk.load_study(
        study, {"sweep.outage-log.first_day": [*map(date.fromisoformat, days)]}
    ).axes
    result = combine(axes, [run_log(study, first_day=day) for day in days])
    assert result.outages.values.tolist() == [6, 1]
    assert result.first_day.values.tolist() == days
    rows = gridrisk.tables(result)["elements"].query("outage_class == 'forced'")
    assert rows.groupby("first_day").element_outages.agg(list).tolist() == [[4, 2], [1]]


def test_the_example_gives_back_the_cascades_that_the_simulator_wrote():
    result = run_log("outage-log")
    notes = pd.read_csv(examples.folder("outage-log") / "log.csv", comment="#").note.tolist()
    found = zip(result.row_cascade.values, result.row_stage.values, strict=True)
    assert [f"cascade {cascade:.0f} stage {stage:.0f}" for cascade, stage in found] == notes
