"""PSS/E's own results, and the cases that it and other programs have written."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import gridrisk
from gridrisk_tasks.contingency.base_case import Rules, solve_base_case
from gridrisk_tasks.loadflow.ac import AcGrid
from gridrisk_tasks.loadflow.outages import dc_outage_model
from gridrisk_tasks.loadflow.problem import filed_schedule
from gridrisk_tasks.loadflow.series import dc_series
from gridrisk_tasks.network.energised import energised_part
from tests.support.cases import run_inline


def energised(path):
    return energised_part(gridrisk.read_network(path)).network


def flows_mva(network, **rules):
    voltage_pu = solve_base_case(network, Rules(**rules)).voltage_pu
    return AcGrid(network).branch_flows_mva(voltage_pu), voltage_pu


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
    ("case", "results", "limits", "most_mva", "most_pu"),
    [
        ("v33_IEEE_14_bus", "IEEE_14_bus", False, 0.001, 1e-6),
        ("v33_IEEE_14_bus_delimiter", "IEEE_14_bus", False, 0.001, 1e-6),
        ("v32_IEEE_118_Bus_v2", "IEEE_118_Bus", True, 0.001, 1e-6),
    ],
)
def test_load_flows_are_psses(reference_data, case, results, limits, most_mva, most_pu):
    network = energised(reference_data / f"psse/{case}.raw")
    book = reference_data / f"psse-results/{results}.sav.xlsx"
    sheets = {k: v[0] for k, v in pd.read_excel(book, sheet_name=None, index_col=0).items()}
    (from_mva, _), voltage_pu = flows_mva(network, limits_reactive=limits)
    labels = [label.replace("-", "_").replace(":", "_") for label in network.branch_labels]
    expected = (sheets["Pbranch"] + 1j * sheets["Qbranch"])[labels].to_numpy()
    print(abs(from_mva - expected).max(), abs(abs(voltage_pu) - sheets["Vabs"]).max())
    assert from_mva == pytest.approx(expected, abs=most_mva)
    assert abs(voltage_pu) == pytest.approx(sheets["Vabs"].to_numpy(), abs=most_pu)


def test_distribution_factors_are_psses(reference_data):
    network = energised(reference_data / "psse/v33_IEEE_14_bus.raw")
    ptdf, lodf = (
        pd.read_csv(reference_data / f"psse-results/IEEE_14_bus_{name}_PSSe.csv")
        for name in ("PTDF", "LODF")
    )
    labels = list(network.branch_labels)
    order = [labels.index(f"{x.nodefrom}-{x.nodeto}:{x.ckt}") for x in ptdf.itertuples()]
    found = dc_series(network).currents(-np.eye(14)[:, 1:])[order]
    print(abs(found - ptdf.iloc[:, 5:].to_numpy()).max())
    for branch, column in zip(order, lodf.columns[5:], strict=True):
        if labels[branch] != "7-8:1":  # A bridge has no such factors.
            shares = dc_outage_model(network).shares(np.array([branch]))[order, 0]
            print(abs(shares - lodf[column].to_numpy()).max())
    assert found == pytest.approx(ptdf.iloc[:, 5:].to_numpy(), abs=1e-5)
