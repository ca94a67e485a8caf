import numpy as np
import pytest

import gridrisk
from gridrisk import InputError
from tests.support.cases import run_inline
from tests.support.raw_cases import ring_with, three_windings, write_raw_study

SUB = """/ Each bus's zone is its number.
SUBSYSTEM 'West'
  AREA 1
END
system low
  JOIN 'G 1'
    AREAS 1 2
    KVRANGE 100 200
  END
  BUS 30
END
SUBSYSTEM ALL OWNER 7 END
END
"""
CON = """COM Written by a planner
CONTINGENCY 'Both circuits'   / on one tower
  OPEN LINE FROM BUS 10 TO BUS 20
  trip branch from bus 10 to bus 20 ckt '2 '
END
CONTINGENCY PLANT
  REMOVE MACHINE 2 FROM BUS 10 DISPATCH
    BUS 20 100
  END
END
CONTINGENCY WHOLE
  DISCONNECT BRANCH FROM BUS 40 TO BUS 50 TO BUS 10 CIRCUIT t1
END
CONTINGENCY WINDING
  DISCONNECT THREEWINDING AT BUS 50 TO BUS 10 TO BUS 40 CKT T1
END
CONTINGENCY STATION
  DISCONNECT BUS 40
END
CONTINGENCY SECTIONS
  OPEN BRANCH FROM BUS 40 TO BUS 10 CKT &1
END
CONTINGENCY GROWTH
  OPEN LINE FROM BUS 10 TO BUS 30
  INCREASE BUS 30 LOAD BY 50 PERCENT
END
END
"""
MON = """MONITOR BRANCHES
  20 10 2
  10 40 50 T1
END
MONITOR TIES FROM SUBSYSTEM 'LOW'
MONITOR INTERFACE 'A B' RATING 200 MW
  10 20
END
MONITOR VOLTAGE RANGE SUBSYSTEM LOW 0.92 1.08 0.95 1.05
MONITOR VOLTAGE RANGE BUS 50 .97 1.2
MONITOR VOLTAGE DEVIATION AREA 1 0.05
END
"""
CASE = ring_with(transformer=three_windings(), multi__section_line=["10, 40, '&1', 1, 30"])
OPTIONS = 'contingencies = "a.con"\nmonitor = "a.mon"'


def write(folder, options=OPTIONS, kind="contingency", **files):
    files = {"a_sub": SUB, "a_con": CON, "a_mon": MON} | files
    return write_raw_study(folder, kind, options, CASE, **files)


def load(folder, *options, **files):
    study = gridrisk.load_study(write(folder, *options, **files))
    return study.points[0].inputs, "\n".join(study.notices)


def test_a_con_file_opens_what_it_names(tmp_path):
    found = run_inline(write(tmp_path), contingency__keep_flows=True)
    assert dict(zip(found.contingency.values, found.elements_out.values, strict=True)) == {
        "Both circuits": "10-20:1 + 20-10:2",
        "PLANT": "10:2",
        "WHOLE": "10-40-50:T1",
        "WINDING": "10-40-50:T1/50",
        "STATION": "40-50:1 + 30-40:1 + 20-40:1 + 40:1 + 10-40-50:T1/40",
        "SECTIONS": "10-30:1 + 30-40:1",
    }
    windings = found.flow_mw.isel(branch=[-3, -2, -1])
    carries = abs(windings.sel(contingency=["WHOLE", "WINDING", "STATION"])) > 1e-4
    assert carries.values.tolist() == [[0, 0, 0], [1, 1, 0], [1, 0, 1]]
    assert found.lost_load_mw.sel(contingency="STATION") == 50
    notices = "\n".join(found.attrs["notices"])
    assert "more than open branches and units: GROWTH." in notices
    assert "DISPATCH on line 7" in notices


def test_a_mon_file_chooses_ratings_and_voltage_bands(tmp_path):
    inputs, notices = load(tmp_path)
    monitored = inputs.network.branch_labels[np.isfinite(inputs.normal.rating_mva)]
    windings = [f"10-40-50:T1/{bus}" for bus in (10, 40, 50)]
    assert list(monitored) == ["20-10:2", "10-30:1", "20-30:1", "20-40:1", *windings]
    nan = np.nan
    for limits, low, high in ((inputs.normal, 0.95, 1.05), (inputs.emergency, 0.92, 1.08)):
        np.testing.assert_equal(limits.min_voltage_pu, [nan, nan, low, low, 0.97, nan])
        np.testing.assert_equal(limits.max_voltage_pu, [nan, nan, high, high, high, nan])
    assert "interface A B is not monitored" in notices and "deviation of line 11" in notices


@pytest.mark.parametrize(
    ("rules", "names"),
    [
        ("SINGLE BRANCH IN SUBSYSTEM 'WEST'", "10-20:1, 20-10:2"),
        ("SINGLE LINE IN SYSTEM LOW\nSKIP\n50 TO 40\nEND", "30-40:1"),
        ("SINGLE TIE FROM SUBSYSTEM WEST", "10-30:1, 20-30:1, 20-40:1, 10-40-50:T1"),
        ("SINGLE UNIT IN SUBSYSTEM LOW\nSINGLE MACHINE IN SUBSYSTEM ALL", "40:1, 10:1, 10:2, 20:1"),
        ("DOUBLE UNIT IN SUBSYSTEM WEST", "10:1 + 10:2, 10:1 + 20:1, 10:2 + 20:1"),
    ],
)
def test_rules_expand_over_subsystems(tmp_path, rules, names):
    inputs, _ = load(tmp_path, a_con=f"{rules}\nEND\n")
    assert ", ".join(each.name for each in inputs.listed) == names
    both, _ = load(tmp_path, f"{OPTIONS}\noutage_depth = 2", a_con=f"{rules}\nEND\n")
    assert both.listed == ()


def test_the_files_choose_for_a_composite_study_too(tmp_path):
    con = CON.replace("CONTINGENCY PLANT", "SINGLE BRANCH IN SUBSYSTEM LOW\nCONTINGENCY PLANT")
    options = 'open = "a.con"\nmonitor.subsystems = "west"\nmonitor.exclude = "10-20"'
    inputs, notices = load(tmp_path, options, "composite", a_con=con)
    assert inputs.outages.names == ("40-50:1", "30-40:1", "10-40-50:T1")
    monitored = inputs.network.branch_labels[inputs.is_monitored]
    assert list(monitored) == ["10-30:1", "20-30:1", "20-40:1", "10-40-50:T1/10"]
    assert "these are not used: Both circuits, PLANT, WINDING, STATION, SECTIONS." in notices


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("con", "ckt '2 '", "ckt 3", "a.con, line 4: there is no circuit 3 between buses 10 and"),
        ("con", "trip branch", "trp branch", "a.con, line 4: cannot read `trp branch"),
        ("con", "BUS 40\n", "BUS 'B40 115'\n", "a.con, line 18: .* Give buses by number"),
        ("con", "CY WHOLE", "CY plant", "a.con, line 11: this contingency needs a name"),
        ("con", "t1\nEND", "t1", "a.con, line 11: contingency WHOLE has no END"),
        ("con", "t1\nEND", "t1\nEND\nEND", "a.con, line 15: this follows the END"),
        ("mon", "'LOW'", "'LOE'", "a.mon, line 5: a.sub has no subsystem LOE. Did you mean LOW"),
        ("mon", ".97 1.2", "97 120", "a.mon, line 10: a range of voltage is in per unit"),
        ("mon", "BUS 50", "BUS 51", "a.mon, line 10: BUS 51 has no bus"),
        ("sub", "AREA 1\n", "AREA 1\nKV 230\n", "a.sub, line 2: its voltages may narrow"),
        ("sub", "AREAS 1 2", "AREAS 1", "a.sub, line 7: AREAS needs two numbers"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, file, old, new, message):
    text = {"con": CON, "mon": MON, "sub": SUB}[file]
    assert text.count(old) == 1
    with pytest.raises(InputError, match=message):
        load(tmp_path, **{f"a_{file}": text.replace(old, new)})


@pytest.mark.parametrize(("file", "text"), [("a_con", CON), ("a_mon", MON), ("a_sub", SUB)])
def test_a_list_that_is_cut_at_any_line_is_refused(tmp_path, file, text):
    lines = text.splitlines()
    for kept in range(len(lines)):
        with pytest.raises(InputError, match="has no END"):
            load(tmp_path, **{file: "\n".join(lines[:kept])})
