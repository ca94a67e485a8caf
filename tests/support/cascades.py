"""Small cascade studies, and their exact answers."""

from functools import cache

import numpy as np
import pandas as pd

import gridrisk
from gridrisk_cluster.plan import Table
from gridrisk_tasks.cascades.chance import Chance
from gridrisk_tasks.cascades.dispatch import Dispatcher
from gridrisk_tasks.cascades.model import CascadeModel, Outage, Rules
from gridrisk_tasks.cascades.protection import busbar_groups
from gridrisk_tasks.cascades.simulator import Simulator
from tests.support.cases import branch, bus, case_text, network_of, unit
from tests.support.event_tree import EventTree

LINE_RATE, UNIT_RATE = 2.0, 8760 * 0.02 / 0.98 / 50
TREE_STUDY = {
    "hidden_failure_probability": 0.004,
    "stuck_breaker_probability": 0.002,
    "certain_trip_loading": 160,
    "governor_range": 0.4,
    "load_scale": [0.7, 1.0],
}


def square():
    """Four buses with a diagonal, a phase shifter, and a unit that cannot run below 45 MW."""
    return {
        "bus": [bus(1, 3), bus(2, 2, 30, 5), bus(3, 1, 90, 20), bus(4, 2, 40, 10, area=2)],
        "gen": [[*unit(1, 220, 100)[:-1], 45], unit(2, 120, 40), unit(4, 110, 20)],
        "branch": [
            branch(1, 2, 0.1, 70, r=0.01),
            branch(2, 3, 0.1, 95, r=0.01),
            branch(3, 4, 0.15, 65, r=0.02),
            branch(4, 1, 0.2, 70, shift=1),
            branch(1, 3, 0.12, 85, r=0.01),
        ],
    }


def simulator_of(case, hidden=0.0, stuck=0.0, **rules):
    network = network_of(case) if isinstance(case, dict) else case
    return Simulator(
        CascadeModel(
            network=network,
            rating_mva=network.branches.ratings_mva[:, 0],
            rules=Rules(**rules),
            hidden_probability=np.full(len(network.branches), hidden),
            groups=tuple(busbar_groups(network, stuck)),
        )
    )


def start_of(simulator, scale=1.0, out=(), relieves=False):
    dispatcher = Dispatcher(simulator.model.network, simulator.model.rules.is_ac)
    return simulator.start(dispatcher.at(scale, out), relieves)


def cascade_of(simulator, *elements, sample=0, controls=()):
    chance = Chance(np.uint64(1), sample)
    return simulator.run(start_of(simulator), Outage(elements), chance, controls)


def write_cascade(folder, case=None, **tables):
    """Tables are given as text, under the names of their options."""
    (folder / "case.m").write_text(case_text(**(case or square())))
    lines = ['kind = "cascade"', 'network.file = "case.m"', "reliability.typical_unit_rate = 0.02"]
    lines += [
        f"reliability.typical_{k}_outages_per_year = {LINE_RATE}" for k in ("line", "transformer")
    ]
    lines += ["reliability.typical_transformer_repair_h = 10"]
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
        section = "reliability" if name in ("branches", "common_mode") else "cascade"
        lines.append(f'{section}.{name} = "{name}.csv"')
    (folder / "study.toml").write_text("\n".join(lines) + "\n")
    return folder / "study.toml"


def settings(**overrides):
    """A key is a cascade option, unless it is the seed or names its table with two underscores."""
    return {
        key.replace("__", ".") if "__" in key or key == "seed" else f"cascade.{key}": value
        for key, value in overrides.items()
    }


def run_cascade(study, **overrides):
    """All its stages with no store, which would take most of a small study's time."""
    loaded = gridrisk.load_study(study, settings(**overrides))
    (plan,), raw = loaded.plans(), {}
    joins = {"sum": lambda parts: np.sum(parts, axis=0), "case": np.concatenate, "batch": np.array}
    for stage in plan.stages:
        shared, raw[stage.name] = stage.prepare(plan.inputs, raw), {}
        batches = [stage.compute(shared, plan.batch(stage, at)) for at in range(stage.batches)]
        for name, output in stage.outputs.items():
            parts = [each[name] for each in batches]
            is_table = isinstance(output, Table)
            joined = pd.concat(map(pd.DataFrame, parts)) if is_table else joins[output.per](parts)
            raw[stage.name][name] = joined
    result = loaded.kind.reduce(plan.inputs, raw)
    return result.assign_attrs(kind="cascade", title="", notices=[*loaded.notices, *result.notices])


@cache
def exact_ends():
    """Of `TREE_STUDY` on `square`: a row for each end, with its frequency in a year."""
    tree = EventTree(square(), hidden=0.004, stuck=0.002, certain=160, governor_range=0.4)
    rows = [
        (element, lost_mw, outages, rate * probability / 2)
        for element, rate in enumerate([LINE_RATE] * 5 + [UNIT_RATE] * 3)
        for scale in TREE_STUDY["load_scale"]
        for (lost_mw, outages), probability in tree.ends_of([element], scale).items()
    ]
    return pd.DataFrame(rows, columns=["initiator", "lost_mw", "outages", "frequency"])
