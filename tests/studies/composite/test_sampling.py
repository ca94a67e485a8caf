"""The sampling method, and the check that it puts on convolution."""

from dataclasses import replace

import numpy as np
import pytest

import gridrisk
from gridrisk.kinds.composite.check import doubt, is_judged
from gridrisk.report.terminal import summary_text
from gridrisk_cluster.raw import gather
from gridrisk_cluster.store import Store
from tests.support.cases import RING_BRANCHES, RING_UNITS, ring, run_inline, write_study
from tests.support.measures import merged_rts
from tests.validation.test_merged_rts import LEVELS, TRANSMISSION_EUE


@pytest.mark.parametrize(("rating", "shedding"), TRANSMISSION_EUE)
def test_sampling_meets_the_enumeration_table(rating, shedding):
    result = merged_rts("sampling", rating, shedding).sel(load_level=LEVELS)
    error = np.abs(result.transmission_eue - TRANSMISSION_EUE[rating, shedding])
    assert (error < 3 * result.transmission_eue_stderr).all()
    assert (result.transmission_eue_stderr < [0.1, 0.1, 0.1, 0.01] * result.transmission_eue).all()
    assert "The precision of 1.00% was met" in summary_text(result)


def test_the_interval_covers_the_exact_value_as_often_as_it_says(tmp_path):
    overrides = {
        "network.rating_scale": 0.8,
        "composite.flow": "dc",
        "composite.load_levels": LEVELS,
    }
    study = gridrisk.load_study("rts24-merged", overrides)
    gridrisk.run(study, tmp_path / "a", cluster="inline", progress=False)
    (plan,) = study.plans()
    stage = plan.stages[-1]
    shared = stage.prepare(plan.inputs, gather(Store.at(tmp_path / "a").existing(), plan.stages))
    scores = []
    for seed in range(100):
        batches = [replace(plan, seed=seed).batch(stage, index) for index in range(2)]
        total, squares = sum(stage.compute(shared, each)["indices"][:, 0, 1, 0] for each in batches)
        error = np.sqrt((squares / 32 - (total / 32) ** 2) / 31)
        scores.append((total / 32 - TRANSMISSION_EUE[0.8, "area"]) / error)
    # Student's interval for 32 draws. 89 or fewer in 100 has a chance of 1 %.
    assert ((np.abs(scores) < 2.04).sum(axis=0) >= 90).all()
    assert np.std(scores, axis=0) == pytest.approx(1, abs=0.25)


def test_each_sampled_figure_is_within_its_error_of_enumeration():
    exact, sampled = (merged_rts(method, 0.6, "bus") for method in ("enumeration", "sampling"))
    errors = [str(name) for name in sampled.data_vars if str(name).endswith("_stderr")]
    assert {"bus_transmission_eue_stderr", "branch_eue_stderr", "total_lolf_stderr"} <= set(errors)
    at = {"load_level": [80, 90, 100]}
    for name in errors:
        value, error = (sampled[each].sel(at).values for each in (name[: -len("_stderr")], name))
        is_sharp = (error > 0) & (error < 0.2 * np.abs(value))
        assert (np.abs(value - exact[name[: -len("_stderr")]].sel(at).values) < 4 * error)[
            is_sharp
        ].all(), name


def test_a_limit_on_samples_ends_the_run_short_of_its_precision_and_says_so():
    result = run_inline("rts24-merged", method="sampling", precision=1e-4, most_samples=2048)
    assert result.samples == 2048
    assert "was not met" in summary_text(result)


def test_a_grid_that_never_overloads_is_not_sampled_for_long(tmp_path):
    case = ring()
    for row in case["branch"]:
        row[5] = 5000
    result = run_inline(write_study(tmp_path, case, units=RING_UNITS), method="sampling")
    assert result.samples < 20_000
    assert not result.transmission_eue.any() and not result.transmission_eue_stderr.any()
    assert "no event was seen" in summary_text(result)


def test_what_no_sample_saw_is_not_reported_as_a_sure_zero():
    result = run_inline("rts24", method="sampling", most_samples=64)
    convolved = run_inline("rts24", check_samples=0)
    unseen = (result.branch_eue == 0) & (convolved.branch_eue > 0)
    assert unseen.any()
    assert (result.branch_eue_stderr.values[unseen] > 0).all()


def test_the_check_prints_both_figures_and_says_which_to_trust():
    good, bad = (summary_text(merged_rts("convolution", each, "area")) for each in (0.8, 0.4))
    assert "agrees on overloads" in good and "method=sampling" not in good
    assert "DISAGREES" in bad and "Trust the" in bad and "composite.method=sampling" in bad
    result = merged_rts("convolution", 0.4, "area").sel(load_level=100)
    assert result.check_transmission_eue == pytest.approx(
        520.585, abs=3 * float(result.check_transmission_eue_stderr)
    )


def test_the_check_also_judges_the_probability_of_loss(tmp_path):
    study, options = (
        write_study(tmp_path, units=RING_UNITS),
        {"outage_depth": 0, "load_levels": [60, 100]},
    )
    found, exact = (run_inline(study, method=m, **options) for m in ("convolution", "enumeration"))
    assert abs(found.total_lolp[0] / exact.total_lolp[0] - 1) > 0.15
    assert "of LOLP" in doubt(found.assign(check_transmission_eue=found.transmission_eue))


def test_rare_islands_are_sampled_as_well_as_the_whole_grid(tmp_path):
    study = write_study(tmp_path, units=RING_UNITS, branches=RING_BRANCHES)
    options = {"flow": "dc", "network__rating_scale": 0.7, "load_levels": 100}
    found, exact = (run_inline(study, method=m, **options) for m in ("sampling", "enumeration"))
    error = found.separation_eue_stderr
    assert (
        abs(found.separation_eue - exact.separation_eue) < 3 * error < 0.15 * exact.separation_eue
    )
    assert found.total_lolf == 0 and found.total_loss_duration_h.isnull()


def test_a_sweep_keeps_the_error_of_a_change_and_warns_of_unlike_capacity(tmp_path):
    sweep = (
        '[sweep]\n"composite.method" = ["enumeration", "sampling"]\n[sweep.variants.before]\n'
        "[sweep.variants.after]\nnetwork.add_units = [{ bus = 30, capacity_mw = 50 }]"
    )
    text = summary_text(run_inline(write_study(tmp_path, composite=sweep), outage_depth=0))
    change = text[text.index("Change from the first") : text.index("The precision")]
    assert all("\u00b1" in line for line in change.splitlines() if "sampling" in line)
    assert "sampling" in change and "installed capacity differs" in change


def test_with_the_check_off_a_stressed_grid_is_still_warned_of():
    result = run_inline("rts24-merged", network__rating_scale=0.4, check_samples=0)
    assert "check_transmission_eue" not in result
    assert any("its check is off" in notice for notice in result.attrs["notices"])


@pytest.mark.parametrize(("name", "gap"), [("eue", 3e-7), ("lolp", 1e-8)])
def test_a_gap_that_is_sure_but_negligible_is_no_disagreement(name, gap):
    result = merged_rts("convolution", 0.8, "area").isel(load_level=[-1])
    nothing = 0 * result.eue

    def with_gap(size):
        figures = {"total_lolp": nothing}
        for each in ("eue", "lolp"):
            figures[f"transmission_{each}"] = nothing + size * (1 + (each == name))
            figures[f"check_transmission_{each}"] = nothing + size
            figures[f"check_transmission_{each}_stderr"] = nothing + size / 100
        return result.assign(figures)

    assert doubt(with_gap(gap)) is None and not is_judged(with_gap(gap)).any()
    assert "disagrees" in doubt(with_gap(1e4 * gap))
