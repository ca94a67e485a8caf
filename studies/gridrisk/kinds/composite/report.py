"""The report of a composite result: its answer and its tables."""

from collections.abc import Iterator

import xarray as xr

from gridrisk.kinds.composite.check import doubt
from gridrisk.kinds.composite.report_plots import against_load, diagram, flow_distributions
from gridrisk.kinds.composite.summary import summarise
from gridrisk.report.charts import ranking
from gridrisk.report.content import Report, Source, Table, has, paragraphs, tabulate
from gridrisk.report.summary import figure, shown

_CAUSES = {
    "": "generation",
    "transmission_": "overloads",
    "separation_": "islands",
    "total_": "in all",
}
_MOST_LEVELS, _MOST_RANKED = 51, 15


def report(source: Source) -> Report:
    result = source.result
    nearest = abs(result.load_level.values - float(result.filed_load_level)).argmin()
    own, top = result.isel(load_level=nearest), result.isel(load_level=-1)
    branches, outages = _branches(top), _configurations(result)
    plots = [
        against_load(result),
        diagram(top),
        *ranking(
            branches,
            "branch_eue",
            "worst_branches",
            "The branches most to blame",
            f"Energy shed in one hour to relieve each, at {float(top.load_level):g} % load.",
        ),
        *ranking(
            outages,
            "configuration_added_eue",
            "worst_configurations",
            "The outages that add most",
            "What each adds to the unserved energy at full load, weighted by its probability.",
        ),
        *flow_distributions(source),
    ]
    tables = [*_year(result), branches, outages, *_places(own), _levels(result), _coverage(result)]
    if source.is_point:
        return Report(answer=[], plots=plots, tables=tables)
    told = paragraphs(summarise(result))
    answer = list(_answer(result, own, top))
    return Report(answer=answer, plots=plots, tables=tables, scope=[told[0], told[-1]])


def _answer(result: xr.Dataset, own: xr.Dataset, top: xr.Dataset) -> Iterator[str]:
    yield (
        f"At a load of {float(own.load_mw):,.0f} MW ({float(own.load_level):g} % of installed "
        f"capacity, the level nearest the case's own), some load is lost with probability "
        f"{shown(own, 'total_lolp')}, and {shown(own, 'total_eue')} MWh go unserved in an hour, on "
        "average."
    )
    if own.total_eue > 0:
        yield (
            f"Too little generation accounts for {shown(own, 'eue')} MWh. Overloads add "
            f"{shown(own, 'transmission_eue')}, and islands {shown(own, 'separation_eue')}."
        )
    if warning := doubt(result):
        yield warning
    if has(result, "yearly_total_eue"):
        yield (
            f"Over a year, load is lost for {shown(result, 'yearly_total_lolh')} hours, and "
            f"{shown(result, 'yearly_total_eue')} MWh go unserved."
        )
    if (top.branch_eue > 0).any():
        worst = top.sel(branch=top.branch_eue.to_series().idxmax())
        yield (
            f"The branch most to blame is {worst.branch.item()}. At {float(top.load_level):g} % "
            f"load it causes {shown(worst, 'branch_eue')} of the {shown(top, 'transmission_eue')} "
            "MWh that overloads add."
        )
    else:
        yield "No load was shed to relieve a monitored branch."
    if (left_out := float(result.untested_probability + result.diverged_probability)) > 0:
        yield f"Branch outages with a probability of {figure(left_out)} in all were not assessed."


def _by_cause(prefix: str, index: str) -> dict[str, str]:
    return {f"{prefix}{cause}{index}": f"{index.upper()}, {why}" for cause, why in _CAUSES.items()}


def _levels(result: xr.Dataset) -> Table:
    headings = {"load_level": "Level", "load_mw": "Load"} | _by_cause("", "lolp")
    headings |= _by_cause("", "eue") | {"check_transmission_eue": "Overloads, by the check"}
    return tabulate(result, "load_levels", "By load level", headings, ["load_level"], _MOST_LEVELS)


def _year(result: xr.Dataset) -> list[Table]:
    headings = _by_cause("yearly_", "lolh") | _by_cause("yearly_", "eue")
    title = "In a year of the load-duration curve"
    return [tabulate(result, "year", title, headings)] if has(result, "yearly_eue") else []


def _places(own: xr.Dataset) -> Iterator[Table]:
    for place, name, labels in (
        ("area", "areas", {"area": "Area"}),
        ("bus", "buses", {"bus": "Bus", "bus_name": "Name", "bus_area": "Area"}),
    ):
        headings = labels | {f"{place}_total_lolp": "LOLP"} | _by_cause(f"{place}_", "eue")
        headings[f"{place}_yearly_total_eue"] = "EUE in a year"
        title = f"{name.capitalize()} at {float(own.load_level):g} % load, by unserved energy"
        yield tabulate(own, name, title, headings, [f"{place}_total_eue"], _MOST_RANKED)


def _branches(top: xr.Dataset) -> Table:
    headings = {
        "branch": "Branch",
        "branch_eue": "EUE",
        "rating_mw": "Rating",
        "flow_mw": "Flow, all units up",
        "overload_probability": "P(overload), intact",
        "max_loading": "Max loading, intact",
        "worst_loading": "Max loading, any outage",
        "worst_loading_configuration": "That outage",
    }
    title = f"Branches, by the energy shed for them at {float(top.load_level):g} % load"
    return tabulate(top, "branches", title, headings, ["branch_eue", "worst_loading"], _MOST_RANKED)


def _configurations(result: xr.Dataset) -> Table:
    headings = {
        "configuration": "Out",
        "configuration_added_eue": "Added EUE",
        "configuration_probability": "Probability",
        "configuration_shed_mw": "Mean load lost",
        "configuration_max_loading": "Max loading",
        "configuration_branch": "Mainly by",
        "configuration_status": "Status",
    }
    title, rank = "Outages, by what they add at full load", ["configuration_added_eue"]
    return tabulate(result, "configurations", title, headings, rank, _MOST_RANKED)


def _coverage(result: xr.Dataset) -> Table:
    headings = {
        "configurations": "Configurations",
        "assessed_probability": "P(assessed)",
        "separation_probability": "P(islands)",
        "diverged_probability": "P(no load flow)",
        "untested_probability": "P(not examined)",
    }
    return tabulate(result, "coverage", "What was assessed", headings)
