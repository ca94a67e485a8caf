"""The report of an expansion result."""

from collections.abc import Iterator

import pandas as pd
import xarray as xr

from gridrisk.errors import listed
from gridrisk.kinds.expansion.ledger import FEASIBLE
from gridrisk.kinds.expansion.report_plots import cost_parts, pareto_front, plan_tree
from gridrisk.kinds.expansion.summary import choices, own_plans, plans_of, scope
from gridrisk.report.content import Report, Source, Table, has, tabulate
from gridrisk.report.summary import figure

_PLANS = {
    "plan": "Plan",
    "status": "Status",
    "is_pareto": "Pareto",
    "complexity": "Complexity",
    "total_cost": "Total",
    "eue": "Unserved energy",
    "priority": "Priority",
    "benefit_cost_index": "Benefit-cost index",
    "alternative": "Against",
}
_COSTS = {
    "plan": "Plan",
    "circuit_cost": "Circuits",
    "scheme_cost": "Schemes",
    "congestion_cost": "Congestion",
    "interruption_cost": "Interruption",
    "unserved_cost": "Unserved",
    "production_cost": "Production",
}
_STEPS = {
    "plan": "Plan",
    "period": "Period",
    "built": "Builds",
    "schemes": "Schemes",
    "period_cost": "Cost",
    "period_status": "Status",
    "max_loading": "Max loading",
    "max_loading_branch": "On",
    "max_loading_contingency": "With this out",
}
_CRITERIA = {
    "criterion": "Criterion",
    "criterion_weight": "Weight",
    "consistency_index": "Consistency index",
}
_ASSUMED = (
    "Costs are at present value. The total leaves out what production would cost with no ratings, "
    "which is the same for every plan. Every scheme is taken to work."
)


def report(source: Source) -> Report:
    result, plans = source.result, plans_of(source.result)
    plots = [*pareto_front(plans), *plan_tree(result, plans), *cost_parts(plans)]
    tables = list(_tables(result, plans))
    if source.is_point:
        return Report(answer=[], plots=plots, tables=tables)
    told = [scope(result), *([_ASSUMED] if has(result, "network_states") else [])]
    return Report(answer=list(_answer(result, plans)), plots=plots, tables=tables, scope=told)


def _answer(result: xr.Dataset, plans: pd.DataFrame) -> Iterator[str]:
    front = plans[plans.is_pareto]
    if front.empty:
        yield "No plan is both secure and within the limits."
        return
    cheapest, simplest = front.iloc[0], front.loc[front.complexity.idxmin()]
    yield (
        f"The cheapest plan is {cheapest.name}, at {figure(cheapest.total_cost)}, with a "
        f"complexity of {cheapest.complexity:,g}."
    )
    if simplest.name == cheapest.name:
        yield "No feasible plan is simpler."
    else:
        yield (
            f"The simplest is {simplest.name}, with a complexity of {simplest.complexity:,g}. It "
            f"costs {figure(simplest.total_cost - cheapest.total_cost)} more."
        )
    yield from choices(result)
    own = own_plans(plans)
    for status, names in own[~own.is_pareto].groupby("status").groups.items():
        standing = "feasible, but beaten" if status == FEASIBLE else status
        yield f"Of your own plans, {standing}: {listed(names)}."


def _tables(result: xr.Dataset, plans: pd.DataFrame) -> Iterator[Table]:
    order = plans.sort_values("is_pareto", ascending=False, kind="stable").index
    result = result.isel(plan=result.get_index("plan").get_indexer(order))
    yield tabulate(result, "plans", "Plans: the Pareto set, then by cost", _PLANS, most_shown=15)
    yield tabulate(result, "costs", "Their costs", _COSTS, most_shown=15)
    if has(result, "period_cost"):
        steps = result[list(_STEPS)].stack(step=("plan", "period"), create_index=False)
        yield tabulate(steps, "steps", "What each plan does", _STEPS, most_shown=18)
    if has(result, "cheapest_plan_cost"):
        by_weight = {"weight": "Weight of cost", "weighted_choice": "Choice"}
        yield tabulate(result, "weights", "The penalty method", by_weight)
        by_exponent = {"exponent": "Exponent", "nonlinear_choice": "Choice"}
        yield tabulate(result, "exponents", "The non-linear penalty", by_exponent)
    if has(result, "criterion_weight"):
        yield tabulate(result, "criteria", "The criteria of the hierarchy", _CRITERIA)
