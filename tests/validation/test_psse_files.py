"""PSS/E's own results, and the cases that it and other programs have written."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import gridrisk
from gridrisk_tasks.contingency.base_case import Rules, solve_base_case
from gridrisk_tasks.loadflow.ac import AcGrid
from gridrisk_tasks.loadflow.problem import filed_schedule
from gridrisk_tasks.loadflow.series import dc_series
from gridrisk_tasks.network.energised import energised_part
from tests.support.cases import run_inline


def energised(path):
    return energised_part(gridrisk.read_network(path)).network


def flows_mva(network):
    voltage_pu = solve_base_case(network, Rules()).voltage_pu
    return AcGrid(network).branch_flows_mva(voltage_pu)[0], voltage_pu


def test_every_reference_case_is_read(reference_data):
    paths = [*reference_data.glob("psse*/*.raw"), *reference_data.glob("matpower/*")]
    notices = {path.stem: " ".join(gridrisk.read_network(path).notices) for path in paths}
    assert len(notices) == 15
    for case in ("v34_sample_34", "v35_sample_v35"):
        for name in ("MULTERM_DC_1", "FACTS_DVCE_2", "VDCLINE1", "induction machine"):
            assert name in notices[case]
    assert "no bus 208, 209, 3012" in notices["v34_sample_34"]
    assert "bus 3 to itself" in notices["v32_ExampleVersion32"]
    assert "mpc.storage" in notices["case7_tplgy"]


@pytest.mark.parametrize(
    ("case", "results"),
    [
        ("v33_IEEE_14_bus", "IEEE_14_bus"),
        ("v33_IEEE_14_bus_delimiter", "IEEE_14_bus"),
        ("v32_IEEE_118_Bus_v2", "IEEE_118_Bus"),
    ],
)
def test_load_flows_are_psses(reference_data, case, results):
    network = energised(reference_data / f"psse/{case}.raw")
    book = reference_data / f"psse-results/{results}.sav.xlsx"
    sheets = {k: v[0] for k, v in pd.read_excel(book, sheet_name=None, index_col=0).items()}
    voltage_pu = flows_mva(network)[1]
    from_mva, to_mva = AcGrid(network).branch_flows_mva(voltage_pu)
    # The sheets give the MW at the file's from end, but the Mvar at the lower bus.
    is_rising = network.branches.from_index < network.branches.to_index
    found = from_mva.real + 1j * np.where(is_rising, from_mva, to_mva).imag
    ends = np.sort(
        network.buses.number[[network.branches.from_index, network.branches.to_index]], 0
    )
    labels = map("{}_{}_{}".format, *ends, network.branches.circuit)
    expected = (sheets["Pbranch"] + 1j * sheets["Qbranch"])[list(labels)].to_numpy()
    assert found == pytest.approx(expected, abs=0.001)
    assert abs(voltage_pu) == pytest.approx(sheets["Vabs"].to_numpy(), abs=1e-6)


def test_distribution_factors_are_psses(reference_data, tmp_path):
    (study := tmp_path / "study.toml").write_text(
        'kind = "contingency"\nnetwork.dc_taps = false\n'
        '[contingency]\nflow = "dc"\nkeep_flows = true'
    )
    case = reference_data / "psse/v33_IEEE_14_bus.raw"
    ptdf, lodf = (
        pd.read_csv(reference_data / f"psse-results/IEEE_14_bus_{name}_PSSe.csv")
        for name in ("PTDF", "LODF")
    )
    labels = [f"{x.nodefrom}-{x.nodeto}:{x.ckt}" for x in ptdf.itertuples()]
    network = gridrisk.load_study(study, {"network.file": case}).points[0].inputs.network
    order = [list(network.branch_labels).index(label) for label in labels]
    found = dc_series(network).currents(-np.eye(14)[:, 1:])[order]
    assert found == pytest.approx(ptdf.iloc[:, 5:].to_numpy(), abs=1e-5)

    result = run_inline(study, network__file=case).sel(branch=labels)
    for label, column in zip(labels, lodf.columns[5:], strict=True):
        if label != "7-8:1":  # A bridge has no such factors.
            change_mw = result.flow_mw.sel(contingency=label) - result.base_flow_mw
            shares = change_mw / result.base_flow_mw.sel(branch=label)
            assert shares.values == pytest.approx(lodf[column].to_numpy(), abs=1e-5)


def test_psses_solved_sample_balances_with_every_sort_of_transformer(reference_data):
    """At its own voltages, which have five decimals, and with codes 1 to 3 and corrections."""
    network = energised(reference_data / "psse/v35_sample_v35.raw")
    buses = network.buses
    voltage_pu = buses.voltage_pu * np.exp(1j * np.radians(buses.angle_deg))
    mismatch = AcGrid(network).injection_mva(voltage_pu) - filed_schedule(network).fixed_mva
    switches, left_out = [151, 201, 153, 3006], [155, 401, 402, 212, 213]
    mismatch[np.isin(buses.number, switches + left_out)] = 0
    converters_and_machines = [301, 3021, 203, 205, 3008, 3010, 9154, 9204, 93002]
    mismatch.imag[np.isin(buses.number, converters_and_machines)] = 0
    assert abs(mismatch).max() < 1.2


def test_rts_gmlc_differs_by_the_voltage_that_its_dc_line_holds(reference_data):
    raw, other = (energised(reference_data / f"rts-gmlc/RTS{x}") for x in ("-GMLC.RAW", "_GMLC.m"))
    order = [list(other.branch_labels).index(label) for label in raw.branch_labels]
    assert set(raw.unit_labels) - set(other.unit_labels) == {"113:DC", "316:DC"}
    assert abs(flows_mva(raw)[0] - flows_mva(other)[0][order]).max() > 100
    held_pu = raw.units.voltage_pu[raw.units.id == "DC"]
    links = replace(other.dc_links, from_voltage_pu=held_pu[:1], to_voltage_pu=held_pu[1:])
    same_mva = flows_mva(replace(other, dc_links=links))[0][order]
    assert flows_mva(raw)[0] == pytest.approx(same_mva, abs=0.001)


def test_the_sample_contingencies_are_studied(reference_data, tmp_path):
    (study := tmp_path / "study.toml").write_text('kind = "contingency"')
    raw, con, mon = (
        reference_data / f"psse-contingencies/savnw.{x}" for x in ("raw", "con", "mon")
    )
    result = run_inline(
        study, network__file=raw, contingency__contingencies=con, contingency__monitor=mon
    )
    assert result.contingencies == 8
    assert result.elements_out.sel(contingency="LOSE2LINESWE") == "152-3004:1 + 153-3006:1"
    notices = " ".join(result.attrs["notices"])
    assert "ADDLARGELOAD, LOSEEASTLOAD" in notices and "interface WEST, EAST" in notices
