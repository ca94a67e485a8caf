"""The plots of a scheme-reliability result."""

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from gridrisk.kinds.scheme_reliability.state_diagram import state_diagram
from gridrisk.kinds.scheme_reliability.summary import number
from gridrisk.kinds.stored_logic import stored_logic
from gridrisk.report.charts import BLUE, COLOURS, GREY, INK, RED, SMALL, bars, dress, literal
from gridrisk.report.content import Plot, has
from gridrisk.report.logic_tree import tree_plot

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_DRAWN, _MOST_BARS = 6, 10
_LEVEL_COLOURS = ("#d9f0e3", "#fdf3c4", "#fbd3a3", "#f2a58f")


def plots(result: xr.Dataset) -> Iterator[Plot]:
    if has(result, "output_mw"):
        yield _rejection(result)
    if has(result, "cut_sets"):
        yield from _trees(result)
        yield from _importance(result.isel(model=np.argmax(result.cut_sets.notnull().values)))
    if has(result, "state_probability"):
        diagrams = list(json.loads(result.state_diagrams.item()).items())[:_MOST_DRAWN]
        for at, (model, diagram) in enumerate(diagrams):
            yield state_diagram(_numbered("states", at), model, diagram)
    if has(result, "failure_probability_in_time"):
        yield from _in_time(result)
    if has(result, "hazard_frequency"):
        yield _matrix(result)


def _numbered(name: str, at: int) -> str:
    return f"{name}_{at + 1}" if at else name


def _trees(result: xr.Dataset) -> Iterator[Plot]:
    """Of the tops that are not part of another."""
    logic, tops = stored_logic(result), result.model.values[result.cut_sets.notnull()].tolist()
    inner = set(
        logic.below(node for top in tops for node, _ in logic.inputs_of(logic.outputs[top]))
    )
    notes = {
        name: number(value, 2)
        for variable, dim in (("event_probability", "event"), ("failure_probability", "model"))
        for name, value in zip(result[dim].values, result[variable].values, strict=True)
    }
    for at, top in enumerate(
        [top for top in tops if logic.outputs[top] not in inner][:_MOST_DRAWN]
    ):
        yield tree_plot(logic, top, _numbered("tree", at), notes)


def _importance(top: xr.Dataset) -> Iterator[Plot]:
    shares = 100 * top.criticality.to_series().nlargest(_MOST_BARS)
    if not len(shares := shares[shares > 0]):
        return

    def draw(figure: "Figure") -> None:
        bars(axes := figure.subplots(), shares.index, shares)
        dress(axes, "Criticality (%)", grid="x")

    yield Plot(
        name="importance",
        title=f"What is to blame for {top.model.item()}",
        caption="The share of the failure probability that would go if the event could not happen. "
        "Events that fail together each get all of it, so shares may add up to over 100 %.",
        draw=draw,
        height_in=0.7 + 0.26 * len(shares),
    )


def _in_time(result: xr.Dataset) -> Iterator[Plot]:
    curves = result.failure_probability_in_time
    changing = np.flatnonzero(curves.max("time_h") > curves.min("time_h"))[:_MOST_DRAWN]
    if not len(changing):
        return

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        for colour, own in zip(COLOURS, (result.isel(model=at) for at in changing), strict=False):
            values = own.failure_probability_in_time
            marker = "o" if len(values) < 20 else ""
            label = " " + literal(own.model.item())  # A legend drops what starts with "_".
            axes.plot(
                own.time_h, values.where(values > 0), color=colour, label=label, marker=marker
            )
            axes.axhline(float(own.failure_probability), color=colour, linestyle=":", linewidth=1)
        peaks = curves[changing].max("time_h")
        if peaks.max() > 20 * peaks.min():
            axes.set_yscale("log")
            axes.set_ylim(float(peaks.min()) / 100, float(peaks.max()) * 2)
        else:
            axes.set_ylim(bottom=0)
        dress(axes, "Time (h)", "Probability of being failed")
        figure.legend(fontsize=SMALL, frameon=False, loc="outside right upper")

    caption = "From the start. A dotted line is the mean that the tables give."
    yield Plot(name="in_time", title="The probability in time", caption=caption, draw=draw)


def _rejection(result: xr.Dataset) -> Plot:
    def draw(figure: "Figure") -> None:
        risks, chances = figure.subplots(1, 2, sharex=True)
        outputs, arming_mw = result.output_mw, float(result.arming_output_mw)
        without, armed = result.rejection_cost_without_schemes, result.rejection_cost
        for name, own, colour in (("without", without, RED), ("with", armed, BLUE)):
            risks.plot(outputs, own.where(own > 0), color=colour, label=f"{name} the scheme")
        if (highest := float(np.maximum(armed, without).max())) > 0:
            risks.set_yscale("log")
            risks.set_ylim(highest / 1e4, highest * 2)
        if np.isfinite(arming_mw):
            risks.axvline(arming_mw, color=GREY, label=f"arm above {number(arming_mw)} MW")
        dress(risks, "Output (MW)", "Risk (cost a year)")
        worst = result.instability_probability.max("circuit")
        for at, fault in enumerate(result.fault_type.values):
            label = literal(fault.replace("_", " "))
            chances.plot(outputs, worst[:, at], color=COLOURS[at % len(COLOURS)], label=label)
        dress(chances, "Output (MW)", "Probability of instability")
        for axes in (risks, chances):
            axes.legend(fontsize=SMALL, frameon=False, loc="upper left")

    caption = (
        "Left, the expected cost of a year at each output. Right, the probability that a fault on "
        "the worst circuit puts the plant out of step if nothing is tripped."
    )
    return Plot(name="rejection", title="When to arm the scheme", caption=caption, draw=draw)


def _matrix(result: xr.Dataset) -> Plot:
    cells = np.array(result.matrix_level.values.tolist())
    rows, columns = result.likelihood.values.tolist(), result.consequence.values.tolist()
    # Levels are only names. The further up and right their cells lie, the worse they are.
    levels = sorted(np.unique(cells), key=lambda level: np.argwhere(cells == level).sum(1).mean())
    shades = np.linspace(0, len(_LEVEL_COLOURS) - 1, len(levels)).round().astype(int)
    places = list(
        zip(result.hazard_likelihood.values, result.hazard_consequence.values, strict=True)
    )

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        for (row, column), level in np.ndenumerate(cells):
            colour = _LEVEL_COLOURS[shades[levels.index(level)]]
            axes.bar(column, 0.96, 0.98, row - 0.48, color=colour)
            axes.text(column - 0.46, row - 0.42, literal(level), fontsize=SMALL - 2, color="#555")
            here = result.hazard.values[[each == (rows[row], columns[column]) for each in places]]
            names = (
                [literal(name, 20) for name in here] if len(here) < 3 else [f"{len(here)} hazards"]
            )
            style = {"fontsize": SMALL - 1, "color": INK, "weight": "bold"}
            axes.text(column, row + 0.08, "\n".join(names), style, ha="center", va="center")
        bounds = result.likelihood_min_frequency.values
        labels = [f"{literal(row)}\nfrom {low:g}" for row, low in zip(rows, bounds, strict=True)]
        axes.set_yticks(range(len(rows)), labels)
        axes.set_xticks(range(len(columns)), [literal(column, 16) for column in columns])
        axes.margins(0)
        dress(axes, "Consequence", "Frequency (a year)", grid=None)

    caption = "Each hazard is in the cell of its frequency and its consequence."
    height_in = 0.8 + 0.55 * len(rows)
    return Plot(
        name="risk_matrix", title="Risk matrix", caption=caption, draw=draw, height_in=height_in
    )
