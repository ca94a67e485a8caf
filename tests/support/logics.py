"""The component model, read from text with no study around it."""

import itertools

import numpy as np

from gridrisk.errors import Findings
from gridrisk.inputs.components import LogicOptions, load_logic
from gridrisk.inputs.files import Files
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.study_file import parse_study


def read_logic(text, events, table=None, **more):
    study, findings = parse_study(text, "study.toml", {}), Findings()
    files = Files(None, {"logic.csv": (table or "").encode()})
    options = LogicOptions.model_validate(study.data["logic"])
    reading = Reading(study=study, files=files, findings=findings)
    logic = load_logic(options, list(events), reading, **more)
    findings.stop_at_problems()
    return logic


def every_state(count):
    return np.array(list(itertools.product([False, True], repeat=count)))
