"""From the priced network states, or the user's priced plans, to the result."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from gridrisk.errors import counted
from gridrisk.kinds.expansion.choices import assessed, hierarchy_values, penalty_values
from gridrisk.kinds.expansion.grown import grow_plans
from gridrisk.kinds.expansion.inputs import ExpansionInputs, Planning, Steps
from gridrisk.kinds.expansion.ledger import FEASIBLE, RUNNING_COSTS, Ledger
from gridrisk.kinds.expansion.options import ExpansionOptions
from gridrisk.kinds.expansion.plan import STATES, Outcome
from gridrisk.kinds.expansion.variables import VARIABLES
from gridrisk.kinds.variables import build_dataset
from gridrisk_cluster.plan import Gathered

_COSTS = ("circuit_cost", "scheme_cost", *RUNNING_COSTS)
_SUMMED = (*_COSTS, "production_cost", "eue", "complexity")
_TEXTS = ("built", "schemes", "max_loading_branch", "max_loading_contingency")
_HEADLINE = ("cheapest_plan_cost", "cheapest_plan_complexity", "simplest_plan_cost")


def reduce(inputs: ExpansionInputs, raw: Gathered) -> xr.Dataset:
    options, notices = inputs.options, list[str]()
    if isinstance(inputs.source, Planning):
        plans, values = _priced(Ledger(inputs.source, options, raw[STATES]), options, notices)
    else:
        plans, values = inputs.source.assign(status=FEASIBLE), {}
    plans = assessed(plans, options)
    if not plans.is_pareto.any():
        notices.append("No plan is both secure and within the limits, so none is chosen.")
    values |= {name: plans[name].to_numpy() for name in plans}
    values |= {name: plans[name].to_numpy(object) for name in ("status", "alternative")}
    values |= {"plan": plans.index.to_numpy(object), **penalty_values(plans, options)}
    values |= hierarchy_values(plans, inputs.judgments, notices)
    result = build_dataset({name: own for name, own in VARIABLES.items() if name in values}, values)
    headline = [{"variable": name, "at": {}} for name in _HEADLINE]
    return result.assign_attrs(notices=notices, headline=headline)


def _priced(
    ledger: Ledger, options: ExpansionOptions, notices: list[str]
) -> tuple[pd.DataFrame, dict[str, Any]]:
    planning, steps = ledger.planning, ledger.planning.listed
    values: dict[str, Any] = {
        "period": [each.name for each in planning.periods],
        "network_states": len(planning.cases),
        "diverged_states": (diverged := int((ledger.outcome == Outcome.DIVERGED).sum())),
    }
    if diverged:
        notices.append(
            f"The solver found no dispatch for {counted(diverged, 'network state')}, nor that "
            "there is none. Plans through them are left out, so the Pareto set may lack some."
        )
    if planning.layers:
        grown = grow_plans(ledger, options)
        steps = grown.plans | steps
        notices += grown.notices
        values |= {
            "tree_states": [len(each.networks) for each in planning.layers],
            "secure_states": grown.secure_states,
            "secure_plans": grown.secure_plans,
        }
    notices += _called_intact(ledger, steps)
    entries = [list(ledger.entries(each)) for each in steps.values()]

    def by_period(name: str, dtype: type = float) -> np.ndarray:
        cells: np.ndarray = np.array([[entry[name] for entry in own] for own in entries], dtype)
        return cells.reshape(len(steps), len(planning.periods))

    plans = pd.DataFrame({name: by_period(name).sum(axis=1) for name in _SUMMED}, index=list(steps))
    plans["is_grown"] = ~plans.index.isin(list(planning.listed))
    statuses = by_period("status", object)
    plans["status"] = [next((s for s in own if s != FEASIBLE), FEASIBLE) for own in statuses]
    return plans, values | {
        **{name: by_period(name, object) for name in _TEXTS},
        "period_status": statuses,
        "period_cost": sum(by_period(name) for name in _COSTS),
        "max_loading": by_period("max_loading"),
    }


def _called_intact(ledger: Ledger, plans: dict[str, Steps]) -> list[str]:
    first: dict[str, str] = {}
    for plan, steps in plans.items():
        for scheme, period in ledger.called_intact(steps):
            first.setdefault(scheme, f"period {period} of plan {plan}")
    return [
        f"The trigger of {scheme} holds with nothing out, as in {where}. The scheme is priced as "
        "if it acted after outages alone, so check its trigger."
        for scheme, where in first.items()
    ]
