"""The parts of a summary that every kind gets."""

from typing import Any

import numpy as np
import xarray as xr

from gridrisk.errors import counted
from gridrisk.queries.figures import difference, family, headline, unlike
from gridrisk.report.narrowing import narrowed
from gridrisk.report.points import point_labels, sweep_points
from gridrisk.report.summary import Summary, SummaryTable, with_error
from gridrisk.report.sweep_choice import choice_summary
from gridrisk.report.sweep_curves import curves_summary

_MOST_ROWS = 24


def sweep_summary(result: xr.Dataset) -> Summary:
    """The headline at each point, then its change from the first point."""
    dims, figures, points = result.attrs["sweep"], headline(result), sweep_points(result)
    families = [family(result, each["variable"]).sel(each["at"]).load() for each in figures]
    headers = [*dims, *(figure_header(each) for each in figures)]

    def table(title: str, rows: list[dict[str, int]], as_change: bool) -> SummaryTable:
        def cell(data: xr.Dataset, point: dict[str, int]) -> str:
            own = data.isel(point, drop=True)
            if as_change:
                own = difference(data.isel(points[0], drop=True), own, point.get("seed", 0) == 0)
            text = with_error(float(own.value), float(own.error) if "error" in own else None)
            text = f"{int(own.value):,}" if own.value.dtype.kind in "iu" else text
            return f"+{text}" if as_change and own.value > 0 else text

        return SummaryTable(
            title=title,
            headers=headers,
            rows=[
                point_labels(result, point) + [cell(data, point) for data in families]
                for point in rows
            ],
            text_columns=range(len(dims)),
        )

    shown = points[:_MOST_ROWS]
    units = {each["variable"]: result[each["variable"]].attrs["units"] for each in figures}
    told = [f"Units: {', '.join(f'{n} in {u}' for n, u in units.items() if u != '1') or 'none'}."]
    told += [f"@ gives the {dim}." for dim in {dim: None for each in figures for dim in each["at"]}]
    rest = f" The first {_MOST_ROWS} are shown." if len(points) > _MOST_ROWS else ""
    return [
        " ".join(
            [
                f"A sweep of {counted(len(points), 'point')}.{rest}",
                *told,
                "gridrisk query has the rest.",
            ]
        ),
        *narrowed(table("At each point", shown, as_change=False)),
        *(narrowed(table("Change from the first", shown[1:], as_change=True)) if shown[1:] else []),
        *curves_summary(result),
        *choice_summary(result),
        *unlike(result),
    ]


def precision_reached(result: xr.Dataset) -> Summary:
    if not (stages := result.attrs.get("precision")):
        return []
    missed = [stage for stage in stages if not stage["is_met"]]
    worst = max(
        missed or stages, key=lambda stage: np.inf if stage["reached"] is None else stage["reached"]
    )
    reached = (
        "no event was seen"
        if worst["reached"] is None
        else f"the standard error is {worst['reached']:.2%}"
    )
    verdict = "not met" if missed else "met"
    return [
        f"The precision of {worst['target']:.2%} was {verdict}: "
        f"after {counted(worst['cases'], 'case')}, {reached}."
    ]


def figure_header(figure: dict[str, Any]) -> str:
    labels = [
        f"{label:g}" if isinstance(label, float) else str(label) for label in figure["at"].values()
    ]
    return "@".join([figure["variable"], *labels])
