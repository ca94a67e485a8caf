"""The public logs of the Bonneville Power Administration and of ENTSO-E, unedited."""

import pytest

from gridrisk.report.terminal import summary_text
from tests.support.logs import run_log, write_log


def run(folder, file, **options):
    return run_log(write_log(folder, file.read_bytes()), **options)


def test_bonneville_in_1999(reference_data, tmp_path):
    result = run(
        tmp_path,
        reference_data / "outage-logs/bpa_1999_transmission_line_interruptions.csv",
        keep={"OutageType": "Auto", "LineType": "L"},
        first_day="1999-01-01",
        last_day="1999-12-31",
        time_zone="America/Los_Angeles",
    )
    assert (result.outages, result.cascades, result.largest_cascade) == (909, 542, 32)
    assert result.stage_outages.values[:8].tolist() == [625, 111, 48, 25, 16, 13, 10, 7]
    assert result.propagation == pytest.approx(0.31243, abs=5e-6)
    assert result.stage_propagation[0] == pytest.approx(0.1776, abs=5e-5)
    assert result.status_rows.sum() == 6742
    text = " ".join(summary_text(result).split())
    assert "same element and minute as 4 rows" in text and "grows with the stage" in text


def test_the_east_west_interconnector(reference_data, tmp_path):
    result = run(tmp_path, reference_data / "outage-logs/entsoe_ireland_ewic_dates_only.csv")
    days = 3365  # From 20 June 2015 to 4 September 2024.
    assert result.outages_per_year[0] == pytest.approx(1204 * 365 / days)
    assert result.year_outages.sel(year=2023, outage_class="forced") == 313
    assert "no times of day" in result.attrs["no_cascades"]
