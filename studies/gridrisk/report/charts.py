"""The marks that plots are made of. Matplotlib is imported only when one is drawn."""

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from gridrisk.queries.figures import STDERR
from gridrisk.report.content import Plot, Table, has
from gridrisk.report.summary import printable, with_error

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which the colour-blind can tell apart.
COLOURS = BLUE, RED, GREEN, ORANGE, PURPLE, SKY = (
    *("#0072b2", "#d55e00", "#009e73"),
    *("#e69f00", "#cc79a7", "#56b4e9"),
)
INK, GREY = "#1c2733", "#aab2bb"
SMALL = 8
NORMAL_95 = 1.96
_MOST_BARS, _LONGEST_LABEL = 10, 30


def literal(text: object, width: int = _LONGEST_LABEL) -> str:
    """A user's name, on two lines at most, which Matplotlib will not take for mathematics."""
    lines = textwrap.wrap(printable(str(text)), width, break_on_hyphens=False)
    return ("\n".join(lines[:2]) + "\u2026" * (len(lines) > 2)).replace("$", r"\$")


def dress(axes: "Axes", x: str = "", y: str = "", grid: Any = "both") -> None:
    axes.set_xlabel(x, fontsize=SMALL + 1)
    axes.set_ylabel(y, fontsize=SMALL + 1)
    axes.tick_params(which="both", labelsize=SMALL, color=GREY)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(GREY)
    axes.set_axisbelow(True)
    if grid:
        axes.grid(axis=grid, color="#e8ebee", linewidth=0.6)


def plain_log_ticks(axis: Any) -> None:
    """Plain numbers, at 1, 2 and 5 where powers of ten alone would be too few."""
    from matplotlib.ticker import LogLocator, NullLocator

    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(lambda x, _: f"{x:,.0f}" if x >= 1 else f"{x:g}")


def errors_of(result: xr.Dataset, name: str) -> np.ndarray | None:
    return result[name + STDERR].values if has(result, name + STDERR) else None


def curve(axes: "Axes", x: np.ndarray, result: xr.Dataset, name: str, **style: Any) -> None:
    """A variable, in the band of its 95 % interval if it was sampled."""
    values = result[name].values
    style = {"marker": "o" if len(x) < 8 else "", "markersize": 3, **style}
    (line,) = axes.plot(x, values, **style)
    if (error := errors_of(result, name)) is not None:
        low, high = (values - NORMAL_95 * error).clip(min=0), values + NORMAL_95 * error
        if np.isfinite(high).sum() == 1:
            axes.vlines(x, low, high, color=line.get_color())
        axes.fill_between(x, low, high, color=line.get_color(), alpha=0.2, linewidth=0)


def bars(axes: "Axes", labels: Any, values: Any, errors: Any = None, colour: str = BLUE) -> None:
    """From the top down, each with its figure, and with its 95 % interval if it has errors."""
    values, place = np.asarray(values, dtype=float), np.arange(len(values))
    errors = np.full(len(values), np.nan) if errors is None else np.asarray(errors, dtype=float)
    reach = NORMAL_95 * np.nan_to_num(errors)
    axes.barh(place, values, height=0.65, color=colour)
    if (is_sampled := reach > 0).any():
        own = (values[is_sampled], place[is_sampled])
        axes.errorbar(*own, xerr=reach[is_sampled], fmt="none", ecolor=INK, elinewidth=1, capsize=2)
    ends = np.nan_to_num(values + reach).clip(min=0)
    for at, value, error, end in zip(place, values, errors, ends, strict=True):
        is_count = value.is_integer() and not error > 0
        axes.annotate(
            f"{value:,.0f}" if is_count else with_error(value, error),
            (end, at),
            xytext=(4, 0),
            textcoords="offset points",
            va="center",
            fontsize=SMALL,
        )
    low, high = min(np.nan_to_num(values - reach).min(), 0), ends.max()
    axes.set_xlim(low, high + (0.45 if is_sampled.any() else 0.25) * (high - low or 1))
    axes.set_ylim(len(values) - 0.4, -0.6)
    axes.set_yticks(place, [literal(label) for label in labels])
    axes.locator_params(axis="x", nbins=4)
    axes.ticklabel_format(axis="x", scilimits=(-4, 6))
    axes.xaxis.get_offset_text().set_fontsize(SMALL)


def ranking(table: Table, column: str, name: str, title: str, caption: str) -> list[Plot]:
    """The rows with the most of `column`, by the table's first. No plot if none has any."""
    if column not in table.rows or not (table.rows[column] > 0).any():
        return []
    rows = table.rows[table.rows[column] > 0].nlargest(_MOST_BARS, column)
    described, errors = table.columns[column], rows.get(column + STDERR)

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        bars(axes, rows.iloc[:, 0], rows[column], errors)
        dress(axes, f"{described.heading} ({described.units})", grid="x")

    caption += "" if errors is None else " Whiskers are 95 % intervals."
    height_in = 0.7 + 0.26 * len(rows)
    return [Plot(name=name, title=title, caption=caption, draw=draw, height_in=height_in)]


def nothing_to_show(axes: "Axes", why: str) -> None:
    axes.text(0.5, 0.5, why, ha="center", va="center", color=INK, transform=axes.transAxes)
    axes.set_axis_off()
