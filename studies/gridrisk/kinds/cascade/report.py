"""The report of a cascade result: its answer, its plots and its tables."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import xarray as xr

from gridrisk.kinds.cascade.schemes import scheme_tables
from gridrisk.kinds.cascade.summary import findings, known_sizes, propagation, scope
from gridrisk.kinds.spread import spread_map, spread_plots, spread_tables
from gridrisk.report.charts import BLUE, RED, curve, dress, plain_log_ticks, ranking
from gridrisk.report.content import Plot, Report, Source, Table, has, tabulate
from gridrisk.report.diagram import Shading
from gridrisk.report.summary import shown

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_RANKED = 15
_SYSTEM = {
    "risk": "Risk",
    "event_frequency": "Events",
    "spread_frequency": "That spread",
    "loss_frequency": "That lose load",
    "loss_frequency_bound": "That lose load, at most",
    "islanded_frequency": "That split the grid",
    "diverged_frequency": "That diverge",
}
_SIZES = {
    "lost_load_mw": "At least",
    "exceedance_frequency": "Frequency",
    "exceedance_probability": "Probability for each event",
    "exceedance_risk": "Risk",
}
_INITIATORS = {
    "initiator": "Event",
    "initiator_risk": "Risk",
    "initiator_frequency": "Frequency",
    "initiator_lost_load_mw": "Lost each time",
    "initiator_loss_probability": "P(loses load)",
    "initiator_spread_probability": "P(spreads)",
}
_BRANCHES = {
    "branch": "Branch",
    "branch_spread_risk": "Risk that it spreads",
    "branch_start_risk": "Risk that it starts",
    "branch_trip_frequency": "Trips after others",
}
_WORST = {
    "worst_sample": "Sample",
    "worst_initiator": "Event",
    "worst_prior_outage": "Out already",
    "worst_load_scale": "Load scale",
    "worst_outages": "Outages",
    "worst_lost_load_mw": "Lost",
    "worst_status": "Status",
}


def report(source: Source) -> Report:
    result = source.result
    tables = {table.name: table for table in _tables(result)}
    plots = [
        *_lost_load(result),
        *ranking(
            tables["initiators"],
            "initiator_risk",
            "starters",
            "The events that start the most risk",
            "All the load that their cascades lose in a year.",
        ),
        *ranking(
            tables["branches"],
            "branch_spread_risk",
            "spreaders",
            "The branches that spread the most risk",
            "A cascade counts in full for each branch that trips after its start.",
        ),
        *_map(result),
        *spread_plots(result, seen="Simulated"),
    ]
    shown_tables = [*tables.values(), *spread_tables(result)]
    if source.is_point:
        return Report(answer=[], plots=plots, tables=shown_tables)
    answer = [*findings(result), *_where(result), " ".join(propagation(result)[:2])]
    return Report(
        answer=list(filter(None, answer)), plots=plots, tables=shown_tables, scope=[*scope(result)]
    )


def _where(result: xr.Dataset) -> Iterator[str]:
    for dim, name, words in (
        ("initiator", "initiator_risk", "The event that starts the most risk"),
        ("branch", "branch_spread_risk", "The branch that spreads the most"),
    ):
        if (result[name] > 0).any():
            worst = result.sel({dim: result[name].to_series().idxmax()})
            yield f"{words} is {worst[dim].item()}, with {shown(worst, name)} MW a year."


def _tables(result: xr.Dataset) -> Iterator[Table]:
    def ranked(name: str, title: str, headings: dict[str, str]) -> Table:
        return tabulate(result, name, title, headings, list(headings)[1:], _MOST_RANKED)

    yield tabulate(result, "system", "Cascades in a year", _SYSTEM)
    if result.risk > 0:
        seen = known_sizes(result)
        yield tabulate(seen, "lost_load", "Cascades by the load that they lose", _SIZES, (), 40)
        yield ranked("causes", "Why load is lost", {"cause": "Cause", "cause_risk": "Risk"})
    mechanisms = {"mechanism": "Mechanism", "mechanism_trip_frequency": "Trips"}
    yield ranked("mechanisms", "How outages spread", mechanisms)
    yield from scheme_tables(result)
    yield ranked("initiators", "Initiating events, by risk", _INITIATORS)
    yield ranked("branches", "Branches, by the risk that they spread", _BRANCHES)
    if result.risk > 0:
        yield ranked("areas", "Areas, by risk", {"area": "Area", "area_risk": "Risk"})
        buses = {"bus": "Bus", "bus_risk": "Risk", "bus_loss_frequency": "Losses"}
        yield ranked("buses", "Buses, by risk", buses)
    if has(result, "worst_sample"):
        yield tabulate(result, "worst", "The worst samples, for gridrisk replay", _WORST, (), 10)


def _lost_load(result: xr.Dataset) -> list[Plot]:
    seen = known_sizes(result)
    if not seen.sizes["lost_load_mw"]:
        return []

    def draw(figure: "Figure") -> None:
        measures = (
            ("exceedance_frequency", "Cascades a year", BLUE),
            ("exceedance_risk", "Their risk, MW a year", RED),
        )
        for axes, (name, meaning, colour) in zip(figure.subplots(1, 2), measures, strict=True):
            curve(axes, seen.lost_load_mw.values, seen, name, color=colour, marker="o")
            axes.set(xscale="log", yscale="log")
            axes.set_ylim(float(seen[name].min()) / 4, float(seen[name].max()) * 2.5)
            plain_log_ticks(axes.xaxis)
            plain_log_ticks(axes.yaxis)
            dress(axes, "At least so much load lost, MW", meaning)

    caption = "Both axes are logarithmic."
    if has(result, "risk_stderr"):
        caption += (
            " Bands are 95 % intervals. The curves end where the error passes half the figure."
        )
    return [Plot(name="lost_load", title="Load lost in a cascade", caption=caption, draw=draw)]


def _map(result: xr.Dataset) -> list[Plot]:
    buses = Shading(result.bus_risk.to_series(), "Bus: load lost, MW a year")
    for name, meaning in (
        ("branch_spread_risk", "Branch: risk that it spreads, MW a year"),
        ("branch_trip_frequency", "Branch: trips after other outages, a year"),
        ("branch_start_risk", "Branch: risk that it starts, MW a year"),
    ):
        if (result[name] > 0).any():
            return [spread_map(Shading(result[name].to_series(), meaning), buses)]
    return []
