"""pandapower and PowerWorld cases, and what is made in Python."""

import io
import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import gridrisk
from gridrisk import InputError
from gridrisk.options import NewBranch
from gridrisk.service.stored import store_study
from gridrisk_cluster.store import Store
from gridrisk_tasks.contingency.base_case import Rules, solve_base_case
from gridrisk_tasks.loadflow.ac import AcGrid
from gridrisk_tasks.network.energised import energised_part
from tests.support.cases import RING_UNITS, branch, network_of, ring, run_inline, write_study
from tests.support.raw_cases import write_raw_study

DATA = Path(__file__).parent / "data"
AUX = (DATA / "ring.aux").read_text()


def pandapower_net():
    """A network of our own with each sort of element. pandapower 3.5.6 solved and saved it."""
    parts = json.loads((DATA / "pandapower.json").read_text())["_object"]
    return {
        key: pd.DataFrame(**json.loads(part["_object"])) if isinstance(part, dict) else part
        for key, part in parts.items()
    }


@pytest.mark.parametrize("as_object", [False, True])
def test_a_pandapower_network_has_pandapowers_own_voltages(as_object):
    net = pandapower_net()
    network = gridrisk.read_network(net if as_object else DATA / "pandapower.json")
    voltage_pu = solve_base_case(energised_part(network).network, Rules()).voltage_pu
    expected = net["res_bus"].vm_pu * np.exp(1j * np.radians(net["res_bus"].va_degree))
    assert list(network.buses.number[:-1]) == list(expected.index)
    assert voltage_pu[:-1] == pytest.approx(expected.to_numpy(), abs=1e-8)
    rating = dict(zip(network.branch_labels, network.branches.ratings_mva[:, 0], strict=True))
    assert rating["3-13:1"] == rating["3-13:2"] == pytest.approx(3**0.5 * 110 * 0.6)
    assert (rating["13-43:1"], rating["13-23-33:1/33"]) == (40, 25)


def test_before_version_3_a_tap_changer_had_no_type():
    net = pandapower_net()
    expected = gridrisk.read_network(net).branches
    net["trafo"]["tap_phase_shifter"] = net["trafo"].pop("tap_changer_type") == "Ideal"
    found = gridrisk.read_network(net).branches
    assert [*found.tap, *found.shift_deg] == [*expected.tap, *expected.shift_deg]


def test_what_a_pandapower_network_has_beyond_the_model_is_named():
    net = pandapower_net() | {"svc": pd.DataFrame({"bus": [3]}), "tcsc": pd.DataFrame()}
    assert any(x.endswith("all that they do: svc.") for x in gridrisk.read_network(net).notices)
    net["line"].loc[1, "length_km"], net["load"].loc[0, "bus"] = np.nan, 4
    net["impedance"]["xtf_pu"] *= 2
    with pytest.raises(InputError) as caught:
        gridrisk.read_network(net)
    assert [problem.split(", ", 1)[1][:28] for problem in caught.value.problems] == [
        "load 0: there is no bus 4. C",
        "line 1: length_km is missing",
        "impedance 0: it differs in i",
    ]


def test_a_powerworld_case_is_the_network_that_matpower_gives():
    network, expected = gridrisk.read_network(DATA / "ring.aux"), network_of(ring())
    ours, theirs = (AcGrid(each).admittance.toarray() for each in (network, expected))
    assert ours == pytest.approx(theirs)
    assert list(network.unit_labels) == ["10:G1", "10:G2", "20:1", "40:1"]
    assert list(network.branch_labels[:3]) == ["10-20:1", "20-10:2", "10-30:A"]
    assert list(network.branches.is_transformer) == list(expected.branches.is_transformer)
    assert list(network.branches.ratings_mva[:, 0]) == list(expected.branches.ratings_mva[:, 0])
    assert list(network.buses.load_mw) == list(expected.buses.load_mw)
    assert list(network.buses.kind) == list(expected.buses.kind)
    assert any("left out: Area." in notice for notice in network.notices)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.aux", AUX.replace("1.04 0 100", "1.04 0 50"), "a.aux, line 37: this transformer has"),
        ("a.aux", AUX[: AUX.index("DATA (Branch")], "a.aux: it has no branches"),
        ("a.aux", AUX[:-60], r"a.aux: line \d+"),
        ("a.pwb", "not a case", "a.pwb: not a recognized PowerWorld binary"),
        ("a.json", '{"bus": []}', "a.json: this is not a pandapower network"),
        ("a.sav", "", "a.sav: networks in .sav files cannot be read"),
    ],
    ids=["own base", "cut between tables", "cut within one", "binary", "json", "sav"],
)
def test_what_would_be_misread_is_refused(in_tmp, name, text, message):
    Path(name).write_text(text)
    with pytest.raises(InputError, match=message):
        gridrisk.read_network(name)


def test_a_study_of_python_objects_resumes_from_its_store_alone(tmp_path):
    (folder := tmp_path / "study").mkdir()
    study = write_raw_study(folder, options='flow = "dc"', u_csv=RING_UNITS)
    expected = run_inline(study, reliability__units="u.csv")
    objects = {
        "network.file": gridrisk.read_network(folder / "case.raw"),
        "reliability": {"units": pd.read_csv(io.StringIO(RING_UNITS)).set_index(["bus", "id"])},
    }
    store_study(gridrisk.load_study(study, objects), Store.at(str(tmp_path / "r.zarr")), False)
    shutil.rmtree(folder)
    xr.testing.assert_equal(
        gridrisk.resume(tmp_path / "r.zarr", cluster="inline", progress=False), expected
    )


def test_objects_can_be_swept_and_a_frame_has_rows_to_blame(tmp_path):
    study, case = write_study(tmp_path), ring()
    case["branch"].append(branch(10, 50))
    networks = [network_of(ring()), network_of(case), pandapower_net()]
    settings = {"kind": "contingency", "sweep.network.file": networks}
    study.write_text('kind = "contingency"')
    points = gridrisk.load_study(study, settings).points
    assert [len(point.inputs.network.branches) for point in points] == [7, 8, 11]
    frame = pd.DataFrame({"Knoten": [20, 41], "FOR": [1.125e-3, 0.1]})
    source = {"file": frame, "columns": {"bus": "Knoten"}}
    with pytest.raises(InputError, match=r"units.file.DataFrame, row 3: there is no bus 41"):
        gridrisk.load_study(write_study(tmp_path), {"reliability.units": source})


@pytest.mark.parametrize(
    ("table", "column", "values", "message"),
    [
        (
            "branches",
            "to_index",
            [1, 0, 2, 2, 3, 3, 5],
            "a row of the buses, and is not at index 6",
        ),
        ("branches", "to_index", [1.5] * 7, "branches.to_index holds values of the wrong type"),
        ("branches", "circuit", ["1"] * 7, "branch 20-10:1 is there twice"),
        ("buses", "load_mw", [0, np.nan, 0, 0, 0], "load_mw must be a finite number"),
        ("units", "capacity_mw", [1, 2], r"units.capacity_mw has the shape \(2,\)"),
    ],
)
def test_a_network_from_python_is_checked(table, column, values, message):
    network = network_of(ring())
    changed = replace(getattr(network, table), **{column: np.array(values)})
    with pytest.raises(InputError, match=message):
        gridrisk.read_network(replace(network, **{table: changed}))


def read_aux(text):
    Path("a.aux").write_text(text)
    return gridrisk.read_network("a.aux")


@pytest.mark.parametrize("fields", ["VariableName, ValueField", "Option, Value"])
def test_a_powerworld_case_is_on_the_base_that_it_states(in_tmp, fields):
    options = f'Sim_Solution_Options_Value ({fields})\n{{\n"MaxItr" "9"\n"MVABase" "50"\n}}\n'
    network = read_aux(AUX.replace(" 100\n", " 50\n") + options)
    assert (network.base_mva, network.branches.reactance_pu[0]) == (50, 0.1)
    assert not any("base is taken" in notice for notice in network.notices)
    with pytest.raises(InputError, match="line 44: MVABase must be a number above 0"):
        read_aux(AUX + options.replace("50", "fifty"))


@pytest.mark.parametrize("first", ["B", "2"])
def test_powerworld_circuits_keep_their_ids_whichever_way_they_run(in_tmp, first):
    text = AUX.replace('10 20 " 1"', f'10 20 "{first}"').replace('20 10 " 2"', '20 10 "1"')
    assert list(read_aux(text).branch_labels[:2]) == [f"10-20:{first}", "20-10:1"]


def test_a_quote_within_a_powerworld_name_hides_no_later_field(in_tmp):
    text = AUX.replace('"A "', '"A""B"').replace("1.04 0 100", "1.04 0 50")
    with pytest.raises(InputError, match="line 37: this transformer has"):
        read_aux(text)


@pytest.mark.parametrize(
    ("field", "other", "notice"),
    [("LoadSMVR", "DistMWInput", "distributed generation"), ("MWMax", "MWMin", "no capacity")],
)
def test_what_a_powerworld_case_loses_or_lacks_is_named(in_tmp, field, other, notice):
    assert notice not in str(read_aux(AUX).notices)
    assert notice in str(read_aux(AUX.replace(field, other)).notices)


def test_a_pandapower_tap_with_no_neutral_does_nothing():
    net, at_neutral = pandapower_net(), pandapower_net()
    at_neutral["trafo"]["tap_pos"] = at_neutral["trafo"]["tap_neutral"]
    net["trafo"]["tap_neutral"] = np.nan
    found, expected = gridrisk.read_network(net), gridrisk.read_network(at_neutral)
    assert list(found.branches.tap) == list(expected.branches.tap)
    assert "with no tap_neutral" in str(found.notices)


def test_a_new_branch_cannot_join_bus_0_to_itself():
    with pytest.raises(ValueError, match="two different buses"):
        NewBranch(from_bus=0, to_bus=0, reactance_pu=0.1, rating_mva=10)
