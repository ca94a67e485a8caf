"""The report of a sweep: its points side by side."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from gridrisk.errors import counted
from gridrisk.queries.figures import STDERR, headline
from gridrisk.report.charts import SMALL, bars, dress, literal
from gridrisk.report.content import Plot, Report, Table
from gridrisk.report.points import point_name, sweep_points
from gridrisk.report.summary import with_error
from gridrisk.report.sweep_choice import choice_tables, choice_told
from gridrisk.report.sweep_curves import curves_plots
from gridrisk.report.sweep_table import after_figure, cautions, figure_name, headline_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PLOTTED, _MOST_TOLD = 24, 4


def sweep_report(result: xr.Dataset) -> Report:
    points = sweep_points(result)
    names = [point_name(result, point) for point in points]
    values, changes = (headline_table(result, points, as_change) for as_change in (False, True))
    figures = [figure_name(each) for each in headline(result)]
    caption = "Whiskers, where there are any, are 95 % intervals."
    if len(names) > _MOST_PLOTTED:
        caption += f" The first {_MOST_PLOTTED} of {len(names):,} points are shown."
    return Report(
        answer=[
            f"This study compares {counted(len(names), 'case')}. "
            f"The first is \u201c{names[0]}\u201d.",
            *choice_told(result),
            *(_extremes(values, each, names) for each in figures[:_MOST_TOLD]),
            *cautions(result),
        ],
        plots=curves_plots(result)
        + [
            _side_by_side(table, figures, own[:_MOST_PLOTTED], caption)
            for table, own in ((values, names), (changes, names[1:]))
            if figures and own
        ],
        tables=[values, changes, *choice_tables(result)],
    )


def _extremes(table: Table, figure: str, names: Sequence[str]) -> str:
    values, errors, column = (
        table.rows[figure],
        table.rows.get(figure + STDERR),
        table.columns[figure],
    )

    def told(at: int) -> str:
        text = with_error(values[at], None if errors is None else errors[at])
        return (f"{values[at]:,}" if values.dtype.kind == "i" else text) + after_figure(
            column.units
        )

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
            dress(axes, after_figure(column.units).strip(), grid="x")
            axes.set_title(literal(column.heading, 58), fontsize=SMALL - 0.5)
            axes.tick_params(labelleft=at % 2 == 0)

    height_in = lines * (1.0 + 0.25 * len(names))
    return Plot(name=table.name, title=table.title, caption=caption, draw=draw, height_in=height_in)
