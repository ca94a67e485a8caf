"""An expansion result on one screen."""

from collections.abc import Iterator
from itertools import groupby

import pandas as pd
import xarray as xr

from gridrisk.errors import counted, listed
from gridrisk.kinds.expansion.ledger import FEASIBLE, INSECURE, OVER_BUDGET, OVER_EUE
from gridrisk.report.content import has
from gridrisk.report.summary import Summary, SummaryTable, figure

_MOST_ROWS = 12
_SCALES = ((1e6, "millions"), (1e3, "thousands"), (1.0, "currency"))


def plans_of(result: xr.Dataset) -> pd.DataFrame:
    """From the cheapest. A point of a sweep is rid of the plans that only other points have."""
    plans = result[[name for name in result if result[name].dims == ("plan",)]].to_dataframe()
    plans = plans[plans.circuit_cost.notna()].astype({"is_pareto": bool})
    return plans.sort_values(["total_cost", "complexity"], kind="stable")


def own_plans(plans: pd.DataFrame) -> pd.DataFrame:
    """Those that the user listed, to be priced here."""
    return plans[plans.is_grown == 0] if "is_grown" in plans else plans[:0]


def money_scale(plans: pd.DataFrame) -> tuple[float, str]:
    return next((each for each in _SCALES if plans.total_cost.max() >= 10 * each[0]), _SCALES[-1])


def step_text(step: xr.Dataset) -> str:
    built, schemes = step.built.item(), step.schemes.item()
    return (
        "; ".join(filter(None, [built and f"build {built}", schemes and f"arm {schemes}"])) or "-"
    )


def summarise(result: xr.Dataset) -> Summary:
    plans = plans_of(result)
    front = plans[plans.is_pareto]
    if front.empty:
        return [scope(result), "No plan is feasible.", *_failures(result, plans)]
    own = own_plans(plans)
    beaten = own[(own.status == FEASIBLE) & ~own.is_pareto]
    return [
        scope(result),
        _costs("The Pareto set", front),
        *([_steps(result, front)] if has(result, "built") else []),
        *([_costs("Your plans that it beats", beaten)] if len(beaten) else []),
        "\n".join(choices(result)),
        *_failures(result, plans),
    ]


def scope(result: xr.Dataset) -> str:
    if not has(result, "network_states"):
        return f"{counted(result.sizes['plan'], 'plan')}, priced as given."
    told = (
        f"{counted(int(result.network_states), 'network state')} in "
        f"{counted(result.sizes['period'], 'period')}, dispatched by DC optimal power flow and "
        "checked against single outages."
    )
    if has(result, "secure_plans"):
        told += f" The tree has {counted(int(result.secure_plans), 'secure plan')}."
    return told


def choices(result: xr.Dataset) -> Iterator[str]:
    if float(result.penalty_factor) > 0:
        yield (
            f"At a penalty of {figure(float(result.penalty_factor))} for each unit of complexity, "
            f"the choice by weight of cost is {_ranges(result.weighted_choice)}."
        )
        yield f"The non-linear penalty's choice by exponent is {_ranges(result.nonlinear_choice)}."
    if has(result, "priority"):
        ranked = result.priority.to_series().dropna().sort_values(ascending=False, kind="stable")
        index = max(float(result.consistency_index.max()), float(result.criteria_consistency_index))
        yield (
            f"The hierarchy ranks {listed(f'{name} ({own:.4f})' for name, own in ranked.items())}. "
            f"Its highest consistency index is {index:.3f}."
        )


def _ranges(choice: xr.DataArray) -> str:
    told = []
    for names, own in groupby(choice.to_series().items(), key=lambda each: each[1]):
        first, *others = (f"{at:g}" for at, _ in own)
        span = f"from {first} to {others[-1]}" if others else f"at {first}"
        told.append(f"{names.replace(', ', ' or ')} {span}")
    return ", ".join(told)


def _costs(title: str, plans: pd.DataFrame) -> SummaryTable:
    scale, unit = money_scale(plans)
    costs = [
        "total_cost",
        "investment_cost",
        "congestion_cost",
        "interruption_cost",
        "unserved_cost",
    ]
    part = f" (the {_MOST_ROWS} cheapest of {len(plans)})" if len(plans) > _MOST_ROWS else ""
    return SummaryTable(
        title=f"{title}{part}, with costs in {unit}",
        headers=(
            *("Plan", "Complexity", "Total", "Invested", "Congestion", "Interruption"),
            *("Unserved", "MWh", "B/C"),
        ),
        rows=[
            (
                str(name),
                f"{row.complexity:,g}",
                *(f"{row[each] / scale:,.2f}" for each in costs),
                figure(row.eue),
                figure(row.benefit_cost_index),
            )
            for name, row in plans.head(_MOST_ROWS).iterrows()
        ],
    )


def _steps(result: xr.Dataset, front: pd.DataFrame) -> SummaryTable:
    shown = front.index[: _MOST_ROWS // 2]
    return SummaryTable(
        title="What they do" if len(shown) == len(front) else f"What the first {len(shown)} do",
        headers=("Plan", "Period", "Action"),
        rows=[
            ("" if at else name, period, step_text(result.sel(plan=name, period=period)))
            for name in shown
            for at, period in enumerate(result.period.values)
        ],
        text_columns=(0, 1, 2),
    )


def _failures(result: xr.Dataset, plans: pd.DataFrame) -> Iterator[SummaryTable]:
    rows = []
    for name, status in plans.status[plans.status != FEASIBLE].head(_MOST_ROWS).items():
        where = ""
        if (
            has(result, "period_status")
            and (at := result.period_status.sel(plan=name).values == status).any()
        ):
            step = result.sel(plan=name).isel(period=int(at.argmax()))
            where = f"in {step.period.item()}"
            if status == INSECURE:
                where += (
                    f", {step.max_loading_branch.item()} at {float(step.max_loading):.1f} % with "
                    f"{step.max_loading_contingency.item()} out"
                )
        elif status == OVER_BUDGET:
            where = f"invests {figure(plans.investment_cost[name])}"
        elif status == OVER_EUE:
            where = f"leaves {figure(plans.eue[name])} MWh unserved"
        rows.append((str(name), status, where))
    if rows:
        count = int((plans.status != FEASIBLE).sum())
        yield SummaryTable(
            title=f"Not feasible: {counted(count, 'plan')}",
            headers=("Plan", "Status", "Why"),
            rows=rows,
            text_columns=(0, 1, 2),
        )
