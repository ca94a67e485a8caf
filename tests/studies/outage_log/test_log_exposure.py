"""The time that a rate is divided by, and the hours that count as out."""

import pandas as pd
import pytest

from gridrisk.errors import InputError
from tests.studies.outage_log.test_log_rows import minutes, read
from tests.support.logs import YEAR_2021, run_log, write_log

WEEKS = pd.date_range("2019-01-01 10:00", "2021-12-31", freq="7D")


def weekly(starts, element, kind="forced"):
    return "start,element,type\n" + "".join(f"{start},{element},{kind}\n" for start in starts)


def test_skipped_days_add_no_outages_no_service_and_no_hours(tmp_path):
    rows = ["2019-12-31 20:00,10", "2020-06-01 10:00,5", "2020-12-31 22:00,5", "2021-07-01 10:00,2"]
    study = write_log(tmp_path, "element,start,duration_h\n" + "".join(f"A,{r}\n" for r in rows))
    skipped = {"first_day": "2020-01-01", "last_day": "2020-12-31"}
    result = run_log(study, first_day="2019-01-01", last_day="2021-12-31", skip_days=skipped)
    forced, out_h = result.sel(outage_class="forced"), 4 + 3 + 2
    assert result.row_status.values.tolist() == ["used", "skipped day", "skipped day", "used"]
    assert forced.outages_per_year == pytest.approx(2 * 8760 / (17_520 - out_h))
    assert forced.year_unavailability.fillna(-1).values == pytest.approx([4 / 8760, -1, 5 / 8760])
    assert forced.season_service_years[0] == pytest.approx((180 * 24 - 7) / 8760)
    assert result.cascade_frequency == pytest.approx(1)


@pytest.mark.parametrize(
    ("other", "told"),
    [(("A", "planned"), "forced outage"), (("B",), "outage of the elements in log.csv")],
)
def test_a_file_with_fewer_years_than_another_is_named(tmp_path, other, told):
    others, files = {"other": weekly(WEEKS, *other)}, ["log.csv", "other.csv"]
    _, notices = read(tmp_path, weekly(WEEKS[WEEKS.year == 2021], "A"), others, files=files)
    assert f"No {told} starts from 2019-01-01 to 2021-01-04" in notices
    assert "starts from" not in read(tmp_path, weekly(WEEKS, "A"), others, files=files)[1]


@pytest.mark.parametrize("year", [2016, 2022])
def test_a_trip_outside_the_period_shows_that_an_open_outage_ended(tmp_path, year):
    log = f"start,duration_h,element\n2015-01-01 10:00,,A\n{year}-01-01 10:00,1,A\n"
    inputs, _ = read(tmp_path, log + "2021-03-01 10:00,1,B\n", **YEAR_2021)
    assert pd.isna(inputs.outages.duration_s).tolist() == [True, False]


def test_open_scheduled_work_tells_its_share_of_the_hours(tmp_path):
    log = "start,duration_h,type\n2021-01-02 10:00,1,forced\n2021-01-05 10:00,,planned\n"
    assert "100% of the scheduled hours" in read(tmp_path, log, **YEAR_2021)[1]


def test_an_outage_listed_for_each_section_is_one_of_the_branch(tmp_path):
    log = "start,duration_h,element\n2021-01-02 10:00,8,A1\n2021-01-02 10:00,10,A2\n"
    study = write_log(tmp_path, log, lines="element,from_bus,to_bus\nA1,1,2\nA2,2,1\n")
    result = run_log(study, elements="lines.csv", branch_rates="own", **YEAR_2021)
    assert result.branch_outages_per_year.item() == pytest.approx(8760 / 8750)
    assert result.branch_repair_h.item() == 10 and "leaves out 1 lasting" in str(result.notices)


def test_work_that_is_booked_at_fixed_hours_keeps_them(tmp_path):
    rows = [f"2021-03-{day} 08:00,2021-03-{day} 17:00" for day in range(10, 22)]
    assert minutes(read(tmp_path, "\n".join(["start,end", *rows]))[0])[0] == (0, 540)


def test_midnight_in_a_pattern_is_a_time_of_day(tmp_path):
    log = "start,end\n202103010000,202103010200\n202103010100,202103010300\n"
    assert minutes(read(tmp_path, log, date_format="%Y%m%d%H%M")[0]) == [(0, 120), (60, 120)]


def test_an_end_with_a_time_and_no_date_is_not_taken_as_open(tmp_path):
    with pytest.raises(InputError, match="row 2: end time is 11:00, but end date has no date"):
        read(tmp_path, "start,end date,end time\n2021-03-02 10:00,,11:00\n")
