"""The headline figures of a sweep, with a row for each point."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import xarray as xr

from gridrisk.queries.figures import STDERR, family, headline, unlike, unpaired
from gridrisk.report.content import Column, Table
from gridrisk.report.points import Point, change, swept_columns

_MOST_SHOWN = 100


def headline_table(result: xr.Dataset, points: Sequence[Point], as_change: bool) -> Table:
    """With `as_change`, the first of `points` has no row, and the others are less its figures."""
    first, shown = points[0], points[1:] if as_change else points
    rows = {dim: [result[dim].values.item(point[dim]) for point in shown] for dim in first}
    columns = swept_columns(result)
    for figure in headline(result):
        data = family(result, figure["variable"]).sel(figure["at"]).load()
        own = [change(data, first, each) if as_change else data.isel(each) for each in shown]
        rows[name := figure_name(figure)] = [each.value.item() for each in own]
        if "error" in data:
            # A point that was not sampled holds NaN for its error.
            rows[name + STDERR] = [each.error.fillna(0).item() for each in own]
        columns[name] = _column(result, figure)
    return Table(
        name="changes" if as_change else "cases",
        title="Change from the first case" if as_change else "The cases side by side",
        rows=pd.DataFrame(rows),
        columns=columns,
        most_shown=_MOST_SHOWN,
    )


def cautions(result: xr.Dataset) -> list[str]:
    """What a reader of the changes must know."""
    names = [figure["variable"] for figure in headline(result)]
    shares_draws = any(result.sizes[dim] > 1 for dim in result.attrs["sweep"] if dim != "seed")
    return [*unlike(result), *(unpaired(names, result) if shares_draws else [])]


def figure_name(figure: dict[str, Any]) -> str:
    """Such as `transmission_eue@100`."""
    return "@".join([figure["variable"], *map(_label, figure["at"].values())])


def after_figure(units: str) -> str:
    return "" if units == "1" else f" {units}"


def _label(label: object) -> str:
    return f"{label:g}" if isinstance(label, float) else str(label)


def _column(result: xr.Dataset, figure: dict[str, Any]) -> Column:
    attrs = result[figure["variable"]].attrs
    meaning = attrs["long_name"]
    for dim, label in figure["at"].items():
        meaning += f", at {dim.replace('_', ' ')} {_label(label)}{after_figure(result[dim].units)}"
    return Column(meaning[0].upper() + meaning[1:], attrs["units"], meaning)
