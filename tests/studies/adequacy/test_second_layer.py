"""Protection schemes in the year, against closed forms."""

import numpy as np
import pytest

from gridrisk import InputError
from gridrisk.report.terminal import summary_text
from tests.support.cases import branch, bus, unit
from tests.support.years import assert_agrees, column, inputs_of, run_adequacy, write_adequacy

HOURS = 8760


def spur_study(folder, scheme, line_outages=0, calls=20, capacity=100):
    """A load of 100 MW on one line, 1-2. Bus 3 hangs on two more, and has a unit of 40 MW."""
    case = {
        "bus": [bus(1, 3), bus(2, 1, 100), bus(3, 2)],
        "gen": [unit(1, capacity), unit(3, 40)],
        "branch": [branch(1, 2), branch(1, 3), branch(1, 3)],
    }
    rates = f"1,2,1,{line_outages},10\n1,3,1,{calls},0.05\n"
    header = "from_bus,to_bus,circuit,outages_per_year,repair_h\n"
    study = write_adequacy(folder, case, branches=header + rates)
    study.write_text(f"{study.read_text()}[schemes.a]\n{scheme}\n")
    return study


THREE_STATES = """trigger = "out(1-3:1)"
actions = { trip = "3:1" }
failure_probability = 0.6
extra_equipment = "1-2"
switching_h = 2
restore_h = 0.05"""


def three_state_eue(calls_failing, line_outages):
    """PSERC 2010, equations 5.13 to 5.16."""
    k = 1 + line_outages * 10 / HOURS + calls_failing * 2 / HOURS
    return 100 * HOURS * (1 - 1 / k)


def test_a_line_under_a_scheme_has_the_three_states(tmp_path):
    result = run_adequacy(spur_study(tmp_path, THREE_STATES, line_outages=2), most_years=150)
    assert_agrees(result, "eue", three_state_eue(0.6 * 20, 2))
    assert_agrees(result, "eue_with_perfect_operator", three_state_eue(0, 2))
    assert_agrees(result, "eue_added_by_schemes", three_state_eue(12, 2) - three_state_eue(0, 2))
    assert_agrees(result, "eue_without_schemes", three_state_eue(20, 2))
    assert_agrees(result, "lolf", 12 + 2)
    assert_agrees(result.sel(mode="fails"), "scheme_mode_frequency", 12)
    assert_agrees(result.sel(mode="works"), "scheme_mode_frequency", 8)
    assert "so they save" in summary_text(result)


@pytest.mark.parametrize(
    ("action", "lost_mw", "cause"),
    [
        ('{ trip = "3:1" }', 20, "generation"),
        ('{ run_back = "3:1", to_mw = 5 }', 15, "generation"),
        ("{ shed = 2, share = 0.3 }", 30, "scheme"),
        ('{ open = "1-2" }', 100, "separation"),
    ],
)
def test_each_action_costs_its_load_until_it_is_restored(tmp_path, action, lost_mw, cause):
    scheme = f"""trigger = "false"
    actions = {action}
    unbidden_per_year = 10
    restore_h = 1
    unbidden_restore_h = 4"""
    result = run_adequacy(spur_study(tmp_path, scheme, calls=0, capacity=80), most_years=50)
    assert_agrees(result, "lolh", 40)
    assert_agrees(result.sel(mode="unbidden"), "scheme_mode_frequency", 10)
    # A second cut may come on top of the first.
    assert float(result.eue / result.lolh) == pytest.approx(lost_mw, rel=0.01)
    assert result.cause_eue.sel(cause=cause) == pytest.approx(float(result.eue))
    assert result.eue_with_perfect_operator == 0


def test_arming_and_a_measured_trigger_follow_the_load_of_the_hour(tmp_path):
    """At full load, bus 3 sends 28.6 MW. That is 14.3 on each line, or all on the one left."""
    scheme = """armed = "load(2) > 60"
    trigger = "flow(3-1:2) > 20"
    actions = { trip = "3:1" }
    restore_h = 0.01"""
    study = spur_study(tmp_path, scheme, calls=400)
    (tmp_path / "load.csv").write_text(column("per_unit", [1, 0.65, 0.5, 1] * 30))
    result = run_adequacy(study, most_years=200, load__profile="load.csv")
    assert_agrees(result.sel(mode="works"), "scheme_mode_frequency", 400 * 120 / HOURS / 2)
    unarmed = run_adequacy(study, most_years=20, schemes__a__armed="load(2) > 101")
    assert not unarmed.scheme_mode_frequency.any()


def test_one_scheme_calls_another(tmp_path):
    scheme = f"""{THREE_STATES.replace("0.6", "0")}
    [schemes.b]
    trigger = "out(3:1)"
    actions = {{ shed = 2, mw = 7 }}
    restore_h = 0.01"""
    result = run_adequacy(spur_study(tmp_path, scheme), most_years=5)
    first, second = result.scheme_mode_frequency.sel(mode="works").values
    assert first == second > 10
    assert float(result.eue / result.lolh) == pytest.approx(7)


RTS_SCHEME = {
    "trigger": "out(18:1) or out(21:1)",
    "actions": [{"shed": [15, 16], "mw": 30}, {"run_back": 23, "share": 0.3}, {"open": "16-17"}],
    "failure_probability": 0.3,
    "extra_equipment": ["7-8"],
    "switching_h": 5,
    "restore_h": 30,
}


def test_screening_and_a_scheme_that_never_arms_change_nothing(tmp_path):
    (tmp_path / "week.csv").write_text(column("per_unit", 0.8 + 0.2 * np.sin(np.arange(100) / 4)))
    options = {"most_years": 25, "load__profile": str(tmp_path / "week.csv")}

    def run(scheme, **more):
        schemes = {"schemes__a": scheme} if scheme else {}
        return run_adequacy("rts24-adequacy", **options, **schemes, **more)

    screened, solved, plain = run(RTS_SCHEME), run(RTS_SCHEME, screening=False), run(None)
    assert screened.eue_added_by_schemes > 0
    for name in ("bus_eue", "bus_lolh", "cause_eue"):
        np.testing.assert_allclose(screened[name], solved[name], atol=1e-5)
    assert screened.cause_eue.sum() == pytest.approx(float(screened.eue))
    assert screened.eue_with_perfect_operator == pytest.approx(float(plain.eue))
    assert (run(RTS_SCHEME | {"armed": False}).bus_eue == plain.bus_eue).all()


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"restore_h": None}, {}, "schemes.a lacks restore_h"),
        ({"unbidden_per_year": 1}, {}, "lacks unbidden_restore_h"),
        ({"armed": "voltage(3) < 0.9"}, {}, r"reads voltage\(3\), but an adequacy study has no"),
        ({}, {"method": "sampling"}, 'is sampling, but schemes need "sequential"'),
        ({}, {"flow": "none"}, 'is none, but schemes need "dc"'),
    ],
)
def test_what_a_year_cannot_do_with_a_scheme(change, options, message):
    with pytest.raises(InputError, match=message):
        inputs_of("rts24-adequacy", schemes__a=RTS_SCHEME | change, **options)
