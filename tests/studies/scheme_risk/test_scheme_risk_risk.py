import numpy as np
import pytest

from gridrisk.kinds.scheme_risk.inputs import warn
from gridrisk_tasks.scheme_risk.security import collapse_margin
from gridrisk_tasks.scheme_risk.trials import Situation
from tests.support.cases import branch, bus, unit
from tests.support.scheme_risk import EXPORT, exact_export, inputs_of, run_risk, write_risk

QUICK = {"most_samples": 200, "survey_samples": 30, "learn_logic": False}
RADIAL = """
[schemes.shed]
trigger = "out(1-2:1)"
actions = [{ shed = 2, share = 0.5 }]
restore_h = 3
[scheme-risk]
flow = "ac"
contingencies = "events.csv"
collapse_voltage_pu = 0
"""


@pytest.fixture(scope="module")
def export(tmp_path_factory):
    study = write_risk(tmp_path_factory.mktemp("export"))
    return study, run_risk(study, **QUICK | {"most_samples": 500})


@pytest.mark.parametrize("name", list(exact_export(10)))
def test_risk_agrees_with_the_exact_integral(export, name):
    result, exact = export[1], exact_export(600)[name]
    error = result[f"{name}_stderr"].values
    assert (np.abs(result[name].values - exact) <= 3.5 * error).all()
    assert (error <= 0.08 * exact).all()


def test_the_parts_add_up_and_the_samples_give_the_totals(export):
    result = export[1]
    for parts in (
        result.scheme_mode_cost.sum() + result.uncalled_cost,
        result.outcome_cost.sum(),
        result.sample_weight @ result.sample_cost,
        result.cost_by_batch.mean(),
        result.cost_without_schemes - result.cost_saved_by_schemes,
    ):
        assert float(parts) == pytest.approx(float(result.cost))
    total_mw = result.sample_value.values @ [100, 60]
    outcome = np.select([total_mw > 130, total_mw > 120], [0, 1], 3)
    assert (result.sample_outcome.values[:, 0] == outcome).all()
    assert result.sample_excess_without_schemes[:, 0].values == pytest.approx(
        total_mw / 1.3 - 100, abs=1e-3
    )
    assert result.effective_samples < result.samples
    assert all(
        each.attrs["units"] and each.attrs["long_name"] for each in result.variables.values()
    )


def test_a_scheme_that_never_arms_equals_no_scheme(export):
    result = run_risk(
        export[0], schemes__reject__armed=False, stuck_breaker_probability=0.2, **QUICK
    )
    assert result.cost == result.cost_without_schemes > 0
    assert (
        result.cost_saved_by_schemes
        == result.cost_saved_by_schemes_stderr
        == result.scheme_mode_frequency.sum()
        == 0
    )
    assert (
        result.sample_tripped_generation_mw == result.sample_tripped_generation_mw_without_schemes
    ).all()
    missed = result.scheme_outcome_frequency.sel(outcome="failure to operate").item()
    assert missed == pytest.approx(float(result.insecure_frequency))


@pytest.fixture(scope="module")
def feeble(export):
    """The scheme is always triggered and does too little. No transfer can be made in full."""
    trade = {"sets": "transfer", "from_units": "1:1", "to_units": "2:2"}
    return run_risk(
        export[0],
        schemes__reject__armed=True,
        schemes__reject__trigger="output(1) > 0",
        schemes__reject__actions={"run_back": "2:1", "mw": 0.001},
        schemes__reject__failure_probability=0,
        network__rating_scale=0.6,
        correlations=[],
        **{"conditions.small": trade | {"distribution": "uniform", "min": 70, "max": 80}},
        **QUICK | {"learn_logic": True, "fresh_samples": 200},
    )


def test_what_always_holds_has_a_probability_of_1_whatever_the_weights(feeble):
    assert feeble.sample_weight.sum() != pytest.approx(1, abs=1e-3)
    for name in ("scheme_armed", "scheme_standing", "limited_before"):
        assert feeble[f"{name}_probability"].item() == 1
        assert feeble[f"{name}_probability_stderr"].item() == 0


@pytest.mark.parametrize("told", ["cannot make a transfer in full", "never arm reject"])
def test_a_transfer_cut_short_and_a_rule_that_never_arms_have_notices(export, feeble, told):
    assert told in " ".join(feeble.notices)
    assert told not in " ".join(export[1].notices)


def test_check_warns_of_an_overload_in_the_usual_condition(export):
    assert warn(inputs_of(export[0])) == []
    # The medians are 38.6 and 30 MW, over two circuits of 13 MW.
    assert "1-2:1 at 264 %" in warn(inputs_of(export[0], network__rating_scale=0.1))[0]


def test_a_history_gives_the_mean_over_its_rows(tmp_path):
    text = EXPORT.partition("correlations")[0] + (
        'history = "hours.csv"\n[scheme-risk.conditions]\n'
        'big = { sets = "output", units = "2:1", distribution = "history", in_mw = true }\n'
        'small = { sets = "output", units = "2:2", distribution = "history" }\n'
        'spare = { sets = "outage", branches = "1-2:1", distribution = "history" }\n'
    )
    hours = "big,small,spare\n90,100%,0\n" + "20,0.5,0\n" * 7 + "95,0.5,0\n60,1,1\n"
    result = run_risk(write_risk(tmp_path, text, hours=hours), **QUICK)
    assert float(result.cost_without_schemes) == pytest.approx(
        0.1 * 2 * 150 * 100, abs=3 * float(result.cost_without_schemes_stderr)
    )
    assert result.cost_without_schemes_stderr < 0.05 * result.cost_without_schemes
    is_out = result.sample_value.sel(variable="spare") == 1
    assert (result.sample_excess[:, 0].isnull() == is_out).all()


def test_loads_outputs_outages_and_transfers_set_the_dispatch(tmp_path):
    case = {
        "bus": [bus(1, 3, 300, 30), bus(2, 2, 100, area=2)],
        "gen": [unit(1, 500, 200), unit(1, 500, 50), unit(2, 200, 100), unit(2, 80, 50)],
        "branch": [branch(1, 2), branch(1, 2)],
    }
    fixed = 'distribution = "discrete", values'
    text = EXPORT.partition("correlations")[0] + (
        "[scheme-risk.conditions]\n"
        f'all = {{ sets = "load", {fixed} = 0.5 }}\n'
        f'east = {{ sets = "load", areas = 2, {fixed} = 3 }}\n'
        f'wind = {{ sets = "output", units = "2:2", in_mw = true, {fixed} = 60 }}\n'
        f'trade = {{ sets = "transfer", from_areas = 1, to_areas = 2, {fixed} = -30 }}\n'
        'off = { sets = "outage", units = "1:2", probability = 1 }\n'
    )
    inputs = inputs_of(write_risk(tmp_path, text, case))
    (values,), dispatcher = (
        inputs.conditions.values(np.zeros((1, 5))),
        inputs.setting("").dispatcher,
    )
    point, is_limited = dispatcher.at(values)
    assert not is_limited
    assert dispatcher.at(values * [1, 1, 1, 5, 1])[1], "area 2 has room for only 120 MW"
    assert dispatcher.at(values * [0.1, 1, 1, 0, 1])[1], "the wind exceeds the load"
    assert [*point.load_mw, *point.load_mvar] == [150, 150, 15, 0]
    assert point.output_mw == pytest.approx([160 - 30, 0, 80 + 30, 60])
    assert (point.capacity_mw[3], point.out) == (60, (3,))


def radial(folder, load_mw):
    """After one circuit is lost, the other can deliver at most 1 / 2x per unit, or 250 MW."""
    case = {
        "bus": [bus(1, 3), bus(2, 1, load_mw)],
        "gen": [unit(1, 900, load_mw, volts=1)],
        "branch": [branch(1, 2, x=0.2), branch(1, 2, x=0.2)],
    }
    return write_risk(folder, RADIAL, case)


def test_the_margin_to_collapse_is_that_of_the_closed_form(tmp_path):
    setting = inputs_of(radial(tmp_path, 400)).setting("")
    grid = Situation(setting, np.zeros(0), 0).start.grid
    assert collapse_margin(grid, 0.5) == pytest.approx(500 / 400 - 1, abs=0.5 / 128)
    assert collapse_margin(grid, 0.2) == 0.2


@pytest.mark.parametrize(
    ("load_mw", "lowest_pu", "broken"),
    [(190, 0.9, []), (200, 0.9, ["voltage"]), (236, 0.5, []), (240, 0.5, ["collapse"])],
)
def test_in_ac_security_takes_voltages_and_the_margin(tmp_path, load_mw, lowest_pu, broken):
    # The voltage falls to 0.9 at 196 MW, and the margin to 5 % at 238 MW.
    setting = inputs_of(radial(tmp_path, load_mw), min_voltage_pu=lowest_pu).setting("")
    (trial,) = Situation(setting, np.zeros(0), 0).events()
    limits = zip(("flow", "voltage", "collapse"), trial.without.excesses, strict=True)
    assert [name for name, excess in limits if excess > 0] == broken
    saved = trial.run(trial.designed)
    assert (saved.is_secure, saved.unserved_mwh) == (True, pytest.approx(3 * load_mw / 2))
