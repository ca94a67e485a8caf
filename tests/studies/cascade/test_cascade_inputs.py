"""What a cascade study reads, and what it refuses."""

import pytest

import gridrisk
from gridrisk.kinds.cascade.synthetic_log import log_of
from gridrisk_cluster.errors import HopelessError
from tests.support.cascades import UNIT_RATE, run_cascade, settings, square, write_cascade
from tests.support.cases import branch, bus, unit

GROUPS = """group,bus,from_bus,to_bus,id,stuck_breaker_probability
Middle,1,1,2,,100%
Middle,1,,,1,
"""


def inputs_of(study, **overrides):
    return gridrisk.load_study(study, settings(**overrides)).points[0].inputs


def test_a_stuck_breaker_takes_out_its_group_and_no_more(tmp_path):
    study = write_cascade(tmp_path, protection_groups=GROUPS)
    result = run_cascade(study, method="enumeration", repeats=2, load_scale=0.5)
    assert result.initiator_spread_probability.values == pytest.approx([1, 0, 0, 0, 0, 1, 0, 0])
    assert result.branch_trip_frequency.values == pytest.approx([UNIT_RATE, 0, 0, 0, 0])
    groups = inputs_of(study, stuck_breaker_probability=0.01).model.groups
    assert [(each.name, each.stuck_probability) for each in groups] == [
        ("Middle at bus 1", 1),
        *((f"bus {number}", 0.01) for number in (2, 3, 4)),
    ]


def test_relays_and_loads_come_from_tables(tmp_path):
    relays = "From;To;Probability\n3;1;0,25\n"
    curve = "load_mw,hours\n80,3000\n160,1000\n80,380\n"
    study = write_cascade(tmp_path, relays=relays, load_duration=curve)
    inputs = inputs_of(study, hidden_failure_probability=0.01, load_scale=[1, 0.5])
    assert inputs.model.hidden_probability.tolist() == [0.01] * 4 + [0.25]
    assert inputs.space.load_scale.tolist() == [0.25, 0.5, 1]
    assert inputs.space.load_probability * 8760 == pytest.approx([3380, 4380, 1000])
    assert inputs.space.frequency[0] == pytest.approx(1), "the curve covers half a year"


def test_a_listed_events_frequency_is_given_or_follows_from_its_elements(tmp_path):
    listed = (
        "name,from,to,probability,outages_per_year\nA,1,2,,0.3\nB,2,3,0.001,\nC,1,2,,\nC,2,3,,\n"
    )
    study = gridrisk.load_study(write_cascade(tmp_path, contingencies=listed))
    overlaps = 2 * 2 * (10 + 10) / 8760
    assert study.points[0].inputs.space.frequency == pytest.approx([0.3, 0.876, overlaps])
    assert any("fail independently" in notice for notice in study.notices)


@pytest.mark.parametrize(
    ("tables", "overrides", "message"),
    [
        ({}, {"certain_trip_loading": 90}, "must be above trip_loading, which is 100"),
        ({}, {"early_redispatch_probability": 0.5}, "needs redispatch = true"),
        ({}, {"load_scale": 3}, "must then give 480 MW, but have 450 MW"),
        ({}, {"trip": {"units": "9:1"}}, "cascade.trip.units names 9:1, but there is no bus 9"),
        ({}, {"outage_depth": 0}, "has no initiating event that ever happens"),
        ({"protection_groups": GROUPS + "Middle,1,2,3,,\n"}, {}, "row 4: this branch does not end"),
        ({"protection_groups": GROUPS + "Middle,1,1,3,,0.5\n"}, {}, "row 4: stuck_breaker_prob"),
        ({"protection_groups": GROUPS + "Middle,1,2,1,,\n"}, {}, "row 4: it repeats row 2"),
        ({"protection_groups": GROUPS + "Middle,1,,,,\n"}, {}, "row 4: a row names one branch"),
        ({"relays": "from,to,probability\n1,2,5\n"}, {}, "For 5 %, write 0.05"),
        ({"contingencies": "name,from,to\n1-2:1,2,3\n"}, {"outage_depth": 1}, "Rename this one"),
    ],
)
def test_bad_input_is_refused_with_its_place(tmp_path, tables, overrides, message):
    with pytest.raises(gridrisk.InputError, match=message):
        inputs_of(write_cascade(tmp_path, **tables), **overrides)


def test_options_that_do_nothing_and_likely_slips_are_told(tmp_path):
    overrides = settings(collapse="blackout", repeats=5, trip_loading=1.2)
    study = gridrisk.load_study(write_cascade(tmp_path), overrides)
    assert {"Not used with DC flow: collapse.", "Not used with sampling: repeats."} <= {
        *study.notices
    }
    assert "write 120" in study.warnings[0]


def test_divergence_is_reported_and_an_intact_network_with_no_solution_stops_the_run(tmp_path):
    case = {
        "bus": [bus(1, 3), bus(2, 1, 540)],
        "gen": [unit(1, 2000, 540, volts=1)],
        "branch": [branch(1, 2), branch(1, 2)],
    }
    options = {
        "flow": "ac",
        "method": "enumeration",
        "elements": "branches",
        "collapse": "blackout",
    }
    result = run_cascade(study := write_cascade(tmp_path, case), **options)
    assert float(result.diverged_frequency) == pytest.approx(4)
    assert float(result.diverged_risk) == float(result.risk) == pytest.approx(4 * 540)
    assert set(result.worst_status.values) == {"diverged"}
    assert any("no load flow, and it was blacked out" in notice for notice in result.notices)
    with pytest.raises(
        HopelessError, match="at 2 times the file's load, the intact network has no"
    ):
        run_cascade(study, load_scale=[1, 2], **options)


def test_momentary_outages_start_cascades_but_are_never_out_already(tmp_path):
    study = write_cascade(
        tmp_path,
        branches="from,to,circuit,outages_per_year,repair_h\n1,2,1,5,0\n2,3,,3,10\n",
        common_mode="group,from,to,outages_per_year,repair_h\nTower,1,3,0.3,0\nTower,2,3,,\n",
        contingencies="name,from,to,circuit\nBoth,1,2,1\nBoth,2,3,\n",
    )
    added = [{"like": "1-2:1"}, {"like": "3-4:1", "outages_per_year": 7, "repair_h": 0}]
    inputs = inputs_of(
        study,
        outage_depth=2,
        elements="branches",
        reliability__typical_line_repair_h=0,
        network__add_branches=added,
    )
    overlaps = 5 * 3 * 10 / 8760
    assert inputs.space.frequency == pytest.approx([5, 3, 2, 2, 2, 5, 7, 0.3, overlaps])
    assert inputs.names[list(inputs.space.priors[1:])].tolist() == ["2-3:1", "4-1:1"]
    log = log_of(inputs_of(study, outage_depth=1, load_scale=0.3), 3)
    assert set(log.element[log.end == log.start]) >= {"1-2:1"}


def test_a_start_that_distorts_the_risk_is_warned_of(tmp_path):
    case = square()
    case["bus"].append(bus(5, 2, 20))
    case["gen"].append(unit(5, 10, 5))
    case["extra"] = "mpc.dcline = [1 5 1 15 15 0 0 1 1 0 50 -99 99 -99 99 0 0];\n"
    overrides = settings(load_scale=[0.5, 1], trip_loading=80)
    told = str(gridrisk.load_study(write_cascade(tmp_path, case), overrides).warnings)
    assert "bring 5 MW more than is used at bus 5" in told and "starts between the two" in told


def test_a_table_of_groups_with_no_rows_gets_a_warning(tmp_path):
    study = write_cascade(tmp_path, protection_groups="group,bus,from_bus,to_bus,circuit,id\n")
    assert "has no rows, so each bus is still one busbar" in str(gridrisk.load_study(study).notices)
