import numpy as np
import pytest
import xarray as xr

import gridrisk
from gridrisk import InputError
from gridrisk.kinds import KINDS
from gridrisk.report.terminal import summary_text
from gridrisk.sweeps.axes import Axis
from gridrisk.sweeps.combine import combine
from tests.support import coins
from tests.support.cases import (
    RING_BRANCHES,
    RING_UNITS,
    branch,
    ring,
    run_inline,
    unit,
    write_study,
)
from tests.support.stores import assert_same_numbers

SWEEP = """flow = "dc"
[sweep]
network.rating_scale = [1.0, 0.9]
"composite.shedding" = ["area", "bus"]
[sweep.variants.now]
[sweep.variants."new line"]
network.add_branches = [{ like = "40-50" }]
"""


def test_each_point_equals_the_study_run_alone(tmp_path, client):
    study = write_study(tmp_path, composite=SWEEP)
    swept = gridrisk.run(study, tmp_path / "a", client=client, progress=False)
    assert swept.transmission_eue.dims == ("variant", "rating_scale", "shedding", "load_level")
    gridrisk.run(study, tmp_path / "b", cluster="inline", progress=False)
    assert_same_numbers(tmp_path / "a", tmp_path / "b")
    assert all(each.attrs["units"] and each.attrs["long_name"] for each in swept.variables.values())

    alone = run_inline(write_study(tmp_path), flow="dc", shedding="bus", network__rating_scale=0.9)
    point = swept.sel(variant="now", rating_scale=0.9, shedding="bus", drop=True)
    assert point.max_loading.sel(branch="40-50:2").isnull()
    for name, expected in alone.data_vars.items():
        labels = {
            dim: alone[dim] if dim in alone.coords else range(alone.sizes[dim])
            for dim in expected.dims
        }
        np.testing.assert_array_equal(point[name].sel(labels).values, expected.values, err_msg=name)
    assert (swept.separation_probability.sel(variant="new line") == 0).all()
    assert "8 of 8 branches" in summary_text(swept)


def changed(table, row, new):
    case = ring()
    case[table][row : row + 1] = [new]
    return case


@pytest.mark.parametrize(
    ("change", "case", "units", "branches"),
    [
        (
            {"add_branches": {"like": "10-30"}},
            changed("branch", 7, ring()["branch"][2]),
            "",
            "10,30,2,6,30\n",
        ),
        (
            {
                "add_branches": {
                    "from_bus": 10,
                    "to_bus": 50,
                    "reactance_pu": 0.3,
                    "rating_mva": 20,
                    "outages_per_year": 9,
                    "repair_h": 99,
                }
            },
            changed("branch", 7, branch(10, 50, 0.3, 20)),
            "",
            "10,50,1,9,99\n",
        ),
        ({"remove_branches": "10-20:2"}, changed("branch", 1, branch(20, 10, on=0)), "", ""),
        (
            {"rerate_branches": {"20-30": 90}},
            changed("branch", 3, branch(20, 30, 0.1, 90, r=0.01)),
            "",
            "",
        ),
        (
            {"add_units": {"bus": 20, "capacity_mw": 35, "forced_outage_rate": 0.3}},
            changed("gen", 4, unit(20, 35)),
            "20,2,0.3,,\n",
            "",
        ),
        ({"remove_units": ["10:2"]}, changed("gen", 1, unit(10, 80, 50, on=0)), "", ""),
        ({"rerate_units": {"20": 95}}, changed("gen", 2, unit(20, 95, 60)), "", ""),
    ],
)
def test_a_change_equals_editing_the_files(tmp_path, change, case, units, branches):
    study = write_study(tmp_path, units=RING_UNITS, branches=RING_BRANCHES)
    by_option = run_inline(study, **{f"network__{key}": value for key, value in change.items()})
    edited = run_inline(
        write_study(tmp_path, case, units=RING_UNITS + units, branches=RING_BRANCHES + branches)
    )
    for name in ("eue", "transmission_eue", "max_loading", "configuration_probability"):
        xr.testing.assert_allclose(by_option[name], edited[name])


@pytest.mark.parametrize(
    ("sweep", "expected"),
    [
        ("network.rating_scale = 0.8", "must be a list of the values to try"),
        ("network.rating_scale = [1, 1]", "repeats a value"),
        (
            "network.rating_scale = [1, -1]",
            "line 7: network.rating_scale is -1, but must be greater than 0. "
            "(At [rating_scale=-1].)",
        ),
        ("composite.flw = [1]", "Did you mean flow?"),
        ('kind = ["composite"]', "cannot vary kind"),
        ("variants = [1]", "must hold tables"),
        ("seed = [1, 2]\nvariants.a.seed = 3", "in a variant and as an axis"),
        (
            'composite.open = [{ min_kv = 1 }]\nvariants.a.composite.open.areas = ["1"]',
            "in a variant and as an axis",
        ),
        ("variants.a.network = {}", "sweep.variants.a.network is empty, but"),
        ('variants.a.network.remove_units = ["30:1"]', "there is no unit at bus 30"),
        ("variants.a.network.add_branches = [{ from_bus = 10 }]", "give like, or else"),
    ],
)
def test_a_bad_sweep(tmp_path, sweep, expected):
    with pytest.raises(InputError) as caught:
        gridrisk.load_study(write_study(tmp_path, composite=f"[sweep]\n{sweep}"))
    assert expected in str(caught.value)


def test_settings_and_sweeps(tmp_path):
    study = write_study(tmp_path, composite=SWEEP)
    assert len(gridrisk.load_study(study, {"sweep.composite.shedding": ["bus"]}).points) == 4
    with pytest.raises(InputError, match="also varied by the sweep"):
        gridrisk.load_study(study, {"composite.shedding": "bus"})


def test_a_count_at_the_last_point_does_not_round_the_others():
    points = [xr.Dataset({"cascades": value}) for value in (np.nan, 2.5, 3)]
    joined = combine([Axis("gap_min", [1, 2, 3])], points)
    np.testing.assert_array_equal(joined.cascades, [np.nan, 2.5, 3])


def test_the_reinforcement_example(cli):
    summary = cli("run rts24-reinforcement --cluster inline")[1]
    assert "Change from the first" in summary
    eue = gridrisk.open_result("rts24-reinforcement.zarr").transmission_eue.sel(load_level=100)
    assert (
        eue.sel(variant="as built")
        == run_inline("rts24", shedding="bus", network__rating_scale=0.8).transmission_eue[-1]
    )
    assert eue.to_series().idxmin() == "second 7-8 line"


@pytest.fixture
def coin_study(in_tmp, monkeypatch):
    monkeypatch.setitem(KINDS, "coins", "tests.support.coins")
    (in_tmp / "coins.toml").write_text('kind = "coins"\nbias = 0.2\n')
    return "coins.toml"


def test_a_run_stops_at_the_first_batch_that_meets_its_precision_on_any_cluster(coin_study, client):
    options = {"overrides": {"precision": 0.015}, "progress": False}
    inline = gridrisk.run(coin_study, "a", cluster="inline", **options)
    xr.testing.assert_equal(gridrisk.run(coin_study, "b", client=client, **options), inline)
    whole = gridrisk.run(coin_study, "c", cluster="inline", progress=False).heads_by_batch.values
    tosses = coins.TOSSES * np.arange(1, 41)
    share = whole.cumsum() / np.arange(1, 41)
    needed = 1 + np.argmax(np.sqrt((1 - share) / share / (tosses - 1)) <= 0.015)
    assert 4 < needed < 40
    assert list(inline.heads_by_batch.values) == list(whole[:needed])
    assert "The precision of 1.50% was met" in summary_text(inline)


def test_a_run_that_sees_nothing_does_not_call_that_precise(coin_study, cli):
    summary = cli("run coins.toml --cluster inline --set bias=0.0 --set precision=0.5")[1]
    assert "was not met: after 80,000 cases, no event was seen" in summary


def test_shared_random_numbers_make_differences_sharp(coin_study, cli):
    """On the same draws, only the tosses between the two biases differ."""
    exact_error = np.sqrt(0.002 * 0.998 / 80_000)
    for name, settings in {
        "a": "",
        "b": "--set bias=0.202",
        "c": "--set bias=0.202 --set seed=2",
    }.items():
        cli(f"run coins.toml --cluster inline --out {name} {settings}")
    *_, change, error = map(float, cli("compare a b --format csv")[1].split("\n")[1].split(",")[2:])
    assert error == pytest.approx(exact_error, rel=0.35)
    assert change == pytest.approx(0.002, abs=3 * exact_error)
    apart = float(cli("compare a c --format csv")[1].split(",")[-1])
    assert apart == pytest.approx(np.sqrt(2 * 0.2 * 0.8 / 80_000), rel=0.02)
    swept = cli("run coins.toml --cluster inline --set 'sweep.bias=[0.2, 0.202]'")[1]
    assert f"+{change:.5f} \u00b1 {error:.5f}" in swept
    assert "\u00b1 0.0014" in cli("query a heads")[1]
