"""Outage logs, typed or drawn from a known process, and studies of them run with no store."""

import numpy as np
import pandas as pd

import gridrisk

QUICK = {"galton_watson.samples": 2_000, "resamples": 200}
YEAR_2021 = {"first_day": "2021-01-01", "last_day": "2021-12-31"}


def write_log(folder, log, more="", **others):
    """`log` is the text of log.csv, and `others` those of other CSV files."""
    for name, text in {"log": log, **others}.items():
        (folder / f"{name}.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    study = f'kind = "outage-log"\n[outage-log]\nfiles = "log.csv"\n{more}\n'
    (folder / "study.toml").write_text(study)
    return folder / "study.toml"


def run_log(study, **options):
    """An option of a table below [outage-log] is written as cascades__rule."""
    own = QUICK | {key.replace("__", "."): value for key, value in options.items()}
    loaded = gridrisk.load_study(study, {f"outage-log.{key}": each for key, each in own.items()})
    (plan,), raw = loaded.plans(), {}
    for stage in plan.stages:
        shared = stage.prepare(plan.inputs, raw)
        batches = [stage.compute(shared, plan.batch(stage, at)) for at in range(stage.batches)]
        raw[stage.name] = {"counts": sum(each["counts"] for each in batches)}
    result = loaded.kind.reduce(plan.inputs, raw)
    notices = [*loaded.notices, *result.notices]
    return result.assign_attrs(kind="outage-log", title="", notices=notices)


def draw_stages(random, cascades, propagation, extra_initial=0.15):
    """Outages by cascade and stage. The last propagation holds for all later stages."""
    by_stage, stages = np.atleast_1d(propagation), [1 + random.poisson(extra_initial, cascades)]
    while stages[-1].any():
        stages.append(random.poisson(stages[-1] * by_stage[min(len(stages), len(by_stage)) - 1]))
    return np.column_stack(stages)


def draw_log(random, stages, elements, quiet_min=600):
    """Those cascades as shuffled rows, with more than an hour between one and the next."""
    cascade, stage = np.nonzero(stages)
    steps = np.where(stage == 0, 61 + random.geometric(1 / quiet_min, len(stage)), 0)
    minute = np.cumsum(steps + (stage > 0) * random.integers(1, 6, len(stage)))
    minute = random.permutation(np.repeat(minute, stages[cascade, stage]))
    start = np.datetime64("1990-01-01T00:00") + minute
    return pd.DataFrame(
        {
            "start": start,
            "end": start + random.exponential(90, len(start)).astype(int),
            "element": random.integers(elements, size=len(start)),
            "outage_id": np.arange(len(start)),
        }
    )
