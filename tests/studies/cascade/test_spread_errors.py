"""The stated errors of how far outages spread are those that independent runs show."""

import numpy as np
import pytest

from gridrisk.kinds.spread import models, reduce
from gridrisk_tasks.branching.cascades import Cascades
from tests.support.cascades import TREE_STUDY, run_cascade, write_cascade
from tests.support.logs import draw_stages


def test_the_errors_of_both_models_hold_those_of_their_fit(monkeypatch):
    monkeypatch.setattr(models, "_REFITS", 15)
    monkeypatch.setattr(reduce, "_SAMPLES", 20_000)
    random, runs = np.random.default_rng(1), []
    for seed in range(80):
        stages = draw_stages(random, 600, [0.25, 0.45], extra_initial=0.4)
        cascades = Cascades.of_stages(stages, random.choice([0.5, 2.0], len(stages)))
        runs.append(reduce.spread_values(cascades, seed, resamples=20))
    for name, at in {
        "initial_probability": 1,
        "borel_tanner_probability": 1,
        "borel_tanner_exceedance": 5,
        "galton_watson_probability": 0,
        "galton_watson_exceedance": 5,
        "galton_watson_propagation": 1,
    }.items():
        found, stated = (np.array([run[n][at] for run in runs]) for n in (name, f"{name}_stderr"))
        # 80 runs show a deviation to 8 %.
        assert found.std(ddof=1) == pytest.approx(np.mean(stated**2) ** 0.5, rel=0.25), name


def test_the_outages_of_a_stage_have_the_error_of_the_samples(tmp_path):
    options = TREE_STUDY | {"most_samples": 400, "importance_sampling": False}
    result = run_cascade(write_cascade(tmp_path), **options)
    # Each event opens one branch or none, so stage 0 is a binomial count.
    share = float(result.stage_outages[0] / result.event_frequency)
    error = float(result.event_frequency) * np.sqrt(max(share * (1 - share), 0) / 399)
    assert float(result.stage_outages_stderr[0]) == pytest.approx(error, abs=1e-6)
    assert result.stage_outages_stderr[1] > 0


def test_one_cascade_does_not_make_borel_tanner_certain():
    found = reduce.spread_values(Cascades.of_stages(np.array([[2, 1]])), seed=1)
    # Two initial outages bring on no other with the probability exp(-2 x propagation).
    slope = 2 * np.exp(-2 * found["propagation"])
    expected = slope * found["propagation_stderr"]
    assert 0 < expected == pytest.approx(found["borel_tanner_probability_stderr"][1])
