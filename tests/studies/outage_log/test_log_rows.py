"""Logs as utilities keep them."""

from datetime import datetime, time

import pytest

import gridrisk
from gridrisk.errors import InputError
from gridrisk.inputs.table.bulk import Coder
from tests.support.logs import YEAR_2021, write_log
from tests.support.tables import workbook

LOS_ANGELES = "America/Los_Angeles"


def read(folder, log, others=None, **options):
    study = write_log(folder, log, **(others or {}))
    loaded = gridrisk.load_study(
        study, {f"outage-log.{key}": each for key, each in options.items()}
    )
    return loaded.points[0].inputs, " ".join(loaded.notices)


def statuses(inputs):
    return inputs.ledger.account()


def minutes(inputs):
    """Each outage's start, from the first one's, and its duration."""
    outages = inputs.outages
    return [*zip((outages.start - outages.start[0]) / 60, outages.duration_s / 60, strict=True)]


FORMS = {
    "iso": "start,end,element\n2021-03-14 23:30,2021-03-15 01:00,A\n"
    "2021-03-15 00:00,2021-03-15 00:30,B\n",
    "us": "Out Datetime,In Datetime,Name\n3/14/2021 11:30 PM,3/15/2021 1:00 AM,A\n"
    "3/15/2021 12:00 AM,3/15/2021 12:30 AM,B\n",
    "european": "Report\n\nLine;Date;Time;Duration (hours)\r\nA;14.03.21;23.30;1,5\r\n"
    " B ;15.03.21;0000;0,5\r\n;;;\r\n".encode("utf-16"),
    "offsets": "start,end,element\n2021-03-15T00:30+01:00,2021-03-15T01:00Z,A\n"
    "2021-03-14 16:00:00-0800,2021-03-15 00:30 UTC,B\n",
    "spans": "element,Start Time,duration_h\nA,14-Mar-21 23:30,1:30\n"
    "B,14-Mar-21 24:00,0 days 00:30:00\n",
    "serial": "element,start,duration_s\nA,44269.97916667,5400\nB,44270,1800\n",
    "workbook": workbook(
        Log=[
            ["Equipment", "Start date", "Start time", "End"],
            ["A", datetime(2021, 3, 14), time(23, 30), datetime(2021, 3, 15, 1)],
            ["B", datetime(2021, 3, 15), time(0, 0), datetime(2021, 3, 15, 0, 30)],
        ]
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_outages(tmp_path, form):
    inputs, _ = read(tmp_path, FORMS[form])
    assert inputs.period.as_text(inputs.outages.start)[0] == "2021-03-14 23:30"
    assert minutes(inputs) == [(0, 90), (30, 30)]
    assert inputs.elements.label.tolist() == ["A", "B"]
    assert inputs.grouped.stage.tolist() == [0, 1]


def test_every_row_is_accounted_for(tmp_path):
    log = """ticket,start,end,element,kV,Owner
#1,2021-05-01 10:00,2021-05-01 11:00,A,230 kV,us
# checked by the control room
#1,2021-05-01 10:00,2021-05-01 11:00,a,230.0,US
2,soon,,A,230,them
ticket,start,end,element,kV,Owner

3,2020-12-31 23:00,2021-01-01 02:00,A,230,us
4,2022-01-01 00:00,2022-01-01 02:00,A,230,us
5,2021-06-01 10:00,2021-06-01 09:00,A,230,us
6,2021-02-30 10:00,,A,230,us
7,2021-07-01 10:00,2021-07-01 11:00,C,69/12,us
8,2021-08-01 10:00,2021-08-01 11:00,,230,us
"""
    options = {"keep": {"owner": "Us"}, "min_kv": 100, **YEAR_2021}
    inputs, notices = read(tmp_path, log, bad_rows="leave-out", **options)
    assert inputs.ledger.number.tolist() == [2, 3, 4, 5, 6, 8, 9, 10, 11, 12, 13]
    assert inputs.ledger.status.tolist() == [0, 1, 10, 2, 1, 5, 6, 4, 3, 8, 7]
    assert (
        "Left out as unreadable: 1 row. The first is log.csv, row 11: start is 2021-02-30"
        in notices
    )
    with pytest.raises(InputError) as refusal:
        read(tmp_path, log, **options)
    for told in ("row 10: it ends before", "row 11: start is", "row 13: it names no", "leave-out"):
        assert told in str(refusal.value)


@pytest.mark.parametrize(
    ("log", "options", "told"),
    [
        ("start\n3/4/2021 10:00\n5/5/2021 10:00\n", {}, "could be either way round"),
        ("start\n13/4/2021 10:00\n4/13/2021 10:00\n4/5/2021 9:00\n", {}, "Use one order"),
        ("start\n2021-03-04 10:00 PST\n2021-03-05 10:00\n", {}, "PST is no name in the log's"),
        ("start\n2021-03-04 10:00Z\n2021-03-05 10:00\n", {}, "row 3: its time has no zone"),
        ("start,type\n2021-03-04,Auto\n2021-03-05,F\n", {}, "or drop it: F."),
        (
            "start,duration_min\n2021-03-04,1:30\n2021-03-05,3\n",
            {"bad_rows": "refuse"},
            "may be hours and",
        ),
        ("start\n2021-03-04\n", {"keep": {"Owner": "us"}}, "there is no column Owner"),
        ("start,kv\n2021-03-04,69\n", {"keep": {"kv": 96}}, "names kv = 96, which no row has"),
        ("start\n2021-03-04\n", {"first_day": "2022-01-01"}, "no row to use (1 before period)"),
        ("start\n", {}, "there is no row to use"),
        ("element\nA\n", {}, "there is no column start"),
        ("start\n2021-03-04\n", {"time_zone": "Pacific"}, "that is no time zone"),
        ("start\n2021-03-14 02:30\n", {"time_zone": LOS_ANGELES}, "the clocks skipped"),
        ("start\n2021-03-04\n", {"seasons": {"wet": [1, 2]}}, "each of the months"),
        ("start,weather\n2021-03-04,storm\n", {"weather_shares": {"strom": 0.1}}, "mean storm?"),
    ],
)
def test_what_could_be_misread_is_refused_even_if_bad_rows_are_left_out(
    tmp_path, log, options, told
):
    with pytest.raises(InputError) as refusal:
        read(tmp_path, log, **{"bad_rows": "leave-out", **options})
    assert told in str(refusal.value)


@pytest.mark.parametrize(
    ("rows", "expected", "is_guess"),
    [
        ("00:30,03:00,", (0, 210), False),
        ("01:50,01:10,", (80, 20), False),
        ("01:30,02:30,60", (120, 60), False),
        ("01:30,02:30,120", (60, 120), False),
        ("01:30 PST,02:30 PST,", (120, 60), False),
        ("01:30,02:30,", (60, 120), True),
        ("01:50,03:00,\n01:10,03:00,", (100, 110), False),
    ],
)
def test_the_repeated_hour(tmp_path, rows, expected, is_guess):
    lines = (line.split(",") for line in f"00:30,00:30,\n{rows}".split("\n"))
    log = "".join(f"2021-11-07 {start},2021-11-07 {end},{length}\n" for start, end, length in lines)
    inputs, notices = read(tmp_path, "start,end,duration_min\n" + log, time_zone=LOS_ANGELES)
    assert minutes(inputs)[-1] == expected
    assert ("nothing shows in which pass" in notices) == is_guess


def test_a_duration_that_shows_summer_time_asks_for_a_zone(tmp_path):
    log = "start,end,duration_min\n2021-11-07 00:30,2021-11-07 03:00,210\n"
    inputs, notices = read(tmp_path, log)
    assert minutes(inputs) == [(0, 210)] and "give a time_zone" in notices


def test_files_keep_their_own_headers_zones_and_fills(tmp_path):
    other = {"file": "other.csv", "columns": {"start": "Von", "element": "Leitung"}}
    other |= {
        "time_zone": "Europe/Berlin",
        "date_format": "%d%m%Y %H:%M",
        "fill": {"outage_type": "P"},
    }
    inputs, _ = read(
        tmp_path,
        "start,element,type\n2021-07-01 10:00,A,Line\n",
        {"other": "Von,Leitung\n01072021 11:05,a\n"},
        files=[{"file": "log.csv", "columns": {"outage_type": ""}}, other],
        time_zone="Europe/Dublin",
        scheduled="p",
    )
    assert [start for start, _ in minutes(inputs)] == [0, 5]
    assert inputs.outages.is_scheduled.tolist() == [False, True] and len(inputs.elements) == 1


@pytest.mark.parametrize(
    ("policy", "lengths"), [("drop-identical", [0, 30, 1440]), ("drop-same-minute", [30, 1440])]
)
def test_overlapping_files_count_each_outage_once(tmp_path, policy, lengths):
    first = "start,element,duration_min\n2021-05-01 10:00,A,0\n2021-05-01 10:00,A,30\n"
    inputs, _ = read(
        tmp_path,
        first + "2021-12-31 10:00,B,still out\n",
        {"other": first + "2021-12-31 10:00,B,1440\n"},
        files=["log.csv", "other.csv"],
        repeats=policy,
    )
    assert [length for _, length in minutes(inputs)] == lengths


def test_rows_with_only_dates_repeat_only_between_files(tmp_path):
    log = "start,duration_h\n2021-05-01,1\n2021-05-01,1\n"
    inputs, notices = read(
        tmp_path, log, {"other": log + "2021-05-01,1\n"}, files=["log.csv", "other.csv"]
    )
    assert statuses(inputs) == "3 used, 2 repeated" and "may be different outages" in notices
    assert (
        statuses(read(tmp_path, log, files=["log.csv", "other.csv"], repeats="keep")[0]) == "5 used"
    )


def test_a_missing_file_shows_as_a_silence(tmp_path):
    days = [
        f"{year}-{month:02}-{day:02}"
        for year in (2019, 2021)
        for month in range(1, 13)
        for day in (1, 15)
    ]
    assert (
        "No outage starts from 2019-12-16 to 2020-12-31"
        in read(tmp_path, "\n".join(["start", *days]))[1]
    )
    assert "No outage starts" not in read(tmp_path, "\n".join(["start", *days[:24]]))[1]


def test_an_element_is_the_same_from_either_end_and_by_its_name_alone(tmp_path):
    rows = ["North,,,", "North,1,2,1", ",2,1,1", "2-1:1,,,", ",Ash,Elm,2", ",Elm,ash,2", "101-2,,,"]
    log = "".join(f"2021-05-01 10:0{at},{row}\n" for at, row in enumerate(rows))
    inputs, _ = read(tmp_path, "start,name,from,to,ckt\n" + log)
    labels = inputs.elements.label[inputs.outages.element].tolist()
    assert labels == ["North"] * 4 + ["Ash-Elm:2"] * 2 + ["101-2"]
    assert sorted(inputs.elements.branch) == ["", "", "1-2:1"]


def test_circuits_may_share_a_name_in_the_list(tmp_path):
    log = "start,line,ckt\n2021-05-01 10:00,North,2\n"
    listed = {"lines": "line,from,to,ckt\nNorth,1,2,1\nNorth,1,2,2\n"}
    inputs, _ = read(tmp_path, log, listed, elements="lines.csv")
    assert inputs.elements.label[inputs.outages.element].tolist() == ["1-2:2"]
    with pytest.raises(
        InputError, match=r"(?s)row 3: North may be any of several.*1 more row like"
    ):
        read(tmp_path, log + "2021-05-02 10:00,North,\n" * 2, listed, elements="lines.csv")


def test_the_list_has_no_totals_and_its_days_bind(tmp_path):
    listed = {"lines": "line,km,retired\nNorth,5,2021-04-30\nTotal,5,\n"}
    with pytest.raises(
        InputError, match=r"(?s)row 3: Total would.*row 2: North was not in service"
    ):
        read(tmp_path, "start,line\n2021-05-01 10:00,North\n", listed, elements="lines.csv")


@pytest.mark.parametrize("clock", ["00:00:00", "12:00"])
def test_a_fixed_hour_is_no_time_of_day(tmp_path, clock):
    rows = [f"2021-05-{day} {clock},2021-05-{day + 1} 00:00" for day in range(10, 20)]
    inputs, _ = read(tmp_path, "\n".join(["start,end", *rows]))
    assert "no times of day" in inputs.grouped and (inputs.outages.duration_s == 86_400).all()


def test_a_column_with_many_distinct_cells_keeps_each_with_its_row():
    coder, texts = Coder(), [str(at % 25_000) for at in range(30_000)]
    for first in range(0, len(texts), 1000):
        coder.extend(texts[first : first + 1000])
    cells = coder.cells()
    assert [cells.texts[code] for code in cells.codes] == texts
