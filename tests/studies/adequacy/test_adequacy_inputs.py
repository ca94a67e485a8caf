"""The files and options of an adequacy study."""

import h5py
import numpy as np
import pandas as pd
import pytest

import gridrisk
from gridrisk import InputError
from gridrisk.study import restore_study
from tests.support.cases import bus, ring
from tests.support.years import (
    column,
    inputs_of,
    run_adequacy,
    settings,
    two_buses,
    write_adequacy,
)

FILED_MW = np.array([60, 120, 50, 30])
HALF_THEN_WHOLE = np.outer([0.5, 1], FILED_MW)


def load_mw(study, **options):
    series, loads, *_ = inputs_of(study, **options).model.system
    return loads.forecast_mw.at(series, np.arange(len(series.table))) + loads.flat_mw


@pytest.mark.parametrize(
    "profile",
    [
        "per_unit\n0.5\n1\n",
        "Load of 2030\n\nHour;Per Unit\n1;0,5\n2;1\n",
        "per_unit %\n50\n100\n",
        "pu\n50%\n100 %\n",
        "time,Load (MW),temperature\n2030-07-01 23:00,130,-3\n2030-07-02 00:00,260,\n",
        "Date,Time,MW\n7/31/2030,23:00,130\n8/1/2030,0:00,260\n",
        "Time\tDate\tpu\n23:00:00\t2030-07-01 00:00:00\t0.5\n00:00:00\t2030-07-02 00:00:00\t1\n",
        "2,1\n100,30\n200,60\n",
        "Area 1 MW\tarea_2\n30\t100\n60\t200\n",
        "20,30,40,50\n30,60,25,15\n60,120,50,30\n",
        "area 1,bus 30,bus 40,bus 50\n30,60,25,15\n60,120,50,30\n",
        "Year,Month,Day,Period,1,2\n2020,1,31,24,30,100\n2020,2,1,1,60,200\n",
    ],
)
def test_forms_of_a_load_profile(tmp_path, profile):
    np.testing.assert_allclose(load_mw(write_adequacy(tmp_path, profile=profile)), HALF_THEN_WHOLE)


def test_a_profile_from_a_workbook_or_a_dataframe(tmp_path):
    frame = pd.DataFrame(
        {"per_unit": [0.5, 1]}, pd.date_range("2030-06-30 23:00", periods=2, freq="h")
    )
    frame.rename_axis("time").to_excel(tmp_path / "load.xlsx")
    for profile in (frame, "load.xlsx"):
        study = write_adequacy(tmp_path)
        np.testing.assert_allclose(load_mw(study, load__profile=profile), HALF_THEN_WHOLE)
        assert inputs_of(study, load__profile=profile).model.system.series.month.tolist() == [5, 6]


def test_load_is_scaled_and_added_to(tmp_path):
    study = write_adequacy(tmp_path, profile="per_unit\n0.5\n1\n")
    found = load_mw(study, load__peak_mw=520, load__add_mw={"2": 20})
    np.testing.assert_allclose(found, 2 * HALF_THEN_WHOLE + [0, 12, 5, 3])


def test_texas_loads_are_those_of_its_change_table():
    series, loads, *_ = inputs_of("texas2000-adequacy").model.system
    by_area = np.bincount(loads.area, loads.forecast_mw.at(series, 1))
    np.testing.assert_allclose(by_area[[0, 4, 7]], [943.6, 9893.9, 1450.6])
    assert (series.steps, series.month[59 * 24]) == (8784, 1)


@pytest.mark.parametrize(
    ("tables", "options", "message"),
    [
        (
            {"profile": "per_unit\n0.5\n\n#N/A\n"},
            {},
            "profile.csv, row 4: per_unit is #N/A, but every hour",
        ),
        ({"profile": "hour,per_unit\n1,0.5\n2,\n"}, {}, "row 3: per_unit is empty"),
        ({"profile": "per_unit\n-1\n"}, {}, "row 2: per_unit is -1, but must be 0 or more"),
        ({"profile": "per_unit\n0,5\n"}, {}, "row 2: it has more cells"),
        ({"profile": "per_unit\n1\n80\n"}, {}, "row 3: per_unit is 80, which is too large"),
        ({"profile": "load\n0.8\n"}, {}, "load is too small for MW"),
        ({"profile": "0.5\n0.6\n"}, {}, "no column can be used"),
        ({"profile": "1\n30\n"}, {}, "no column has the load of 3 buses: 30, 40, 50"),
        ({"profile": "1,2,7\n30,100,5\n"}, {}, "there is no area or live bus 7"),
        ({"profile": "1,2,bus 50\n30,100,5\n"}, {}, "two columns give the load of bus 50"),
        ({"profile": "load_mw,1,2\n130,30,100\n"}, {}, "but not both"),
        ({"profile": "hour,pu\n1,1\n3,1\n"}, {}, "row 3: it is not one hour after"),
        (
            {"profile": "time,pu\n2030-01-01 0:00,1\n2030-01-01 0:30,1\n"},
            {},
            "row 3: it is not one hour",
        ),
        (
            {"profile": "year,pu\n1,1\n2,1\n", "series": "year,10:1\n2,1\n3,1\n"},
            {},
            "years 2, 3, but",
        ),
        (
            {"profile": "date,pu\n2030-01-01,1\n", "series": "date,10:1\n2030-07-01,1\n"},
            {},
            "starts on 01 July",
        ),
        (
            {"profile": "date,hour,pu\n2030-01-01,24,1\n2030-01-03,1,1\n"},
            {},
            "row 3: it is not one",
        ),
        ({"profile": "hour,pu\n14,1\n"}, {}, "its first hour is 14"),
        (
            {"profile": "pu\n1\n", "series": "month,day,hour,10:1\n7,1,1,1\n"},
            {},
            "on 01 July at 00",
        ),
        (
            {"profile": "time,pu\n2030-01-01 12:00,1\n"},
            {"load__start": "2030-01-01"},
            "at 12:00, but",
        ),
        ({"profile": "1,2\n0.8,0.9\n"}, {}, "its loads look like shares"),
        (
            {"maintenance": "name,first_day,days\nd,1,1\n"},
            {
                "method": "exact",
                "flow": "none",
                "demand_response": {"d": {"bus": 20, "power_mw": 1}},
            },
            "cannot maintain demand response",
        ),
        ({"profile": "year,pu\n1,1\n1,1\n2,1\n"}, {}, "weather years have 1, 2 hours"),
        (
            {"profile": "pu\n1\n1\n", "series": "10:1\n1\n"},
            {},
            "has 1 rows, but one in profile.csv has 2",
        ),
        (
            {"profile": "pu\n1\n", "series": "10:1\n80\n"},
            {},
            'row 2: 10:1 is 80.*head it "10:1 MW"',
        ),
        ({"profile": "pu\n1\n", "series": "10:1 MW\n130\n"}, {}, "the capacity is 120 MW"),
        (
            {"maintenance": "bus,id,first_week,weeks\n10,1,54,1\n"},
            {},
            "row 2: it must start within",
        ),
        ({"maintenance": "bus,id,weeks\n10,1,1\n"}, {}, "row 2: give one start"),
        ({"maintenance": "name,first_day,days\nbatery,1,1\n"}, {}, "nothing is named batery"),
        ({}, {"method": "exact"}, 'needs flow = "none"'),
        (
            {},
            {"method": "sampling", "storage": {"b": {"bus": 20, "power_mw": 1, "energy_mwh": 1}}},
            "b can run out",
        ),
        (
            {},
            {
                "method": "sampling",
                "weather": {"normal_h": 9, "adverse_h": 1, "adverse_share": 0.5},
            },
            "order of hours",
        ),
        (
            {},
            {"storage": {"b": {"bus": 21, "power_mw": 1, "energy_mwh": 1}}},
            "storage.b.bus is 21, but there is no bus",
        ),
        (
            {},
            {"storage": {"b": {"bus": 20, "power_mw": 1, "energy_mw": 1}}},
            "Did you mean energy_mwh",
        ),
        ({}, {"demand_response": {"d": {"bus": 10, "power_mw": 1}}}, "d.bus has no load to lower"),
        (
            {},
            {"plants": {"w": {"bus": 10, "capacity_mw": 1, "series": "wind"}}},
            "needs a column wind",
        ),
        (
            {},
            {"interfaces": {"i": {"branches": "10-50", "limit_mw": 1}}},
            "no branch between buses 10 and 50",
        ),
        ({}, {"credit": {"resources": "10:3"}}, "names 10:3, which is not in service"),
        ({}, {"load__add_mw": {"3": 1}}, "names 3, but there is no area"),
        ({}, {"load__start": "soon"}, "that is not a date"),
        ({"units": "bus,id,mttf_h,mttr_h\n10,1,1e-5,1e-5\n"}, {}, "Check the repair times"),
    ],
)
def test_bad_input_is_named(tmp_path, tables, options, message):
    with pytest.raises(InputError, match=message):
        inputs_of(write_adequacy(tmp_path, **tables), **options)


def test_numbers_that_could_be_areas_or_buses(tmp_path):
    case = {**two_buses(), "bus": [bus(1, 3, 10, area=2), bus(2, 1, 10, area=1)]}
    with pytest.raises(InputError, match="could be areas or buses"):
        inputs_of(write_adequacy(tmp_path, case, profile="1,2\n5,6\n"))


def test_monthly_factors_dated_maintenance_and_series_by_fuel(tmp_path):
    case = ring() | {"extra": "mpc.genfuel = {'wind'; 'wind'; 'ng'; 'ng'};\n"}
    study = write_adequacy(
        tmp_path,
        case,
        units="bus,id,mttf_h,mttr_h\n10,1,100,1\n20,1,100,1\n40,1,100,1\n",
        series=column("Wind MW", [50] * 8760),
        rate_factors=column(
            "month,units,ng,40:1", [f"{m},{m},{2 * m},{3 * m}" for m in range(1, 13)]
        ),
        maintenance="from_bus,to_bus,start,end\n50,40,2030-12-31,2031-01-03\n",
    )
    series, _, sources, _, causes, _, maintenance = inputs_of(
        study, load__start="2030-01-01"
    ).model.system
    np.testing.assert_allclose(causes.failures_per_step.at(series, 31 * 24), [0.02, 0.04, 0.06])
    np.testing.assert_allclose(sources.capacity_mw.at(series, 0), [30, 20, 70, 60])
    assert np.transpose(maintenance).tolist() == [[10, 8736, 8760], [10, 0, 48]]


def write_pras(path, version="v0.8.0"):
    """The east is short behind a line, and has a battery that starts empty."""
    groups = {
        "regions": ({"name": ["west", "east"]}, {"load": [[10, 20], [10, 60], [10, 70], [10, 90]]}),
        "generators": (
            {"name": ["coal"], "category": ["Coal"], "region": ["west"]},
            {"capacity": 200},
        ),
        "storages": (
            {"name": ["cell"], "category": ["Battery"], "region": ["east"]},
            {
                "chargecapacity": 20,
                "dischargecapacity": 20,
                "energycapacity": 99,
                "chargeefficiency": 0.8,
            }
            | {"dischargeefficiency": 0.5, "carryoverefficiency": 1},
        ),
        "lines": (
            {"name": ["tie"], "category": ["AC"], "region_from": ["east"], "region_to": ["west"]},
            {"forwardcapacity": 5, "backwardcapacity": [[50], [50], [50], [80]]},
        ),
        "interfaces": (
            {"region_from": ["west"], "region_to": ["east"]},
            {"forwardcapacity": 55, "backwardcapacity": 0},
        ),
    }
    with h5py.File(path, "w") as file:
        file.attrs.update(pras_dataversion=version, start_timestamp="2030-01-01T00:00:00-07:00")
        file.attrs.update(timestep_count=4, timestep_length=30, timestep_unit="min")
        file.attrs.update(power_unit="MW", energy_unit="MWh")
        for group, (core, series) in groups.items():
            file[f"{group}/_core"] = np.array(
                [*zip(*core.values(), strict=True)], [(k, "S64") for k in core]
            )
            for key, values in {"failureprobability": 0, "repairprobability": 1, **series}.items():
                file[f"{group}/{key}"] = np.broadcast_to(values, (4, len(file[f"{group}/_core"])))
    (study := path.with_name("study.toml")).write_text(
        f'kind = "adequacy"\nnetwork.file = "{path.name}"\n'
    )
    return study


def test_a_pras_file_of_our_own(tmp_path):
    result = run_adequacy(write_pras(tmp_path / "two.pras"), most_years=2)
    np.testing.assert_allclose(result.hour_eue[:2], [(10 - 20 * 0.8 * 0.5) / 2, (20 + 35) / 2])
    assert result.area_eue.sel(area="west") == 0
    assert float(result.interface_eue.sel(interface="west to east")) == pytest.approx(35 / 2)


def test_pras_files_that_cannot_be_used(tmp_path):
    study = write_pras(path := tmp_path / "two.pras")
    with pytest.raises(InputError, match="it has no impedances"):
        inputs_of(study, flow="dc")
    whole = path.read_bytes()
    for length in (0, len(whole) // 2, len(whole) - 1):
        path.write_bytes(whole[:length])
        with pytest.raises(InputError, match="not a whole PRAS system file"):
            inputs_of(study)
    with pytest.raises(InputError, match=r"its version is v0\.4\.0"):
        inputs_of(write_pras(path, "v0.4.0"))


GMLC = {
    "SourceData/bus.csv": """
Bus ID,Bus Name,BaseKV,Bus Type,MW Load,MVAR Load,V Mag,V Angle,MW Shunt G,MVAR Shunt B,Area,Zone
1,A,138,Ref,0,0,1,0,0,0,1,1
2,B,138,PQ,50,0,1,-2,0,0,1,1""",
    "SourceData/branch.csv": """
From Bus,To Bus,R,X,B,Cont Rating,LTE Rating,STE Rating,Perm OutRate,Duration,Tr Ratio
1,2,0,0.1,0,45,50,55,0,10,0""",
    "SourceData/gen.csv": """
GEN UID,Bus ID,Unit Type,Fuel,MW Inj,MVAR Inj,V Setpoint p.u.,PMax MW,PMin MW,QMax MVAR,QMin MVAR,\
FOR,MTTR Hr,Pump Load MW,Storage Roundtrip Efficiency
1_HYDRO_1,1,HYDRO,Hydro,0,0,1,60,0,9,-9,0,0,0,0
2_STORAGE_1,2,STORAGE,Storage,0,0,1,10,0,0,0,0,0,10,50""",
    "SourceData/storage.csv": """
GEN UID,Storage,Max Volume GWh,Initial Volume GWh,position
2_STORAGE_1,HEAD,0.02,0.001,head
2_STORAGE_1,TAIL,0.02,0.019,tail""",
    "SourceData/timeseries_pointers.csv": """
Simulation,Object,Parameter,Data File
DAY_AHEAD,1,MW Load,../series/Load/load.csv
DAY_AHEAD,1_HYDRO_1,PMax MW,../series/HYDRO/hydro.csv
REAL_TIME,1,MW Load,../series/Load/absent.csv""",
    "series/Load/load.csv": "Period,1\n1,20\n2,55\n3,40\n",
    "series/Hydro/hydro.csv": "Period,1_HYDRO_1\n1,60\n2,60\n3,30\n",
}


def write_gmlc(tmp_path, changed=None):
    for name, text in (GMLC | (changed or {})).items():
        (path := tmp_path / "data" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    (study := tmp_path / "study.toml").write_text('kind = "adequacy"\nnetwork.file = "data"\n')
    return study


def test_a_second_pointer_to_one_series_is_refused(tmp_path):
    name = "SourceData/timeseries_pointers.csv"
    twice = {name: GMLC[name] + "\nDAY_AHEAD,1,MW Load,../series/Load/load.csv"}
    with pytest.raises(InputError, match="1 already has a series of MW Load"):
        inputs_of(write_gmlc(tmp_path, twice))


def test_what_is_assumed_of_the_series_of_rts_gmlc_is_told(tmp_path):
    rows = "".join(f"2020-01-01 0{hour}:00+02:00,20\n" for hour in (2, 3, 4))
    study = write_gmlc(tmp_path, {"series/Load/load.csv": "time,1\n" + rows})
    assert "taken in UTC" in str(run_adequacy(study, most_years=2).attrs["notices"])


def test_a_unit_that_only_draws_power_is_not_dropped_in_silence(tmp_path):
    name = "SourceData/gen.csv"
    pump = {name: GMLC[name] + "\n2_PUMP,2,PUMP,Water,-7,0,1,0,0,0,0,0,0,0,0"}
    notices = run_adequacy(write_gmlc(tmp_path, pump), most_years=2).attrs["notices"]
    assert "Unit 2:PUMP has no capacity, and the 7.0 MW" in str(notices)


def test_a_folder_like_rts_gmlc_is_stored_with_its_study(tmp_path):
    study = write_gmlc(tmp_path)
    np.testing.assert_allclose(
        run_adequacy(study, most_years=2).hour_eue[:3], [0, 10 - 6, 10], atol=1e-6
    )
    loaded = gridrisk.load_study(study, settings(most_years=2))
    restored = restore_study("study", loaded.resolved(), dict(loaded.files))
    assert restored.points[0].inputs.model.system.series.table[:, 2].tolist() == [1, 1, 0.5]
