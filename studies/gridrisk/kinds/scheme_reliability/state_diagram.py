"""Drawing a Markov model: its states on a ring, and an arrow for each transition."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from gridrisk.kinds.scheme_reliability.summary import number
from gridrisk.report.charts import BLUE, INK, RED, SMALL, literal
from gridrisk.report.content import Plot

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BEND, _ALONG = 0.13, np.linspace(0, 1, 61)[:, None]
_HALF_WIDTH_IN, _MARGIN_IN = 2.7, 0.55


def state_diagram(name: str, model: str, diagram: Mapping[str, Any]) -> Plot:
    count = len(diagram["names"])
    half_height_in = 0.1 if count < 3 else 0.6 + 0.16 * count
    angles = np.pi - 2 * np.pi * np.arange(count) / count
    places = np.column_stack([_HALF_WIDTH_IN * np.cos(angles), half_height_in * np.sin(angles)])

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        reach = half_height_in + _MARGIN_IN
        axes.set(xlim=(-3.9, 3.9), ylim=(-reach, reach), aspect="equal")
        axes.set_axis_off()
        centred: dict[str, Any] = {"ha": "center", "va": "center", "color": INK}
        boxes = []
        for at, (x, y) in enumerate(places):
            fill, edge = ("#fbe4d8", RED) if diagram["has_failed"][at] else ("#e3f0f8", BLUE)
            frame = {"boxstyle": "round,pad=0.5", "facecolor": fill, "edgecolor": edge}
            text = f"{literal(diagram['names'][at], 24)}\n{number(diagram['probabilities'][at], 5)}"
            boxes.append(axes.text(x, y, text, fontsize=SMALL, bbox=frame, **centred))
        for start, end, per_year, is_test in diagram["arrows"]:
            arrow = {
                "arrowstyle": "-|>",
                "color": "#6b7783",
                "linestyle": "--" if is_test and not per_year else "-",
                "connectionstyle": f"arc3,rad={_BEND}",
                "patchA": boxes[start].get_bbox_patch(),
                "patchB": boxes[end].get_bbox_patch(),
            }
            axes.annotate("", tuple(places[end]), tuple(places[start]), arrowprops=arrow)
        # After all arrows, so that none is drawn over a label.
        spots = _label_spots(places, [(start, end) for start, end, *_ in diagram["arrows"]])
        for (x, y), (*_, per_year, is_test) in zip(spots, diagram["arrows"], strict=True):
            rate = f"{per_year:,.0f}" if per_year >= 1000 else f"{per_year:.3g}"
            label = ", ".join([rate] * (per_year > 0) + ["test"] * is_test)
            frame = {"boxstyle": "square,pad=0.1", "facecolor": "white", "edgecolor": "none"}
            axes.text(x, y, label, fontsize=SMALL - 1, bbox=frame, **centred)

    caption = "Each box has its mean probability, and is red if it is a failure. Rates are a year."
    if diagram["is_grouped"]:
        caption += (
            " The states are too many to draw, so each box is a group of them, and each rate gives "
            "the flow between two groups, tests included."
        )
    height_in = 2 * (half_height_in + _MARGIN_IN) + 0.1
    return Plot(
        name=name, title=f"The states of {model}", caption=caption, draw=draw, height_in=height_in
    )


def _arc(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Points of the curve that Matplotlib's arc3 draws."""
    across = end - start
    control = (start + end) / 2 + _BEND * np.array([across[1], -across[0]])
    return (1 - _ALONG) ** 2 * start + 2 * _ALONG * (1 - _ALONG) * control + _ALONG**2 * end


def _label_spots(places: np.ndarray, arrows: list[tuple[int, int]]) -> list[np.ndarray]:
    """On each arrow, where it is furthest from boxes, other arrows and earlier labels."""
    arcs, spots = [_arc(places[start], places[end]) for start, end in arrows], list[np.ndarray]()

    def room(points: np.ndarray, things: Any, half_size_in: tuple[float, float]) -> np.ndarray:
        apart = abs(points[:, None] - np.reshape(things, (-1, 2))) / half_size_in
        return apart.max(axis=2).min(axis=1, initial=2)

    for at, arc in enumerate(arcs):
        clear = room(arc, arcs[:at] + arcs[at + 1 :], (0.22, 0.08))
        is_free = np.minimum(room(arc, places, (0.9, 0.36)), room(arc, spots, (0.45, 0.15))) >= 1
        spots.append(arc[np.argmax(clear + 3 * is_free - abs(_ALONG[:, 0] - 0.45) / 2)])
    return spots
