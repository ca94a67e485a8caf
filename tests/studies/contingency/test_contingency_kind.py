import itertools

import numpy as np
import pytest
import xarray as xr

import gridrisk
from gridrisk.errors import InputError, RunError
from gridrisk.kinds.contingency import pair_stages
from tests.support import peers
from tests.support.cases import RING_BRANCHES, RING_UNITS, branch, bus, case_text, ring, unit
from tests.support.outages import as_peer_case, random_case, solve_outage, with_base_dispatch

HEADER = "contingency,from_bus,to_bus,circuit,bus,id,probability\n"


@pytest.fixture
def study(in_tmp):
    """Writes a study. A key is a contingency option, unless it names its table."""

    def write(case=None, listed=None, **options):
        (in_tmp / "case.m").write_text(case_text(**(case or ring())))
        (in_tmp / "study.toml").write_text('kind = "contingency"\n[network]\nfile = "case.m"\n')
        if listed is not None:
            (in_tmp / "list.csv").write_text(HEADER + listed, encoding="utf-8")
            options["contingencies"] = "list.csv"
        keys = {
            key.replace("__", ".") if "__" in key else f"contingency.{key}": value
            for key, value in options.items()
        }
        return gridrisk.load_study("study.toml", keys)

    return write


def run(loaded):
    return gridrisk.run(loaded, "out.zarr", cluster="inline", overwrite=True, progress=False)


def rows(result, dim):
    return result[[name for name in result if result[name].dims == (dim,)]].to_dataframe()


def three_lines(load_mw, ratings=(60, 60, 0)):
    return {
        "bus": [bus(1, 3), bus(2, 1, load_mw)],
        "gen": [unit(1, 2000, volts=1)],
        "branch": [branch(1, 2, rating=each) for each in ratings],
    }


def test_a_bare_study_runs_and_opens_with_plain_xarray(study):
    run(study())
    result = xr.open_zarr("out.zarr").load()
    assert all(
        each.attrs["units"] and each.attrs["long_name"] for each in result.variables.values()
    )
    assert list(result.contingency.values[[0, 1, 7, 10]]) == ["10-20:1", "20-10:2", "10:1", "40:1"]
    assert list(result.status.values) == 6 * ["solved"] + ["islanded"] + 4 * ["solved"]
    filed = as_peer_case(ring())
    solved = peers.solve(filed)
    assert result.base_flow_mw.values == pytest.approx(solved["branch"][:, 13], abs=1e-5)
    assert result.base_voltage_pu.values == pytest.approx(solved["bus"][:, 7])
    assert result.base_loss_mw == pytest.approx(solved["branch"][:, [13, 15]].sum())
    for at in range(6):
        filed["branch"][:, 10] = np.arange(7) != at
        solved = peers.solve(filed)
        mva = np.hypot(solved["branch"][:, [13, 15]], solved["branch"][:, [14, 16]]).max(axis=1)
        loading, voltage_pu = 100 * mva / filed["branch"][:, 5], solved["bus"][:, 7]
        own = result.isel(contingency=at)
        assert own.max_loading == pytest.approx(loading.max())
        assert own.max_loading_branch == result.branch[loading.argmax()]
        assert own.min_voltage_pu == pytest.approx(voltage_pu.min())
        assert own.max_voltage_pu == pytest.approx(voltage_pu.max())


def test_ratings_apart_for_normal_and_emergency_states(study):
    """The intact lines carry 100 MW each, and 150 after an outage. Ratings B are twice A."""
    result = run(study(three_lines(300), flow="dc", elements="branches", emergency_rating="b"))
    assert result.base_loading.values == pytest.approx([500 / 3, 500 / 3, np.nan], nan_ok=True)
    assert result.max_loading.values == pytest.approx([125, 125, 125])
    assert result.severity.values == pytest.approx([25, 25, 50])
    assert result.base_severity == pytest.approx(400 / 3)
    found = rows(result, "violation")
    assert list(found.violation_contingency[:2]) == ["intact", "intact"] and len(found) == 6
    chance = 4 / 8764
    assert result.risk.values == pytest.approx(chance * np.array([25, 25, 50]))
    assert result.branch_risk.values[:2] == pytest.approx([50 * chance, 50 * chance])
    assert result.total_risk == pytest.approx(100 * chance)
    for name in "AB":
        assert f"With no rating {name}, 1 of 3 branches cannot overload." in result.attrs["notices"]


@pytest.mark.parametrize(("min_worsening", "violating"), [(83, 3), (84, 0)])
def test_an_intact_violation_counts_again_only_if_it_worsens(study, min_worsening, violating):
    result = run(
        study(three_lines(300), flow="dc", elements="branches", min_worsening=min_worsening)
    )
    assert result.violating_contingencies == violating
    assert result.max_loading.values == pytest.approx([250, 250, 250])


def test_voltage_limits_and_divergence(study):
    """Of 1,200 MW, three lines carry all, and two at most 1,000. The weak line adds little."""
    case = three_lines(1200, (999, 999, 999))
    case["branch"].append(branch(1, 2, x=1, rating=999))
    limits = {"min_voltage_pu": 0.95, "emergency_min_voltage_pu": 0.9, "max_voltage_pu": 1.0}
    result = run(study(case, elements="branches", **limits))
    intact, after = ((0.5 + (0.25 - (12 / b) ** 2) ** 0.5) ** 0.5 for b in (31, 30))
    assert list(result.status.values) == 3 * ["diverged"] + ["solved"]
    lost = rows(result, "contingency")[:3]
    assert (
        lost[["max_loading", "min_voltage_pu", "severity", "risk", "overloads"]]
        .isna()
        .all(axis=None)
    )
    assert result.lowest_voltage_pu.values == pytest.approx([1, after])
    assert list(result.lowest_voltage_contingency.values) == ["intact", "1-2:4"]
    assert result.highest_loading == result.max_loading[3]
    found = rows(result, "violation")
    assert list(found.violation_kind) == ["low voltage"] * 2
    assert list(found.violation_voltage_pu) == pytest.approx([intact, after])
    assert list(found.violation_severity) == pytest.approx([950 - 1e3 * intact, 900 - 1e3 * after])
    assert result.diverged_probability == pytest.approx(3 * 4 / 8764)
    assert any("No load flow was found for 3 outages" in x for x in result.attrs["notices"])


def test_a_list_takes_the_place_of_single_outages(study, in_tmp):
    (in_tmp / "units.csv").write_text(RING_UNITS)
    (in_tmp / "branches.csv").write_text(RING_BRANCHES)
    listed = "Tower,20,10,1,,,1%\nPlant,,,,10,1,\nTower,10,20,2,,,\nPlant,,,,10,2,\nMix,40,50,,,,\n"
    tables = {"reliability__units": "units.csv", "reliability__branches": "branches.csv"}
    result = run(study(listed=listed + "Mix,,,,20,,\n", keep_flows=True, **tables))
    assert list(result.contingency.values) == ["Tower", "Plant", "Mix"]
    assert result.elements_out.values[2] == "40-50:1 + 20:1"
    assert result.probability.values == pytest.approx([0.01, 0.08 * 0.05, 0.1 * 40 / 8800])
    assert result.expected_lost_load_mw == pytest.approx(30 * 0.1 * 40 / 8800)
    base = with_base_dispatch(as_peer_case(ring()))
    for at, elements in enumerate([[0, 1], [7, 8], [6, 9]]):
        flow_mw, voltage_pu, _ = solve_outage(base, elements)
        assert result.flow_mw.values[at] == pytest.approx(flow_mw, abs=1e-5)
        assert result.voltage_pu.values[at] == pytest.approx(voltage_pu, nan_ok=True)
    assert len(study(listed=listed, outage_depth=1).points[0].inputs.outages) == 11 + 3


@pytest.mark.parametrize("flow", ["ac", "dc"])
def test_a_shortlist_of_pairs_keeps_the_totals_of_all(study, monkeypatch, flow):
    options = {"flow": flow, "outage_depth": 2, "emergency_rating": "B"}
    whole = run(study(random_case(2), **options))
    singles = [label for label in whole.contingency.values if " + " not in label]
    pairs = [" + ".join(each) for each in itertools.combinations(singles, 2)]
    assert list(whole.contingency.values) == singles + pairs
    assert whole.contingencies == len(singles + pairs)
    assert whole.total_risk == pytest.approx(float(whole.risk.sum()))
    assert whole.violating_contingencies == (whole.severity > 0).sum() > 20
    assert whole.islanded_contingencies == (whole.status == "islanded").sum()
    assert whole.expected_lost_load_mw == pytest.approx(
        float(whole.lost_load_mw @ whole.probability)
    )
    assert whole.highest_loading == pytest.approx(float(whole.max_loading.max()), abs=1e-3)

    monkeypatch.setattr(pair_stages, "_tiling", lambda _: (10, 6, 2))
    short = run(study(random_case(2), listed_pairs=12, keep_flows=True, **options))
    assert short.sizes["contingency"] == len(singles) + 12
    for name in (
        "total_risk",
        "violating_contingencies",
        "worst_loading",
        "branch_risk",
        "bus_risk",
    ):
        xr.testing.assert_allclose(short[name], whole[name])
    xr.testing.assert_allclose(short.severity, whole.severity.sel(contingency=short.contingency))
    for name in ("severity", "risk"):
        kept = np.sort(short[name].values[len(singles) :])
        assert kept[-3:] == pytest.approx(np.sort(whole[name].values[len(singles) :])[-3:])


def test_no_pair_is_listed_if_none_does_harm(study):
    case = three_lines(10, [99] * 4)
    result = run(study(case, outage_depth=2, elements="branches", listed_pairs=2, keep_flows=True))
    assert (result.sizes["contingency"], result.contingencies) == (4, 10)
    assert result.flow_mw.notnull().all()


def test_choosing_what_fails_and_what_is_watched(study):
    trip = {"areas": 1, "min_mw": 75, "units": "40", "exclude": "10:1"}
    watched = {"monitor": {"branches": "30-40"}, "min_voltage_pu": 1.05, "min_worsening": 0}
    result = run(study(open={"max_kv": 115}, trip=trip, listed_violations=1, **watched))
    assert list(result.contingency.values) == ["40-50:1", "10:2", "40:1"]
    assert set(result.max_loading_branch.values) == {"30-40:1"}
    assert set(result.violation_element.values) <= {"30-40:1", "30", "40"}
    own, found = result.sel(contingency="40:1"), rows(result, "violation")
    assert own.overloads + own.voltage_violations > 1
    assert (found.violation_contingency == "40:1").sum() == 1


def test_the_intact_network_alone(study, cli):
    result = run(study(outage_depth=0, keep_flows=True))
    assert result.sizes["contingency"] == 0
    assert result.worst_loading.values == pytest.approx(result.base_loading.values)
    assert "Only the intact network was solved." in cli("show out.zarr")[1]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"listed": "A,10,20,,,,\n"}, "list.csv, row 2: there are several circuits"),
        ({"listed": "A,10,30,,20,,\n"}, "row 2: a row names one branch"),
        ({"listed": "A,10,,,,,\n"}, "row 2: a row names one branch"),
        ({"listed": "A,,,,20,7,\n"}, "row 2: there is no unit 7 at bus 20"),
        ({"listed": "A,10,30,,,,\nA,30,10,1,,,\n"}, "row 3: it repeats row 2"),
        ({"listed": "Ab,10,30,,,,\nAB,20,30,,,,\n"}, "row 3: AB is also written Ab"),
        ({"listed": "A,10,30,,,,0.1\nA,20,30,,,,0.2\n"}, "row 3: probability is 0.2"),
        ({"listed": ",10,30,,,,\n"}, "row 2: contingency is empty"),
        ({"listed": "20:1,10,30,,,,\n", "outage_depth": 1}, "a case of its own named 20:1"),
        ({"outage_depth": 3}, "contingency.outage_depth is 3"),
        ({"emergency_rating": "Z"}, "contingency.emergency_rating is Z, which case.m lacks"),
        ({"emergency_min_voltage_pu": 1.2}, "lower limit above the upper at bus 10"),
        ({"trip": {"min_mw": 999}}, "contingency.trip selects no unit"),
        ({"trip": {"units": "10"}}, "several units at bus 10"),
        ({"network__remove_branches": "40-50"}, "no unit in service can supply bus 50"),
    ],
)
def test_bad_input_is_refused_by_place(study, given, message):
    with pytest.raises(InputError, match=message):
        study(**given)


def test_spaces_that_look_alike_make_one_name(study):
    listed = study(listed="A 1,10,30,,,,\nA\u00a0 1,20,30,,,,\n").points[0].inputs.listed
    assert [(each.name, each.elements) for each in listed] == [("A 1", [2, 3])]


def test_what_has_no_effect_is_noticed(study):
    removed = {"network__remove_branches": "10-30"}
    notices = study(listed="A,10,30,,,,\n", flow="dc", reactive_limits=True, **removed).notices
    assert "Not used with DC flow: reactive_limits." in notices
    assert any(each.startswith("list.csv, row 2: this is out of service") for each in notices)


def test_a_reference_bus_with_no_unit_hands_over_the_slack(study):
    loaded = study(flow="dc", outage_depth=0, network__remove_units=["10:1", "10:2"])
    assert any("the bus with most capacity is the slack" in each for each in loaded.notices)
    assert run(loaded).base_output_mw.values == pytest.approx([210, 50])


def test_sizes_past_the_limits_are_refused():
    large = {"network.file": "matpower:case9241pegase", "contingency.outage_depth": 2}
    with pytest.raises(InputError, match=r"(?s)128,777,176 double outages.*keep_flows would keep"):
        gridrisk.load_study("texas2000-n1", large | {"contingency.keep_flows": True})


def test_a_base_case_with_no_solution_stops_the_run(study):
    with pytest.raises((InputError, RunError), match="the intact network has no load flow"):
        run(study(three_lines(1600)))


def test_the_example_from_the_command_line_and_on_a_cluster(cli, client):
    assert "38 branch outages, 33 unit outages" in cli("check rts24-n1")[1]
    status, summary, _ = cli("run rts24-n1 --cluster inline --set contingency.outage_depth=2")
    assert status == 0 and "Of 2,556 outages" in summary
    assert "6-10:1" in cli("query rts24-n1.zarr risk --top 1")[1]
    overrides = {"contingency.outage_depth": 2}
    spread = gridrisk.run("rts24-n1", "b.zarr", client=client, overrides=overrides, progress=False)
    xr.testing.assert_equal(spread, gridrisk.open_result("rts24-n1.zarr"))
