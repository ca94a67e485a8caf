"""Small studies with schemes, run with no store."""

import numpy as np
import pandas as pd

import gridrisk
from gridrisk.errors import Findings
from gridrisk.inputs.files import Files
from gridrisk.inputs.grid import load_grid
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.schemes import Names
from gridrisk.inputs.study_file import StudyFile
from gridrisk.options import NetworkOptions
from gridrisk_cluster.plan import Table
from tests.support.cases import branch, bus, case_text, unit

REJECTION = """
[schemes.plant]
armed = "output(1) > 150"
trigger = "out(1-2:1)"
actions = [{ trip = ["1:1", "1:2"] }, { shed = 2, mw = 20 }]
"""


def export(rating=160):
    """Four units send 50 MW each over two lines, to 300 MW of load with 180 of its own."""
    return {
        "bus": [bus(1, 2), bus(2, 3, 300, 30)],
        "gen": [*4 * [unit(1, 50, 50)], unit(2, 180, 100)],
        "branch": 2 * [branch(1, 2, 0.1, rating)],
    }


def load(folder, kind, schemes, case=None, **settings):
    """A key is an option of the kind, unless it names its tables with two underscores."""
    (folder / "case.m").write_text(case_text(**(case or export())))
    head = (
        f'kind = "{kind}"\nnetwork.file = "case.m"\nreliability.typical_line_outages_per_year = 2\n'
    )
    (folder / "study.toml").write_text(head + schemes, encoding="utf-8")
    keys = {k.replace("__", ".") if "__" in k else f"{kind}.{k}": v for k, v in settings.items()}
    return gridrisk.load_study(folder / "study.toml", keys)


def names_of(case):
    files = Files(None, {"case.m": case_text(**case).encode()})
    reading = Reading(study=StudyFile(name="study", data={}), files=files, findings=Findings())
    return Names(load_grid(NetworkOptions(file="case.m"), reading))


class _Outputs(dict):
    def by_batch(self, *names):
        return zip(*(self[name] for name in names), strict=True)


def run(study):
    (plan,), raw = study.plans(), {}
    joins = {"sum": lambda parts: np.sum(parts, axis=0), "case": np.concatenate, "batch": np.array}
    for stage in plan.stages:
        shared, raw[stage.name] = stage.prepare(plan.inputs, raw), _Outputs()
        batches = [stage.compute(shared, plan.batch(stage, at)) for at in range(stage.batches)]
        for name, output in stage.outputs.items():
            parts = [each[name] for each in batches]
            if isinstance(output, Table):
                table = pd.concat(map(pd.DataFrame, parts), ignore_index=True)
                raw[stage.name][name] = table.astype(output.columns)
            else:
                raw[stage.name][name] = joins[output.per](parts)
    return study.kind.reduce(plan.inputs, raw)
