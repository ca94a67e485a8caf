"""The report of a contingency result."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from gridrisk.errors import counted
from gridrisk.kinds.contingency.inputs import INTACT
from gridrisk.kinds.contingency.schemes import scheme_tables
from gridrisk.kinds.contingency.summary import summarise
from gridrisk.report import charts
from gridrisk.report.content import Plot, Report, Source, Table, has, paragraphs, tabulate
from gridrisk.report.diagram import Shading, grid_diagram
from gridrisk.report.summary import figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PLOTTED, _MOST_RANKED = 12, 15
_OUTAGES = {
    "contingency": "Out",
    "risk": "Risk",
    "severity": "Severity",
    "probability": "Probability",
    "overloads": "Overloads",
    "voltage_violations": "Voltage violations",
    "max_loading": "Max loading",
    "min_voltage_pu": "Min voltage",
    "lost_load_mw": "Load cut off",
    "status": "Status",
}
_VIOLATIONS = {
    "violation_contingency": "Out",
    "violation_kind": "Violation",
    "violation_element": "Branch or bus",
    "violation_loading": "Loading",
    "violation_voltage_pu": "Voltage",
    "violation_severity": "Severity",
    "violation_risk": "Risk",
}
_BRANCHES = {
    "branch": "Branch",
    "branch_risk": "Risk",
    "normal_rating_mva": "Normal rating",
    "emergency_rating_mva": "Emergency rating",
    "base_flow_mw": "Flow, intact",
    "base_loading": "Loading, intact",
    "worst_loading": "Loading, worst",
    "worst_loading_contingency": "With this out",
}
_BUSES = {
    "bus": "Bus",
    "bus_risk": "Risk",
    "base_voltage_pu": "Intact",
    "lowest_voltage_pu": "Lowest",
    "lowest_voltage_contingency": "With this out",
    "highest_voltage_pu": "Highest",
    "highest_voltage_contingency": "With this out",
}


def report(source: Source) -> Report:
    result = source.result
    outages, *others = _tables(result)
    caption = (
        "Risk is severity, the per cent beyond limits summed over violations, times probability."
    )
    plots = [
        _diagram(result),
        *charts.ranking(outages, "risk", "worst_outages", "The outages of highest risk", caption),
        *_loadings(result),
        *_voltages(result),
    ]
    if source.is_point:
        return Report(answer=[], plots=plots, tables=[outages, *others])
    scope = paragraphs(summarise(result))
    return Report(answer=list(_answer(result)), plots=plots, tables=[outages, *others], scope=scope)


def _answer(result: xr.Dataset) -> Iterator[str]:
    if total := int(result.contingencies):
        broke, split, failed = (
            f"{count:,}" if (count := int(result[f"{name}_contingencies"])) else "none"
            for name in ("violating", "islanded", "diverged")
        )
        yield (
            f"Of {counted(total, 'outage')} studied, {broke} broke a limit, {split} split the "
            f"grid, and {failed} left the load flow without a solution."
        )
    intact = int((result.violation_contingency.values == INTACT).sum())
    yield f"With nothing out, the grid breaks {counted(intact, 'limit') if intact else 'no limit'}."
    if (risk := result.risk.to_series()).max() > 0:
        share = figure(100 * risk.max() / float(result.total_risk), 2)
        yield f"The outage of highest risk is {risk.idxmax()}, with {share} % of the total."
    if (loading := result.worst_loading.to_series()).notna().any():
        cause = result.worst_loading_contingency.to_series()[loading.idxmax()]
        yield (
            f"The most loaded branch is {loading.idxmax()}, at {loading.max():.1f} % of its "
            f"emergency rating with {'nothing' if cause == INTACT else cause} out."
        )
    if (voltage := result.lowest_voltage_pu.to_series()).notna().any():
        yield f"The lowest voltage is {voltage.min():.3f} pu, at bus {voltage.idxmin()}."
    if (lost := result.lost_load_mw.to_series()).max() > 0:
        yield f"The most load cut off is {figure(lost.max())} MW, with {lost.idxmax()} out."


def _tables(result: xr.Dataset) -> Iterator[Table]:
    for name, title, headings, rank in (
        ("contingencies", "Outages, by risk", _OUTAGES, ["risk", "max_loading"]),
        ("violations", "Violations, by severity", _VIOLATIONS, ["violation_severity"]),
        ("branches", "Branches, by risk", _BRANCHES, ["branch_risk", "worst_loading"]),
        ("buses", "Bus voltages, by risk", _BUSES, ["bus_risk"]),
    ):
        if name != "buses" or has(result, "lowest_voltage_pu"):
            yield tabulate(result, name, title, headings, rank, _MOST_RANKED)
    yield from scheme_tables(result)
    # Neither has a severity, so a ranking by risk would hide them.
    headings = {name: _OUTAGES[name] for name in ("contingency", "probability", "lost_load_mw")}
    for name, title, is_chosen, key in (
        ("diverged", "Outages with no load flow", result.status == "diverged", "probability"),
        ("lost_load", "Outages that cut off load", result.lost_load_mw > 0, "lost_load_mw"),
    ):
        chosen = result[list(headings)].isel(contingency=is_chosen.values)
        yield tabulate(chosen, name, title, headings, [key], _MOST_RANKED)


def _diagram(result: xr.Dataset) -> Plot:
    branches = Shading(result.branch_risk.to_series(), "Branch: risk of overload, %")
    buses = Shading(result.bus_risk.to_series(), "Bus: voltage risk, %")
    return grid_diagram(branches, buses, result.worst_loading.to_series())


def _loadings(result: xr.Dataset) -> list[Plot]:
    if not has(result, "worst_loading"):
        return []
    worst = result.worst_loading.to_series().dropna().nlargest(_MOST_PLOTTED)
    # Both on the emergency rating, so that the two marks of a branch can be compared.
    intact = result.base_loading * result.normal_rating_mva / result.emergency_rating_mva
    caption = "The most loaded branches. The line is the rating that holds after an outage."
    label = "Loading, % of the emergency rating"
    return [_shifts("loadings", "Branch loadings", caption, label, intact, worst, limit=100)]


def _voltages(result: xr.Dataset) -> list[Plot]:
    if not has(result, "lowest_voltage_pu"):
        return []
    worst = result.lowest_voltage_pu.to_series().dropna().nsmallest(_MOST_PLOTTED)
    caption = "The buses whose voltage falls lowest."
    return [
        _shifts("voltages", "Bus voltages", caption, "Voltage, pu", result.base_voltage_pu, worst)
    ]


def _shifts(
    name: str,
    title: str,
    caption: str,
    label: str,
    intact: xr.DataArray,
    worst: pd.Series,
    limit: float | None = None,
) -> Plot:
    def draw(figure: "Figure") -> None:
        axes, place = figure.subplots(), -np.arange(len(worst))
        before = intact.to_series()[worst.index]
        axes.hlines(place, before, worst, color=charts.GREY)
        axes.plot(before, place, "o", color=charts.BLUE, label="Nothing out")
        axes.plot(worst, place, "D", color=charts.RED, markersize=5, label="Worst outage")
        if limit is not None:
            axes.axvline(limit, color=charts.INK, linewidth=1)
        axes.set_yticks(place, [charts.literal(each) for each in worst.index])
        charts.dress(axes, label, grid="x")
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=charts.SMALL, frameon=False)

    return Plot(
        name=name, title=title, caption=caption, draw=draw, height_in=0.8 + 0.2 * len(worst)
    )
