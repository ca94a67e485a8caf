import numpy as np
import pandas as pd
import pytest

import gridrisk
from gridrisk.errors import InputError
from tests.support.dispatch import HEADER, KEY, Case, run, write_corridor

CORRIDOR, NETWORK = "intertrip-corridor", "rts24-intertrip"


def loaded(study, changes):
    tables = ("network", "logic", "reliability", "components", "sweep")
    keys = {k if k.startswith(tables) else f"{KEY}.{k}": value for k, value in changes.items()}
    return gridrisk.load_study(study, keys)


def units(*row):
    return {"corridor.units": pd.DataFrame([row], columns=HEADER.split(","))}


@pytest.mark.parametrize(
    ("study", "changes", "told"),
    [
        (CORRIDOR, {"wind_mw": [100, -1]}, "wind_mw must be MW from 0"),
        (CORRIDOR, {"wind_mw.step": 0}, "the range must rise"),
        (CORRIDOR, {"wind_mw.step": 1e-9}, "at most 2,000 levels"),
        (CORRIDOR, {"max_reserve_mw": 100}, "max_reserve_mw is below min_reserve_mw"),
        (CORRIDOR, {"network.file": "x.m"}, "Give exactly one"),
        (
            CORRIDOR,
            {"trip_loading": 120},
            "trip_loading is for a network, but this study has a corridor",
        ),
        (CORRIDOR, {"reliability.typical_unit_rate": 0.1}, "reliability is for a network"),
        (CORRIDOR, {"fixed.transfer_mw": 7000}, "above the 6,800 MW that the corridor carries"),
        (CORRIDOR, {"corridor.transfer_limit_mw": 7000}, "above the sum of the ratings"),
        (CORRIDOR, {"intertrip.failure_probability": "signal"}, "Did you mean signals?"),
        (CORRIDOR, {"logic.works.site_trips": "channel and controller"}, "shares controller with"),
        (CORRIDOR, units("gas", "south", 1, 50, 0, 0, 9), "row 2: end is south"),
        (
            CORRIDOR,
            units("gas", "sending", 1, 50, 60, 0, 9),
            "row 2: min_mw is 60, above the capacity",
        ),
        (CORRIDOR, {"series": pd.DataFrame({"load_scale": [1]})}, "there is no column wind_mw"),
        (
            CORRIDOR,
            {"series": pd.DataFrame({"wind_mw": [1], "load_scale": [5e4]})},
            "row 2: load_scale is 50,000",
        ),
        (NETWORK, {"max_gap": 0.1}, "max_gap is for a corridor"),
        (NETWORK, {"wind_mw": 700}, "reaches 700, but wind_units have only 600 MW"),
        (NETWORK, {"series": pd.DataFrame({"wind_mw": [1, 601]})}, "row 3: wind_mw is 601"),
        (NETWORK, {"wind_units": ["21:2", "22:7"], "wind_mw": 0}, "cost_per_mwh for unit 18:2"),
        (NETWORK, {"intertrip.sites": [["21:2", "22:7"]]}, "several buses in site 1"),
        (NETWORK, {"intertrip.sites": [21, "21:2"]}, "21:2 in several sites"),
        (NETWORK, {"intertrip.sites": ["21:9"]}, "there is no unit 9 at bus 21"),
        (NETWORK, {"intertrip.backup_trips": {"1-2": "1-3"}}, "not in trigger_branches"),
        (NETWORK, {"open.branches": "1-2"}, "names no branch that an event opens"),
        (NETWORK, {"reserve_units": "21:2"}, "no unit but the wind and the sites"),
        (NETWORK, {"intertrip.failure_probability": "0.1"}, "the study has no component model"),
        (NETWORK, {"fixed.output_mw": {"21:2": 250}}, "takes unit 21:2 above its capacity"),
        (
            NETWORK,
            {"fixed.output_mw": {"21:2": 200, "22:7": 200}, "network.rating_scale": 0.4},
            "overloads",
        ),
    ],
)
def test_bad_input_is_refused_with_its_cause(study, changes, told):
    with pytest.raises(InputError) as refused:
        loaded(study, changes)
    assert told in str(refused.value)


@pytest.mark.parametrize(
    ("study", "changes", "told"),
    [
        (CORRIDOR, units("gas", "Sending", 1, 50, 0, 20, 9), "gas (sending) holds none"),
        (CORRIDOR, {"series_step_mw": 50}, "Not used with no series"),
        (NETWORK, {"min_reserve_mw": 0, "max_reserve_mw": 0}, "Nothing can be armed"),
        (NETWORK, {"components.relay.probability": 0.1}, "names no model: components"),
        (NETWORK, {"fixed.output_mw": {"21:2": 9}}, "22:7 gives nothing, so neither that site"),
        (CORRIDOR, {"sweep.scheme-dispatch.wind_mw": [0, 9]}, "blank at the others' levels"),
        (NETWORK, {"trip.min_mw": 300}, 'Not used with elements = "branches": trip'),
    ],
)
def test_what_has_no_effect_gets_a_notice(study, changes, told):
    assert told in " ".join(loaded(study, changes).notices)


def test_a_range_of_wind_ends_at_its_last():
    study = loaded(CORRIDOR, {"wind_mw": {"first": 0.1, "last": 0.45, "step": 0.1}})
    assert study.points[0].inputs.levels[:, 0].tolist() == [0.1, 0.2, 0.3, 0.4, 0.45]


def test_a_fixed_dispatch_alone_needs_no_units(tmp_path):
    study = write_corridor(tmp_path, Case())
    with pytest.raises(InputError, match="wind_mw is missing"):
        gridrisk.load_study(study)
    whole = run(study, wind_mw=0, fixed__transfer_mw=400)
    alone = run(study, fixed__transfer_mw=400, fixed__reserve_mw=200).attrs["notices"]
    assert "no wind_mw and no series: units" in " ".join(alone)
    assert "min_reserve_mw" in " ".join(alone)
    study.write_text(study.read_text().replace('units = "units.csv"', ""))
    assert run(study, fixed__transfer_mw=400).fixed_cost == whole.fixed_cost


def test_a_model_gives_the_rate_of_unbidden_trips(tmp_path):
    study, spurious = write_corridor(tmp_path, Case()), {"rate_per_year": 5, "repair_h": 8}
    by_model = run(
        study,
        wind_mw=600,
        components__spurious=spurious,
        logic__fails__false_trip="spurious",
        intertrip__unbidden_per_year="false_trip",
    )
    by_number = run(study, wind_mw=600, intertrip__unbidden_per_year=5 / (1 + 5 * 8 / 8760))
    assert by_number.unbidden_cost[0] > 0
    np.testing.assert_allclose(by_model.unbidden_cost, by_number.unbidden_cost)


def test_a_sweep_is_drawn_along_the_wind(tmp_path):
    sweep = {f"sweep__{KEY}__value_of_lost_load": [100, 10_000]}
    result = run(write_corridor(tmp_path, Case()), wind_mw=[0, 600], **sweep)
    drawn = [line.get_ydata() for line in gridrisk.figures(result)["curves"].axes[0].get_lines()]
    np.testing.assert_array_equal(drawn, result.total_cost.sel(policy="scheme"))
    assert drawn[0][1] < drawn[1][1]
