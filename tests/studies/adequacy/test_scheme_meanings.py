"""A scheme means in the year what it means in the other kinds of study."""

import pytest

import gridrisk
from tests.studies.adequacy.test_second_layer import spur_study
from tests.support.years import column, run_adequacy, settings

CALLED = 'trigger = "out(1-3:1)"\nrestore_h = 0.01\n'


def test_schemes_that_act_together_take_what_the_earlier_ones_left(tmp_path):
    """Bus 3 gives 33.3 MW, and is held at 13.3. It takes 20 to meet the load."""
    scheme = f'{CALLED}actions = {{ run_back = "3:1", mw = 10 }}\n'
    result = run_adequacy(
        spur_study(tmp_path, f"{scheme}[schemes.b]\n{scheme}", capacity=80), most_years=2
    )
    assert result.eue > 0
    assert float(result.eue / result.lolh) == pytest.approx(20 / 3)


def test_the_next_scheme_finds_a_unit_where_it_was_run_back_to(tmp_path):
    scheme = f"""{CALLED}actions = {{ run_back = "3:1", to_mw = 10 }}
    [schemes.b]
    trigger = "9.99 < output(3) < 10.01"
    actions = {{ shed = 2, mw = 7 }}
    restore_h = 0.01"""
    result = run_adequacy(spur_study(tmp_path, scheme), most_years=1)
    first, second = result.scheme_mode_frequency.sel(mode="works").values
    assert first == second > 10


def test_a_bus_that_is_shed_whole_stays_dark_as_its_load_rises(tmp_path):
    scheme = 'armed = "load(2) < 60"\ntrigger = "out(1-3:1)"\nrestore_h = 3\nactions.shed = 2'
    (tmp_path / "load.csv").write_text(column("per_unit", [0.5, 1] * 24))
    shed = run_adequacy(
        spur_study(tmp_path, scheme, calls=600), most_years=8, load__profile="load.csv"
    )
    assert float(shed.eue / shed.lolh) > 60


def test_a_part_of_a_trigger_that_held_before_does_not_hide_the_rest(tmp_path):
    scheme = """trigger = "out(1-3:1) or flow(1-2) > 50"
    actions = { shed = 2, mw = 7 }
    restore_h = 0.01
    [schemes.b]
    trigger = "flow(1-2) > 50"
    actions = { shed = 2, mw = 7 }
    restore_h = 0.01"""
    result = run_adequacy(spur_study(tmp_path, scheme), most_years=1)
    first, second = result.scheme_mode_frequency.sel(mode="works").values
    assert first > 10
    assert second == 0


def test_a_resource_that_is_taken_away_for_its_credit_calls_no_scheme(tmp_path):
    scheme = 'trigger = "out(3:1)"\nactions = { shed = 2, mw = 7 }\nrestore_h = 1'
    study = spur_study(tmp_path, scheme, calls=0)
    (tmp_path / "units.csv").write_text("bus,id,mttf_h,mttr_h\n3,1,20,5\n")
    (tmp_path / "load.csv").write_text(column("per_unit", [1] * 48))
    options = {"reliability__units": "units.csv", "load__profile": "load.csv"}
    options = settings(most_years=3, credit={"resources": ["3:1"]}, **options)
    (plan,) = gridrisk.load_study(study, options).plans()
    stage = plan.stages[-1]
    sums = stage.compute(stage.prepare(plan.inputs, {}), plan.batch(stage, 0))["variants"][:, 0]
    with_it, without_it = sums.reshape(2, -1)
    assert with_it.all()
    assert not without_it.any()


def test_a_plant_that_a_scheme_cannot_reach_is_told(tmp_path):
    study = spur_study(tmp_path, f"{CALLED}actions = {{ trip = 3 }}", calls=0)
    result = run_adequacy(study, most_years=1, plants={"wind": {"bus": 3, "capacity_mw": 5}})
    assert any("neither reads nor acts on wind" in each for each in result.notices)
