"""The report of a protection result: its answer, plots and tables."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import xarray as xr

from gridrisk.kinds.protection.summary import (
    COUNTS,
    HEADINGS,
    most_blamed,
    per_cent,
    scope,
    verdict,
)
from gridrisk.kinds.protection.variables import OVERALL
from gridrisk.kinds.stored_logic import stored_logic
from gridrisk.report.charts import BLUE, curve, dress, ranking
from gridrisk.report.content import Plot, Report, Source, Table, tabulate
from gridrisk.report.logic_tree import tree_plot
from gridrisk.report.summary import shown
from gridrisk_tasks.protection.estimates import INDICES
from gridrisk_tasks.protection.scheme import STRUCTURES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_TREES, _FALSE = 10, ("false_opening", "false_closing")
_BLAMED = {
    "component": "Components",
    "mode": "Failure modes",
    "component_mode": "Modes of components",
}


def report(source: Source) -> Report:
    result = source.result
    tables = {table.name: table for table in _tables(result)}
    plots = [*_over_time(result), *_blame(tables), *_trees(result)]
    if source.is_point:
        return Report(answer=[], plots=plots, tables=list(tables.values()))
    answer = [*_answer(result), *verdict(result)]
    return Report(answer=answer, plots=plots, tables=list(tables.values()), scope=[scope(result)])


def _answer(result: xr.Dataset) -> Iterator[str]:
    told = [
        f"{name} is {per_cent(result, OVERALL + name)} %"
        for name in INDICES
        if result[OVERALL + name].notnull()
    ]
    yield f"Over the whole study, {', '.join(told)}."
    if result.overall_fault_clearance.notnull():
        yield f"It clears {per_cent(result, 'overall_fault_clearance')} % of the zone's faults."
    if result.sizes["period"] > 1 and result.reliability.notnull().all():
        first, last = (per_cent(result.isel(period=at), "reliability") for at in (0, -1))
        yield f"Reliability is {first} % in the first period, and {last} % in the last."
    if result.overall_failure_frequency > 0:
        part, mode = (most_blamed(result, dim)[0] for dim in ("component", "mode"))
        yield (
            f"The scheme fails {shown(result, 'overall_failure_frequency')} times a year. Most to "
            f"blame are the component {part.component.item()}, with "
            f"{per_cent(part, 'component_share')} %, and the mode {mode['mode'].item()}, with "
            f"{per_cent(mode, 'mode_share')} %."
        )


def _tables(result: xr.Dataset) -> Iterator[Table]:
    indices = HEADINGS | ({"cost": "Cost"} if result.overall_cost else {})
    overall = {OVERALL + name: told for name, told in indices.items()}
    yield tabulate(result, "overall", "The whole study", overall | {"target_verdict": "Target"})
    period = {"period": "Period"}
    if result.period_years != 1:
        period["period_end_years"] = "Ends after"
    yield tabulate(result, "periods", "By period", period | indices)
    others = {
        "call_to_open_frequency": "Calls to open",
        "call_to_close_frequency": "Calls to close",
        "maintenance_frequency": "Maintained",
        "repair_frequency": "Repairs",
    }
    yield tabulate(result, "events", "Events a year", {"period": "Period"} | COUNTS | others)
    for dim, title in _BLAMED.items():
        headings = {
            dim: dim.rpartition("_")[2].capitalize(),
            f"{dim}_share": "Share",
            f"{dim}_failure_frequency": "Failures",
        }
        title += ", by the failures that they are blamed for"
        yield tabulate(result, f"{dim}s", title, headings, [f"{dim}_share"])


def _over_time(result: xr.Dataset) -> list[Plot]:
    def draw(figure: "Figure") -> None:
        for axes, name in zip(figure.subplots(2, 2).flat, INDICES, strict=True):
            curve(axes, result.period.values, result, name, color=BLUE)
            dress(axes, "Period", name.capitalize())
            axes.locator_params(axis="x", integer=True)
            axes.ticklabel_format(axis="y", useOffset=False)

    if result.sizes["period"] == 1:
        return []
    caption = "Every component is sound at the start. Bands are 95 % intervals."
    return [Plot(name="periods", title="The indices", caption=caption, draw=draw, height_in=4.4)]


def _blame(tables: dict[str, Table]) -> Iterator[Plot]:
    caption = "Failures to open or close, and false openings and closings, count alike."
    for dim, title in _BLAMED.items():
        yield from ranking(
            tables[f"{dim}s"], f"{dim}_failure_frequency", f"{dim}s", f"{title} to blame", caption
        )


def _trees(result: xr.Dataset) -> Iterator[Plot]:
    parts = [result.isel(component=at) for at in range(result.sizes["component"])]
    notes = {
        at.component.item(): f"{100 * float(at.component_share):.2g} %"
        for at in parts
        if at.component_share > 0
    }
    logic = stored_logic(result)
    inner = set(logic.inputs.tolist())
    # One that is part of another is drawn there.
    tops = [name for name, node in logic.outputs.items() if node not in inner or name == "opening"]
    tops.sort(key=lambda name: (*STRUCTURES, name).index(name))
    for number, name in enumerate(tops[:_MOST_TREES], start=1):
        plot = tree_plot(logic, name, f"tree_{name if name in STRUCTURES else number}", notes)
        title = f"What brings a {name.replace('_', ' ')}" if name in _FALSE else plot.title
        caption = f"{plot.caption} Figures are shares in all failures of the scheme."
        yield replace(plot, title=title, caption=caption)
