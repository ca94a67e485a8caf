"""The plots of an adequacy result."""

import calendar
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from gridrisk.report import charts
from gridrisk.report.charts import NORMAL_95, SMALL, curve, dress, errors_of
from gridrisk.report.content import Plot, has
from gridrisk.report.diagram import Shading, grid_diagram

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_EUE = "EUE, MWh a year"
_ROUGH = 0.5


def plots(result: xr.Dataset) -> Iterator[Plot]:
    if result.eue > 0:
        yield _month_by_hour(result)
    if has(result, "branch_eue") and result.attrs.get("flow") != "none":
        caused = (result.branch_eue + result.branch_separation_eue).to_series()
        yield grid_diagram(
            Shading(caused, "Branch: EUE by its limit or by islands, MWh a year"),
            Shading(result.bus_eue.to_series(), f"Bus: {_EUE}"),
        )
    if result.eue > 0 and has(result, "running_eue"):
        yield _convergence(result)
    if result.eue > 0 and has(result, "eue_quantile") and result.years > 1:
        yield _spread(result)


def _month_by_hour(result: xr.Dataset) -> Plot:
    eue, error = result.month_hour_eue.values, errors_of(result, "month_hour_eue")

    def draw(figure: "Figure") -> None:
        (top, corner), (axes, side) = figure.subplots(
            2, 2, sharex="col", sharey="row", width_ratios=(6, 1), height_ratios=(1, 4)
        )
        corner.set_axis_off()
        hours, months = result.hour.values + 0.5, result.month.values
        lost = np.ma.masked_less_equal(eue, 0)
        mesh = axes.pcolormesh(hours, months, lost, cmap="YlOrRd", vmin=0)
        if error is not None:
            month, hour = np.nonzero((eue > 0) & (error > _ROUGH * eue))
            axes.plot(hours[hour], months[month], ".", color=charts.INK, markersize=2)
        for name, mark, place, way in (
            ("hour_eue", top.bar, hours, "yerr"),
            ("month_eue", side.barh, months, "xerr"),
        ):
            values, own = result[name].values, errors_of(result, name)
            whiskers = {} if own is None else {way: NORMAL_95 * np.nan_to_num(own)}
            mark(place, values, color=charts.GREY, error_kw={"elinewidth": 0.7}, **whiskers)
        top.set_ylim(bottom=0)
        side.set_xlim(left=0)
        axes.set(xticks=range(0, 25, 3), xlim=(0, 24), ylim=(12.5, 0.5))
        axes.set_yticks(months, calendar.month_abbr[1:])
        dress(axes, "Hour of the day", grid=None)
        dress(top, y="By hour", grid="y")
        dress(side, "By month", grid="x")
        bar = figure.colorbar(mesh, ax=[side, corner], shrink=0.7, aspect=25)
        bar.set_label(_EUE, fontsize=SMALL)
        bar.ax.tick_params(labelsize=SMALL)

    caption = "Unserved energy by month and hour, in MWh a year. None was found in a white cell."
    if error is not None:
        caption += " A dot marks a cell whose standard error is over half of its value. Whiskers "
        caption += "are 95 % intervals."
    return Plot(
        name="month_hour", title="When load is lost", caption=caption, draw=draw, height_in=3.9
    )


def _convergence(result: xr.Dataset) -> Plot:
    draws = "Years simulated" if has(result, "years") else "States sampled"

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        curve(axes, result.observed.values, result, "running_eue", color=charts.BLUE, marker="o")
        axes.axhline(float(result.eue), color=charts.INK, linewidth=0.8, linestyle="--")
        axes.set_xscale("log")
        charts.plain_log_ticks(axes.xaxis)
        axes.set_ylim(bottom=0)
        dress(axes, draws, _EUE)

    caption = (
        "The estimate as the run went on, in its 95 % interval, which is too narrow while few "
    )
    caption += "losses have been seen. The dashed line is the result."
    return Plot(name="convergence", title="Convergence", caption=caption, draw=draw, height_in=2.6)


def seen_quantiles(result: xr.Dataset) -> xr.Dataset:
    """A year rarer than one in all that were run has not been seen."""
    return result.isel(quantile=(1 - result["quantile"].values) * float(result.years) > 1 - 1e-9)


def _spread(result: xr.Dataset) -> Plot:
    seen = seen_quantiles(result)
    period = 1 / (1 - seen["quantile"].values)

    def draw(figure: "Figure") -> None:
        labels = {"eue": "Unserved energy in a year, MWh", "lolh": "Hours of lost load in a year"}
        for axes, (name, label) in zip(figure.subplots(1, 2), labels.items(), strict=True):
            values = seen[f"{name}_quantile"].values
            error = seen[f"{name}_quantile_stderr"].values
            reach, is_unsure = NORMAL_95 * np.nan_to_num(error), np.isnan(error)
            style: dict[str, Any] = {"color": charts.RED, "marker": "o", "markersize": 4}
            axes.errorbar(period, values, reach, elinewidth=0.8, **style)
            unsure = (period[is_unsure], values[is_unsure])
            axes.plot(*unsure, linestyle="", markerfacecolor="white", zorder=3, **style)
            axes.axhline(float(result[name]), color=charts.INK, linewidth=0.8, linestyle="--")
            axes.set_xscale("log")
            charts.plain_log_ticks(axes.xaxis)
            axes.set_ylim(bottom=0)
            dress(axes, "Exceeded once in so many years", label)

    caption = "How bad a bad year is. Whiskers are 95 % intervals; a hollow point rests on too few "
    caption += "years to have one. The dashed line is the mean of all years."
    title = "The spread between years"
    return Plot(name="years", title=title, caption=caption, draw=draw, height_in=2.8)
