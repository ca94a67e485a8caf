"""A protection result on one screen."""

import numpy as np
import xarray as xr

from gridrisk.errors import counted
from gridrisk.kinds.protection.variables import OVERALL
from gridrisk.queries.figures import STDERR
from gridrisk.report.summary import Summary, SummaryTable, shown, with_error
from gridrisk_tasks.protection.estimates import INDICES

_MOST_PERIODS, _MOST_BLAMED = 12, 6
HEADINGS = {name: name.capitalize() for name in INDICES} | {"fault_clearance": "Faults cleared"}
COUNTS = {
    "failure_to_open_frequency": "Failed to open",
    "uncleared_fault_frequency": "Of them, on faults",
    "failure_to_close_frequency": "Failed to close",
    "false_opening_frequency": "False openings",
    "false_closing_frequency": "False closings",
}


def summarise(result: xr.Dataset) -> Summary:
    return [scope(result), _indices(result), _counts(result), *_blame(result), *verdict(result)]


def scope(result: xr.Dataset) -> str:
    return (
        f"{counted(result.sizes['component'], 'component')} with "
        f"{counted(result.sizes['component_mode'], 'failure mode')}, all sound at the start. "
        f"{counted(int(result.runs), 'run')} of {float(result.years):g} years, in "
        f"{counted(result.sizes['period'], 'period')}."
    )


def per_cent(at: xr.Dataset, name: str) -> str:
    return with_error(100 * float(at[name]), 100 * float(at[name + STDERR]))


def _shown_periods(result: xr.Dataset) -> tuple[list[xr.Dataset], str]:
    count = result.sizes["period"]
    places = np.unique(np.linspace(0, count - 1, _MOST_PERIODS).round().astype(int))
    note = f" ({len(places)} of {count:,} periods)" if len(places) < count else ""
    return [result.isel(period=at) for at in places], note


def _indices(result: xr.Dataset) -> SummaryTable:
    periods, note = _shown_periods(result)
    rows = [(str(int(at.period)), *(per_cent(at, name) for name in HEADINGS)) for at in periods]
    if len(rows) > 1:
        rows.append(("All", *(per_cent(result, OVERALL + name) for name in HEADINGS)))
    return SummaryTable(
        title=f"The scheme, and the zone that it protects, in per cent{note}",
        headers=("Period", *HEADINGS.values()),
        rows=rows,
    )


def _counts(result: xr.Dataset) -> SummaryTable:
    periods, note = _shown_periods(result)
    names = [name for name in COUNTS if name != "false_closing_frequency" or result[name].any()]
    return SummaryTable(
        title=f"Events a year{note}",
        headers=("Period", *(COUNTS[name] for name in names)),
        rows=[(str(int(at.period)), *(shown(at, name) for name in names)) for at in periods],
    )


def most_blamed(result: xr.Dataset, dim: str) -> list[xr.Dataset]:
    share = result[f"{dim}_share"].values
    order = np.argsort(-share, kind="stable")[:_MOST_BLAMED]
    return [result.isel({dim: at}) for at in order if share[at] > 0]


def _blame(result: xr.Dataset) -> Summary:
    if not result.overall_failure_frequency > 0:
        return ["The scheme never failed."]
    failures = shown(result, "overall_failure_frequency")
    return [
        SummaryTable(
            title=f"{title} to blame for the {failures} failures a year",
            headers=(dim.capitalize(), "Share, %", "Failures a year"),
            rows=[
                (
                    at[dim].item(),
                    per_cent(at, f"{dim}_share"),
                    shown(at, f"{dim}_failure_frequency"),
                )
                for at in most_blamed(result, dim)
            ],
        )
        for dim, title in (("component", "The components most"), ("mode", "The modes"))
    ]


def verdict(result: xr.Dataset) -> list[str]:
    lines = [f"It costs {shown(result, 'overall_cost')} a year."] if result.overall_cost else []
    if "target_verdict" in result:
        lines.append(f"The target is {result.target_verdict.item()}.")
    return [" ".join(lines)] if lines else []
