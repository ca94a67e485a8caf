"""The plots of an expansion report."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from gridrisk.kinds.expansion.ledger import FEASIBLE
from gridrisk.kinds.expansion.summary import money_scale, own_plans, step_text
from gridrisk.report import charts
from gridrisk.report.content import Plot, has

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PLANS = 12
_PARTS = {
    "circuit_cost": "Circuits",
    "scheme_cost": "Schemes",
    "congestion_cost": "Congestion",
    "interruption_cost": "Interruption",
    "unserved_cost": "Unserved energy",
}


def pareto_front(plans: pd.DataFrame) -> list[Plot]:
    if (plans := plans[plans.total_cost.notna()]).empty:
        return []
    scale, unit = money_scale(plans)
    front, is_feasible = plans[plans.is_pareto], plans.status == FEASIBLE
    groups = (
        (plans[is_feasible & ~plans.is_pareto], "o", charts.GREY, "Dominated"),
        (plans[~is_feasible], "x", charts.RED, "Not feasible"),
        (front, "o-", charts.BLUE, "Pareto set"),
    )
    others = own_plans(plans[~plans.is_pareto]).head(_MOST_PLANS)
    named = [tied for _, tied in (*front.groupby("complexity"), *others.groupby(level=0))]

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        for own, style, colour, label in (each for each in groups if len(each[0])):
            costs = own.total_cost / scale
            axes.plot(own.complexity, costs, style, color=colour, markersize=4, label=label)
        for tied in named:
            axes.annotate(
                charts.literal(", ".join(tied.index), 16),
                (tied.complexity.iloc[0], tied.total_cost.iloc[0] / scale),
                xytext=(-3, -4),
                textcoords="offset points",
                ha="right",
                va="top",
                fontsize=charts.SMALL,
            )
        axes.margins(0.08)
        charts.dress(axes, "Complexity", f"Total cost, {unit}")
        _legend(axes)

    caption = "No feasible plan is both cheaper and simpler than one on the line."
    return [Plot(name="pareto", title="Cost against complexity", caption=caption, draw=draw)]


def plan_tree(result: xr.Dataset, plans: pd.DataFrame) -> list[Plot]:
    if not has(result, "period_cost") or (shown := _leading(plans)).empty:
        return []
    is_own = result.period_cost.notnull().any("plan")
    periods, (scale, unit) = result.period.values[is_own.values], money_scale(shown)
    paths = {
        name: tuple(step_text(result.sel(plan=name, period=each)) for each in periods)
        for name in shown.index
    }
    leaves = sorted(paths, key=lambda name: paths[name])
    rows: dict[tuple[str, ...], list[int]] = {}
    for row, name in enumerate(leaves):
        for depth in range(len(periods) + 1):
            rows.setdefault(paths[name][:depth], []).append(row)
    is_pareto = shown.is_pareto[leaves].to_numpy()

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        for path, own in rows.items():
            if not path:
                continue
            x, y, is_best = len(path), np.mean(own), is_pareto[own].any()
            axes.plot(
                [x - 1, x - 1, x],
                [np.mean(rows[path[:-1]]), y, y],
                color=charts.BLUE if is_best else charts.GREY,
                linewidth=1.6 if is_best else 1,
                zorder=2 + is_best,
            )
            action = _on_two_lines(path[-1], max(108 // len(periods), 12))
            _write(axes, action, (x - 1, y), (4, 2), va="bottom", fontsize=charts.SMALL - 1)
        for own in (own for path, own in rows.items() if len(path) == len(periods)):
            plan = shown.loc[leaves[own[0]]]
            names = charts.literal(", ".join(leaves[row] for row in own), 14)
            told = f"{names}: {plan.total_cost / scale:,.1f} ({plan.complexity:,g})"
            _write(axes, told, (len(periods), np.mean(own)), (4, 0), va="center")
        axes.set(xlim=(-0.03, 1.17 * len(periods)), ylim=(len(leaves) - 0.6, -1), yticks=[])
        axes.set_xticks(np.arange(len(periods)) + 0.5, [charts.literal(each) for each in periods])
        axes.tick_params(length=0, labeltop=True, labelbottom=False, labelsize=charts.SMALL + 1)
        axes.spines[:].set_visible(False)

    caption = (
        "The Pareto set is in blue, beside the cheapest feasible plans that pruning left. Each "
        f"ends with its total cost in {unit}, and its complexity in brackets."
    )
    height_in = 0.6 + 0.38 * len(leaves)
    return [
        Plot(
            name="tree", title="The tree of plans", caption=caption, draw=draw, height_in=height_in
        )
    ]


def cost_parts(plans: pd.DataFrame) -> list[Plot]:
    if (front := plans[plans.is_pareto].head(_MOST_PLANS)).empty:
        return []
    scale, unit = money_scale(front)

    def draw(figure: "Figure") -> None:
        axes, place, left = figure.subplots(), -np.arange(len(front)), np.zeros(len(front))
        for (name, label), colour in zip(_PARTS.items(), charts.COLOURS, strict=False):
            width = front[name].to_numpy() / scale
            axes.barh(place, width, 0.65, left, color=colour, label=label)
            left = left + width
        axes.set_yticks(place, [charts.literal(each) for each in front.index])
        charts.dress(axes, f"Cost, {unit}", grid="x")
        _legend(axes)

    title, caption = "What the costs are made of", "The plans of the Pareto set, from the cheapest."
    height_in = 1.2 + 0.22 * len(front)
    return [Plot(name="costs", title=title, caption=caption, draw=draw, height_in=height_in)]


def _leading(plans: pd.DataFrame) -> pd.DataFrame:
    feasible = plans[plans.status == FEASIBLE]
    return feasible.sort_values("is_pareto", ascending=False, kind="stable").head(_MOST_PLANS)


def _on_two_lines(step: str, width: int) -> str:
    """The circuits above the schemes, where it has both and they fit."""
    lines = "\n".join(charts.literal(part, width) for part in step.split("; "))
    return lines if lines.count("\n") < 2 else charts.literal(step, width)


def _write(
    axes: "Axes",
    text: str,
    at: Any,
    offset: tuple[int, int],
    va: str,
    fontsize: float = charts.SMALL,
) -> None:
    axes.annotate(text, at, xytext=offset, textcoords="offset points", va=va, fontsize=fontsize)


def _legend(axes: "Axes") -> None:
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=charts.SMALL, frameon=False)
