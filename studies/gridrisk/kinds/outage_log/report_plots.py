"""The plots of an outage-log result."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from gridrisk.kinds.outage_log.summary import group_name
from gridrisk.kinds.outage_log.variables import CLASS
from gridrisk.kinds.spread import spread_map, spread_plots
from gridrisk.kinds.spread.plots import whiskers
from gridrisk.kinds.spread.summary import level
from gridrisk.kinds.spread.variables import HIGH, LOW
from gridrisk.report.charts import BLUE, GREY, INK, RED, dress, literal
from gridrisk.report.content import Plot, has
from gridrisk.report.diagram import Shading
from gridrisk_tasks.history.regression import fit_to_length

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_GROUPS, _MOST_POINTS = 10, 3_000


def plots(result: xr.Dataset) -> Iterator[Plot]:
    yield from spread_plots(result, "Logged")
    if has(result, "grid_branch_later_outages") and (result.grid_branch_later_outages > 0).any():
        yield _map(result)
    if not result.outages > 0:
        return
    forced = result.sel({CLASS: "forced"})
    dims = [
        dim for dim in ("voltage", "season", "cause", "weather") if has(result, f"{dim}_outages")
    ]
    yield _rates(forced, [dim for dim in dims if result.sizes[dim] > 1] or ["season"])
    if result.year_outages.notnull().any(CLASS).sum() > 1:
        yield _years(forced)
    if has(forced, "length_slope"):
        yield _lengths(forced)


def _rates(forced: xr.Dataset, dims: list[str]) -> Plot:
    def draw(figure: "Figure") -> None:
        for place, dim in enumerate(dims, start=1):
            axes = figure.add_subplot((len(dims) + 1) // 2, min(len(dims), 2), place)
            rate, low, high = (
                forced[f"{dim}_outages_per_year{end}"].values for end in ("", LOW, HIGH)
            )
            order = np.flatnonzero(np.isfinite(rate))
            if dim in ("cause", "weather") or len(order) > _MOST_GROUPS + 2:
                order = np.argsort(-np.nan_to_num(rate), kind="stable")[
                    : min(_MOST_GROUPS, (rate > 0).sum())
                ]
            at = np.arange(len(order))
            axes.barh(at, rate[order], height=0.65, color=BLUE)
            axes.hlines(at, low[order], high[order], color=INK, linewidth=1)
            names = [literal(group_name(label), 26) for label in forced[dim].values[order].tolist()]
            axes.set_yticks(at, names)
            axes.invert_yaxis()
            dress(
                axes, "Outages a year", "Voltage, kV" if dim == "voltage" else dim.capitalize(), "x"
            )

    caption = (
        f"The rate of one element, with its {level(forced)} interval. A season's is the rate while "
        "it lasts. Those of the causes, and of the weathers, add up to the whole rate."
    )
    height_in = 2.7 * ((len(dims) + 1) // 2)
    return Plot(
        name="rates",
        title="Rates of forced outages",
        caption=caption,
        draw=draw,
        height_in=height_in,
    )


def _years(forced: xr.Dataset) -> Plot:
    measures = {"year_outages_per_year": "Forced outages a year", "year_propagation": "Propagation"}
    shown = {name: meaning for name, meaning in measures.items() if has(forced, name)}

    def draw(figure: "Figure") -> None:
        for axes, name in zip(figure.subplots(1, len(shown), squeeze=False)[0], shown, strict=True):
            axes.axhline(float(forced[name.removeprefix("year_")]), color=RED, linewidth=1)
            whiskers(axes, forced.year.values, forced, name)
            axes.set_ylim(bottom=0)
            axes.locator_params(axis="x", integer=True, nbins=6)
            axes.xaxis.set_major_formatter("{x:.0f}")
            dress(axes, "Year", shown[name], "y")

    caption = f"Whiskers are {level(forced)} intervals. The line is the whole period."
    return Plot(name="years", title="Year by year", caption=caption, draw=draw, height_in=2.8)


def _lengths(forced: xr.Dataset) -> Plot:
    length_km, rate = forced.element_length_km.values, forced.element_outages_per_year.values
    fit = fit_to_length(length_km, rate, forced.element_service_years.values)

    def draw(figure: "Figure") -> None:
        assert fit
        axes, along = figure.subplots(), np.linspace(0, np.nanmax(length_km), 50)
        line = fit.at(along, float(forced.confidence))
        axes.plot(
            length_km,
            rate,
            "o",
            color=INK,
            markersize=2.5,
            alpha=0.5,
            rasterized=len(rate) > _MOST_POINTS,
        )
        axes.plot(along, line.value, color=RED)
        axes.set_ylim(0, axes.get_ylim()[1])
        axes.fill_between(along, line.low, line.high, color=GREY, alpha=0.35, linewidth=0)
        dress(axes, "Length, km", "Forced outages a year")

    caption = f"Each point is a line. The band is the {level(forced)} interval of the mean rate."
    return Plot(name="lengths", title="Outages against length", caption=caption, draw=draw)


def _map(result: xr.Dataset) -> Plot:
    from gridrisk.report.layout import ends

    later, initial = (
        result[f"grid_branch_{name}_outages"].to_series() for name in ("later", "initial")
    )
    at_ends = [(bus, count) for label, count in initial.fillna(0).items() for bus in ends(label)]
    by_bus = pd.DataFrame(at_ends).groupby(0)[1].sum()
    return spread_map(
        Shading(later, "Branch: outages in later stages"),
        Shading(by_bus, "Bus: initial outages of its branches"),
    )
