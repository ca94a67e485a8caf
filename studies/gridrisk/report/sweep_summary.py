"""The summary of a sweep: the headline at each point, then its change from the first."""

from collections.abc import Sequence

import xarray as xr

from gridrisk.errors import counted
from gridrisk.queries.figures import STDERR, headline
from gridrisk.report.narrowing import narrowed
from gridrisk.report.points import Point, sweep_points
from gridrisk.report.summary import Summary, SummaryTable, with_error
from gridrisk.report.sweep_choice import choice_summary
from gridrisk.report.sweep_curves import curves_summary
from gridrisk.report.sweep_table import cautions, headline_table

_MOST_ROWS = 24


def sweep_summary(result: xr.Dataset) -> Summary:
    points = sweep_points(result)
    shown = points[:_MOST_ROWS]
    return [
        _opening(result, len(points)),
        *_tables(result, shown, as_change=False),
        *(_tables(result, shown, as_change=True) if len(shown) > 1 else []),
        *curves_summary(result),
        *choice_summary(result),
        *cautions(result),
    ]


def _opening(result: xr.Dataset, points: int) -> str:
    figures, told = headline(result), [f"A sweep of {counted(points, 'point')}."]
    if points > _MOST_ROWS:
        told.append(f"The first {_MOST_ROWS} are shown.")
    units = {each["variable"]: result[each["variable"]].attrs["units"] for each in figures}
    if named := [f"{name} in {unit}" for name, unit in units.items() if unit != "1"]:
        told.append(f"Units: {', '.join(named)}.")
    told += dict.fromkeys(f"@ gives the {dim}." for each in figures for dim in each["at"])
    return " ".join([*told, "gridrisk query has the rest."])


def _tables(result: xr.Dataset, points: Sequence[Point], as_change: bool) -> list[SummaryTable]:
    table, dims = headline_table(result, points, as_change), result.attrs["sweep"]
    rows = [
        [
            str(row[name]) if name in dims else _cell(row[name], row.get(name + STDERR), as_change)
            for name in table.columns
        ]
        for row in table.rows.to_dict("records")
    ]
    title = "Change from the first" if as_change else "At each point"
    return narrowed(
        SummaryTable(
            title=title, headers=list(table.columns), rows=rows, text_columns=range(len(dims))
        )
    )


def _cell(value: float, error: float | None, is_signed: bool) -> str:
    text = f"{value:,}" if isinstance(value, int) else with_error(value, error)
    return f"+{text}" if is_signed and value > 0 else text
