import io
import json
import pickle
import shutil

import pandas as pd
import pytest

import gridrisk
from gridrisk.queries.compare import compare
from gridrisk.report.formats import as_text
from tests.support.cases import write_study


@pytest.fixture(scope="module")
def stores(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stores")
    study = write_study(folder, areas="bus,area\n10,=1+1\n20,=1+1\n30,East\n40,East\n50,East\n")
    changes = {"network.add_branches": [{"like": "20-30"}], "composite.flow": "dc"}
    for name, overrides in (("a", {}), ("b", changes)):
        gridrisk.run(study, folder / name, cluster="inline", overrides=overrides, progress=False)
    return folder / "a", folder / "b"


def rows(cli, command):
    status, output, _ = cli(f"{command} --format csv")
    assert status == 0
    return pd.read_csv(io.StringIO(output))


def test_variables_are_listed_with_units(cli, stores):
    listed = rows(cli, f"query {stores[0]}").set_index("variable")
    assert set(listed.index) == set(gridrisk.open_result(stores[0]).variables)
    assert list(listed.loc["area_eue"][:2]) == ["area, load_level", "MWh"]


def test_select_sort_and_top(cli, stores):
    result = gridrisk.open_result(stores[0])
    found = rows(cli, f"query {stores[0]} branch_eue rating_mw --sel load_level=100 --top 3")
    expected = result.branch_eue.sel(load_level=100).to_series().nlargest(3)
    assert (list(found.branch), list(found.branch_eue)) == (list(expected.index), list(expected))
    found = rows(cli, f"query {stores[0]} lolp --sel load_level=60,98.. --sort eue")
    assert list(found.load_level) == [100, 99, 98, 60]
    found = rows(cli, f"query {stores[0]} configuration_shed_mw --top 7 --ascending")
    assert found.configuration_shed_mw.notna().all()
    assert list(rows(cli, f"query {stores[0]} pair_eue --sel pair=2").pair) == [2]
    assert rows(cli, f"query {stores[0]} loss_mw").loss_mw[0] == result.loss_mw
    assert list(rows(cli, f"query {stores[0]} bus").bus) == [10, 20, 30, 40, 50]


def test_formats(cli, stores):
    text = cli(f"query {stores[0]} total_loss_duration_h --sel load_level=100 --format json")[1]
    assert json.loads(text) == [{"load_level": 100, "total_loss_duration_h": None}]
    assert "\n'=1+1," in cli(f"query {stores[0]} area_share --format csv")[1]
    assert "eue (MWh)" in cli(f"query {stores[0]} eue")[1]


def test_only_what_is_asked_for_is_read_and_nothing_is_unpickled(cli, stores, in_tmp, monkeypatch):
    shutil.copytree(stores[0], "a")
    for chunk in [*in_tmp.glob("a/raw/*/*/c/**/*"), *in_tmp.glob("a/branch_eue/c/**/*")]:
        if chunk.is_file():
            chunk.write_bytes(b"spoilt")
    for name in ("load", "loads", "Unpickler"):
        monkeypatch.setattr(pickle, name, lambda *_, **__: pytest.fail("it unpickled"))
    assert len(rows(cli, "query a eue")) == 51
    assert gridrisk.open_result(stores[0]).load().sizes["branch"] == 7


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("eeu", "Did you mean eue?"),
        ("eue --sel level=80", "Did you mean load_level?"),
        ("eue --sel load_level=80.5", "there is no such load_level"),
        ("flow_mw --sel branch=10-20", "Did you mean 10-20:1?"),
        ("eue --sel load_level", "write DIM=VALUE"),
        ("eue flow_mw", "do not make one table"),
        ("--top 3", "need a variable"),
    ],
)
def test_a_bad_query(cli, stores, arguments, expected):
    status, _, message = cli(f"query {stores[0]} {arguments}")
    assert status == 2
    assert expected in message


def test_compare(cli, stores):
    first, second = (gridrisk.open_result(each) for each in stores)
    changes = cli("compare {} {}".format(*stores))[2]
    assert "composite.flow: ac -> dc" in changes and "none -> { like = 20-30 }" in changes
    top = rows(cli, "compare {} {}".format(*stores)).query("load_level == 100").iloc[0]
    assert top.variable == "transmission_eue"
    assert top.difference == float(second.transmission_eue[-1] - first.transmission_eue[-1])
    loading = rows(cli, "compare {} {} max_loading".format(*stores)).set_index("branch")
    assert list(loading.index[loading.difference.isna()]) == ["20-30:2"]
    assert "only numbers with labels" in cli("compare {} {} pair_eue".format(*stores))[2]


def test_a_figure_that_one_result_lacks(stores):
    first = gridrisk.open_result(stores[0])
    second = first.drop_vars("eue")
    whole, rest = (set(compare(first, other, [], {}).variable) for other in (first, second))
    assert whole - rest == {"eue"}
    with pytest.raises(gridrisk.InputError, match="only the first result has it"):
        compare(first, second, ["eue"], {})


def test_a_table_keeps_the_lines_of_a_text_and_the_digits_of_a_whole_number():
    frame = pd.DataFrame({"rules": ["armed = true\nactions = []", ""], "bus": [1_000_001, None]})
    assert [line.split() for line in as_text(frame, "table", {}).splitlines()] == [
        ["rules", "bus"],
        ["armed", "=", "true", "1000001"],
        ["actions", "=", "[]"],
        ["-"],
    ]


def test_errors_that_take_one_log_for_two_come_with_a_caution(cli):
    gaps = "'sweep.outage-log.cascades.gap_min=[30, 60]'"
    status, summary, _ = cli(f"run outage-log --cluster inline --out a --set {gaps}")
    for told in (summary, cli("compare a a")[2]):
        assert status == 0 and "the changes in propagation" in " ".join(told.split())
    assert "independent" not in cli("compare a a outages")[2]
