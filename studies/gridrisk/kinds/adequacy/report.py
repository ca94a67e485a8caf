"""The report of an adequacy result: its answer and its tables."""

from collections.abc import Iterator

import xarray as xr

from gridrisk.kinds.adequacy.report_plots import plots, seen_quantiles
from gridrisk.kinds.adequacy.scheme_summary import MODES, by_mode
from gridrisk.kinds.adequacy.summary import summarise
from gridrisk.report.content import Report, Source, Table, has, paragraphs, tabulate
from gridrisk.report.summary import shown

_INDICES = {
    "lolh": "LOLH",
    "lole": "LOLE",
    "lolf": "LOLF",
    "eue": "EUE",
    "normalised_eue": "Share unserved",
    "cost": "Cost",
}
_CREDIT = {
    "credited_mw": "Capacity",
    "elcc": "Load carried (ELCC)",
    "efc": "Equivalent firm capacity",
}
_YEARS = {"quantile": "Share of years", "eue_quantile": "Unserved", "lolh_quantile": "Lost load"}
_MOST_RANKED = 15


def report(source: Source) -> Report:
    result = source.result
    drawn, tables = list(plots(result)), list(_tables(result))
    if source.is_point:
        return Report(answer=[], plots=drawn, tables=tables)
    scope, *findings = paragraphs(summarise(result))
    answer = [*_answer(result), *(text.replace("\n", " ") for text in findings), *_where(result)]
    return Report(answer=answer, plots=drawn, tables=tables, scope=[scope])


def _answer(result: xr.Dataset) -> Iterator[str]:
    if result.lolh > 0:
        days = "days" if result.attrs["lole_counts"] == "any loss" else "daily peaks"
        yield (
            f"In an average year, load is lost for {shown(result, 'lolh')} hours (LOLH), on "
            f"{shown(result, 'lole')} {days} (LOLE), and {shown(result, 'eue')} MWh go unserved "
            "(EUE)."
        )


def _where(result: xr.Dataset) -> Iterator[str]:
    if has(result, "branch_eue") and (result.branch_eue > 0).any():
        worst = result.sel(branch=result.branch_eue.to_series().idxmax())
        yield (
            f"The branch whose limit loses most is {worst.branch.item()}, with "
            f"{shown(worst, 'branch_eue')} MWh a year."
        )
    if has(result, "elcc"):
        yield (
            f"With {', '.join(result.attrs['credit']['resources'])} "
            f"({float(result.credited_mw):,g} MW), the system carries {shown(result, 'elcc')} MW "
            "more load at the same risk (ELCC)."
        )


def _indices(prefix: str) -> dict[str, str]:
    return {f"{prefix}_{name}": heading for name, heading in _INDICES.items()}


def _tables(result: xr.Dataset) -> Iterator[Table]:
    bounds = {
        "lolh_bound": "LOLH unseen, at most",
        "loss_year_probability_bound": "P(loss), at most",
    }
    yield tabulate(result, "system", "Lost load in a year", _INDICES | bounds)
    if has(result, "credited_mw"):
        yield tabulate(result, "credit", "Capacity credit", _CREDIT)
    if has(result, "scheme_mode_frequency"):
        modes = {"scheme": "Scheme"} | MODES
        yield tabulate(by_mode(result), "schemes", "What each scheme does in a year", modes)
    if not result.lolh > 0:
        return  # The rest would be zeros.
    areas = {"area": "Area"} | _indices("area")
    yield tabulate(result, "areas", "Areas, by unserved energy", areas, ["area_eue"])
    if result.attrs.get("flow") != "none":
        yield from _network_tables(result)
    months = {"month": "Month"} | _indices("month")
    yield tabulate(result, "months", "By month", months)
    yield tabulate(result, "hours", "By hour of the day", {"hour": "From"} | _indices("hour"))
    if has(result, "eue_quantile"):
        yield tabulate(seen_quantiles(result), "years", "What a share of years stay within", _YEARS)


def _network_tables(result: xr.Dataset) -> Iterator[Table]:
    causes = {"cause": "Cause", "cause_eue": "EUE"}
    yield tabulate(result, "causes", "Why load is lost", causes, ["cause_eue"])
    buses = {"bus": "Bus", "bus_name": "Name", "bus_area": "Area", "bus_eue": "EUE"}
    buses |= {"bus_lolh": "LOLH", "bus_lolf": "LOLF", "bus_capacity_value": "Saved by a firm MW"}
    yield tabulate(result, "buses", "Buses, by unserved energy", buses, ["bus_eue"], _MOST_RANKED)
    for noun, name in (("branch", "branches"), ("interface", "interfaces"), ("link", "links")):
        if has(result, f"{noun}_eue"):
            headings = {
                noun: noun.capitalize(),
                f"{noun}_eue": "EUE by its limit",
                f"{noun}_separation_eue": "EUE by islands",
                f"{noun}_rating_value": "Saved by one more MW",
            }
            title = f"{name.capitalize()}, by the unserved energy that their limits cause"
            yield tabulate(result, name, title, headings, list(headings)[1:3], _MOST_RANKED)
