"""The plots that show how far outages spread, and where."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from gridrisk.kinds.spread.summary import level
from gridrisk.kinds.spread.variables import HIGH, LOW
from gridrisk.report.charts import BLUE, GREEN, GREY, INK, RED, SMALL, dress, plain_log_ticks
from gridrisk.report.content import Plot, has
from gridrisk.report.diagram import Shading, grid_diagram

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_STAGES, _BELOW_LEAST_SEEN = 12, 100


def spread_plots(result: xr.Dataset, seen: str = "Seen") -> list[Plot]:
    """`seen` is what the legend calls the cascades themselves."""
    if not has(result, "propagation") or result.largest_cascade < 2:
        return []
    return [_sizes(result, seen), _stages(result)]


def whiskers(axes: "Axes", x: np.ndarray, result: xr.Dataset, name: str, label: str = "") -> None:
    """A variable as points, each in its confidence interval."""
    axes.vlines(x, result[name + LOW].values, result[name + HIGH].values, color=BLUE, linewidth=1.2)
    axes.plot(x, result[name].values, "o", color=BLUE, markersize=4, label=label)


def _sizes(result: xr.Dataset, seen: str) -> Plot:
    sizes, is_seen = result.cascade_size.values, result.size_probability.values > 0

    def draw(figure: "Figure") -> None:
        panels = figure.subplots(1, 2, sharey=True)
        measures = {
            "probability": "Outages in the cascade",
            "exceedance": "At least so many outages",
        }
        for axes, (measure, meaning) in zip(panels, measures.items(), strict=True):
            shares = result[f"size_{measure}"].values[is_seen]
            axes.plot(sizes[is_seen], shares, "o", color=INK, markersize=3.5, label=seen, zorder=3)
            for model, colour in (("Borel-Tanner", RED), ("Galton-Watson", GREEN)):
                chance = result[f"{model.lower().replace('-', '_')}_{measure}"].values
                axes.plot(sizes, np.where(chance > 0, chance, np.nan), color=colour, label=model)
            axes.set(xscale="log", yscale="log")
            axes.set_ylim(result.size_probability.values[is_seen].min() / _BELOW_LEAST_SEEN, 1.5)
            plain_log_ticks(axes.xaxis)
            dress(axes, meaning, "Share of cascades" if axes is panels[0] else "")
        panels[1].legend(fontsize=SMALL, frameon=False, loc="lower left")

    caption = (
        "Both axes are logarithmic. Borel-Tanner takes one propagation for all stages, and "
        "Galton-Watson simulates each stage with its own. Both start as the cascades did."
    )
    return Plot(name="sizes", title="Sizes of cascades", caption=caption, draw=draw)


def _stages(result: xr.Dataset) -> Plot:
    early = result.isel(stage=slice(_MOST_STAGES))
    early = early.isel(stage=early.stage_propagation.notnull().values)

    def draw(figure: "Figure") -> None:
        axes, stage = figure.subplots(), early.stage.values
        axes.axhline(float(result.propagation), color=RED, label="All stages together")
        axes.axhline(1, color=GREY, linewidth=0.8, linestyle="--")
        used = early.galton_watson_propagation.values
        axes.step(stage, used, where="mid", color=GREEN, label="Taken for Galton-Watson")
        whiskers(axes, stage, early, "stage_propagation", "This stage")
        ends = (1.5 * early.stage_propagation.max(), 1.05 * early["stage_propagation" + HIGH].max())
        axes.set_ylim(0, max(1.1, 1.1 * used.max(), float(min(ends))))
        axes.set_xticks(stage)
        dress(axes, "Stage (0 holds the initial outages)", "Next stage's outages, for each", "y")
        figure.legend(fontsize=SMALL, frameon=False, loc="outside lower center", ncols=3)

    caption = f"Whiskers are {level(result)} intervals. Above 1, a cascade tends to grow."
    return Plot(name="propagation", title="Propagation by stage", caption=caption, draw=draw)


def spread_map(branches: Shading, buses: Shading) -> Plot:
    """`branches` has every branch of the grid, and some of them above 0."""
    plot = grid_diagram(branches, buses)
    caption = plot.caption.replace("no risk", "no part in them")
    return replace(plot, name="map", title="Where cascades run", caption=caption)
