"""From the stages to the result."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from gridrisk.errors import counted, listed
from gridrisk.kinds.scheme_dispatch.conditions import Year
from gridrisk.kinds.scheme_dispatch.inputs import DispatchInputs, describe
from gridrisk.kinds.scheme_dispatch.stages import FIXED, HOURS, LEVELS
from gridrisk.kinds.scheme_dispatch.variables import BY_HOUR, BY_UNIT, COSTS, FIGURES, VARIABLES
from gridrisk.kinds.variables import dataset_of
from gridrisk_cluster.plan import Gathered, StageOutputs
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.dispatch.corridor import Corridor
from gridrisk_tasks.dispatch.model import POLICIES, STOPPED
from gridrisk_tasks.dispatch.outcomes import WAYS

_CURVES = [
    "total_cost",
    "constraint_cost",
    "unserved_cost",
    "wind_curtailed_mw",
    "armed_mw",
    "armed_sites",
]
_TIE, _NOTHING_MW = 1e-10, 1e-6


def reduce(inputs: DispatchInputs, raw: Gathered) -> xr.Dataset:
    outcomes = inputs.system.intertrip.outcomes
    counts = np.arange(len(outcomes))
    values: dict[str, Any] = {"sites": counts, "fault": WAYS, "tripped_sites": counts}
    values["outcome_probability"] = outcomes
    attrs: dict[str, Any] = {"headline": [], "scope": describe(inputs)}
    if len(inputs.levels):
        values |= _levels(inputs, raw[LEVELS])
        at = {"wind_mw": float(inputs.levels[-1, 0])}
        attrs["headline"] += [
            {"variable": "total_cost", "at": {"policy": "scheme", **at}},
            {"variable": "saving", "at": at},
            {"variable": "arming_saving", "at": at},
            {"variable": "armed_mw", "at": {"policy": "scheme", **at}},
        ]
        attrs["curves"] = {"along": "wind_mw", "variables": _CURVES, "at": {"policy": "scheme"}}
    if inputs.year:
        values |= _year(inputs.year, raw[HOURS])
        attrs["headline"] += [
            {"variable": "yearly_total_cost", "at": {"policy": "scheme"}},
            {"variable": "yearly_saving", "at": {}},
        ]
    if inputs.options.fixed:
        values |= _candidates(raw[FIXED])
        attrs["headline"] += [{"variable": f"fixed_{x}", "at": {}} for x in ("cost", "armed_mw")]
    result = dataset_of(VARIABLES, values)
    return result.assign_attrs(attrs, notices=list(_notices(result)))


def _cases(conditions: Floats, stage: StageOutputs) -> dict[str, Any]:
    """Each by policy and condition."""
    found = dict(zip(FIGURES, np.transpose(stage["figures"]) + 0.0, strict=True))
    for name in ("status", "unmet"):
        found[name] = stage["verdicts"][name].to_numpy(object).reshape(-1, len(POLICIES)).T
    found["constraint_cost"] = _less(found["generation_cost"], stage["unconstrained_cost"])
    wind_curtailed_mw = conditions[:, 0] - found["wind_used_mw"]
    found["wind_curtailed_mw"] = np.where(wind_curtailed_mw < _NOTHING_MW, 0.0, wind_curtailed_mw)
    return found


def _less(cost: Floats, other: Floats) -> Floats:
    """Rounding is no difference."""
    return np.where(np.abs(cost - other) <= _TIE * np.abs(cost), 0.0, cost - other)


def _levels(inputs: DispatchInputs, stage: StageOutputs) -> dict[str, Any]:
    found = _cases(inputs.levels, stage)
    found |= {name: np.swapaxes(stage[name], 0, 1) + 0.0 for name in (*BY_UNIT, "sites_needed")}
    if not isinstance(inputs.system, Corridor):
        del found["transfer_mw"], found["committed_units"]
    scheme, unarmed, preventive = found["total_cost"]
    return found | {
        "policy": POLICIES,
        "wind_mw": inputs.levels[:, 0],
        "unit": inputs.units,
        "initiator": inputs.events,
        "unconstrained_cost": stage["unconstrained_cost"],
        "saving": _less(preventive, scheme),
        "arming_saving": _less(unarmed, scheme),
    }


def _year(year: Year, stage: StageOutputs) -> dict[str, Any]:
    hours = {name: each[:, year.of_hour] for name, each in _cases(year.conditions, stage).items()}
    summed = {name: hours[name] for name in (*COSTS, "eue")}
    summed |= {
        "wind_curtailed_mwh": hours["wind_curtailed_mw"],
        "armed_h": np.sign(hours["armed_sites"]),
    }
    found = {f"yearly_{name}": each.sum(axis=1) / year.years for name, each in summed.items()}
    scheme, unarmed, preventive = found["yearly_total_cost"]
    return found | {
        **{f"hour_{name}": hours[name] for name in BY_HOUR},
        "policy": POLICIES,
        "hour": np.arange(1, len(year.of_hour) + 1),
        "yearly_saving": _less(preventive, scheme),
        "yearly_arming_saving": _less(unarmed, scheme),
        "unsolved_hours": np.isnan(hours["total_cost"]).sum(axis=1),
    }


def _candidates(stage: StageOutputs) -> dict[str, Any]:
    """Of those that tie, the best has the fewest sites, and then the fewest MW."""
    rows = stage["candidates"].rename(columns={"sites": "armed_sites"})
    columns = {name: rows[name].to_numpy() for name in rows}
    columns["cost"] = cost = columns["protection_cost"] + columns["unserved_cost"]
    best = np.argmax(cost <= cost.min() * (1 + _TIE))
    return {
        "candidate": np.arange(1, len(rows) + 1),
        **{f"candidate_{name}": each for name, each in columns.items()},
        **{f"fixed_{name}": each[best] for name, each in columns.items()},
    }


def _notices(result: xr.Dataset) -> Iterator[str]:
    for prefix, dim, noun in (("", "wind_mw", "level"), ("hour_", "hour", "hour")):
        if dim not in result.dims:
            continue
        unmet, told = result[f"{prefix}unmet"].values, dict[str, list[str]]()
        for policy, own in zip(POLICIES, unmet, strict=True):
            if len(failed := np.flatnonzero(own != "")):
                first = result[dim].values[failed[0]]
                where = f"hour {first:,}" if prefix else f"{first:,g} MW of wind"
                rest = f", the first of {counted(len(failed), noun)}" if len(failed) > 1 else ""
                told.setdefault(f"at {where}{rest}. {own[failed[0]]}", []).append(policy)
        for why, policies in told.items():
            yield f"There is no dispatch ({listed(policies)}) {why}"
        gaps = result[f"{prefix}gap"].values[result[f"{prefix}status"].values == STOPPED]
        if len(gaps := gaps[~np.isnan(gaps)]):
            yield (
                f"The solver stopped at most_nodes in {counted(len(gaps), 'case')}, with a gap of "
                f"up to {gaps.max():.2%}."
            )
