"""What is done with a stored cascade study: replay, a synthetic log, and the report."""

import json
import shutil

import pytest
import zarr

import gridrisk
from gridrisk.kinds.cascade.replay import replay
from gridrisk.kinds.cascade.synthetic_log import simulate_log
from tests.support.cascades import TREE_STUDY, settings, write_cascade

POINT = {"rating_scale": 0.8}


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """A sweep that stops at a precision, and whose input files are gone."""
    folder, out = tmp_path_factory.mktemp("inputs"), tmp_path_factory.mktemp("out") / "r.zarr"
    options = TREE_STUDY | {"hidden_failure_probability": 0.05, "elements": "branches"}
    overrides = settings(most_samples=4800, precision=0.2, **options)
    overrides |= {f"reliability.typical_{k}_outages_per_year": 8 for k in ("line", "transformer")}
    overrides["sweep"] = {"network.rating_scale": [1.0, 0.8]}
    gridrisk.run(write_cascade(folder), out, cluster="inline", overrides=overrides, progress=False)
    shutil.rmtree(folder)
    return out


@pytest.fixture(scope="module")
def result(store):
    return gridrisk.open_result(store).sel(POINT)


def test_it_stops_at_the_precision(result):
    assert result.samples == 1200
    assert result.risk_stderr < 0.2 * result.risk


def test_any_sample_is_replayed_from_the_store_alone(store, result):
    worst = result.sel(worst=1)
    chain = replay(store, int(worst.worst_sample), POINT)
    assert (
        chain.attrs["initiator"] == chain.element[chain.stage == 0].iloc[0] == worst.worst_initiator
    )
    assert chain.amount[chain.action == "shed"].sum() == pytest.approx(worst.worst_lost_load_mw)
    assert (chain.action == "trip").sum() == worst.worst_outages > 3
    assert chain.stage.is_monotonic_increasing
    stored = zarr.open_array(store / "raw/point-1/cascades/outcomes")[:1200]
    assert stored[:, 4] @ stored[:, 5] / 1200 == pytest.approx(result.risk)
    last = replay(gridrisk.open_result(store), 1199, POINT).attrs
    assert last["frequency"] == pytest.approx(stored[1199, 4] / 1200)


def test_the_command_tells_the_chain_or_what_is_wrong(store, result, cli):
    sample, point = int(result.worst_sample[0]), "--sel rating_scale=0.8"
    status, out, _ = cli(f"replay {store} {sample} {point}")
    assert status == 0 and " goes out, at " in out and " MW lost." in out
    assert json.loads(cli(f"replay {store} 5 {point} --format json")[1])[-1]["stage"] >= 0
    for arguments, message in (
        (f"1200 {point}", "Give a number from 0 to 1199"),
        ("5", "Choose one point, as in --sel rating_scale="),
    ):
        status, _, told = cli(f"replay {store} {arguments}")
        assert status == 2 and message in told


def test_a_sample_that_comes_out_otherwise_is_refused(store, monkeypatch):
    monkeypatch.setattr("gridrisk_tasks.cascades.sampler.PLAIN_SHARE", 1.0)
    with pytest.raises(gridrisk.InputError, match="does not come out as it did"):
        for sample in range(20):
            replay(store, sample, POINT)


def test_the_synthetic_log_gives_the_studys_cascades_back(store, result, tmp_path):
    log = simulate_log(store, 90, path := tmp_path / "log.csv", sel=POINT)
    assert path.read_text().startswith("# SYNTHETIC")
    assert (log.end > log.start).all()
    assert (log.groupby("element").end.shift() < log.start).sum() == len(log) - 5
    (tmp_path / "study.toml").write_text('kind = "outage-log"\n[outage-log]\nfiles = "log.csv"\n')
    read = gridrisk.run(tmp_path / "study.toml", tmp_path / "r", cluster="inline", progress=False)
    cascade, stage = log.note.str.extract(r"(\d+) stage (\d+)").astype(int).T.values
    assert (read.outages, read.cascades) == (len(log), cascade.max())
    assert float(read.propagation) == pytest.approx((stage > 0).mean())
    assert abs(read.cascades - 90 * result.event_frequency) < 3.5 * (90 * 40) ** 0.5
    error = (read.propagation_stderr**2 + result.propagation_stderr**2) ** 0.5
    assert abs(read.propagation - result.propagation) < 3.5 * error < 0.25 * result.propagation
    with pytest.raises(gridrisk.InputError, match="already there"):
        simulate_log(store, 1, path, sel=POINT)


def test_the_report_has_its_plots_and_tables(store):
    figures = gridrisk.figures(store)
    assert {"lost_load", "starters", "spreaders", "map", "sizes", "propagation"} <= figures.keys()
    axes = figures["lost_load"].axes[0]
    assert axes.get_xscale() == axes.get_yscale() == "log"
    tables, result = gridrisk.tables(store), gridrisk.open_result(store)
    by_point = tables["initiators"].groupby("rating_scale", sort=False).initiator_risk.sum()
    assert by_point.values == pytest.approx(result.risk.values)
