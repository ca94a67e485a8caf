"""The plots of a composite result."""

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from gridrisk.kinds.composite.report_flows import flow_exceedance
from gridrisk.report import charts
from gridrisk.report.charts import SMALL, curve, dress, literal
from gridrisk.report.content import Plot, Source, has
from gridrisk.report.diagram import Shading, grid_diagram

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_CURVES: dict[str, dict[str, Any]] = {
    "total_": {"label": "With the network", "color": charts.RED, "linewidth": 4, "alpha": 0.45},
    "": {"label": "Generation alone", "color": charts.BLUE, "linewidth": 1.2},
    "transmission_": {"label": "Added by overloads", "color": charts.ORANGE, "linestyle": "--"},
    "separation_": {"label": "Added by islands", "color": charts.GREEN, "linestyle": ":"},
}
_INDICES = {
    "lolp": "Loss-of-load probability (LOLP)",
    "eue": "Unserved energy (EUE), MWh in one hour",
}
_DECADES, _LEAST_PROBABILITY = 10, 1e-8


def against_load(result: xr.Dataset) -> Plot:
    def draw(figure: "Figure") -> None:
        legend: dict[object, Any] = {}
        for axes, (index, label) in zip(figure.subplots(1, 2), _INDICES.items(), strict=True):
            dress(axes, "Load, % of installed capacity", label)
            _draw_index(axes, result, index)
            legend |= {line.get_label(): line for line in axes.lines[:-1]}
        if legend:
            place: Any = "outside upper center"
            figure.legend(
                handles=legend.values(), loc=place, ncols=4, fontsize=SMALL, frameon=False
            )

    caption = "The gap between the solid lines is what the network adds. The grey line marks the "
    caption += "case's own load. A curve breaks off where it is zero."
    caption += " Bands are 95 % intervals." if has(result, "transmission_eue_stderr") else ""
    title = "Lost load against demand, with and without the network"
    return Plot(name="load_levels", title=title, caption=caption, draw=draw, height_in=3.4)


def _draw_index(axes: "Axes", result: xr.Dataset, index: str) -> None:
    drawn = [cause for cause in _CURVES if (result[cause + index] > 0).any()]
    if not drawn:
        charts.nothing_to_show(axes, f"{index.upper()} is zero at every load level.")
        return
    axes.set_yscale("log")
    values = np.concatenate([result[cause + index].values for cause in drawn])
    highest, lowest = np.nanmax(values), values[values > 0].min()
    axes.set_ylim(max(lowest, highest / 10**_DECADES) / 4, highest * 3)
    for cause in drawn:
        name = cause + index
        positive = result.assign({name: result[name].where(result[name] > 0)})
        curve(axes, result.load_level.values, positive, name, **_CURVES[cause])
    axes.axvline(float(result.filed_load_level), color=charts.GREY, linewidth=1, zorder=1)


def diagram(top: xr.Dataset) -> Plot:
    at = f"at {float(top.load_level):g} % load, MWh in one hour"
    branches = Shading(top.branch_eue.to_series(), f"Branch: energy shed for it {at}")
    added = (top.bus_transmission_eue + top.bus_separation_eue).to_series()
    buses = Shading(added, f"Bus: unserved energy that the network adds {at}")
    return grid_diagram(branches, buses, top.worst_loading.to_series())


def flow_distributions(source: Source) -> list[Plot]:
    """It needs the distribution factors, which are in the store's stages."""
    result = source.result
    table = result[["overload_probability", "max_loading", "rating_mw"]].to_dataframe()
    worst = table[table.max_loading > 0].nlargest(len(charts.COLOURS), list(table.columns[:2]))
    if worst.empty:
        return []

    def draw(figure: "Figure") -> None:
        axes, widest = figure.subplots(), 105.0
        if source.raw is None:
            charts.nothing_to_show(axes, "This plot needs the result's store. Give its path.")
            return
        for colour, (label, row) in zip(charts.COLOURS, worst.iterrows(), strict=False):
            flow_mw, exceedance = flow_exceedance(result, source.raw, label)
            loading = 100 * flow_mw / row.rating_mw
            named = literal(f"{label}, {row.rating_mw:,.0f} MW")
            axes.plot(loading, exceedance.clip(min=1e-30), color=colour, label=named)
            if row.overload_probability > _LEAST_PROBABILITY:
                axes.plot(100, row.overload_probability, "o", color=colour, markersize=5, zorder=3)
            widest = max(widest, loading[exceedance >= _LEAST_PROBABILITY].max(initial=0))
        axes.axvline(100, color=charts.INK, linewidth=1)
        axes.axvspan(100, widest * 1.04, color=charts.RED, alpha=0.06, linewidth=0)
        axes.set(yscale="log", ylim=(_LEAST_PROBABILITY, 3), xlim=(0, widest * 1.04))
        dress(axes, "Flow, % of the rating", "Probability of a greater flow")
        axes.legend(loc="lower left", fontsize=SMALL, title="Branch, rating", title_fontsize=SMALL)

    caption = "The branches most likely to overload, and then the most loaded, over all states of "
    caption += "the units. Every branch is in, every available unit is at full output, and nothing "
    caption += "is shed. A dot is the study's probability of overload."
    return [Plot(name="flows", title="Flows against ratings", caption=caption, draw=draw)]
