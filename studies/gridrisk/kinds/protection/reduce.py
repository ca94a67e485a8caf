"""From the sums of a protection study's runs to its indices."""

from typing import Any

import numpy as np
import xarray as xr

from gridrisk.kinds.protection.inputs import ProtectionInputs, is_priced
from gridrisk.kinds.protection.plan import RUNS
from gridrisk.kinds.protection.rarities import indices, unseen_costs, unsure_at_zero
from gridrisk.kinds.protection.target import CHOICE, judge
from gridrisk.kinds.protection.variables import OVERALL, VARIABLES
from gridrisk.kinds.stored_logic import logic_variable
from gridrisk.kinds.variables import dataset_of
from gridrisk.queries.figures import BY_BATCH, STDERR
from gridrisk_cluster.plan import Gathered
from gridrisk_tasks.protection.estimates import (
    FAILURES,
    INDICES,
    Ratio,
    blamed,
    shares,
    sum_of,
    yearly,
)
from gridrisk_tasks.protection.possible import possible_blame, possible_figures
from gridrisk_tasks.protection.scheme import MODES
from gridrisk_tasks.protection.simulation import Sums

_COUNTS = {
    "call_to_open": ("opened", "failures_to_open"),
    "call_to_close": ("closed", "failures_to_close"),
    "failure": FAILURES,
    "failure_to_open": ("failures_to_open",),
    "failure_to_close": ("failures_to_close",),
    "false_opening": ("false_openings",),
    "false_closing": ("false_closings",),
    "uncleared_fault": ("uncleared_faults",),
    "maintenance": ("maintenances",),
    "repair": ("repairs",),
}
"""The events whose frequencies are given, each with the figures of a run that it sums."""


def reduce(inputs: ProtectionInputs, raw: Gathered) -> xr.Dataset:
    scheme, options = inputs.scheme, inputs.options
    sums = Sums(*(raw[RUNS][name] for name in Sums._fields))
    ratios, bounds, notices = indices(inputs, sums)
    possible = possible_figures(scheme)
    for name, figures in _COUNTS.items():
        count = yearly(sums, scheme, sum_of(*figures))
        is_rare = figures[0] in possible and any(possible[each] for each in figures)
        ratios[f"{name}_frequency"] = unsure_at_zero(count, is_rare)
    ratios["cost"], on_costs = _cost(inputs, sums)
    periods = np.arange(1, scheme.periods + 1)
    values: dict[str, Any] = {
        "period": periods,
        "period_end_years": periods * scheme.years / scheme.periods,
        "period_years": scheme.years / scheme.periods,
        "years": scheme.years,
        "runs": int(sums.runs.sum()),
        **_blame(inputs, sums),
    }
    for name, (value, error, by_group) in ratios.items():
        for own, at in ((name, slice(-1)), (OVERALL + name, -1)):
            if own in VARIABLES:
                values |= {own: value[at], own + STDERR: error[at]}
            if own + BY_BATCH in VARIABLES:
                values[own + BY_BATCH] = by_group[at]
    if options.target:
        values |= judge(options.target, values, bounds)
    result = dataset_of(VARIABLES, values)
    result["logic"] = logic_variable(scheme.logic)
    targeted = [
        name for name in (options.target.limits() if options.target else ()) if name not in INDICES
    ]
    headline = (*INDICES, *targeted, *(["cost"] if is_priced(options) else []))
    return result.assign_attrs(
        notices=notices + on_costs,
        headline=[{"variable": OVERALL + name, "at": {}} for name in headline],
        curves={"along": "period", "variables": [*INDICES, *targeted]},
        comparable={
            "period_years": "The periods are of different lengths.",
            "years": "The studies are of different lengths, and the overall figures span each.",
        },
        **({"target": options.target.model_dump(), "choice": CHOICE} if options.target else {}),
    )


def _cost(inputs: ProtectionInputs, sums: Sums) -> tuple[Ratio, list[str]]:
    costs, checks = inputs.options.costs, inputs.options.self_checks.values()
    prices = {
        "outage_h": costs.per_outage_h,
        "repairs": costs.repair,
        "failures_to_open": costs.failure_to_open,
        "failures_to_close": costs.failure_to_close,
        "false_openings": costs.false_opening,
        "uncleared_faults": costs.uncleared_fault,
        "false_closings": costs.false_closing,
    }
    fixed = costs.per_year + sum(each.cost_per_year for each in checks)
    value, error, by_group = yearly(sums, inputs.scheme, sum_of("spent", **prices))
    return unseen_costs(inputs, sums, prices, Ratio(value + fixed, error, by_group + fixed))


def _blame(inputs: ProtectionInputs, sums: Sums) -> dict[str, Any]:
    scheme = inputs.scheme
    labels: dict[str, Any] = {
        "component_mode": [scheme.label(each) for each in scheme.failures],
        "component": list(scheme.logic.events),
        "mode": list(MODES),
    }
    values, first, possible = dict(labels), 0, possible_blame(scheme)
    estimates = {"share": shares(sums, scheme), "failure_frequency": blamed(sums, scheme)}
    for dim, own in labels.items():
        cells = slice(first, first := first + len(own))
        is_unseen = possible[cells] & (estimates["failure_frequency"][0][cells] == 0)
        for name, (value, error) in estimates.items():
            # A share of 1 is no surer than the others' 0.
            is_whole = (value[cells] == 1) & is_unseen.any() & (name == "share")
            error = np.where(is_unseen | is_whole, np.nan, error[cells])
            values |= {f"{dim}_{name}": value[cells], f"{dim}_{name}{STDERR}": error}
    return values
