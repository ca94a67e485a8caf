"""In `export`, line 1 fails and line 2 carries 200 MW, on a rating of 160. By hand:

| The scheme | What follows | MW lost |
|---|---|---|
| works | 100 MW trip and 20 are shed. Bus 2 makes up the other 80. | 20 |
| fails | Line 2 trips at 60 s, and bus 2 has 180 MW for 300. | 120 |
| acts in part | 50 MW trip and 10 are shed. Line 2 holds at 150. | 10 |
| acts late | As if it failed, and then it sheds 20 MW more. | 140 |
| acts unbidden | As if it worked, with no need. | 20 |
"""

import numpy as np
import pytest
import xarray as xr

import gridrisk
from gridrisk.kinds.cascade.replay import replay, story
from gridrisk_tasks.cascades.chance import Chance
from gridrisk_tasks.cascades.model import Outage
from gridrisk_tasks.cascades.simulator import Simulator
from gridrisk_tasks.schemes.control import Schemes
from gridrisk_tasks.schemes.definition import Mode
from tests.support.cascades import square, start_of
from tests.support.raw_cases import write_raw_study
from tests.support.remedial import REJECTION, export, load, run

MODES = """failure_probability = 0.02
partial_probability = 0.05
late_probability = 0.01
unbidden_probability = 0.03
unbidden_per_year = 0.5
"""


def simulate(folder, text, *out, forced=None, earlier=(), scale=1.0, case=None, **settings):
    inputs = load(folder, "cascade", text, case, **settings).points[0].inputs
    simulator, control = Simulator(inputs.model), Schemes(inputs.schemes).control(forced)
    start, chance = start_of(simulator, scale, earlier), Chance(np.uint64(1), 0)
    return simulator.run(start, Outage(out), chance, [control]), control.conduct


def scheme(actions, trigger="out(1-2:1)", name="a", delay_s=0.1):
    return f'[schemes.{name}]\ntrigger = "{trigger}"\ndelay_s = {delay_s}\nactions = {actions}\n'


@pytest.mark.parametrize(
    ("mode", "out", "lost_mw", "trips", "called_s", "acted_s", "tripped_mw", "shed_mw"),
    [
        (Mode.WORKS, [0], 20, [0, 2, 3], 0.1, 0.1, 100, 20),
        (Mode.FAILS, [0], 120, [0, 1], 0.1, np.nan, 0, 0),
        (Mode.PARTIAL, [0], 10, [0, 2], 0.1, 0.1, 50, 10),
        (Mode.LATE, [0], 140, [0, 1, 2, 3], 0.1, 90.1, 0, 20),
        (Mode.UNBIDDEN, [], 20, [2, 3], np.nan, 0.1, 100, 20),
        (Mode.UNBIDDEN, [4], 70, [4, 2, 3], np.nan, 0.1, 100, 20),
        # Line 1 trips on overload, which calls the scheme when nothing is left to save.
        (Mode.WORKS, [1], 140, [1, 0, 2, 3], 60.1, 60.1, 0, 20),
    ],
)
def test_each_mode(tmp_path, mode, out, lost_mw, trips, called_s, acted_s, tripped_mw, shed_mw):
    cascade, (own,) = simulate(tmp_path, REJECTION, *out, forced={0: mode})
    assert cascade.lost_load_mw == pytest.approx(lost_mw)
    assert [trip.subject for trip in cascade.trips] == trips
    assert (own.is_armed, own.mode, own.was_called) == (True, mode, mode != Mode.UNBIDDEN)
    found = (own.called_s, own.acted_s, own.tripped_mw, own.shed_mw)
    assert found == pytest.approx((called_s, acted_s, tripped_mw, shed_mw), nan_ok=True)


def test_arming_and_earlier_outages(tmp_path):
    _, (unarmed,) = simulate(tmp_path, REJECTION, 0, scale=0.5)
    _, (uncalled,) = simulate(tmp_path, REJECTION, 5, earlier=(0,), case=export(300))
    assert (unarmed.is_armed, unarmed.mode) == (False, None)
    assert (uncalled.is_armed, uncalled.mode) == (True, None)


@pytest.mark.parametrize(
    ("actions", "output_mw", "load_mw"),
    [
        ('{ trip = 1, mw = "flow(1-2) - 140" }', [0, 0, 50, 50, 180], 280),
        ('{ trip = ["1:4", "1:1"], mw = "now(flow(1-2:2)) - 150" }', [50, 50, 50, 0, 150], 300),
        ('{ run_back = ["1:1", "1:2"], mw = 60 }', [20, 20, 50, 50, 160], 300),
        ("{ run_back = 1, to_mw = 160 }", [40, 40, 40, 40, 140], 300),
        ('[{ trip = "1:1" }, { run_back = 1, share = 0.2 }]', [0, 40, 40, 40, 180], 300),
        ('[{ trip = 1 }, { shed = "all", share = 0.5 }]', [0, 0, 0, 0, 150], 150),
        ('{ open = "1-2" }', [0, 0, 0, 0, 180], 180),
        (
            '[{ trip = "1:1", when = "flow(1-2:2) > 150" },'
            '{ trip = "1:2", when = "now(flow(1-2:2)) > 150" }]',
            [50, 0, 50, 50, 150],
            300,
        ),
    ],
)
def test_actions(tmp_path, actions, output_mw, load_mw):
    cascade, _ = simulate(tmp_path, scheme(actions), 0, case=export(300))
    assert cascade.end.output_mw == pytest.approx(output_mw)
    assert cascade.end.load_mw[1] == pytest.approx(load_mw)


@pytest.mark.parametrize(("mode", "is_called"), [(Mode.WORKS, False), (Mode.LATE, True)])
def test_a_trigger_must_hold_for_its_delay_even_where_nothing_is_monitored(
    tmp_path, mode, is_called
):
    text = REJECTION + scheme('{ trip = "1:4" }', "loading(1-2:2) > 100", delay_s=5)
    _, (_, backup) = simulate(tmp_path, text, 0, forced={0: mode}, monitor={"exclude": "1-2:2"})
    assert backup.was_called == is_called
    assert backup.acted_s == pytest.approx(5 if is_called else np.nan, nan_ok=True)


def test_a_shunt_answers_a_low_voltage_in_ac(tmp_path):
    text = scheme("{ switch_shunt = 3, mvar = 30 }", "voltage(3) < before(voltage(3)) - 0.002")
    given = {"case": square(), "flow": "ac", "trip_loading": 1000}
    cascade, (own,) = simulate(tmp_path, text, 4, **given)
    given["case"]["bus"][2][5] = 30
    built, _ = simulate(tmp_path, "", 4, **given)
    assert own.has_acted
    assert np.abs(cascade.end.voltage_pu) == pytest.approx(np.abs(built.end.voltage_pu), abs=1e-5)


@pytest.mark.parametrize("method", ["sampling", "enumeration"])
def test_the_risk_is_that_of_the_event_tree(tmp_path, method):
    """Each line fails twice a year. After line 2, line 1 trips unless the scheme acts unbidden."""
    settings = {"elements": "branches", "method": method, "most_samples": 1500, "repeats": 1000}
    result = run(load(tmp_path, "cascade", REJECTION + MODES, **settings))
    answers = np.array([0.92, 0.02, 0.05, 0.01])
    of_line_1, of_line_2 = 2 * answers, 2 * 0.97 * answers
    frequency = [*(of_line_1 + of_line_2), 2 * 0.03 + 0.5]
    risk = [*(of_line_1 * [20, 120, 10, 140] + of_line_2 * [140, 120, 130, 140]), 20 * 0.56]
    shed = (of_line_1 + of_line_2) @ [20, 0, 10, 20] + 20 * 0.56
    for name, expected in {
        "scheme_mode_frequency": [frequency],
        "scheme_mode_risk": [risk],
        "risk": sum(risk),
        "scheme_call_frequency": 2 + 2 * 0.97,
        "scheme_tripped_generation": of_line_1 @ [100, 0, 50, 0] + 100 * 0.56,
        "scheme_shed_load": shed,
        "spread_frequency": 2 * 0.03 + 2 * 0.97,
    }.items():
        error = result[f"{name}_stderr"].values
        assert (np.abs(result[name].values - expected) <= 3.5 * error).all(), name
        assert (error < 0.3 * np.array(expected)).all(), name
    assert result.cause_risk.sel(cause="scheme") == pytest.approx(result.scheme_shed_load.item())


def test_the_chance_of_being_armed_is_a_share(tmp_path):
    text = REJECTION + scheme("{ shed = 2 }")
    result = run(load(tmp_path, "cascade", text, most_samples=200, load_scale=[0.5, 1.0]))
    share, error = result.scheme_armed_probability, result.scheme_armed_probability_stderr
    assert (share[1], error[1]) == (1, 0)
    assert abs(share[0] - 0.5) < 3 * error[0] < 0.25


def test_a_three_winding_transformer_is_watched_and_opened(tmp_path):
    text = scheme('{ open = "10-40-50" }', "out(10-30) and abs(flow(10-40-50:T1/10)) > 1")
    text += scheme("{ shed = 50 }", "out(50-10-40) and loading(10-40-50) < 1", "b")
    options = 'flow = "dc"\nelements = "branches"\n'
    judged = run(gridrisk.load_study(write_raw_study(tmp_path, options=options + text)))
    acted = judged.schemes_acted.to_series()
    assert acted[acted != ""].to_dict() == {"10-30:1": "a, b", "10-40-50:T1": "b"}
    options += 'trip_loading = 1e4\nmethod = "enumeration"\n'
    found = run(gridrisk.load_study(write_raw_study(tmp_path, "cascade", options + text)))
    rate = found.initiator_frequency.sel(initiator=["10-30:1", "10-40-50:T1"]).values
    assert found.scheme_call_frequency.values == pytest.approx(rate.cumsum())


def test_a_scheme_that_never_arms_equals_no_scheme(tmp_path):
    never = (
        scheme('{ trip = "2:1" }', "out(1-2) or loading(1-3) > 10") + 'armed = "load(3) > 1e3"\n'
    )
    never += MODES.replace("unbidden_per_year = 0.5", "")
    settings = {"most_samples": 300, "hidden_failure_probability": 0.1, "certain_trip_loading": 150}
    plain, own = (run(load(tmp_path, "cascade", t, square(), **settings)) for t in ("", never))
    assert plain.risk > 0
    assert own.scheme_armed_probability == 0
    xr.testing.assert_equal(
        plain, own[list(plain)].sel(cause=plain.cause, mechanism=plain.mechanism)
    )


def test_replay_and_the_report_tell_of_schemes(in_tmp, cli):
    text = REJECTION + "late_probability = 1\nunbidden_per_year = 0.5\n"
    study = load(in_tmp, "cascade", text, elements="branches", method="enumeration")
    result = gridrisk.run(study, "out.zarr", cluster="inline", progress=False)
    assert result.initiator_lost_load_mw.values == pytest.approx([140, 140, 20])
    chain = replay("out.zarr", 0)
    assert "Schemes armed: plant." in story(chain)[0]
    told = chain[chain.cause == "scheme plant"]
    assert list(zip(told.stage, told.event, strict=True)) == [
        (1, "Scheme plant is called, but is late, at 0.1 s"),
        (2, "Scheme plant acts, late, at 90.1 s"),
        (2, "Unit 1:1 is tripped by scheme plant, at 0 MW"),
        (2, "Unit 1:2 is tripped by scheme plant, at 0 MW"),
        (2, "20.0 MW is shed by scheme plant, most at bus 2"),
    ]
    assert ["plant", "late", "4.00", "560"] in map(str.split, cli("show out.zarr")[1].splitlines())
