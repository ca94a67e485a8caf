"""Tracing overloads and unserved energy to branches, and to pairs of unit and load."""

from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from gridrisk.kinds.composite.figures import ratio
from gridrisk.kinds.composite.inputs import CompositeInputs
from gridrisk.kinds.composite.labels import load_labels, unit_labels
from gridrisk_tasks.arrays import Ints, Texts, sum_by
from gridrisk_tasks.composite.configuration import directed
from gridrisk_tasks.composite.factored_grid import FactoredGrid
from gridrisk_tasks.curtailment.program import TOLERANCE_MW
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR

_OVERLOAD_KEY = ["configuration", "branch", "direction"]


def blame(
    inputs: CompositeInputs, stage: Any, grid: FactoredGrid, assessed: float
) -> dict[str, Any]:
    names, overloads, profiles = _Names(inputs), _overloads(stage, grid), grid.profiles
    by_watched = _intact(overloads, grid, names) | _worst(stage, grid, names)
    flow_mw, correction = np.abs(profiles.full_output_mw), np.abs(by_watched["factor_scale"] - 1)
    return {
        **{name: inputs.on_all_branches(values) for name, values in by_watched.items()},
        "factor_scaling": 100 * correction @ flow_mw / (flow_mw.sum() or 1),
        **_by_pair(stage, assessed, names),
        **_details(stage, overloads, grid, names),
    }


class _Names:
    def __init__(self, inputs: CompositeInputs) -> None:
        self.branch = inputs.network.branch_labels[inputs.watched]
        self.unit, self.load, self._outages = (
            unit_labels(inputs),
            load_labels(inputs),
            inputs.outages,
        )

    def configurations(self, numbers: Ints) -> Texts:
        distinct, which = np.unique(numbers, return_inverse=True)
        return np.array([self._outages.label(int(n)) for n in distinct], dtype=object)[which]


def _overloads(stage: Any, grid: FactoredGrid) -> pd.DataFrame:
    """The intact network has a row for all that can overload, however rarely.

    The parts of a configuration's unit states each give rows, which are merged here.
    """
    profiles = grid.profiles
    branch, direction = directed(profiles.highest_mw > grid.rating_mw[:, None] + TOLERANCE_MW)
    side = (direction < 0).astype(int)
    same = {
        "full_output_mw": direction * profiles.full_output_mw[branch],
        "highest_mw": profiles.highest_mw[branch, side],
        "lowest_mw": -profiles.highest_mw[branch, 1 - side],
        "factor": profiles.main_factor[branch, side],
    }
    added = dict.fromkeys(("probability", "per_year", "mean_mw"), 0.0)
    intact = pd.DataFrame(
        {"configuration": 0, "branch": branch, "direction": direction} | same | added
    )
    rows = pd.concat([intact, stage["overloads"]]).groupby(_OVERLOAD_KEY, as_index=False)
    return rows.agg(dict.fromkeys(same, "first") | dict.fromkeys(added, "sum"))


def _intact(overloads: pd.DataFrame, grid: FactoredGrid, names: _Names) -> dict[str, Any]:
    profiles, rows = grid.profiles, overloads[overloads.configuration == 0]
    probability, per_year = (
        sum_by(rows.branch.to_numpy(), rows[name].to_numpy(), len(profiles))
        for name in ("probability", "per_year")
    )
    per_year = np.where(probability < 1 - 1e-9, per_year.clip(min=0), 0)
    largest = (np.arange(len(profiles)), profiles.highest_mw.argmax(axis=1))
    return {
        "overload_probability": np.minimum(probability, 1),
        "overload_frequency": per_year,
        "overload_duration_h": HOURS_PER_YEAR * ratio(probability, per_year),
        "max_loading": 100 * profiles.highest_mw[largest] / grid.rating_mw,
        "max_flow_mw": profiles.highest_mw[:, 0],
        "min_flow_mw": -profiles.highest_mw[:, 1],
        "main_unit": names.unit[profiles.main_unit[largest]],
        "main_load": names.load[profiles.main_load[largest]],
        "main_factor": profiles.main_factor[largest],
        "factor_scale": profiles.scales.prod(axis=1),
    }


def _worst(stage: Any, grid: FactoredGrid, names: _Names) -> dict[str, Any]:
    batches = (each for (each,) in stage.by_batch("worst"))
    worst = reduce(lambda one, other: np.where(other[0] > one[0], other, one), batches)
    return {
        "worst_loading": 100 * worst[0] / grid.rating_mw,
        "worst_loading_configuration": names.configurations(worst[1]),
        "worst_factor": worst[2],
    }


def _by_pair(stage: Any, assessed: float, names: _Names) -> dict[str, Any]:
    pairs = stage["pairs"].sort_values("mean_mw", ascending=False, kind="stable")
    return {
        "pair_branch": names.branch[pairs["branch"]],
        "pair_unit": names.unit[pairs["unit"]],
        "pair_load": names.load[pairs["load"]],
        "pair_eue": pairs["mean_mw"] / assessed,
    }


def _details(
    stage: Any, overloads: pd.DataFrame, grid: FactoredGrid, names: _Names
) -> dict[str, Any]:
    sheds = stage["sheds"].groupby([*_OVERLOAD_KEY, "unit", "load"], as_index=False)
    sheds = sheds.agg({"factor": "first", "most_mw": "max", "probability": "sum", "mean_mw": "sum"})
    sheds = sheds.merge(overloads[_OVERLOAD_KEY].reset_index(names="overload"))
    sheds = sheds.sort_values(["overload", "factor"], ascending=[True, False], kind="stable")
    per_cent = 100 / grid.rating_mw[overloads["branch"]]
    return {
        "overload_configuration": names.configurations(overloads["configuration"].to_numpy()),
        "overload_branch": names.branch[overloads["branch"]],
        "overload_direction": overloads["direction"],
        "overload_full_output_loading": per_cent * overloads["full_output_mw"],
        "overload_max_loading": per_cent * overloads["highest_mw"],
        "overload_min_loading": per_cent * overloads["lowest_mw"],
        "overload_factor": overloads["factor"],
        "overload_conditional_probability": overloads["probability"],
        "overload_shed_mw": overloads["mean_mw"],
        "shed_overload": sheds["overload"],
        "shed_unit": names.unit[sheds["unit"]],
        "shed_load": names.load[sheds["load"]],
        "shed_factor": sheds["factor"],
        "shed_probability": sheds["probability"],
        "shed_mean_mw": sheds["mean_mw"],
        "shed_max_mw": sheds["most_mw"],
    }
