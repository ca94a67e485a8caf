"""The yearly indices of the IEEE RTS-79, and of RTS-GMLC from its own files and from PRAS's."""

import numpy as np
import pandas as pd
import pytest

import gridrisk
from tests.support.years import assert_agrees, inputs_of, run_adequacy

GENERATION_ONLY = [
    ({}, "1.368863", "9.394175", "1176.298"),
    ({"load__peak_mw": 3135}, "6.680513", "49.15401", "7326.63"),
    ({"load__peak_mw": 2394}, "0.047559", "0.293049", "26.667"),
    ({"load__deviation": 0.02}, "1.451098", "10.019622", "1270.71"),
    ({"load__deviation": 0.05}, "1.911288", "13.552291", "1842.09"),
]
# Each index with its standard error. They leave out the transformers' taps.
WITH_NETWORK = [
    ({}, (10.51, 0.04), (1300, 2)),
    ({"network__rating_scale": 0.8}, (12.81, 0.07), (1635, 5)),
    ({"load__profile": None}, (8760 * 0.084647, 8760 * 5e-6), (8760 * 14.7005, 8760 * 5e-4)),
]


@pytest.mark.parametrize(("options", "lole", "lolh", "eue"), GENERATION_ONLY)
def test_generation_alone(options, lole, lolh, eue):
    options = {"flow": "none", "precision": None, **options}
    exact = run_adequacy("rts24-adequacy", method="exact", **options)
    for name, text in {"lole": lole, "lolh": lolh, "eue": eue}.items():
        assert f"{float(exact[name]):.{len(text.partition('.')[2])}f}" == text
    years = run_adequacy("rts24-adequacy", most_years=20_000, **options)
    states = run_adequacy("rts24-adequacy", method="sampling", control_variate=False, **options)
    for name in ("lolh", "eue", "lolf"):
        assert_agrees(years, name, float(exact[name]))
        assert_agrees(states, name, float(exact[name]))
    assert_agrees(states, "lole", float(lole))
    assert years.lole > exact.lole


def test_the_frequency_of_lost_load():
    assert (
        f"{float(run_adequacy('rts24-adequacy', method='exact', flow='none').lolf):.5f}"
        == "2.01967"
    )


# A year at the peak needs a thousand programs, so only the benchmarks run those in sequence.
@pytest.mark.parametrize(
    ("method", "options", "lolh", "eue"),
    [("sampling", *row) for row in WITH_NETWORK]
    + [("sequential", *row) for row in WITH_NETWORK[:2]],
)
def test_with_the_network(method, options, lolh, eue):
    sizes = {"most_years": 700, "most_samples": 3000, "precision": None}
    result = run_adequacy("rts24-adequacy", method=method, **sizes, **options)
    assert_agrees(result, "lolh", *lolh, slack=0.005)
    assert_agrees(result, "eue", *eue, slack=0.005)


def study_of(tmp_path, file):
    (tmp_path / "study.toml").write_text(f'kind = "adequacy"\nnetwork.file = "{file.as_posix()}"\n')
    return tmp_path / "study.toml"


MORE_LOAD = {"load__add_mw": dict.fromkeys("123", 700)}


def test_pras_rts_gives_what_its_manual_reports(tmp_path, reference_data):
    study = study_of(tmp_path, reference_data / "pras/rts.pras")
    assert run_adequacy(study, most_years=10).eue == 0
    result = run_adequacy(study, most_years=100, **MORE_LOAD)
    # The manual's figure is from 100 samples too.
    assert_agrees(result, "normalised_eue", 470, float(result.normalised_eue_stderr))


def test_pras_steps_of_five_minutes(tmp_path, reference_data):
    import h5py

    with h5py.File(reference_data / "pras/toymodel.pras") as file:
        short_mw = file["regions/load"][:, 0] + 100 - file["generators/capacity"][:].sum(axis=1)
    study = study_of(tmp_path, reference_data / "pras/toymodel.pras")
    result = run_adequacy(study, most_years=2, load__add_mw={"The Region": 100})
    assert float(result.eue) == pytest.approx(short_mw.clip(min=0).sum() / 12) != 0
    assert float(result.month_lolh.sel(month=3)) == pytest.approx((short_mw > 0).sum() / 12)


def test_rts_gmlc_from_its_folder(tmp_path, reference_data):
    folder = reference_data / "rts-gmlc"
    ours, theirs = gridrisk.read_network(folder), gridrisk.read_network(folder / "RTS_GMLC.m")
    assert ours.branch_labels.tolist() == theirs.branch_labels.tolist()
    for name in ("reactance_pu", "tap"):
        np.testing.assert_allclose(getattr(ours.branches, name), getattr(theirs.branches, name))
    study = study_of(tmp_path, folder)
    system = inputs_of(study).model.system
    loads = pd.read_csv(folder / "timeseries_data_files/Load/DAY_AHEAD_regional_Load.csv")
    np.testing.assert_allclose(
        system.loads.forecast_mw.total(system.series), loads[["1", "2", "3"]].sum(axis=1)
    )

    # PRAS's file is the same system, rounded to whole MW, and its solar plant stores no heat.
    options = {"most_years": 60, "flow": "none", "network__remove_units": "212:CSP_1", **MORE_LOAD}
    own = run_adequacy(study, **options)
    options["network__remove_units"] = "2:212_CSP_1"
    pras = run_adequacy(study_of(tmp_path, reference_data / "pras/rts.pras"), **options)
    assert_agrees(own, "eue", float(pras.eue), float(pras.eue_stderr))
    assert (
        run_adequacy(study_of(tmp_path, folder), most_years=3, **MORE_LOAD).cause_eue.sel(
            cause="transmission"
        )
        > 0
    )
