"""Small scheme-risk studies, and the exact risk of one of them."""

import numpy as np
from scipy import stats

import gridrisk
from tests.support.cases import branch, bus, case_text, unit

RATING, ARMING, FAILURE, RATE, UNBIDDEN, RANK = 130, 120, 0.1, 2.0, 0.3, 0.5
EXPORT = f"""
[schemes.reject]
armed = "output(2) > {ARMING}"
trigger = "out(1-2:1)"
actions = [{{ trip = "2:1" }}]
failure_probability = {FAILURE}
unbidden_per_year = {UNBIDDEN}

[scheme-risk]
contingencies = "events.csv"
correlations = [{{ between = ["big", "small"], rank = {RANK} }}]

[scheme-risk.conditions]
big = {{ sets = "output", units = "2:1", distribution = "beta", mean = 0.4, deviation = 0.2 }}
small = {{ sets = "output", units = "2:2", distribution = "uniform", min = 0, max = 1 }}
"""


def export_case():
    """Plants of 100 and 60 MW export over two circuits, one of which cannot carry them both."""
    return {
        "bus": [bus(1, 3, 500), bus(2, 2)],
        "gen": [unit(1, 900, 400), unit(2, 100, 60), unit(2, 60, 40)],
        "branch": [branch(1, 2, rating=RATING), branch(1, 2, rating=RATING)],
    }


def write_risk(folder, text=EXPORT, case=None, events=f"one,1,2,1,{RATE}\n", **files):
    (folder / "case.m").write_text(case_text(**(case or export_case())))
    files["events"] = f"contingency,from_bus,to_bus,circuit,outages_per_year\n{events}"
    for name, content in files.items():
        (folder / f"{name}.csv").write_text(content)
    (folder / "study.toml").write_text(f'kind = "scheme-risk"\nnetwork.file = "case.m"\n{text}')
    return folder / "study.toml"


def exact_export(steps=1500):
    """By the midpoint rule over the copula's normal scores, with no simulator."""
    score = stats.norm.ppf((np.arange(steps) + 0.5) / steps)
    rho = 2 * np.sin(np.pi * RANK / 6)
    big = 100 * stats.beta(2, 3).ppf(stats.norm.cdf(score))[:, None]
    small = 60 * stats.norm.cdf(rho * score[:, None] + np.sqrt(1 - rho**2) * score)
    total = big + small
    is_armed, is_needed = total > ARMING, total > RATING
    works = (1 - FAILURE) * RATE * np.mean(is_armed * big)
    fails, unbidden = (
        FAILURE * RATE * np.mean(is_needed * total),
        UNBIDDEN * np.mean(is_armed * big),
    )
    return {
        "cost": 100 * (works + fails + unbidden),
        "cost_without_schemes": 100 * RATE * np.mean(is_needed * total),
        "insecure_frequency": FAILURE * RATE * is_needed.mean(),
        "insecure_frequency_without_schemes": RATE * is_needed.mean(),
        "scheme_mode_tripped_generation": np.array([[works, fails, 0, 0, unbidden]]),
        "scheme_armed_probability": np.array([is_armed.mean()]),
        "outcome_frequency": np.array(
            [
                (1 - FAILURE) * RATE * is_needed.mean(),
                (1 - FAILURE) * RATE * (is_armed & ~is_needed).mean() + UNBIDDEN * is_armed.mean(),
                FAILURE * RATE * is_needed.mean(),
                RATE * (1 - is_needed.mean() - (1 - FAILURE) * (is_armed & ~is_needed).mean()),
            ]
        ),
    }


def settings(**overrides):
    """A key is a scheme-risk option, unless it is the seed or names its table, as in a__b."""
    return {
        key.replace("__", ".") if "__" in key or key == "seed" else f"scheme-risk.{key}": value
        for key, value in overrides.items()
    }


def inputs_of(study, **overrides):
    return gridrisk.load_study(study, settings(**overrides)).points[0].inputs


def run_risk(study, point=0, **overrides):
    """All its stages with no store."""
    loaded = gridrisk.load_study(study, settings(**overrides))
    plan, raw = loaded.plans()[point], {}
    joins = {"sum": lambda parts: np.sum(parts, axis=0), "case": np.concatenate, "batch": np.array}
    for stage in plan.stages:
        shared = stage.prepare(plan.inputs, raw)
        batches = [stage.compute(shared, plan.batch(stage, at)) for at in range(stage.batches)]
        raw[stage.name] = {
            name: joins[output.per]([each[name] for each in batches]).astype(output.dtype)
            for name, output in stage.outputs.items()
        }
    result = loaded.kind.reduce(plan.inputs, raw)
    notices = [*loaded.notices, *result.notices]
    return result.assign_attrs(kind="scheme-risk", title="", notices=notices)
