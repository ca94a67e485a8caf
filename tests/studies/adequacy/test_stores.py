"""Stores and events in years where nothing fails, so that every figure can be worked by hand."""

import numpy as np
import pytest

from tests.support.years import column, run_adequacy, two_buses, write_adequacy

BATTERY = {"bus": 2, "power_mw": 20, "energy_mwh": 30}


@pytest.fixture(params=["on a copper plate", "behind a line", "by the program"])
def run(request, tmp_path):
    """With 100 MW to be had at the load."""

    def call(loads, series=None, **options):
        case = (
            two_buses(100) if request.param == "on a copper plate" else two_buses(500, rating=100)
        )
        tables = {"profile": column("load_mw", loads), **({"series": series} if series else {})}
        flow = "none" if request.param == "on a copper plate" else "dc"
        screening = request.param != "by the program"
        study = write_adequacy(tmp_path, case, **tables)
        return run_adequacy(study, most_years=2, flow=flow, screening=screening, **options)

    return call


def test_a_battery_is_bound_by_its_power_its_energy_and_what_it_can_recharge(run):
    loads = [130, 115, 110, 90, 70, 140, 50, 50, 50]
    result = run(loads, storage={"b": {**BATTERY, "efficiency": 0.5}})
    # It gives 20 and 10, takes 10 and 20 at half, and gives those 15.
    np.testing.assert_allclose(result.hour_eue[:9], [10, 5, 10, 0, 0, 25, 0, 0, 0], atol=1e-6)
    assert (result.lolh, result.lolf, result.lole) == (4, 2, 1)
    assert result.lolf_by_duration.sel(duration_h=[1, 4]).values.tolist() == [1, 1]
    assert result.lolf_by_peak.sel(peak_mw=[10, 30]).values.tolist() == [1, 1]
    assert result.lolf_by_energy.sel(energy_mwh=30) == 2
    assert float(result.loss_unserved_mwh) == pytest.approx(25)


def test_the_store_that_would_last_longest_gives_first(run):
    stores = {"short": {**BATTERY, "energy_mwh": 20}, "long": {**BATTERY, "energy_mwh": 60}}
    result = run([120, 120, 145, 50], storage=stores)
    np.testing.assert_allclose(result.hour_eue[:4], [0, 0, 5, 0], atol=1e-6)


def test_a_reservoir_fills_from_its_inflow_and_leaks(run):
    lake = {**BATTERY, "initial_share": 0, "inflow": "river", "loss_per_h": 0.5}
    result = run([50, 50, 130, 130], column("river MW", [8, 12, 3, 0]), storage={"lake": lake})
    np.testing.assert_allclose(
        result.hour_eue[:4], [0, 0, 30 - 3 - (8 / 2 + 12) / 2, 30], atol=1e-6
    )


def test_demand_response_is_called_after_storage_and_has_its_limits(run):
    day = [50] * 20 + [110] * 4
    mill = {"bus": 2, "power_mw": 10, "hours_per_day": 2, "hours_per_year": 3}
    result = run(
        day * 3, demand_response={"mill": mill}, storage={"b": {**BATTERY, "energy_mwh": 10}}
    )
    np.testing.assert_allclose(result.hour_eue[20:], [0, 10, 20, 30], atol=1e-6)
    assert result.lole == 3


def test_load_that_is_put_off_is_served_when_there_is_room(run):
    heaters = {"bus": 2, "power_mw": 10, "shift_h": 1}
    result = run([110, 110, 96, 110, 50], demand_response={"heaters": heaters})
    np.testing.assert_allclose(result.hour_eue[:5], [0, 10, 0, 6, 0], atol=1e-6)


def test_a_loss_that_runs_over_the_new_year_is_one_event(run):
    assert run([120, 50, 50, 120]).lolf == 1


@pytest.mark.parametrize("first_hour", [1, 2, 4])
def test_maintenance_is_one_event_wherever_it_starts(tmp_path, first_hour):
    tables = {
        "profile": column("load_mw", [50] * 4),
        "maintenance": f"bus,first_hour,hours\n1,{first_hour},2\n",
    }
    result = run_adequacy(write_adequacy(tmp_path, two_buses(), **tables), most_years=2)
    assert (result.lolh, result.lolf) == (2, 1)
