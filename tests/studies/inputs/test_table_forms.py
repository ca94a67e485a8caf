"""Workbooks, DataFrames and dates, and each table of a study in each form."""

import io
import re
from datetime import UTC, datetime

import pandas as pd
import pytest

import gridrisk
from gridrisk import InputError
from gridrisk.inputs.reliability import UNIT_COLUMNS
from gridrisk.inputs.table import Column, Holds
from tests.support.cases import RING_BRANCHES, RING_UNITS, write_study
from tests.support.tables import read_values, with_sheet_xml, workbook

TABLES = {
    "network.areas": "bus,area\n10,Süd\n20,Süd\n30,7\n40,7\n50,7\n",
    "reliability.units": RING_UNITS,
    "reliability.branches": RING_BRANCHES,
    "reliability.common_mode": "group,from_bus,to_bus,circuit,outages_per_year,repair_h\n"
    "T,10,20,1,0.25,12.125\nT,10,20,2,,\n",
    "composite.ownership": "bus,id,area,share\n10,1,7,0.25\n10,1,Süd,0.75\n",
    "composite.contracts": "from_area,to_area,mw\nSüd,7,20.5\n",
    "composite.load_duration": "load_mw,hours\n200.5,8000\n300,760\n",
    "contingency.contingencies": "contingency,from_bus,to_bus,circuit,bus,id,probability\n"
    "A,10,20,2,,,0.125\nA,,,,10,1,\n",
}


def frame(text):
    return pd.read_csv(io.StringIO(text))


def sheet(text):
    table = frame(text)
    return [["A title"], [], list(table), *table.astype(object).where(table.notna(), None).values]


FORMS = {
    "utf-16 with tabs": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "european": lambda text: text.replace(",", ";").replace(".", ",").encode("cp1252"),
    "titled and spaced": lambda text: f"Title\n\n{text}".replace(",", " , ").encode("utf-8-sig"),
    "capitals and floats": lambda text: (
        (frame(text).rename(columns=lambda x: x.upper().replace("_", " ")).to_csv(index=False))
        .replace("10,", "10.0,")
        .encode()
    ),
    "workbook": lambda text: workbook(About=[["Our data"]], Data=sheet(text), Empty=[]),
    "frame": frame,
}


def loaded(folder, form):
    """All that the stages of both kinds are given."""
    study, settings, found = write_study(folder), {}, []
    study.write_text('network.file = "case.m"')
    for key, text in TABLES.items():
        if isinstance(content := form(text), bytes):
            (folder / key).write_bytes(content)
        settings[key] = key if isinstance(content, bytes) else content
    for kind, other in (("composite", "contingency"), ("contingency", "composite")):
        own = {key: value for key, value in settings.items() if not key.startswith(other)}
        found.append(gridrisk.load_study(study, own | {"kind": kind}).points[0].inputs)
    composite, contingency = found
    return [
        list(composite.network.buses.area),
        *map(repr, (composite.outage_data, composite.entitlements, composite.load_duration)),
        [(each.name, each.elements, each.probability) for each in contingency.listed],
    ]


@pytest.mark.parametrize("form", FORMS)
def test_each_table_in_each_form_reads_as_the_clean_file(tmp_path, form):
    assert loaded(tmp_path, FORMS[form]) == loaded(tmp_path, str.encode)


def test_a_sheet_has_per_cent_formats_formulas_and_numbers_as_text():
    rows = [
        [None, "Bus", "FOR\n(%)", "MTTR"],
        [None, 1, (0.07, "0.0%"), 1.125],
        [None, "2", 7, "=3+4"],
        [None, 3, (7, '0"%"'), "0,5"],
    ]
    book = workbook(Notes=[["x"]], Areas=[["bus", "area"]], Units=rows)
    with pytest.raises(InputError, match=r"several sheets \(Areas, Units\)"):
        read_values(book, UNIT_COLUMNS)
    with pytest.raises(InputError, match=r"no sheet Unit\. Did you mean Units"):
        read_values(book, UNIT_COLUMNS, sheet="Unit")
    with pytest.raises(InputError, match="t, sheet Units, cell D3: its formula was never"):
        read_values(book, UNIT_COLUMNS, sheet="units")

    def as_saved(xml):
        xml = re.sub(rb'<dimension ref="[^"]*"', b'<dimension ref="A1:B2"', xml)
        return re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>7</v>", xml)

    found = read_values(with_sheet_xml(workbook(Units=rows), as_saved), UNIT_COLUMNS)
    assert [list(row.values()) for row in found] == [[1, 0.07, 1.125], [2, 0.07, 7], [3, 0.07, 0.5]]


def test_faults_in_a_workbook_are_named():
    book = workbook(U=[["bus", "id", "FOR"], [], [1, 1, 12], [2, "#REF!", 0.1]])
    with pytest.raises(
        InputError, match=r"(?s)U, row 3: forced_outage_rate is 12.*row 4: id is #R"
    ):
        read_values(book, UNIT_COLUMNS)
    entity = b'<!DOCTYPE a [<!ENTITY e "1">]><worksheet'
    for data, message in (
        (with_sheet_xml(book, lambda xml: xml.replace(b"<worksheet", entity)), "EntitiesForbidden"),
        (book[:-100], "cannot be read as a workbook"),
        (b"\xd0\xcf\x11\xe0", "old format"),
    ):
        with pytest.raises(InputError, match=message):
            read_values(data, UNIT_COLUMNS)


TIMES = [Column("start", Holds.TIME)]
EXPECTED = [datetime(2024, 3, 4, 18), datetime(2024, 3, 25)]


def times(*cells, **options):
    return [row["start"] for row in read_values("\n".join(["start;x", *cells]), TIMES, **options)]


@pytest.mark.parametrize(
    "cells",
    [
        ("2024-03-04T18:00:00", "2024-03-25"),
        ("2024/3/4 18:00", "2024-03-24 24:00"),
        ("3/4/2024 6:00 PM", "3/25/2024 12:00 am"),
        ("03-04-24 6pm", "03-25-24"),
        ("04.03.2024 18:00", "25.03.2024"),
        ("4/3/24, 18:00:00", "25/3/24 0:00"),
        ("4-Mar-24 18:00", "March 25, 2024"),
        ("45355,75", "45376"),
        ("20240304T1800", "20240325"),
    ],
)
def test_dates_in_each_usual_form(cells):
    assert times(*cells) == EXPECTED


def test_dates_in_a_workbook_and_with_an_offset():
    book = workbook(Log=[["Start"], *([each] for each in EXPECTED)])
    assert [row["start"] for row in read_values(book, TIMES, date_format="%d.%m")] == EXPECTED
    assert times("2024-03-04 19:00+01:00") == [EXPECTED[0].replace(tzinfo=UTC)]


def test_date_format_settles_day_and_month():
    assert times("3/4/2024 18:00", date_format="mdy") == EXPECTED[:1]
    assert times("4/3/2024 18:00", date_format="dmy") == EXPECTED[:1]
    assert times("24|04|03 18h", date_format="%y|%d|%m %Hh") == EXPECTED[:1]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (("3/4/2024", "3/3/2024"), "row 2: .* either way round.* date_format"),
        (("25/3/2024", "3/25/2024"), "some dates have the day first, and some the month"),
        (("2024-03-04T10:00Z", "2024-03-04 11:00"), "row 3: this time has no offset"),
        *(
            ((cell,), "not a date")
            for cell in ("2023-02-29", "2024", "1/1/2024 13:00 pm", "1 Mx 24")
        ),
    ],
)
def test_a_doubtful_date_is_refused(cells, message):
    with pytest.raises(InputError, match=message):
        times(*cells)
