"""Scheme-reliability studies from text, run with no store, and random trees to try them on."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_limits

import gridrisk
from gridrisk_cluster.plan import Table
from gridrisk_tasks.dependability.logic import LogicBuilder

OWN = "scheme-reliability"
FEW_TIMES = {f"{OWN}.times_h": [0, 100]}
ARALIA = {
    "chinese": (1.170582e-3, 392),
    "baobab1": (1.017081e-4, 46_188),
    "baobab2": (7.130183e-4, 4_805),
    "das9201": (1.342367e-2, 14_217),
    "das9204": (2.169416e-11, 16_704),
}


@pytest.fixture(autouse=True, scope="module")
def one_thread():
    """As on a worker. Threads of BLAS would spin on these small matrices."""
    with threadpool_limits(1):
        yield


def load_text(text, overrides=None, **files):
    """A file's name has `_` for its dot."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.toml").write_text(f'kind = "{OWN}"\n{text}')
        for name, content in files.items():
            data = content if isinstance(content, bytes) else content.encode()
            Path(folder, name.replace("_", ".")).write_bytes(data)
        return gridrisk.load_study(folder, overrides)


def run_text(text, overrides=None, **files):
    return in_memory(load_text(text, overrides, **files))


def run_example(name, overrides=None):
    return in_memory(gridrisk.load_study(name, overrides))


@threadpool_limits.wrap(1)
def in_memory(study):
    (plan,), raw = study.plans(), {}
    for stage in plan.stages:
        shared = stage.prepare(plan.inputs, raw)
        batches = [stage.compute(shared, plan.batch(stage, at)) for at in range(stage.batches)]
        raw[stage.name] = {
            name: _joined(output, [each[name] for each in batches])
            for name, output in stage.outputs.items()
        }
    result = study.kind.reduce(plan.inputs, raw)
    return result.assign_attrs(kind=OWN, title="", notices=[*study.notices, *result.notices])


def _joined(output, parts):
    if isinstance(output, Table):
        return pd.concat(map(pd.DataFrame, parts))
    return {"sum": sum, "case": np.concatenate, "batch": np.array}[output.per](parts)


def random_logic(random, events, gates, negations=0.0):
    """Its top is its last node."""
    builder = LogicBuilder([f"e{at}" for at in range(events)])
    for node in range(events, events + gates):
        count = random.integers(2, 5)
        near = np.arange(1.0, node + 1) ** 2
        inputs = random.choice(node, min(count, node), replace=False, p=near / near.sum())
        inputs = [*inputs, *([node % events] if node % events not in inputs else [])]
        flags = random.random(len(inputs)) < negations
        builder.gate(random.integers(1, len(inputs) + 1), zip(inputs, flags, strict=True))
    return builder.finish({"top": events + gates - 1}, {})
