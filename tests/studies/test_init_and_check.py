import csv
from pathlib import Path

import numpy as np
import pytest

import gridrisk
from tests.support.cases import branch, bus, case_text, ring, unit, write_study
from tests.support.raw_cases import ring_with, three_windings


def words(text):
    return " ".join(text.split())


@pytest.mark.parametrize("kind", ["adequacy", "cascade", "composite", "contingency"])
def test_init_writes_the_rates_that_would_be_assumed(cli, kind):
    switch = ["30, 50, '@1', 0.0001", "30, 50, '01', 0.1"]
    text = ring_with(34, transformer=three_windings(), system_switching_device=switch)
    Path("my case.raw").write_text(text.replace("B10", "=1+1").replace("B20", "Süd"))
    assert cli(f"init 'my case.raw' new --kind {kind}")[0] == 0
    status, out, err = cli("check new")
    assert (status, out.split("\n")[0][:22]) == (0, "new: no problems found")
    assert "10 of its 10 rows is `typical`" in words(err) and "No outage data" not in err
    assert "not used" not in err

    def rates(**settings):
        inputs = gridrisk.load_study("new", settings).points[0].inputs
        if kind == "adequacy":
            return inputs.model.system.causes.failures_per_step.value
        if kind == "cascade":
            return inputs.space.frequency
        if kind == "contingency":
            return inputs.unavailability
        return [*inputs.outage_data.branch_unavailability, *inputs.units.forced_outage_rate]

    np.testing.assert_equal(rates(), rates(reliability={}))
    for table in ("units", "branches"):
        rows = csv.reader(Path(f"new/{table}.csv").read_text("utf-8-sig").splitlines())
        assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))]

    study = Path("new/study.toml")
    lines = study.read_text().split("\n")[2:]
    examples = (line for line in lines if not any(x in line for x in ("case.", ".csv", "The r")))
    study.write_text(
        "\n".join(x.removeprefix("# ") for x in examples).replace(
            "[network]", '[network]\nfile = "../my case.raw"'
        )
    )
    assert cli("check new")[0] == 0


def test_init_replaces_nothing_and_writes_nothing_for_a_bad_case(cli):
    Path("case.m").write_text(case_text(**ring()))
    Path("units.csv").write_text("mine")
    status, _, err = cli("init case.m")
    assert (status, Path("units.csv").read_text()) == (2, "mine") and "units.csv: this file" in err
    assert cli("init nothing.raw new")[0] == cli("init case.m new --kind other")[0] == 2
    assert not Path("study.toml").exists() and not Path("new").exists()


def test_check_warns_of_what_is_likely_wrong(cli, in_tmp):
    case = {
        "bus": [bus(1, 3), bus(2, mw=90), bus(3, 2), bus(4, mw=30), bus(5, 4, mw=7)],
        "gen": [unit(1, 9999, 90), unit(3, 50, 30), unit(3, 50, on=0)],
        "branch": [branch(1, 2, 0.1, 50), branch(1, 2, 0.2, 50), branch(3, 4, 0.1, 20)],
    }
    units = "bus,id,FOR,mttf_h,mttr_h\n1,1,0.2,950,50\n3,1,0.05,950,50\n3,2,0.1\n"
    branches = "from,to,ckt,FOR,outages_per_year,repair_h\n1,2,1,0.001,1,8.76\n1,2,2,0.1,1,8.76\n"
    study = write_study(in_tmp, case, units=units, branches=branches)
    study.write_text(study.read_text().replace("composite", "contingency"))
    status, out, err = cli("check study.toml")
    assert status == 0 and "no problems found, but 7 warnings" in out
    warnings = words(err.partition("Legal, but likely wrong")[2])
    for expected in (
        "overloads 2 branches: 3-4:1 at 150 %, 1-2:1 at 120 %.",
        "in 2 parts",
        "isolated: 1 bus, with 7.0 MW",
        "units.csv, row 2: forced_outage_rate disagrees",
        "branches.csv, row 3: forced_outage_rate disagrees",
        "units.csv, row 4: this matches nothing that is in service",
        "unit 1:1 looks like a placeholder",
    ):
        assert expected in warnings


def test_check_has_no_warning_for_a_sound_study(cli):
    _, out, err = cli("check rts24-n1")
    assert "no problems found." in out and "likely wrong" not in err
