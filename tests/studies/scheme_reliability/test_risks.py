"""What a scheme's reliability is used for, and the kind through the commands."""

import json

import numpy as np
import pytest

import gridrisk
from gridrisk.errors import InputError
from tests.support.schemes import OWN, load_text, run_example, run_text

SCHEME = """
components.a = { rate_per_year = 2, repair_h = 438 }
logic.works.scheme = "a"
"""
REJECTION = f"""{SCHEME}
[generation_rejection]
capacity_mw = 600
rejected_share = 0.25
failure_probability = "scheme"
instability_cost = 1e6
trip_cost_per_mw = 400
instability = "chances.csv"
circuits = {{ north.faults_per_year = 1, south.faults_per_year = 3 }}
fault_shares = {{ mild = 0.8, severe = 0.2 }}
"""
CHANCES = (
    "output_mw,fault_type,circuit,probability\n0,mild,,0\n600,mild,,0\n"
    "0,severe,,0\n400,severe,,0\n600,severe,,1\n0,severe,north,0\n600,severe,north,0\n"
)


def test_rejection_from_a_table_is_armed_where_the_risks_cross():
    result, fails = run_text(REJECTION, chances_csv=CHANCES), 1 / 11
    outputs = result.output_mw.values
    without = 3 * 0.2 * ((outputs - 400) / 200).clip(min=0) * 1e6
    assert result.rejection_cost_without_schemes.values == pytest.approx(without)
    trips = (1 - fails) * 4 * 100 * outputs
    assert result.rejection_cost.values == pytest.approx(fails * without + trips)
    assert result.arming_output_mw == pytest.approx(3000 * 400 / (3000 - 400), abs=0.002)
    rash = run_text(REJECTION, {"generation_rejection.unbidden_per_year": 50}, chances_csv=CHANCES)
    assert np.isnan(rash.arming_output_mw)


def test_a_trip_that_does_not_save_the_plant_saves_nothing():
    lines = CHANCES.splitlines()
    table = "\n".join([f"{lines[0]},probability_after_trip", *(f"{x},{x[-1]}" for x in lines[1:])])
    full = run_text(REJECTION, chances_csv=table).isel(output_mw=-1)
    assert full.rejection_cost == pytest.approx(0.6e6 + 10 / 11 * 3.4 * 60_000)
    assert np.isnan(full.arming_output_mw)


def test_the_arming_output_of_a_machine_does_not_depend_on_the_outputs_listed():
    def armed(outputs_mw, **more):
        settings = {f"generation_rejection.{key}": value for key, value in more.items()}
        settings |= {"generation_rejection.outputs_mw": outputs_mw, f"{OWN}.times_h": 0}
        return run_example("generation-rejection", settings)

    arming_mw = armed([0, 600]).arming_output_mw.item()
    near = armed([arming_mw, 600], **{"machine.rejection_can_fall_short": True})
    assert near.rejection_cost[0] == pytest.approx(
        near.rejection_cost_without_schemes[0].item(), rel=1e-3
    )
    assert (near.instability_probability_after_trip[1] < near.instability_probability[1]).any()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mild = 0.8", "mild = 0.7", "line 14: .*fault_shares add up to 0.9, not 1"),
        ('= "scheme"', '= "schema"', "line 9: .* no such model. Did you mean scheme"),
        ("600,mild,,0\n", "", "mild faults on north need two outputs"),
        ("400,severe,,", "400,sever,,", "row 5: the study has no fault_type sever"),
        ("400,severe,,", "600,severe,,", "row 6: row 5 is for the same case"),
        ("instability_cost = 1e6", "", "give instability_cost"),
    ],
)
def test_mistakes_in_a_rejection_are_named(old, new, message):
    with pytest.raises(InputError, match=message):
        load_text(REJECTION.replace(old, new), chances_csv=CHANCES.replace(old, new))


def test_equipment_agrees_with_its_chain_of_five_or_three_states():
    shared = "outages_per_year = 6, repair_h = 50, demands_per_year = 22, switching_h = 24"
    shared += ', failure_probability = "scheme"'
    text = f"""{SCHEME}
    equipment.unit = {{ {shared}, restore_h = 8, unbidden_per_year = 3, unbidden_restore_h = 4 }}
    equipment.line = {{ {shared}, role = "extra" }}
    [markov.five]
    failed = "not up"
    [markov.five.rates_per_year]
    up = {{ faulted = 6, tripped = 20, unbidden = 3, lost = 2 }}
    faulted.up = 175.2
    tripped.up = 1095
    unbidden.up = 2190
    lost.tripped = 365
    [markov.three]
    failed = "not up"
    rates_per_year = {{ up = {{ faulted = 6, lost = 2 }}, faulted.up = 175.2, lost.up = 365 }}
    """
    result = run_text(text, {f"{OWN}.times_h": 0})
    states, chains = result.equipment_state_probability.values, result.state_probability.values
    assert states[0] == pytest.approx(chains[:5], rel=1e-12)
    assert states[1] == pytest.approx(np.insert(chains[5:], 2, [0, 0]), rel=1e-12)
    assert result.equipment_unavailability.values == pytest.approx(result.failure_probability[1:])
    assert result.equipment_own_unavailability.values == pytest.approx([300 / 9060] * 2)


def test_a_model_of_unbidden_trips_has_no_integrity_level():
    settings = {"generation_rejection.outputs_mw": [0, 1], f"{OWN}.times_h": 0}
    levels = run_example("generation-rejection", settings).integrity_level.to_series()
    assert levels.dropna().to_dict() == {"no_trip": 2}


def test_hazards_fall_in_the_cells_of_tables_5_and_6():
    text = f"""{SCHEME}
    [hazards]
    on_a_bound = {{ per_year = 0.1, consequence = "insignificant", cost = 50 }}
    averted = {{ per_year = 0.1, failure_probability = "scheme", consequence = "major" }}
    failing = {{ per_year = "scheme", consequence = "minor" }}
    """
    result = run_text(text)
    assert result.hazard_frequency.values == pytest.approx([0.1, 0.1 / 11, 20 / 11])
    assert result.hazard_likelihood.values.tolist() == ["isolated", "not likely", "repeated"]
    assert result.hazard_level.values.tolist() == ["moderate", "high", "significant"]
    assert result.hazard_cost[0] == 5
    general = run_text(text, {"risk_matrix.preset": "general"})
    assert general.hazard_level.values.tolist() == ["moderate", "high", "high"]
    own = {"likelihoods": ["seldom", "often"], "bounds_per_year": [1], "levels": [[1] * 5, [2] * 5]}
    assert run_text(text, {"risk_matrix": own}).hazard_level.values.tolist() == ["1", "1", "2"]
    with pytest.raises(InputError, match="levels must have 2 rows"):
        load_text(text, {"risk_matrix": own | {"levels": [[1]]}})


def test_a_sweep_is_stored_reported_and_read_back(cli, in_tmp):
    settings = {
        "generation_rejection.outputs_mw": "[0, 550, 600]",
        "components.channel.error_factor": 3,
        "markov.relays.structure": "false_trip",
        f"{OWN}.most_samples": 100,
        f"{OWN}.precision": 0.5,
        f"{OWN}.times_h": "[0, 100]",
        f"sweep.{OWN}.test_interval_scale": "[1, 0.25]",
    }
    flags = " ".join(f"--set '{key}={value}'" for key, value in settings.items())
    status, out, _ = cli(f"run generation-rejection --out r.zarr --cluster inline {flags}")
    assert (status, "A sweep of 2 points" in out) == (0, True)
    query = "query r.zarr failure_probability --sel model=no_trip --format json"
    yearly, quarterly = (row["failure_probability"] for row in json.loads(cli(query)[1]))
    assert quarterly < yearly
    page = gridrisk.write_report("r.zarr", "r.html") and (in_tmp / "r.html").read_text()
    for part in ("How no_trip fails", "The states of relays", "Failure modes and effects"):
        assert part in page
    first = gridrisk.open_result("r.zarr").isel(test_interval_scale=0)
    told = str(gridrisk.load_study("generation-rejection").kind.summarise(first))
    assert "Arm the rejection scheme above 582 MW" in told
