"""The logic of a study, as one variable of its result."""

import json

import numpy as np
import xarray as xr

from gridrisk.sweeps.combine import storable
from gridrisk_tasks.dependability.logic import Logic

_ARRAYS = {"thresholds": np.int64, "starts": np.int64, "inputs": np.int64, "negated": np.bool_}


def logic_variable(logic: Logic) -> xr.Variable:
    held = {name: getattr(logic, name).tolist() for name in _ARRAYS}
    held |= {"events": logic.events, "outputs": logic.outputs}
    held["common_causes"] = list(logic.common_causes.items())
    described = {"units": "1", "long_name": "how the components combine, as JSON"}
    return xr.Variable((), storable(json.dumps(held, separators=(",", ":"))), described)


def stored_logic(result: xr.Dataset) -> Logic:
    held = json.loads(result["logic"].values.item())
    return Logic(
        events=tuple(held["events"]),
        outputs=held["outputs"],
        common_causes={cause: tuple(members) for cause, members in held["common_causes"]},
        **{name: np.array(held[name], dtype=dtype) for name, dtype in _ARRAYS.items()},
    )
