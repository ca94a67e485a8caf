"""The graph of interactions."""

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from gridrisk.report.charts import BLUE, GREY, INK, RED, SMALL, literal
from gridrisk.report.content import Plot, has
from gridrisk.report.summary import figure as as_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PAIRS, _MOST_SCHEMES, _BEND = 12, 12, 0.2
_COLUMNS = ("first", "second", "way", "frequency", "harmful_frequency")


def interaction_plot(result: xr.Dataset) -> list[Plot]:
    if not has(result, "interaction_frequency"):
        return []
    rows = result[[f"interaction_{name}" for name in _COLUMNS]].to_dataframe().dropna()
    rows = rows.set_axis(_COLUMNS, axis=1).sort_values([*_COLUMNS[:2:-1]], ascending=False)
    pairs = list(rows.groupby(["first", "second"], sort=False))[:_MOST_PAIRS]
    names = result.scheme.values[result.scheme_group.notnull().values].tolist()
    if len(names) > _MOST_SCHEMES:
        names = list(dict.fromkeys(name for pair, _ in pairs for name in pair))
    angles = np.pi + 2 * np.pi * np.arange(len(names)) / len(names)
    places = dict(zip(names, np.column_stack([np.cos(angles), -np.sin(angles)]), strict=True))

    def draw(figure: "Figure") -> None:
        axes, box = figure.subplots(), {"boxstyle": "round,pad=0.5", "fc": "white", "ec": GREY}
        nodes = {
            name: axes.text(x, y, literal(name, 16), ha="center", va="center", color=INK, bbox=box)
            for name, (x, y) in places.items()
        }
        for (first, second), own in pairs:
            colour = RED if own.harmful_frequency.any() else BLUE
            start = places[first]
            end = places[second]
            arrow = {"arrowstyle": "-|>", "color": colour, "lw": 1.5, "mutation_scale": 14}
            arrow |= {
                "patchA": nodes[first].get_bbox_patch(),
                "patchB": nodes[second].get_bbox_patch(),
            }
            axes.annotate(
                "", end, start, arrowprops=arrow | {"connectionstyle": f"arc3,rad={_BEND}"}
            )
            x, y = (start + end) / 2 + _BEND / 2 * (end - start)[::-1] * [1, -1]
            text = "\n".join(
                f"{row.way}: {as_figure(row.frequency, 2)}" for row in own.itertuples()
            )
            style: dict[str, Any] = {
                "ha": "center",
                "va": "center",
                "fontsize": SMALL - 1,
                "color": colour,
            }
            axes.text(x, y, text, bbox={"fc": "white", "ec": "none", "pad": 1.5}, **style)
        axes.set(xlim=(-1.3, 1.3), ylim=(-1.15, 1.15), aspect="equal")
        axes.set_axis_off()

    caption = (
        "An arrow leads from a scheme to one that it calls. It says what the first does, and how "
        "often a year. It is orange where the second can make things worse."
    )
    title = "Which scheme sets off which"
    return [Plot(name="interactions", title=title, caption=caption, draw=draw, height_in=4.2)]
