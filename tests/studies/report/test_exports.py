import openpyxl
import pandas as pd
import pytest
import xarray as xr

import gridrisk
from gridrisk.report import sheets
from gridrisk.report.formats import as_csv
from tests.support.reports import NAMES, TITLE


def test_a_workbook_holds_the_stored_numbers_and_no_formula(composite, tmp_path):
    path = gridrisk.export(composite, tmp_path / "a.xlsx")
    book, result = openpyxl.load_workbook(path), xr.open_zarr(composite)
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert book["about"]["B2"].value == TITLE
    read = pd.read_excel(path, sheet_name=None)
    assert tuple(read["buses"].sort_values("bus").bus_name) == NAMES
    levels = read["load_levels"].sort_values("load_level")
    for name in ("total_eue", "check_transmission_eue_stderr"):
        assert levels[name].to_numpy() == pytest.approx(result[name].values, rel=1e-14, abs=0)
    assert read["columns"].set_index("column").units["total_eue"] == "MWh"


def test_csv_files_have_every_point_of_a_sweep_and_no_formula(variants, tmp_path):
    rows = pd.read_csv(gridrisk.export(variants, tmp_path / "t") / "branches.csv")
    assert rows.variant.value_counts().to_dict() == {"$x^$": 7, "'=1+1": 8}
    # The two circuits share the 30 MW of bus 50.
    flows = rows[rows.branch.str.startswith("40-50")].base_flow_mw
    assert list(flows) == pytest.approx([30, 15, 15])


def test_a_line_break_in_a_name_cannot_start_a_formula():
    assert as_csv(pd.DataFrame({"=a": ["b\r=1", "\t@c"]})) == "'=a\nb =1\n' @c\n"


def test_a_table_too_long_for_a_sheet_is_refused(variants, tmp_path, monkeypatch):
    monkeypatch.setattr(sheets, "MOST_SHEET_ROWS", 10)
    with pytest.raises(gridrisk.InputError, match="--format csv"):
        gridrisk.export(variants, tmp_path / "a.xlsx")
    assert not list(tmp_path.iterdir())
