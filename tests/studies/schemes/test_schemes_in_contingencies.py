import numpy as np
import pytest
import xarray as xr

from gridrisk.kinds.contingency.schemes import scheme_tables
from gridrisk.kinds.contingency.summary import summarise
from tests.support import peers
from tests.support.cases import branch, bus, ring, unit
from tests.support.outages import as_peer_case
from tests.support.remedial import REJECTION, load, run

CHAIN = """
[schemes.second]
trigger = "out(40:1) and loading(10-20) > 5"
delay_s = 2
actions = [{ open = "20-40" }, { switch_shunt = 50, mvar = 8 }]
[schemes.first]
trigger = "out(10-30)"
actions = [{ trip = "40:1" }, { run_back = 20, to_mw = 25 }, { shed = "area 2", mw = 100 }]
[schemes.overtaken]
trigger = "loading(20-30) > 100 and out(10-30) and not out(40:1)"
delay_s = 1
actions = { shed = "all" }
"""


@pytest.mark.parametrize(("flow", "mvar"), [("dc", 8), ("ac", 8), ("ac", 0)])
def test_a_chain_of_schemes_ends_where_pypower_does(tmp_path, flow, mvar):
    text = CHAIN.replace("mvar = 8", f"mvar = {mvar}")
    result = run(load(tmp_path, "contingency", text, ring(), flow=flow, keep_flows=True))
    case = as_peer_case(ring())
    case["branch"][[2, 5], 10] = case["gen"][3, 7] = 0
    case["gen"][2, 1], case["bus"][4, 5], case["bus"][3, 1] = 25, mvar, 1
    case["bus"][2:, 2:4] /= 2
    solved, own = peers.solve(case, flow == "dc"), result.sel(contingency="10-30:1")
    assert own.flow_mw.values == pytest.approx(solved["branch"][:, 13], abs=1e-4)
    assert own.voltage_pu.values == pytest.approx(solved["bus"][:, 7], abs=1e-6)
    assert own.schemes_acted == "first, second"
    assert own.scheme_acted.values.tolist() == [True, True, False]
    names = ("tripped_mw", "run_back_mw", "shed_mw", "lost_load_mw")
    assert [own[name] for name in names] == pytest.approx([50, 35, 100, 100])
    assert result.scheme_contingencies.values.tolist() == [2, 1, 0]
    assert next(scheme_tables(result)).rows.contingency.size == 2
    assert "overtaken acts in 0 outages" in summarise(result)[-2]


def test_a_distributed_slack_leaves_a_unit_where_it_was_run_back(tmp_path):
    """When 1:1 trips, the rest add 50 MW by capacity, so 1:2 is at 50 + 50 * 50 / 330."""
    text = '[schemes.a]\ntrigger = "output(1:2) > 57"\nactions = { run_back = "1:2", to_mw = 8 }'
    result = run(
        load(tmp_path, "contingency", text, flow="dc", slack="distributed", keep_flows=True)
    )
    own = result.sel(contingency="1:1")
    assert own.run_back_mw == pytest.approx(42 + 50 * 50 / 330)
    assert own.flow_mw.sum() == pytest.approx(8 + 100 + 92 * 100 / 280)
    assert result.schemes_acted.sel(contingency="1-2:1") == ""


def test_an_outage_scheme_saves_a_case_that_has_no_load_flow(tmp_path):
    case = {
        "bus": [bus(1, 3), bus(2, 1, 300, 60)],
        "gen": [unit(1, 900)],
        "branch": [branch(1, 2, 0.1), branch(1, 2, 0.3)],
    }
    text = '[schemes.a]\ntrigger = "out(1-2:1)"\nactions = { shed = 2, share = 0.7 }'
    plain, own = (run(load(tmp_path, "contingency", t, case)) for t in ("", text))
    assert (plain.status[0], own.status[0]) == ("diverged", "solved")
    assert own.lost_load_mw[0] == pytest.approx(210)


@pytest.mark.parametrize("armed", ["false", "true"])
def test_a_scheme_that_is_unarmed_or_uncalled_changes_no_pair(tmp_path, armed):
    text = f'[schemes.a]\narmed = {armed}\ntrigger = "flow(10-30) > 1e3 * {int(armed == "true")}"\n'
    text += "actions = { shed = 30 }"
    settings = {"flow": "dc", "outage_depth": 2}
    plain, own = (run(load(tmp_path, "contingency", t, ring(), **settings)) for t in ("", text))
    numbers = [name for name in plain if plain[name].dtype.kind in "fi"]
    numbers = [name for name in numbers if "violation" not in plain[name].dims]
    xr.testing.assert_allclose(plain[numbers], own[numbers])
    assert not own.scheme_acted.any()


def test_pairs_are_counted_after_their_schemes(tmp_path):
    result = run(load(tmp_path, "contingency", REJECTION, flow="dc", outage_depth=2))
    is_called = np.array(["1-2:1" in label for label in result.contingency.values])
    assert (result.scheme_acted.sel(scheme="plant").values == is_called).all()
    assert result.max_loading.sel(contingency=["1-2:1", "1-2:2"]).values == pytest.approx(
        [62.5, 125]
    )
    assert result.tripped_mw.sel(contingency="1-2:1 + 1:1") == 50
    assert result.total_risk == pytest.approx(result.risk.sum())
    assert result.expected_lost_load_mw == pytest.approx(result.lost_load_mw @ result.probability)
