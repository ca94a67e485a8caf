"""The report of a sweep: its points side by side."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from gridrisk.errors import counted
from gridrisk.queries.figures import STDERR, difference, family, headline, unlike
from gridrisk.report.charts import SMALL, bars, dress, literal
from gridrisk.report.content import Column, Plot, Report, Table
from gridrisk.report.points import point_name, sweep_points
from gridrisk.report.shared import figure_header
from gridrisk.report.summary import with_error
from gridrisk.report.sweep_choice import choice_tables, choice_told
from gridrisk.report.sweep_curves import curves_plots

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PLOTTED, _MOST_SHOWN, _MOST_TOLD = 24, 100, 4


def sweep_report(result: xr.Dataset) -> Report:
    names = [point_name(result, point) for point in sweep_points(result)]
    values, changes = _table(result, as_change=False), _table(result, as_change=True)
    figures = [figure_header(each) for each in headline(result)]
    caption = "Whiskers, where there are any, are 95 % intervals."
    if len(names) > _MOST_PLOTTED:
        caption += f" The first {_MOST_PLOTTED} of {len(names):,} points are shown."
    return Report(
        answer=[
            f"This study compares {counted(len(names), 'case')}. "
            f"The first is \u201c{names[0]}\u201d.",
            *choice_told(result),
            *(_extremes(values, each, names) for each in figures[:_MOST_TOLD]),
            *unlike(result),
        ],
        plots=curves_plots(result)
        + [
            _side_by_side(table, figures, own[:_MOST_PLOTTED], caption)
            for table, own in ((values, names), (changes, names[1:]))
            if figures and own
        ],
        tables=[values, changes, *choice_tables(result)],
    )


def at_point(result: xr.Dataset, point: dict[str, int]) -> xr.Dataset:
    """Without the branches, buses and rows that only other points have."""
    own = result.isel(point, drop=True).load()
    for dim in list(own.dims):
        held = [
            (each.notnull() if each.dtype.kind == "f" else each != "").any(set(each.dims) - {dim})
            for each in own.data_vars.values()
            if dim in each.dims and each.dtype.kind in "fTOU"
        ]
        if held:
            own = own.isel({dim: np.any(held, axis=0)})
    return own.drop_attrs(deep=False).assign_attrs(
        {key: value for key, value in result.attrs.items() if key != "sweep"}
    )


def _table(result: xr.Dataset, as_change: bool) -> Table:
    points = sweep_points(result)
    shown = points[1:] if as_change else points
    rows = {dim: [result[dim].values.item(p[dim]) for p in shown] for dim in points[0]}
    columns = {dim: Column(dim.capitalize(), meaning="what is swept") for dim in rows}
    for each in headline(result):
        data, name = family(result, each["variable"]).sel(each["at"]).load(), figure_header(each)
        first, own = data.isel(points[0], drop=True), [data.isel(p, drop=True) for p in shown]
        if as_change:
            own = [
                difference(first, x, p.get("seed", 0) == 0) for x, p in zip(own, shown, strict=True)
            ]
        rows[name] = [x.value.item() for x in own]
        if "error" in data:
            # A point that was not sampled holds NaN for its error.
            rows[name + STDERR] = [x.error.fillna(0).item() for x in own]
        columns[name] = _column(result, each)
    return Table(
        name="changes" if as_change else "cases",
        title="Change from the first case" if as_change else "The cases side by side",
        rows=pd.DataFrame(rows),
        columns=columns,
        most_shown=_MOST_SHOWN,
    )


def _column(result: xr.Dataset, figure: dict[str, Any]) -> Column:
    attrs = result[figure["variable"]].attrs
    meaning = attrs["long_name"]
    for dim, label in figure["at"].items():
        where = f"{label:g}" if isinstance(label, float) else label
        meaning += f", at {dim.replace('_', ' ')} {where}{_units(result[dim].attrs['units'])}"
    return Column(meaning[0].upper() + meaning[1:], attrs["units"], meaning)


def _units(units: str) -> str:
    return "" if units == "1" else f" {units}"


def _extremes(table: Table, figure: str, names: Sequence[str]) -> str:
    values, errors, column = (
        table.rows[figure],
        table.rows.get(figure + STDERR),
        table.columns[figure],
    )

    def told(at: int) -> str:
        text = with_error(values[at], None if errors is None else errors[at])
        return (f"{values[at]:,}" if values.dtype.kind == "i" else text) + _units(column.units)

    if values.isna().all():
        return f"{column.heading}: not found in any case."
    if values.notna().all() and np.allclose(values, values[0], rtol=1e-9, atol=0):
        return f"{column.heading}: {told(0)} in every case."
    others = [
        f"{word} in \u201c{names[at]}\u201d, {told(at)}"
        for word, at in (("least", values.idxmin()), ("most", values.idxmax()))
        if at
    ]
    return f"{column.heading}: {'; '.join([f'{told(0)} in the first case', *others])}."


def _side_by_side(table: Table, figures: Sequence[str], names: Sequence[str], caption: str) -> Plot:
    rows, lines = table.rows.head(len(names)), (len(figures) + 1) // 2

    def draw(figure: "Figure") -> None:
        for at, name in enumerate(figures):
            axes, column = (
                figure.add_subplot(lines, min(len(figures), 2), at + 1),
                table.columns[name],
            )
            bars(axes, names, rows[name], rows.get(name + STDERR))
            dress(axes, _units(column.units).strip(), grid="x")
            axes.set_title(literal(column.heading, 58), fontsize=SMALL - 0.5)
            axes.tick_params(labelleft=at % 2 == 0)

    height_in = lines * (1.0 + 0.25 * len(names))
    return Plot(name=table.name, title=table.title, caption=caption, draw=draw, height_in=height_in)
