"""Small protection studies, run in memory, and the published case."""

import json
import tempfile
from pathlib import Path

import numpy as np

import gridrisk
from gridrisk.service.stored import reduce_study

INDICES = ("reliability", "dependability", "security", "unavailability")
RECOMPUTED = {
    (1, 1): (84.40, 93.47, 78.25, 0.1472),
    (1, 2): (79.85, 88.40, 76.12, 0.1474),
    (1, 3): (79.85, 88.40, 76.12, 0.1474),
    (2, 1): (85.01, 94.12, 78.56, 0.1472),
    (2, 2): (76.81, 86.89, 70.70, 0.1493),
    (2, 3): (74.80, 85.48, 67.69, 0.1503),
    (3, 2): (83.97, 90.27, 83.21, 0.2861),
    (3, 3): (90.30, 94.29, 90.56, 0.5608),
}
"""By case and year, in per cent, from a million runs of a separate program."""
ROUNDING = (0.005, 0.005, 0.005, 0.00005)

ONE_RELAY = """
[components.relay.modes.fails_to_open]
rate_per_year = 0.5
repair_h = 0
[logic.works]
opening = "relay"
[protection]
years = 2
most_runs = 40_000
[protection.faults.line]
rate_per_year = 1
repair_h = 0
"""


def load(text, overrides=None, **files):
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            Path(folder, f"{name}.csv").write_text(content)
        Path(folder, "study.toml").write_text(f'kind = "protection"\n{text}')
        return gridrisk.load_study(folder, overrides)


def in_memory(study):
    """Every point with no store, which would take most of a small study's time."""
    raw = []
    for plan in study.plans():
        (stage,) = plan.stages
        shared = stage.prepare(plan.inputs, {})
        batches = [stage.compute(shared, plan.batch(stage, at)) for at in range(stage.batches)]
        raw.append({stage.name: {name: sum(b[name] for b in batches) for name in stage.outputs}})
    return reduce_study(study, raw).assign_attrs(kind="protection", title="")


def run(text, overrides=None, **files):
    return in_memory(load(text, overrides, **files))


def toml(**keys):
    return "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())


def assert_agrees(result, name, expected, other_error=0.0, sharper_than=0.03):
    """Within 4 standard errors, which must be small enough for that to mean something."""
    value, error = result[name].values, np.hypot(result[f"{name}_stderr"].values, other_error)
    assert np.all(np.abs(value - expected) <= 4 * error + 1e-9), f"{name}: {value} +- {error}"
    assert np.max(error) <= sharper_than * np.max(expected)


def against_recomputed(result):
    """Each figure's distance beyond rounding, in the joint error of ours and a million runs'."""
    joint = np.sqrt(1 + result.runs.values[0] / 1e6)
    for (case, year), row in RECOMPUTED.items():
        own = result.isel(variant=case - 1).sel(period=year)
        for name, expected, rounding in zip(INDICES, row, ROUNDING, strict=True):
            gap = max(abs(100 * float(own[name]) - expected) - rounding, 0)
            yield (case, year, name), gap / (100 * joint * float(own[f"{name}_stderr"]))
