import pytest

import gridrisk
from gridrisk import InputError
from tests.support.cases import RING_BRANCHES, write_study

CLEAN = "bus,id,mttf_h,mttr_h\n10,1,1187.5,62.5\n10,2,450,50\n20,,980,20\n"
RATES = [0.05, 0.1, 0.02, 0.05]


def load(folder, overrides=None, **tables):
    return gridrisk.load_study(write_study(folder, **tables), overrides)


def problems(folder, **tables):
    with pytest.raises(InputError) as caught:
        load(folder, **tables)
    return caught.value.problems


FORMS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page": ("Données\n" + CLEAN).encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "semicolons": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ",").replace("1187", "1.187"),
    "tabs": CLEAN.replace(",", "\t"),
    "titles and blanks": "Unit data, by bus\n\n,,,\n" + CLEAN.replace("\n", "\n\n") + ",,,\n# end",
    "spaces": CLEAN.replace(",", " , "),
    "spellings": CLEAN.replace("bus,id,mttf_h,mttr_h", "Bus ID,Unit,MTTF (h),MTTR Hr"),
    "thousands": CLEAN.replace("1187.5", '"1,187.5"'),
    "spaced thousands": CLEAN.replace("1187.5", "1\u00a0187.5"),
    "excel identifiers": CLEAN.replace("10,2,", "10.0,2.0,"),
    "note on two lines": CLEAN.replace("mttr_h", "mttr_h,note").replace(",50", ',50,"old,\nworn"'),
    "per cent cells": "bus,id,FOR\n10,1,5%\n10,2,10 %\n20,1,.02\n40,1,n/a",
    "per cent header": "bus,id,EFOR (%)\n10,1,5\n10,2,10\n20,1,2",
}


@pytest.mark.parametrize("form", FORMS)
def test_ordinary_forms_read_alike(tmp_path, form):
    study = load(tmp_path, units=FORMS[form])
    assert study.points[0].inputs.units.forced_outage_rate == pytest.approx(RATES)
    assert any("No outage data for 1 of 4 units" in notice for notice in study.notices)


def test_headers_can_be_mapped_and_others_are_named(tmp_path):
    source = {"file": "units.csv", "columns": {"bus": "Knoten", "forced_outage_rate": "NV"}}
    study = load(tmp_path, {"reliability.units": source}, units="Knoten,NV,Werk\n20,0.3,Nord\n")
    assert study.points[0].inputs.units.forced_outage_rate[2] == 0.3
    assert "units.csv: these columns are not used: Werk." in study.notices


def test_an_ambiguous_number_asks_for_the_decimal_mark(tmp_path):
    table = "bus;mttf_h;mttr_h\n20;1.900;100\n"
    assert "row 2: mttf_h is 1.900, which may be 1.9 or 1900" in problems(tmp_path, units=table)[0]
    source = {"file": "units.csv", "decimal": ","}
    assert (
        load(tmp_path, {"reliability.units": source}, units=table)
        .points[0]
        .inputs.units.forced_outage_rate[2]
        == 0.05
    )


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (
            "20,1,12",
            "forced_outage_rate is 12, but must lie between 0 and 1. For 12 %, write 0.12 or 12%.",
        ),
        ("20,3,0.1", "there is no unit 3 at bus 20 in case.m (it has: 1)."),
        ("30,1,0.1", "there is no unit at bus 30"),
        ("99,1,0.1", "there is no bus 99"),
        ("10,,0.1", "there are several units at bus 10 (1, 2). Give the id."),
        ("40,1,0.2", "it repeats row 2"),
        ("20,1,low", "forced_outage_rate is low, which is not a number"),
        ("20,1,inf", "forced_outage_rate is inf, which is not a number"),
        (",1,0.1", "bus is empty"),
        ("#REF!,1,0.1", "bus is #REF!, which is not a number"),
        ("20.5,1,0.1", "bus is 20.5, but must be a whole number"),
        ("20,1,0.1,30", "derated_mw is given without derated_rate"),
        ("20,1,0.1,90,0.1", "derated_mw is 90, but the unit has only 70 MW"),
        ("20,1,0.6,30,0.6", "forced_outage_rate and derated_rate add up to more than 1"),
        ("20,1,0,1,30,0,1", "it has more cells than the header's 5"),
        ('20,1,"0.1\n10,1,0.1,,', "a cell runs on over the rows below"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, expected):
    (problem,) = problems(
        tmp_path, units=f"bus,id,FOR,derated_mw,derated_rate\n40,1,0.1,,\n{row}\n"
    )
    assert problem.startswith(f"units.csv, row 3: {expected}")


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("", "no header row"),
        ("10,1,0.1\n", "no header row"),
        ("id,FOR\n1,0.1\n", "there is no column bus"),
        ("bus,FOR,EFOR\n20,0.1,0.2\n", "FOR and EFOR both mean forced_outage_rate"),
        (
            "bus,MTTF,Repair (days)\n20,900,2\n40,900,2\n",
            "row 1: mttf_h needs mttr_h, but there is no column mttr_h (it has: bus, MTTF, Repair",
        ),
        ("bus,outage\n20,0.1\n", "no row gives forced_outage_rate"),
        (b"PK\x03\x04", "workbook"),
    ],
)
def test_a_bad_table_is_named(tmp_path, table, expected):
    assert expected in problems(tmp_path, units=table)[0]


def test_branches_match_in_either_order_and_the_rest_are_typical(tmp_path):
    study = load(tmp_path, branches="\n".join(RING_BRANCHES.split("\n")[:4]))
    hours_out = [200, 160, 180, 4, 15.36, 15.36, 4]
    expected = [hours / (8760 + hours) for hours in hours_out]
    assert study.points[0].inputs.outage_data.branch_unavailability == pytest.approx(expected)
    assert any("No outage data for 4 of 7 branches" in notice for notice in study.notices)


def test_a_rate_at_odds_with_its_times_is_noticed(tmp_path):
    study = load(tmp_path, units="bus,FOR,mttf_h,mttr_h\n20,0.2,950,50\n40,0.05,950,50\n")
    assert any(notice.startswith("units.csv, row 2: forced_outage") for notice in study.notices)


def test_a_mistake_in_many_rows_is_told_once_with_every_row(cli, in_tmp):
    rows = [f"20,1,{0.1 if row == 9 else row / 2 + 1}" for row in range(2, 21)]
    found = problems(in_tmp, units="\n".join(["bus,id,FOR", *rows]))
    status, _, messages = cli("check .")
    told = [line for line in messages.splitlines() if "between 0 and 1" in line]
    assert status == 2 and len(told) == 3
    assert told[-1].endswith("There are 15 more like this, in rows 5-8, 10-20.")
    assert sum("between 0 and 1" in problem for problem in found) == 18
