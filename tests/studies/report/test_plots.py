import itertools

import matplotlib
import numpy as np
import pytest
import xarray as xr

import gridrisk
from gridrisk.report.layout import ends
from tests.support.cases import branch, bus, ring, unit
from tests.support.reports import Page, stored


def lines(axes):
    return {line.get_label(): line for line in axes.lines}


def test_figures_hold_the_result_and_leave_matplotlib_as_it_was(composite, composite_page):
    before, result = dict.copy(matplotlib.rcParams), gridrisk.open_result(composite)
    figures = gridrisk.figures(result)
    assert figures["flows"]._repr_png_().startswith(b"\x89PNG")
    page = Page(composite_page)
    assert dict.copy(matplotlib.rcParams) == before
    assert page.tags.count("svg") == len(figures) == 5
    for axes, index in zip(figures["load_levels"].axes, ("lolp", "eue"), strict=True):
        assert axes.get_yscale() == "log"
        for label, name in {
            "Generation alone": index,
            "With the network": f"total_{index}",
        }.items():
            assert list(lines(axes)[label].get_ydata()) == list(result[name].values)


def test_a_flow_distribution_is_that_of_every_unit_state(tmp_path):
    """On a chain, the flow is what lies beyond less its share of the load."""
    case = {
        "bus": [bus(1, 3, 150), bus(2, 1, 0), bus(3, 2, 50)],
        "gen": [unit(1, 70, 50), unit(3, 90, 80), unit(3, 53, 40), unit(3, 31, 30)],
        "branch": [branch(1, 2), branch(2, 3, rating=80)],
    }
    store = stored(tmp_path, "composite", "check_samples = 0", case)
    rate = xr.open_zarr(store).unit_forced_outage_rate.values
    is_up = np.array(list(itertools.product((0, 1), repeat=4)))
    chance = np.where(is_up, 1 - rate, rate).prod(axis=1)
    loading = 100 * np.abs(is_up @ [-0.25 * 70, 0.75 * 90, 0.75 * 53, 0.75 * 31]) / 80
    x, drawn = lines(gridrisk.figures(store)["flows"].axes[0])["2-3:1, 80 MW"].get_data()
    is_clear = np.abs(x[:, None] - loading).min(axis=1) > 0.05
    assert is_clear.mean() > 0.9
    assert drawn[is_clear] == pytest.approx(((loading > x[:, None]) @ chance)[is_clear], rel=1e-9)


def test_a_large_grid_is_drawn_around_its_worst_branch_and_listed_in_part(tmp_path):
    case = {
        "bus": [bus(1, 3), *(bus(n, 1, 1) for n in range(2, 201))],
        "gen": [unit(1, 300, 199)],
        "branch": [branch(n, n + 1, 0.001, 5 if n == 150 else 500) for n in range(1, 200)],
    }
    store = stored(tmp_path, "contingency", case=case)
    axes = gridrisk.figures(store)["grid"].axes[0]
    place = {int(text.get_text()): text.get_position() for text in axes.texts}
    assert sorted(place) == list(range(135, 167))
    thickest = max(axes.lines, key=lambda line: line.get_linewidth())
    assert thickest.get_xydata() == pytest.approx(np.array([place[150], place[151]]))
    page = Page(gridrisk.write_report(store, tmp_path / "a.html"))
    assert "The first 15 of 199 rows." in page.texts["p"]
    assert len(gridrisk.tables(store)["branches"]) == 199


def test_a_winding_ends_at_its_star_point():
    assert ends("4-2-7:1/2") == ("4-2-7:1", "2") and ends("4-2:A/2") == ("4", "2")


def test_a_sweep_is_side_by_side(variants):
    tables, axes = gridrisk.tables(variants), gridrisk.figures(variants)["cases"].axes[-1]
    # With one circuit, its outage cuts off the 30 MW of bus 50. It is out 40 hours a year.
    lost_mw = 30 * 40 / (8760 + 40)
    assert [bar.get_width() for bar in axes.patches] == pytest.approx([lost_mw, 0], rel=0.01)
    assert tables["changes"].expected_lost_load_mw.item() == pytest.approx(-lost_mw, rel=0.01)


def test_a_sweep_shows_the_point_that_is_asked_for(variants, cli, in_tmp):
    assert cli(f"report {variants} --sel variant==1+1 --out a.html")[0] == 0
    page = Page(in_tmp / "a.html")
    assert "The grid, coloured by risk (=1+1)" in page.texts["h3"]
    assert "40-50:2" in page.texts["td"] and "{ like = 40-50 }" in page.texts["dd"]
    with pytest.raises(gridrisk.InputError, match="choose the point with sel="):
        gridrisk.figures(gridrisk.open_result(variants).sel(variant="=1+1"))


def test_the_map_puts_lost_load_in_its_hour(tmp_path):
    store = stored(tmp_path, "adequacy", "flow = 'none'\nmethod = 'exact'")
    figures = gridrisk.figures(store)
    cells = figures["month_hour"].axes[2].collections[0].get_array()
    assert list(figures) == ["month_hour"] and set(cells.argmax(axis=1)) == {17}
    assert cells[0, 17] / cells[1, 17] == pytest.approx(31 / 28)


def test_simulated_years_show_their_errors(tmp_path):
    store = stored(tmp_path, "adequacy", "most_years = 20")
    result, figures = gridrisk.open_result(store), gridrisk.figures(store)
    assert list(figures) == ["month_hour", "grid", "convergence", "years"]
    band = figures["convergence"].axes[0].collections[0].get_paths()[0].vertices
    at_end = band[band[:, 0] == 20, 1]
    assert (at_end.min() + at_end.max()) / 2 == pytest.approx(float(result.eue))
    assert np.ptp(at_end) == pytest.approx(2 * 1.96 * float(result.eue_stderr))
    before = dict.copy(matplotlib.rcParams)
    page = Page(gridrisk.write_report(result, tmp_path / "a.html"))
    assert dict.copy(matplotlib.rcParams) == before
    assert page.texts["p"][1].count("\u00b1") == 3


@pytest.mark.parametrize(
    ("kind", "options", "told"),
    [
        ("adequacy", "most_years = 2", "No loss of load was seen."),
        ("composite", "load_levels = [2]\noutage_depth = 0", "No load was shed"),
    ],
)
def test_a_study_that_lost_nothing_says_so(kind, options, told, tmp_path):
    case = ring() | {"gen": [unit(10, 1000, 20)] * 12}
    case["branch"] = [branch(a, b) for a, b in itertools.combinations(range(10, 60, 10), 2)]
    store = stored(tmp_path, kind, options, case)
    page = Page(gridrisk.write_report(store, tmp_path / "a.html"))
    assert any(text.startswith(told) for text in page.texts["p"])
