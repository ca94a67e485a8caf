"""From priced plans, however they came, to the Pareto set and each method's choice."""

from typing import Any

import numpy as np
import pandas as pd

from gridrisk.errors import listed
from gridrisk.kinds.expansion.grown import limits_of
from gridrisk.kinds.expansion.judgments import CRITERIA, Judgments
from gridrisk.kinds.expansion.ledger import FEASIBLE, OVER_BUDGET, OVER_EUE, RUNNING_COSTS
from gridrisk.kinds.expansion.options import ChoiceOptions
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.expansion import ranking


def assessed(plans: pd.DataFrame, options: ChoiceOptions) -> pd.DataFrame:
    """With their totals, their standing against the limits, and their benefit-cost indices."""
    plans, limits = plans.copy(), limits_of(options)
    plans["investment_cost"] = investment = plans.circuit_cost + plans.scheme_cost
    plans["total_cost"] = investment + plans[list(RUNNING_COSTS)].sum(axis=1, skipna=False)
    spent, eue = investment.to_numpy(), plans.eue.to_numpy()
    for status, is_allowed in (
        (OVER_BUDGET, limits.allow(spent, 0 * spent)),
        (OVER_EUE, limits.allow(0 * spent, eue)),
    ):
        plans.loc[(plans.status == FEASIBLE) & ~is_allowed, "status"] = status
    feasible = plans[plans.status == FEASIBLE]
    is_pareto = ranking.is_undominated(
        feasible.total_cost.to_numpy(), feasible.complexity.to_numpy()
    )
    plans["is_pareto"] = plans.index.isin(feasible.index[is_pareto])

    lines = feasible.total_cost[feasible.complexity == 0]
    default = lines.idxmin() if len(lines) else ""
    plans["alternative"] = [
        options.alternatives.get(name, default if complexity else "")
        for name, complexity in zip(plans.index, plans.complexity, strict=True)
    ]
    other, congestion = plans.reindex(plans.alternative), plans.congestion_cost.to_numpy()
    plans["benefit_cost_index"] = ranking.benefit_cost_index(
        congestion - other.congestion_cost.to_numpy(),
        (other.total_cost - other.congestion_cost).to_numpy()
        - (plans.total_cost.to_numpy() - congestion),
    )
    return plans


def penalty_values(plans: pd.DataFrame, options: ChoiceOptions) -> dict[str, Any]:
    front = plans[plans.is_pareto]
    cost, complexity = front.total_cost.to_numpy(), front.complexity.to_numpy()
    figures = (
        "cheapest_plan_cost",
        "cheapest_plan_complexity",
        "simplest_plan_cost",
        "penalty_factor",
    )
    if front.empty:
        return {**dict.fromkeys(figures, np.nan), "pareto_plans": 0}

    def winners(scores: Floats) -> str:
        return ", ".join(front.index[ranking.is_least(scores)])

    weights, exponents = sorted(set(options.weights)), sorted(set(options.exponents))
    return {
        "pareto_plans": len(front),
        "cheapest_plan_cost": cost.min(),
        "cheapest_plan_complexity": complexity.max(),
        "simplest_plan_cost": cost.max(),
        "penalty_factor": ranking.penalty_factor(cost, complexity),
        "weight": weights,
        "weighted_choice": [winners(ranking.weighted_scores(cost, complexity, w)) for w in weights],
        "exponent": exponents,
        "nonlinear_choice": [
            winners(ranking.nonlinear_scores(cost, complexity, k)) for k in exponents
        ],
    }


def hierarchy_values(
    plans: pd.DataFrame, judgments: dict[str, Judgments], notices: list[str]
) -> dict[str, Any]:
    """It ranks the plans that the user compared, or else the Pareto set."""
    if (criteria := judgments.get("criteria")) is None:
        return {}
    front = list(plans.index[plans.is_pareto])
    judged = next((each.names for key, each in judgments.items() if key in CRITERIA), front)
    ranked = [name for name in judged if plans.status[name] == FEASIBLE]
    if dropped := [name for name in judged if name not in ranked]:
        notices.append(f"The hierarchy leaves out what is not feasible: {listed(dropped)}.")
    if unjudged := [name for name in front if name not in judged]:
        notices.append(f"In the Pareto set, but not compared in the hierarchy: {listed(unjudged)}.")
    if not ranked:
        return {}
    weights, consistency = ranking.priorities(criteria.matrix)
    local, indices = pd.DataFrame(np.nan, index=plans.index, columns=criteria.names), []
    for name in criteria.names:
        if name in judgments:
            matrix = judgments[name].among(ranked)
        else:
            matrix = ranking.comparisons_from(plans[CRITERIA[name]][ranked].to_numpy())
        local.loc[ranked, name], index = ranking.priorities(matrix)
        indices.append(index)
    return {
        "criterion": criteria.names,
        "criterion_weight": weights,
        "criteria_consistency_index": consistency,
        "consistency_index": indices,
        "criterion_priority": local.to_numpy(),
        "priority": local.to_numpy() @ weights,
    }
