"""The points of a sweep side by side along one dimension, such as time.

A kind asks for it with the attribute `curves`: {"along": dimension, "variables": names}. With
"at": {dimension: label}, the variables may have those dimensions too.
"""

from typing import TYPE_CHECKING, Any

import xarray as xr

from gridrisk.queries.figures import STDERR
from gridrisk.report.charts import COLOURS, SMALL, curve, dress, literal
from gridrisk.report.content import Plot
from gridrisk.report.narrowing import narrowed
from gridrisk.report.points import point_labels, point_name, sweep_points
from gridrisk.report.summary import Summary, SummaryTable, shown

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS, _DASHES = 24, ("-", "--")
_MOST_LINES = len(COLOURS) * len(_DASHES)


def _curves(result: xr.Dataset) -> tuple[str, list[str], xr.Dataset] | None:
    curves = result.attrs.get("curves")
    if not curves or result.sizes[curves["along"]] == 1:
        return None
    names = [name + end for name in curves["variables"] for end in ("", STDERR)]
    data = result[[name for name in names if name in result]].sel(curves.get("at", {}))
    return curves["along"], curves["variables"], data.load()


def _heading(variable: xr.DataArray) -> str:
    words, units = str(variable.name).removesuffix("_mw"), variable.attrs.get("units", "1")
    return words.replace("_", " ").capitalize() + ("" if units == "1" else f", {units}")


def curves_summary(result: xr.Dataset) -> Summary:
    """Nothing, where it would not fit a screen."""
    if (found := _curves(result)) is None:
        return []
    (along, names, data), points = found, sweep_points(result)
    if len(points) * data.sizes[along] > _MOST_ROWS:
        return []
    places = [point | {along: at} for point in points for at in range(data.sizes[along])]
    return narrowed(
        SummaryTable(
            title=f"By {along}",
            headers=[*places[0], *names],
            rows=[
                [*point_labels(data, place), *(shown(data.isel(place), name) for name in names)]
                for place in places
            ],
            text_columns=range(len(places[0])),
        )
    )


def curves_plots(result: xr.Dataset) -> list[Plot]:
    if (found := _curves(result)) is None:
        return []
    (along, names, data), every = found, sweep_points(result)
    points, lines = every[:_MOST_LINES], (len(names) + 1) // 2

    def draw(figure: "Figure") -> None:
        for place, name in enumerate(names, start=1):
            axes = figure.add_subplot(lines, min(len(names), 2), place)
            for at, point in enumerate(points):
                dash, colour = divmod(at, len(COLOURS))
                style = {"color": COLOURS[colour], "linestyle": _DASHES[dash]}
                curve(axes, data[along].values, data.isel(point), name, **style)
            dress(axes, _heading(data[along]), _heading(data[name]))
            axes.locator_params(axis="x", integer=data[along].dtype.kind == "i")
            axes.ticklabel_format(axis="y", useOffset=False)
        labels = [literal(point_name(result, point)) for point in points]
        place_legend: dict[str, Any] = {"loc": "outside lower center", "ncols": 3, "frameon": False}
        figure.legend(axes.get_lines(), labels, fontsize=SMALL, **place_legend)

    caption = "Bands, where there are any, are 95 % intervals."
    if len(every) > len(points):
        caption += f" The first {len(points)} of {len(every):,} points are shown."
    height_in = 2.2 * lines + 0.2 * (len(points) // 3 + 1)
    title = f"The cases by {along}"
    return [Plot(name="curves", title=title, caption=caption, draw=draw, height_in=height_in)]
