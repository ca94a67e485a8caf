"""A three-winding transformer against its star, written out as three plain branches."""

import numpy as np
import pytest

import gridrisk
from gridrisk import InputError
from tests.support.cases import branch, bus, ring, run_inline, write_study
from tests.support.raw_cases import ring_with, three_windings, write_raw_study

TRANSFORMER = "10-40-50:T1"
RATES = "from_bus,to_bus,third_bus,outages_per_year,repair_h\n50,10,40,2,500\n"


def plain_star():
    case = ring()
    case["bus"][2][5] = 12
    case["bus"].append(bus(99, kv=115))
    case["branch"] += [
        branch(10, 99, 0.05, 50, tap=1.02),
        branch(40, 99, 0.1, 40),
        branch(50, 99, 0.15, 30, tap=0.99),
    ]
    return case


@pytest.mark.parametrize("flow", ["ac", "dc"])
def test_its_outage_alone_or_in_a_pair_is_the_network_without_it(tmp_path, flow):
    options = f'flow = "{flow}"\nkeep_flows = true\nmin_worsening = 0\noutage_depth = 2'
    study = write_raw_study(tmp_path, options=options, r_csv=RATES)
    found = run_inline(study, reliability__branches="r.csv")
    without = run_inline(study, network__remove_branches=TRANSFORMER, contingency__outage_depth=1)
    assert found.contingencies == 12 + 66
    alone = found.sel(contingency=TRANSFORMER)
    assert (alone.status, alone.probability) == ("solved", pytest.approx(1000 / 9760))
    assert alone.flow_mw.values == pytest.approx([*without.base_flow_mw.values, 0, 0, 0], abs=1e-5)
    for other in without.contingency.values[:7]:
        pair, expected = (
            found.sel(contingency=f"{other} + {TRANSFORMER}"),
            without.sel(contingency=other),
        )
        assert pair.flow_mw.values == pytest.approx([*expected.flow_mw.values, 0, 0, 0], abs=1e-5)
        assert (pair.status, pair.lost_load_mw) == (expected.status, expected.lost_load_mw)
    # The totals come from the screening of pairs, and the rows from a load flow of each.
    rows = [float(found.risk.sum()), float(found.lost_load_mw @ found.probability)]
    assert [float(found.total_risk), float(found.expected_lost_load_mw)] == pytest.approx(rows)


@pytest.mark.parametrize(("method", "depth"), [("enumeration", 2), ("convolution", 1)])
def test_in_a_composite_study_it_fails_once_and_splits_nothing(tmp_path, method, depth):
    options = {"flow": "dc", "method": method, "shedding": "bus", "load_levels": [70, 90]}
    options |= {"outage_depth": depth, "check_samples": 0}
    study = write_raw_study(tmp_path, "composite", r_csv=RATES)
    found = run_inline(study, reliability__branches="r.csv", **options)
    assert TRANSFORMER in found.configuration
    assert found.configuration_status.sel(configuration=TRANSFORMER) == "solved"

    never = "from_bus,to_bus,forced_outage_rate\n10,99,0\n40,99,0\n50,99,0\n"
    group = "group,from_bus,to_bus,outages_per_year,repair_h\nT,10,99,2,500\nT,40,99\nT,50,99\n"
    plain = write_study(tmp_path, plain_star(), branches=never, common_mode=group)
    expected = run_inline(plain, **options)
    assert expected.transmission_eue.min() > 0.01
    assert found.untested_probability == pytest.approx(expected.untested_probability)
    for name in ("total_eue", "total_lolp") if method == "enumeration" else ("total_eue",):
        assert found[name].values == pytest.approx(expected[name].values, rel=1e-6)


def test_with_one_winding_out_the_others_stay_joined_and_fail_together(tmp_path):
    text = ring_with(transformer=three_windings(status=4))
    study = write_raw_study(tmp_path, options="keep_flows = true", text=text, r_csv=RATES)
    found = run_inline(study, reliability__branches="r.csv")
    windings = [f"{TRANSFORMER}/40", f"{TRANSFORMER}/50"]
    into, out_of = found.base_flow_mw.sel(branch=windings).values
    assert into == pytest.approx(-out_of) and into > 1
    lost = found.sel(contingency=TRANSFORMER)
    assert lost.flow_mw.sel(branch=windings).values == pytest.approx(0, abs=1e-6)
    assert (lost.status, lost.probability) == ("solved", pytest.approx(1000 / 9760))
    assert np.isnan(found.lowest_voltage_pu.sel(bus=1_000_001))


def test_two_of_its_buses_are_not_enough_to_name_it(tmp_path):
    study = write_raw_study(tmp_path, r_csv="from,to,FOR\n10,50,0.1\n")
    with pytest.raises(InputError, match=f"row 2: .* transformer {TRANSFORMER}, give its third"):
        gridrisk.load_study(study, {"reliability.branches": "r.csv"})
