"""Bad input to an expansion study."""

import pytest

from gridrisk import examples
from tests.support.cases import bus, unit
from tests.support.expansion import export_case, problems, run, told, write_study

THIRD = "expansion__circuits__third__"
NOW = "expansion__periods__now__"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"most_states": 3}, "most_states is 3, and by period later the tree has more"),
        ({"periods": {}}, "needs [network] and [expansion.periods.NAME]"),
        ({"periods": {"2030": {"years": 1}, "2020": {"years": 1}}}, "out of order"),
        ({NOW + "load_scale": 3}, "has a load of 1,200.0 MW, but units for only 1,050.0 MW"),
        ({NOW + "load_mw": {"9": 3}}, "periods.now.load_mw names 9, but no bus"),
        ({NOW + "rerate_units": {"2:2": 3}}, "there is no unit 2 at bus 2"),
        ({THIRD + "like": "1-2"}, "circuits.third cannot be built: there are several circuits"),
        ({THIRD + "sizes_mw": [50]}, "sizes_mw needs a cost_per_mw"),
        ({THIRD + "rating_mva": 0, THIRD + "cost_per_mw": 1}, "has a cost_per_mw but no rating"),
        ({"circuits": {"third": {"like": "1-2:1"}}}, "give its cost"),
        ({"scheme_costs": {"rejet": 1}}, "names rejet, which is no scheme. Did you mean reject?"),
        ({"grow": False}, "grow is false, so list plans"),
        ({"open": {"branches": "1-2:3"}}, "selects only candidates"),
        ({"plans": {"P1": {}}}, "needs another name"),
        ({"plans": {"a": {"late": {}}}}, "plans.a.late is no period. Did you mean later?"),
        ({"plans": {"a": {"now": {"build": "thrid"}}}}, "no candidate. Did you mean third?"),
        ({"plans": {"a": {"now": {"build": ["third"] * 2}}}}, "at most once in a period"),
        ({"plans": {"a": {"now": {"build": {"third": 70}}}}}, "That needs a cost_per_mw"),
        ({"plans": {"a": {"now": {"schemes": "x"}}}}, "names x, which is no scheme"),
        ({"plans": {"a": {at: {"build": "third"} for at in ("now", "later")}}}, "most_built is 1"),
        ({"alternatives": {"a": "b"}}, "names a, which is no plan"),
        ({"hierarchy": {"criteria": {"cost": {"eue": 2}}, "cost": {"P1": {"P2": 2}}}}, "names P1"),
        ({"priced_plans": "costs.csv"}, "so schemes, network, reliability"),
    ],
)
def test_a_bad_option_is_refused(tmp_path, options, message):
    assert message in problems(write_study(tmp_path), **options)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"load": "share_of_peak,probability\n1,0.25\n0.5,1\n"}, "add up to 1.25, but must"),
        ({"load": "share_of_peak,probability,hours\n1,1,8760\n"}, "hours or probability"),
        ({"load": "share_of_peak,probability\n1,1\n0.5,\n"}, "row 3: probability is empty"),
        ({"costs": "bus,id,cost_per_mwh\n1,1,50\n"}, "must give a cost_per_mwh for unit 2:1"),
        ({"costs": "bus,id,cost_per_mwh,quadratic_cost\n1,1,5,-1\n2,1,5,0\n"}, "row 2: quadratic"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, files, message):
    assert message in problems(write_study(tmp_path, **files))


@pytest.mark.parametrize("curve", ["2 0 0 4 1 0 9 0 0 0", "1 0 0 3 0 0 50 900 150 1000"])
def test_a_cubic_or_concave_cost_is_refused(tmp_path, curve):
    case = export_case() | {"extra": f"mpc.gencost = [2 0 0 2 50 0 0 0 0 0; {curve}];"}
    study = write_study(tmp_path, case=case, costs="bus,id,cost_per_mwh\n1,1,50\n")
    assert "cost curve of unit 2:1 must be convex" in problems(study)


def test_a_network_that_cannot_be_dispatched_is_refused(tmp_path):
    case = export_case()
    case["gen"][0][9] = 100
    assert "PMIN add up to 100.0 MW" in problems(write_study(tmp_path, case=case))
    case["bus"].append(bus(3, 2, 5))
    case["gen"].append(unit(3, 10))
    assert "bus 3 is cut off" in problems(write_study(tmp_path, case=case))


def test_periods_named_as_years_that_leave_a_gap_are_told_of(tmp_path):
    def notices(years):
        periods = {"2030": {"years": years}, "2035": {"years": 1}}
        return told(run(write_study(tmp_path), periods=periods))

    assert "Period 2030 lasts 3 years, but the next is named 2035" in notices(3)
    assert "Period 2030" not in notices(5)


def test_a_vast_tree_is_refused_before_it_is_grown(tmp_path):
    circuits = {f"c{at}": {"like": "1-2:1", "cost": 1} for at in range(60)}
    assert "by period now the tree" in problems(write_study(tmp_path), circuits=circuits)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("criteria", {"cost": {"eue": 4, "complexity": 4}}, "also compare eue with complexity"),
        ("criteria", {"cost": {"eue": 4}, "eue": {"cost": 0.25}}, "both ways round"),
        ("criteria", {"cost": {"eue": 12}}, "is 12, but must be from 1/9 to 9"),
        ("criteria", {"cost": {"eue": 2}}, "complexity would count for nothing"),
        ("criteria", {"cost": {"complexty": 2}}, "Did you mean complexity?"),
        ("eue", {"X1": {"X2": 2}}, "only one has X10, X4"),
    ],
)
def test_bad_comparisons_are_refused(key, value, message):
    assert message in problems("five-bus-ranking", **{f"expansion__hierarchy__{key}": value})


def test_inconsistent_comparisons_are_told_of():
    circle = {"cost": {"eue": 3}, "eue": {"complexity": 3}, "complexity": {"cost": 3}}
    result = run("five-bus-ranking", expansion__hierarchy__criteria=circle)
    assert float(result.criteria_consistency_index) == pytest.approx((1 + 3 + 1 / 3 - 3) / 2)
    assert "hierarchy.criteria are inconsistent: their index is 0.667" in told(result)


def test_the_hierarchy_tells_whom_it_leaves_out():
    result = run("five-bus-ranking", max_eue_mwh=6000)
    assert "leaves out what is not feasible: X2, X4" in told(result)
    assert "not compared in the hierarchy: X24" in told(result)
    assert float(result.priority.sum()) == pytest.approx(1)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("X1,1,1,1,1,1,1,1", "row 29: it repeats row 2"),
        ("Total,1,1,1,1,1,1,1", "looks like a sum"),
        ("Y,1,1,,1,1,1,1", "congestion_cost is empty"),
    ],
)
def test_a_bad_priced_plan_is_refused(tmp_path, row, message):
    study = examples.copy("five-bus-ranking", tmp_path)
    with (tmp_path / "plans.csv").open("a") as file:
        file.write(row)
    assert message in problems(study)
