"""The secure and the insecure conditions, and the boundary between them."""

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from gridrisk.report.charts import BLUE, GREY, INK, RED, SMALL, dress, literal
from gridrisk.report.content import Plot, has
from gridrisk_tasks.arrays import Flags, Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_POINTS, _CELLS, _BLUR = 2000, 80, 150.0
"""The blur is in cells, for one point. It falls with the root of their number."""


def boundary_plot(result: xr.Dataset) -> list[Plot]:
    if not has(result, "sample_value"):
        return []
    own = result.isel(sample=np.flatnonzero(result.sample_weight.notnull())[:_MOST_POINTS])
    own = own.isel(variable=np.flatnonzero(own.sample_value.notnull().all("sample")))
    values, sides = own.sample_value.values, ("sample_excess_without_schemes", "sample_excess")
    without, excess = (own[each].fillna(-100).max("initiator").values for each in sides)
    chosen = _most_telling(values, without)
    labels = [
        literal(own["variable"].values[at]) + ", MW" * (own.variable_units.values[at] == "MW")
        for at in chosen
    ]

    def draw(figure: "Figure") -> None:
        panels = figure.subplots(1, 2, sharex=True, sharey=True)
        titles = ("With no scheme", "If every scheme works")
        for axes, title, own_excess in zip(panels, titles, (without, excess), strict=True):
            x, y = values[:, chosen[0]], values[:, chosen[1]] if chosen[1:] else own_excess
            is_insecure = own_excess > 0
            for inside, colour, marker, label in (
                (~is_insecure & (without <= 0), GREY, "o", "Secure"),
                (~is_insecure & (without > 0), BLUE, "o", "Secured by a scheme"),
                (is_insecure, RED, "x", "Insecure"),
            ):
                style = {"s": 7, "linewidths": 0.6 * (marker == "x"), "label": label}
                axes.scatter(x[inside], y[inside], color=colour, marker=marker, **style)
            if chosen[1:]:
                _boundary(axes, x, y, is_insecure)
            else:
                axes.axhline(0, color=INK, linewidth=1.4)
            axes.set_title(title, fontsize=SMALL + 1)
            dress(axes, labels[0], [*labels, "Worst limit exceeded by, %"][1] * (axes is panels[0]))
        keys = panels[1].get_legend_handles_labels()
        figure.legend(
            *keys, loc="outside lower center", ncols=3, fontsize=SMALL, frameon=False, markerscale=2
        )

    caption = (
        "A condition is insecure if any of the events makes it so. The line is the boundary"
        + (", where half of the nearby conditions are insecure" if chosen[1:] else "")
        + (". The axes are the variables that tell most" if values.shape[1] > 2 else "")
        + ". Conditions are shown as they were drawn, without their weights."
    )
    title = "Secure and insecure conditions"
    return [Plot(name="boundary", title=title, caption=caption, draw=draw, height_in=3.8)]


def _most_telling(values: Floats, excess: Floats) -> list[int]:
    """Two variables at most, by a linear fit. One with few values would only draw stripes."""
    spread = values.std(axis=0)
    terms = (values - values.mean(axis=0)) / np.where(spread > 1e-12, spread, np.inf)
    effect = np.abs(np.linalg.lstsq(terms, excess - excess.mean())[0])
    is_coarse = [len(np.unique(each)) < 3 for each in values.T]
    return np.lexsort([-effect, is_coarse])[:2].tolist()


def _boundary(axes: "Axes", x: Floats, y: Floats, is_insecure: Flags) -> None:
    from scipy.ndimage import gaussian_filter

    if is_insecure.all() or not is_insecure.any() or not (np.ptp(x) and np.ptp(y)):
        return
    count, *edges = np.histogram2d(x, y, _CELLS)
    insecure = np.histogram2d(x, y, edges, weights=is_insecure)[0]
    blur = _BLUR / np.sqrt(len(x))
    count, insecure = (gaussian_filter(each, blur) for each in (count, insecure))
    share = np.ma.masked_where(count < 1.5 / (2 * np.pi * blur**2), insecure / (count + 1e-300))
    if share.min() < 0.5 < share.max():
        centres = [(each[1:] + each[:-1]) / 2 for each in edges]
        axes.contour(*centres, share.T, [0.5], colors=INK, linewidths=1.4)
