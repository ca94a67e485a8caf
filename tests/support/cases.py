"""Small networks of our own, written as MATPOWER text."""

import json
import tempfile
from pathlib import Path
from unittest.mock import patch

import numpy as np

import gridrisk
from gridrisk.inputs.matpower import read_matpower
from gridrisk_cluster.store import Store
from gridrisk_tasks.network.energised import energised_part
from gridrisk_tasks.network.outage_data import UnitStates
from gridrisk_tasks.network.topology import island_of_bus


def bus(number, kind=1, mw=0, mvar=0, area=1, kv=230, gs=0, bs=0):
    return [number, kind, mw, mvar, gs, bs, area, 1, 0, kv, 1, 1.1, 0.9]


def unit(at, capacity, output=0, volts=1.02, on=1):
    return [at, output, 0, 999, -999, volts, 100, on, capacity, 0]


def branch(start, end, x=0.1, rating=0, r=0.0, b=0.0, tap=0, shift=0, on=1):
    return [start, end, r, x, b, rating, 2 * rating, 3 * rating, tap, shift, on]


def case_text(bus, gen, branch, extra=""):
    def matrix(name, rows):
        body = "".join(" ".join(map(str, row)) + ";\n" for row in rows)
        return f"mpc.{name} = [\n{body}];\n"

    head = "function mpc = small\nmpc.version = '2';\nmpc.baseMVA = 100;\n"
    return head + matrix("bus", bus) + matrix("gen", gen) + matrix("branch", branch) + extra


def network_of(case):
    return energised_part(read_matpower(case_text(**case), "small.m")).network


def package_network(name):
    return energised_part(gridrisk.read_network(f"matpower:{name}")).network


def ring():
    """Two areas, a double circuit listed both ways, a tap, a phase shifter and a radial bus."""
    return {
        "bus": [
            bus(10, 3),
            bus(20, 2, 60, 15),
            bus(30, 1, 120, 30, area=2),
            bus(40, 2, 50, 10, area=2, kv=115),
            bus(50, 1, 30, 5, area=2, kv=115),
        ],
        "gen": [unit(10, 120, 100), unit(10, 80, 50), unit(20, 70, 60), unit(40, 60, 50)],
        "branch": [
            branch(10, 20, 0.10, 60, r=0.01, b=0.02),
            branch(20, 10, 0.12, 60, r=0.01, b=0.02),
            branch(10, 30, 0.15, 100, r=0.02, b=0.03),
            branch(20, 30, 0.10, 70, r=0.01),
            branch(30, 40, 0.08, 40, tap=1.04),
            branch(20, 40, 0.20, 45, tap=0.98, shift=2),
            branch(40, 50, 0.05, 50, r=0.005),
        ],
    }


RING_UNITS = """bus,id,forced_outage_rate,derated_mw,derated_rate,mttr_h
10,1,0.08,45,0.1,60
10,2,0.05,,,40
20,1,0.1,,,25
40,1,0.15,20,0.2,90
"""
RING_BRANCHES = """from_bus,to_bus,circuit,outages_per_year,repair_h
10,20,1,5,40
10,20,2,4,40
30,10,1,6,30
20,30,1,3,50
30,40,1,0.5,500
20,40,1,0.4,700
40,50,1,2,20
"""


def write_study(folder, case=None, composite="", **tables):
    """Tables are given as text or bytes, under the names of their options."""
    (folder / "case.m").write_text(case_text(**(case or ring())))
    lines = {"network": ['file = "case.m"'], "reliability": [], "composite": []}
    section = {"areas": "network", "units": "reliability", "branches": "reliability"}
    section["common_mode"] = "reliability"
    for name, content in tables.items():
        data = content if isinstance(content, bytes) else content.encode()
        (folder / f"{name}.csv").write_bytes(data)
        lines[section.get(name, "composite")].append(f'{name} = "{name}.csv"')
    text = "".join(f"[{name}]\n" + "".join(f"{x}\n" for x in own) for name, own in lines.items())
    (folder / "study.toml").write_text(f'kind = "composite"\n{text}{composite}\n')
    return folder / "study.toml"


def run_inline(study, seed=None, **overrides):
    """A key is a composite option, unless it names its table, as in network__rating_scale."""
    keys = {
        key.replace("__", ".") if "__" in key else f"composite.{key}": value
        for key, value in overrides.items()
    }
    keys |= {} if seed is None else {"seed": seed}
    with tempfile.TemporaryDirectory() as folder, _result_kept_in_memory():
        out = Path(folder) / "result.zarr"
        return gridrisk.run(study, out, cluster="inline", overrides=keys, progress=False)


def _result_kept_in_memory():
    """To write its variables and read them back would take most of a small study's time."""
    kept = []

    def keep(store, result):
        attributes = {**store.attributes(), **result.attrs, "state": "complete"}
        kept.append(result.assign_attrs(json.loads(json.dumps(attributes, default=_plain))))

    return patch.multiple(Store, write_result=keep, open_result=lambda _: kept.pop())


def _plain(value):
    return value.tolist()


def unit_states(capacity_mw, rate, derated_mw=0.0, derated_rate=0.0, repair_h=50.0):
    columns = np.broadcast_arrays(capacity_mw, rate, derated_mw, derated_rate, repair_h)
    names = ("capacity_mw", "forced_outage_rate", "derated_mw", "derated_rate", "repair_h")
    return UnitStates(**{name: np.array(x, float) for name, x in zip(names, columns, strict=True)})


def splits_network(network, opened):
    return bool(island_of_bus(network, opened).any())
