import re
import tomllib

import numpy as np
import pytest

import gridrisk
from gridrisk import examples
from gridrisk.report.terminal import summary_text
from gridrisk_tasks.scheme_risk.trials import Situation
from tests.support.scheme_risk import inputs_of, run_risk, settings

SMALL = {"most_samples": 200, "survey_samples": 40, "fresh_samples": 200}
LINES = ("1-3:1", "1-2:1", "2-3:1", "2-4:1", "3-4:1")
NEW_LINE = [{"from_bus": 1, "to_bus": 4, "reactance_pu": 0.111, "rating_mva": 182}]


def loadings(running, out, **overrides):
    inputs = inputs_of("wind-rejection", relieve_before=False, **overrides)
    setting = inputs.setting("")
    grid = Situation(setting, np.arange(3) < running, 0).start.grid.copy()
    grid.trip([inputs.model.labels.index(each) for each in out], "test")
    setting.simulator.settle(grid)
    return grid.loading / 100


@pytest.mark.parametrize(
    ("running", "out", "expected"),
    [
        (1, [], [0.22, 0.39, 0.28, 0.09, 0.09]),
        (2, [], [0.65, 0.64, 0.23, 0.08, 0.08]),
        (2, ["1-3:1"], [0, 1.05, 1.05, 0.36, 0.36]),
        (3, [], [1.00, 0.95, 0.46, 0.76, 0.90]),
        (3, ["1-3:1"], [0, 1.58, 1.71, 1.19, 0.48]),
        (3, ["1-2:1"], [2.50, 0, 1.43, 0.12, 1.55]),
        (3, ["2-4:1"], [1.11, 0.88, 0.89, 0, 1.67]),
        (3, ["3-4:1"], [0.86, 1.03, 0.05, 1.67, 0]),
    ],
)
def test_the_wind_plants_load_their_lines_as_recomputed(running, out, expected):
    assert loadings(running, out) == pytest.approx(expected, abs=0.005)


def test_the_new_line_holds_every_single_outage_to_its_rating():
    worst = [loadings(3, [out], network__add_branches=NEW_LINE).max() for out in (*LINES, "1-4:1")]
    assert max(worst) == pytest.approx(1, abs=0.005)


def test_at_full_output_200_mw_are_lost_if_the_scheme_works_and_300_if_it_fails():
    study = examples.folder("wind-rejection") / "full-output.toml"
    built, new = (run_risk(study, point) for point in range(2))
    own = built.sel(scheme="loss-of-OB")
    each_mw = own.scheme_mode_tripped_generation / own.scheme_mode_frequency
    assert each_mw.sel(mode=["works", "fails"]).values == pytest.approx([200, 300])
    assert built.insecure_frequency_without_schemes > 4
    assert new.insecure_frequency == new.cost == 0


@pytest.fixture(scope="module")
def rts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rts")
    study, where = examples.copy("rts24-schemes", folder), {"cluster": "inline", "progress": False}
    return study, gridrisk.run(study, folder / "r.zarr", overrides=settings(**SMALL), **where)


def test_the_planted_interaction_is_found_and_no_other_pair(rts):
    result = rts[1].load()
    pairs = zip(result.interaction_first.values, result.interaction_second.values, strict=True)
    assert set(pairs) == {("north", "corridor")}
    first = result.isel(interaction=0)
    assert first.interaction == "north acts late, then corridor"
    assert first.interaction_added_cost > 5 * first.interaction_added_cost_stderr
    chain = "\n".join(result.step_event.values[result.step_interaction == first.interaction])
    assert re.search(
        "north is called.*18:1 is tripped by scheme corridor.*north acts, late", chain, re.S
    )


def test_printed_rules_can_be_pasted_and_give_their_score(rts):
    study, result = rts
    printed = summary_text(result).partition("in the study file\n")[2].partition("\n\n")[0]
    text = re.sub(r"(?m)^(armed|actions) = .*\n", "", study.read_text())
    for header, keys in re.findall(
        r"(?s)(\[schemes\.\w+\])[^\n]*(.*?)(?=\n  \[schemes|\Z)", printed
    ):
        text = text.replace(header, f"{header}{keys}\n")
    assert tomllib.loads(text)["schemes"] != tomllib.loads(study.read_text())["schemes"]
    (pasted := study.with_name("pasted.toml")).write_text(text)
    again = run_risk(pasted, **SMALL)
    for name in (
        "score",
        "hit_frequency",
        "miss_frequency",
        "false_alarm_frequency",
        "quiet_frequency",
        "action_size",
    ):
        reported = result[f"logic_{name}"].sel(logic="learnt").values
        assert again[f"logic_{name}"].sel(logic="present").values == pytest.approx(reported)
    assert (result.logic_gain > 3 * result.logic_gain_stderr).sel(scheme=["north", "east"]).all()
    assert again.insecure_frequency < result.insecure_frequency


def test_the_report_has_the_boundary_the_modes_the_graph_a_chain_and_the_rules(rts, tmp_path):
    gridrisk.write_report(rts[1], tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text()
    assert page.count("<svg") == 3
    assert "Scheme north acts, late" in page
    rules = gridrisk.tables(rts[1])["rules"].set_index("scheme")
    assert rules.present_armed["cable"] == 'armed = "load(6) > 110"'
    # As a browser shows them, with each cell on one line.
    cells = (" ".join(rules[f"learnt_{key}"]["cable"].split()) for key in ("armed", "actions"))
    learnt = rts[1].logic_rules.sel(scheme="cable", logic="learnt").load().item()
    assert tomllib.loads("\n".join(cells)) == tomllib.loads(learnt)
