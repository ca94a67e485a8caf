"""From the sums of a protection study's runs to its indices."""

from typing import Any

import numpy as np
import xarray as xr

from gridrisk.errors import counted, listed
from gridrisk.kinds.protection.inputs import ProtectionInputs, is_priced
from gridrisk.kinds.protection.plan import RUNS
from gridrisk.kinds.protection.target import CHOICE, judge
from gridrisk.kinds.protection.variables import CATALOGUE, OVERALL
from gridrisk.kinds.variables import build_dataset, with_errors
from gridrisk.queries.figures import BY_BATCH, STDERR
from gridrisk.report.logic_tree import logic_variable
from gridrisk_cluster.plan import Gathered
from gridrisk_tasks.protection.estimates import (
    FAILURES,
    INDICES,
    SHORTFALLS,
    Ratio,
    blamed,
    shares,
    shortfalls,
    sum_of,
    total,
    yearly,
)
from gridrisk_tasks.protection.scheme import MODES
from gridrisk_tasks.protection.simulation import Sums

_COUNTS = {
    "calls_to_open": ("opened", "failures_to_open"),
    "calls_to_close": ("closed", "failures_to_close"),
    "failures": FAILURES,
    **{name: (name,) for name in (*FAILURES, "uncleared_faults", "maintenances", "repairs")},
}
_FEW_FAILURES = 30


def reduce(inputs: ProtectionInputs, raw: Gathered) -> xr.Dataset:
    scheme, options = inputs.scheme, inputs.options
    sums = Sums(*(raw[RUNS][name] for name in Sums._fields))
    ratios, bounds, notices = _indices(inputs, sums)
    ratios |= {name: yearly(sums, scheme, sum_of(*own)) for name, own in _COUNTS.items()}
    ratios["cost"] = _cost(inputs, sums)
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
            if own in CATALOGUE:
                values |= {own: value[at], own + STDERR: error[at]}
            if own + BY_BATCH in CATALOGUE:
                values[own + BY_BATCH] = by_group[at]
    if options.target:
        values |= judge(options.target, values, bounds)
    described = {name: each for name, each in CATALOGUE.items() if name in values}
    result = build_dataset(with_errors(described, values), values)
    result["logic"] = logic_variable(scheme.logic)
    targeted = [
        name for name in (options.target.limits() if options.target else ()) if name not in INDICES
    ]
    headline = (*INDICES, *targeted, *(["cost"] if is_priced(options) else []))
    return result.assign_attrs(
        notices=notices,
        headline=[{"variable": OVERALL + name, "at": {}} for name in headline],
        curves={"along": "period", "variables": [*INDICES, *targeted]},
        comparable={
            "period_years": "The periods are of different lengths.",
            "years": "The studies are of different lengths, and the overall figures span each.",
        },
        **({"target": options.target.model_dump(), "choice": CHOICE} if options.target else {}),
    )


def _indices(
    inputs: ProtectionInputs, sums: Sums
) -> tuple[dict[str, Ratio], dict[str, np.ndarray], list[str]]:
    """Also how far each could be from perfect, with 95 % confidence, if no failure was seen."""
    ratios, bounds, notices = shortfalls(sums, inputs.scheme), {}, []
    can_fall_short = inputs.can_fall_short()
    for name, (top, bottom) in SHORTFALLS.items():
        short, failures, chances = ratios[name], total(sums, *top), total(sums, *bottom)
        is_unseen = (failures == 0) & (chances > 0) & can_fall_short[name]
        bounds[name] = np.where(is_unseen, 1 - 0.05 ** (1 / np.maximum(chances, 1)), np.nan)
        error = np.where(is_unseen, np.nan, short.stderr)
        ratios[name] = Ratio(1 - short.value, error, 1 - short.by_group)
        if is_unseen.any():
            notices.append(
                f"Nothing lowered {name} in {_periods(is_unseen)}. With 95 % confidence, it is "
                f"within {np.nanmax(bounds[name]):.2g} of 1."
            )
        if (is_few := (failures > 0) & (failures < _FEW_FAILURES)).any():
            notices.append(
                f"The {name} of {_periods(is_few)} rests on fewer than {_FEW_FAILURES} failures, "
                "so its error is itself unsure. Raise protection.runs."
            )
        if not chances.all() and (name in INDICES or inputs.scheme.faults):
            notices.append(f"No event bears on {name} in {_periods(chances == 0)}, so it is NaN.")
    return ratios, bounds, notices


def _periods(flags: np.ndarray) -> str:
    which = np.flatnonzero(flags[:-1]) + 1
    if len(which) > 5:
        return counted(len(which), "period")
    return f"period {listed(which)}" if len(which) else "the whole study"


def _cost(inputs: ProtectionInputs, sums: Sums) -> Ratio:
    prices, checks = inputs.options.costs, inputs.options.self_checks.values()
    weights = sum_of(
        "spent",
        outage_h=prices.per_outage_h,
        repairs=prices.repair,
        failures_to_open=prices.failure_to_open,
        failures_to_close=prices.failure_to_close,
        false_openings=prices.false_opening,
        uncleared_faults=prices.uncleared_fault,
        false_closings=prices.false_closing,
    )
    fixed = prices.per_year + sum(each.cost_per_year for each in checks)
    value, error, by_group = yearly(sums, inputs.scheme, weights)
    return Ratio(value + fixed, error, by_group + fixed)


def _blame(inputs: ProtectionInputs, sums: Sums) -> dict[str, Any]:
    scheme = inputs.scheme
    labels: dict[str, Any] = {
        "failure": [scheme.label(each) for each in scheme.failures],
        "component": list(scheme.logic.events),
        "mode": list(MODES),
    }
    values, first = dict(labels), 0
    estimates = {"share": shares(sums, scheme), "blamed": blamed(sums, scheme)}
    for dim, own in labels.items():
        cells = slice(first, first := first + len(own))
        for name, (value, error) in estimates.items():
            values |= {f"{dim}_{name}": value[cells], f"{dim}_{name}{STDERR}": error[cells]}
    return values
