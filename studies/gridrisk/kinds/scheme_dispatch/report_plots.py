"""The plots of a scheme-dispatch result."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from gridrisk.errors import counted
from gridrisk.report.charts import BLUE, GREY, INK, ORANGE, SMALL, bars, curve, dress
from gridrisk.report.content import Plot, has

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_STYLES: dict[str, dict[str, Any]] = {
    "scheme": {"label": "With the scheme", "color": BLUE, "linewidth": 2.2},
    "unarmed": {"label": "Unarmed", "color": ORANGE, "linewidth": 1.3},
    "preventive": {"label": "Preventive rule", "color": INK, "linewidth": 1.1, "linestyle": "--"},
}
_COSTS = {
    "total_cost": "Total",
    "generation_cost": "Generation",
    "constraint_cost": "Constraint, part of generation",
    "protection_cost": "Protection",
    "unserved_cost": "Risk of lost load",
}
_SETTING = {
    "armed_sites": "Sites armed",
    "armed_mw": "Armed, MW",
    "reserve_mw": "Reserve, MW",
    "transfer_mw": "Transfer, MW",
    "wind_used_mw": "Wind used, MW",
    "wind_curtailed_mw": "Wind curtailed, MW",
}
_MOST_CANDIDATES = 12


def plots(result: xr.Dataset) -> Iterator[Plot]:
    if has(result, "total_cost"):
        told = "Expected costs an hour. The total is generation, protection and risk together."
        title = "Cost against wind" if result.sizes["wind_mw"] > 1 else "Cost under each policy"
        yield _by_policy(result, "costs", title, told, _COSTS)
        told = "The armed MW are shared equally among the armed sites."
        yield _by_policy(result, "setting", "The armed setting", told, _SETTING)
    if has(result, "hour_total_cost"):
        yield _year(result)
    if has(result, "candidate_cost"):
        yield _candidates(result)


def _by_policy(
    result: xr.Dataset, name: str, title: str, caption: str, headings: dict[str, str]
) -> Plot:
    shown = {key: heading for key, heading in headings.items() if has(result, key)}
    wind_mw = result.wind_mw.values

    def draw_one_level(figure: "Figure") -> None:
        for place, (key, heading) in enumerate(shown.items(), start=1):
            axes = figure.add_subplot(2, 3, place)
            bars(axes, result.policy.values, result[key].values[:, 0])
            dress(axes, grid="x")
            axes.set_title(heading, fontsize=SMALL + 1)
            axes.set_xticks([])

    def draw(figure: "Figure") -> None:
        for place, (key, heading) in enumerate(shown.items(), start=1):
            axes = figure.add_subplot(2, 3, place)
            for policy, style in _STYLES.items():
                steps = {"drawstyle": "steps-mid"} if key == "armed_sites" else {}
                curve(axes, wind_mw, result.sel(policy=policy), key, **style, **steps)
            dress(axes, "Wind available, MW")
            axes.set_title(heading, fontsize=SMALL + 1)
            _plain_ticks(axes, integer=key == "armed_sites")
        _legend(figure, axes)

    if len(wind_mw) == 1:
        caption += f" The wind is {wind_mw[0]:,g} MW."
        return Plot(name=name, title=title, caption=caption, draw=draw_one_level, height_in=2.8)
    caption += " A gap in a line is a level with no dispatch." * bool(
        result.total_cost.isnull().any()
    )
    return Plot(name=name, title=title, caption=caption, draw=draw, height_in=4.6)


def _year(result: xr.Dataset) -> Plot:
    def draw(figure: "Figure") -> None:
        panels = {"hour_armed_mw": "Armed, MW", "hour_wind_curtailed_mw": "Wind curtailed, MW"}
        for axes, (key, heading) in zip(figure.subplots(1, 2), panels.items(), strict=True):
            share = 100 * (np.arange(result.sizes["hour"]) + 0.5) / result.sizes["hour"]
            for policy, style in _STYLES.items():
                axes.plot(share, -np.sort(-result[key].sel(policy=policy).values), **style)
            dress(axes, "Hours with as much or more, %", heading)
            _plain_ticks(axes)
        _legend(figure, axes)

    caption = "Each line has the hours of the series in its own order, from the most to the least."
    return Plot(name="year", title="Through the year", caption=caption, draw=draw)


def _candidates(result: xr.Dataset) -> Plot:
    cheapest = np.argsort(result.candidate_cost.values, kind="stable")[:_MOST_CANDIDATES]
    own = result.isel(candidate=cheapest)
    settings = zip(own.candidate_armed_mw.values, own.candidate_armed_sites.values, strict=True)
    labels = [
        f"{mw:,.1f} MW at {counted(int(n), 'site')}" if n else "unarmed" for mw, n in settings
    ]

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        bars(axes, labels, own.candidate_cost.values)
        axes.barh(range(len(labels)), own.candidate_protection_cost.values, 0.65, color=GREY)
        dress(axes, "Protection and risk, an hour", grid="x")
        axes.xaxis.set_major_formatter(_in_full)

    return Plot(
        name="candidates",
        title="The cheapest settings of the fixed dispatch",
        caption="By the MW and the sites that are armed. Grey is protection, and blue is risk.",
        draw=draw,
        height_in=0.8 + 0.26 * len(labels),
    )


def _plain_ticks(axes: "Axes", integer: bool = False) -> None:
    low, high = axes.get_ylim()
    if high - low < 1e-6 * max(abs(high), 1):  # Rounding is not worth an axis.
        axes.set_ylim(low - 0.05 * abs(low) - 0.05, high + 0.05 * abs(high) + 1)
    axes.locator_params(nbins=4)
    axes.locator_params(axis="y", integer=integer)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(_in_full)


def _in_full(value: float, _: object) -> str:
    return f"{value + 0.0:,.10g}"


def _legend(figure: "Figure", axes: "Axes") -> None:
    place: dict[str, Any] = {"loc": "outside lower center", "ncols": 3, "frameon": False}
    figure.legend(*axes.get_legend_handles_labels(), fontsize=SMALL, **place)
