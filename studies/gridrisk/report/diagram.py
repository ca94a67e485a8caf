"""A diagram of the grid, or of the neighbourhood of its worst branches, coloured by risk."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from gridrisk.report.charts import GREY, INK, SMALL, literal, plain_log_ticks
from gridrisk.report.content import Plot

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SEEDS, _DECADES = 10, 4
_BRANCH_COLOURS = ("#f7d060", "#f08a24", "#d1261c", "#6b0018")
_BUS_COLOURS = ("#e3eef8", "#9cc6e6", "#3f8fcb", "#0b4583")


@dataclass(frozen=True, eq=False)
class Shading:
    values: pd.Series
    """By branch label or bus number. NaN is what was not assessed."""
    meaning: str
    is_log: bool = True

    def worst(self) -> list[Any]:
        return self.values[self.values > 0].nlargest(_SEEDS).index.tolist()


def grid_diagram(branches: Shading, buses: Shading, loading: pd.Series | None = None) -> Plot:
    """Where no branch has any risk, they are coloured by their `loading`, in per cent."""
    from gridrisk.report import layout

    grid, at_risk = layout.graph_of(branches.values.index), branches.worst()
    buses = replace(buses, values=buses.values.rename(str))
    parts, title, caption = [grid], "The grid, coloured by risk", ""
    if not at_risk and loading is not None and loading.max() > 0:
        branches = Shading(loading, "Branch: highest loading, %", is_log=False)
        caption = "No branch carries any risk, so their colour is their highest loading. "
    if len(grid) > layout.MOST_BUSES:
        choices: dict[str, list[Any]] = {
            "worst branches": [layout.ends(label) for label in at_risk],
            "worst buses": [(bus,) for bus in buses.worst() if bus in grid],
            "most loaded branches": [layout.ends(label) for label in branches.worst()],
            "best-connected bus": [(max(grid, key=grid.degree),)],
        }
        around = next(name for name, seeds in choices.items() if seeds)
        # The last panel may have a row to itself.
        parts = sorted(layout.neighbourhoods(grid, choices[around]), key=len)
        title = f"The grid around its {around}"
        caption += f"{sum(map(len, parts))} of {len(grid):,} buses are shown. "
    caption += "Positions follow the connections, not the map. Grey branches and white buses have "
    caption += f"no risk, or under 1/{10**_DECADES:,} of the worst."
    caption += " Dashed branches were not monitored." if branches.values.isna().any() else ""

    def draw(figure: "Figure") -> None:
        cells = figure.add_gridspec((len(parts) + 1) // 2, 2)
        panels = [figure.add_subplot(cells[at]) for at in range(len(parts) - 1)]
        panels.append(figure.add_subplot(cells[-1, (len(parts) - 1) % 2 :]))
        scales = [
            _Scale(figure, panels, *each)
            for each in ((branches, _BRANCH_COLOURS, "right"), (buses, _BUS_COLOURS, "bottom"))
        ]
        for axes, part in zip(panels, parts, strict=True):
            _draw_part(axes, part, layout.positions(part), *scales)
            axes.set(xticks=[], yticks=[])
            axes.spines[:].set(color="#dde2e7", visible=len(parts) > 1)

    height_in = 5.0 if len(parts) < 3 and len(parts[-1]) < 40 else 6.6
    return Plot(name="grid", title=title, caption=caption, draw=draw, height_in=height_in)


class _Scale:
    """From a branch or bus to its place between the least and the worst, with a colour bar."""

    def __init__(
        self, figure: "Figure", panels: Any, shading: Shading, colours: Any, side: str
    ) -> None:
        from matplotlib.cm import ScalarMappable
        from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize

        self.colour = LinearSegmentedColormap.from_list("risk", colours)
        self.level: dict[str, float] = {}
        self.unknown = set(shading.values.index[shading.values.isna()])
        if not (top := shading.values.max()) > 0:
            return
        kept = shading.values[shading.values >= top / 10**_DECADES]
        norm = LogNorm(min(kept.min(), top / 10), top) if shading.is_log else Normalize(0, top)
        self.level = dict(zip(kept.index, norm(kept.to_numpy()).tolist(), strict=True))
        bar = figure.colorbar(
            ScalarMappable(norm, self.colour),
            ax=panels,
            location=side,
            shrink=0.6,
            aspect=35,
            pad=0.02,
        )
        bar.set_label(shading.meaning, fontsize=SMALL)
        bar.ax.tick_params(which="both", labelsize=SMALL)
        if shading.is_log:
            plain_log_ticks(bar.ax.yaxis if side == "right" else bar.ax.xaxis)
        bar.ax.spines[:].set_visible(False)


def _draw_part(axes: "Axes", part: Any, place: Any, branches: _Scale, buses: _Scale) -> None:
    for start, end, label in sorted(part.edges(keys=True)):
        circuits, level = sorted(part[start][end]), branches.level.get(label)
        one, other = (place[bus] for bus in sorted((start, end)))
        # Parallel circuits bow apart.
        bow = (circuits.index(label) - (len(circuits) - 1) / 2) * 0.3 / max(len(circuits) - 1, 1)
        bow = bow or _dodge(one, other, np.array(list(place.values())))
        along = np.linspace(0, 1, 9 if bow else 2)[:, None]
        across = (other - one)[::-1] * [1, -1]
        axes.plot(
            *(one + along * (other - one) + 2 * along * (1 - along) * bow * across).T,
            color=GREY if level is None else branches.colour(level),
            linewidth=1 if level is None else 1.5 + 3 * level,
            linestyle="--" if label in branches.unknown else "-",
            zorder=1 + (level or 0),
        )
    for bus, (x, y) in place.items():
        if not bus.isdecimal():  # The star point of a transformer.
            axes.plot(x, y, "o", color=INK, markersize=3)
            continue
        level = buses.level.get(bus)
        fill = "white" if level is None else buses.colour(level)
        axes.text(
            x,
            y,
            literal(bus),
            ha="center",
            va="center",
            fontsize=SMALL if len(place) < 40 and len(bus) < 4 else SMALL - 2,
            color="white" if (level or 0) > 0.6 else INK,
            bbox={"boxstyle": "round,pad=0.25", "fc": fill, "ec": "#66727f", "lw": 0.6},
        )
    axes.margins(0.07)


def _dodge(one: np.ndarray, other: np.ndarray, buses: np.ndarray) -> float:
    """The bow that takes a branch round a bus in its way, at which it would seem to end."""
    step = other - one
    along, aside = (np.array([step, step[::-1] * [1, -1]]) @ (buses - one).T) / (step @ step)
    in_way = aside[(along > 0.1) & (along < 0.9) & (np.abs(aside) < 0.06)]
    return -float(np.copysign(0.3, in_way[0])) if len(in_way) else 0.0
