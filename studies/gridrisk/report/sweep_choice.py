"""Telling which point of a sweep is the cheapest that meets its target, and how sure that is."""

import pandas as pd
import xarray as xr

from gridrisk.errors import listed
from gridrisk.queries.figures import STDERR, family
from gridrisk.report.content import Column, Table
from gridrisk.report.points import (
    Point,
    change,
    point_labels,
    point_name,
    sweep_points,
    swept_columns,
)
from gridrisk.report.summary import Summary, SummaryTable, shown
from gridrisk.sweeps.choice import CHEAPEST, in_order

_TITLE = "Against the target, cheapest first"
_MOST_ROWS, _SURE_ERRORS = 24, 2


def choice_summary(result: xr.Dataset) -> Summary:
    if CHEAPEST not in result:
        return []
    points, cost = _by_cost(result), _cost_name(result)
    verdict = result.attrs["choice"]["verdict"]
    rows = [
        [
            *point_labels(result, point),
            shown(at, cost),
            at[verdict].item(),
            "<- cheapest" if at[CHEAPEST] else "",
        ]
        for place, (point, at) in enumerate(points)
        if place < _MOST_ROWS or at[CHEAPEST]
    ]
    dims = result.attrs["sweep"]
    table = SummaryTable(
        title=_TITLE,
        headers=[*dims, cost, "target", ""],
        rows=rows,
        text_columns=[*range(len(dims)), len(dims) + 1, len(dims) + 2],
    )
    return [table, " ".join(choice_told(result))]


def choice_tables(result: xr.Dataset) -> list[Table]:
    if CHEAPEST not in result:
        return []
    points, cost = _by_cost(result), _cost_name(result)
    dims, verdict = result.attrs["sweep"], result.attrs["choice"]["verdict"]
    headings = {cost: result[cost].attrs["long_name"].capitalize(), verdict: "Target"}
    headings[CHEAPEST] = "Cheapest that meets it"
    names = [name for name in (*dims, *headings, cost + STDERR) if name in points[0][1].variables]
    rows = pd.DataFrame({name: [at[name].item() for _, at in points] for name in names})
    columns = swept_columns(result)
    for name, heading in headings.items():
        columns[name] = Column(heading, result[name].units, result[name].long_name)
    return [Table(name="choice", title=_TITLE, rows=rows, columns=columns, most_shown=100)]


def choice_told(result: xr.Dataset) -> list[str]:
    if CHEAPEST not in result:
        return []
    choice, cost, points = result.attrs["choice"], _cost_name(result), _by_cost(result)

    def names(chosen: list[Point]) -> str:
        return listed(f"\u201c{point_name(result, point)}\u201d" for point in chosen)

    marked = [place for place, (_, at) in enumerate(points) if at[CHEAPEST]]
    # A dearer point's doubt cannot change the choice, unless the choice itself is in doubt.
    contenders = points[: marked[-1] + 1] if marked else points
    told = ["No case meets the target."]
    if marked:
        told = [f"The cheapest that meets the target is {names([points[p][0] for p in marked])}."]
    if cost != choice["least"][0]:
        told.append(f"Nothing has a price, so the cases are ranked by {cost}.")
    if unsure := [point for point, at in contenders if at[choice["unsure"]]]:
        told.append(f"The target is within the error of {names(unsure)}, so sample more.")
        sure = [p for p, at in points if at[choice["among"]] and not at[choice["unsure"]]]
        if sure and len(marked) == 1 and points[marked[0]][1][choice["unsure"]]:
            told.append(f"The cheapest that surely meets it is {names(sure[:1])}.")
    if len(marked) == 1:
        costs, best = family(result, cost).load(), points[marked[0]][0]
        close = []
        for point, at in points[marked[0] + 1 : marked[0] + _MOST_ROWS]:
            gap = change(costs, best, point)
            if at[choice["among"]] and gap.value <= _SURE_ERRORS * gap.get("error", 0):
                close.append(point)
        if close:
            told.append(f"It cannot be told from {names(close)} by {cost}.")
    return told


def _cost_name(result: xr.Dataset) -> str:
    least = result.attrs["choice"]["least"]
    return next((name for name in least if result[name].any()), least[0])


def _by_cost(result: xr.Dataset) -> list[tuple[Point, xr.Dataset]]:
    choice, points = result.attrs["choice"], sweep_points(result)
    names = [choice["among"], choice["verdict"], choice["unsure"], CHEAPEST]
    names += [name + end for name in choice["least"] for end in ("", STDERR)]
    small = result[[name for name in names if name in result]].load()
    return [(points[at], small.isel(points[at])) for at in in_order(result)]
