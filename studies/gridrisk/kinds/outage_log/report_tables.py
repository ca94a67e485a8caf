"""The tables of an outage-log result."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from gridrisk.kinds.outage_log.ledger import Status
from gridrisk.kinds.outage_log.variables import CLASS
from gridrisk.kinds.spread import spread_tables
from gridrisk.kinds.spread.summary import bounded
from gridrisk.report.content import Column, Table, has, tabulate

_BRANCH = {
    "from_bus": "From",
    "to_bus": "To",
    "third_bus": "Third bus",
    "circuit": "Circuit",
    "outages_per_year": "Outages",
    "repair_h": "Repair",
}
_RANKED = {
    "rank_start": "Began",
    "rank_cascade": "Number",
    "rank_outages": "Outages",
    "rank_stages": "Stages",
    "rank_span_min": "Spread over",
    "rank_element": "First element",
    "rank_cause": "Its cause",
}
_BY_CHOICE = (
    Status.USED,
    Status.FILTERED,
    Status.BEFORE_PERIOD,
    Status.AFTER_PERIOD,
    Status.SKIPPED_DAY,
)
_MOST_RANKED = 12


def _measures(prefix: str) -> dict[str, str]:
    return {
        **bounded(f"{prefix}outages_per_year", "Rate"),
        **bounded(f"{prefix}mean_duration_h", "Duration"),
        **bounded(f"{prefix}unavailability", "Unavailability"),
    }


def tables(result: xr.Dataset) -> Iterator[Table]:
    yield tabulate(
        result,
        "classes",
        "Outages by class",
        {CLASS: "Class", "class_outages": "Outages"} | _measures(""),
    )
    for dim in ("voltage", "cause", "weather", "season", "year", "element"):
        if has(result, f"{dim}_service_years"):
            yield _by_class(result, dim, f"{dim}s", f"Outages by {dim}", _measures(f"{dim}_"))
    if has(result, "weather_outages_per_weather_year"):
        rate = bounded("weather_outages_per_weather_year", "Rate")
        yield _by_class(result, "weather", "in_weather", "Rates while each weather lasts", rate)
    if has(result, "voltage_outages_per_km_year"):
        terms = bounded("voltage_outages_per_km_year", "By length")
        terms |= {
            "voltage_length_intercept": "Regression: at no length",
            "voltage_length_slope": "and for each km",
        }
        yield _by_class(
            result, "voltage", "lengths", "Outages of lines against their length", terms
        )
    if has(result, "branch_outages"):
        yield _branches(result)
    if has(result, "propagation"):
        yield from spread_tables(result)
        years = {"year": "Year", "year_cascades": "Cascades"} | bounded(
            "year_propagation", "Propagation"
        )
        yield tabulate(result, "propagation_by_year", "Propagation by year", years)
        yield tabulate(
            result, "cascades", "The largest cascades", _RANKED, ["rank_outages"], _MOST_RANKED
        )
        roles = {
            "element": "Element",
            "element_later_outages": "In later stages",
            "element_initial_outages": "In the first",
        }
        yield tabulate(
            result,
            "spreaders",
            "Elements, by their part in cascades",
            roles,
            list(roles)[1:],
            _MOST_RANKED,
        )
    statuses = {"status": "Status", "status_rows": "Rows", "status_meaning": "Meaning"}
    yield tabulate(
        result.isel(status=result.status_rows.values > 0),
        "rows",
        "What became of each row",
        statuses,
    )
    is_odd = ~np.isin(result.row_status.values, [*(each.label for each in _BY_CHOICE), ""])
    odd = result[["row_file", "row_number", "row_status"]].load().isel(row=is_odd)
    rows = {"row_file": "File", "row_number": "Row", "row_status": "Status"}
    yield tabulate(
        odd,
        "left_out",
        "Rows left out, other than by a filter or the period",
        rows,
        (),
        _MOST_RANKED,
    )


def _by_class(
    result: xr.Dataset, dim: str, name: str, title: str, measures: dict[str, str]
) -> Table:
    """Forced outages first, then each other class that has any."""
    headings = {dim: dim.capitalize(), f"{dim}_outages": "Outages"} | measures
    own = result[[each for each in result if result[each].dims in ((dim,), (dim, CLASS))]].load()
    own = own.isel({dim: own[f"{dim}_service_years"].notnull().values})
    is_ranked = dim in ("element", "cause", "weather")
    parts = {
        each: tabulate(
            own.sel({CLASS: each}), name, title, headings, [f"{dim}_outages"] * is_ranked
        )
        for each in result[CLASS].values[result.outages_per_year.values > 0].tolist() or ["forced"]
    }
    rows = pd.concat(
        [part.rows.assign(**{CLASS: each}) for each, part in parts.items()], ignore_index=True
    )
    if dim in ("cause", "weather"):
        rows = rows[rows[f"{dim}_outages"] > 0].reset_index(drop=True)
    described = {key: each for part in parts.values() for key, each in part.columns.items()}
    columns = {
        dim: described[dim],
        CLASS: Column("Class", meaning=result[CLASS].attrs["long_name"]),
    }
    columns |= {key: described[key] for key in headings if key in described}
    rows = rows[[*columns, *(key for key in rows if key not in columns)]]
    shown_rows = min(own.sizes[dim], _MOST_RANKED) if own.sizes[dim] > 6 else Table.most_shown
    return Table(name=name, title=title, rows=rows, columns=columns, most_shown=shown_rows)


def _branches(result: xr.Dataset) -> Table:
    """With the columns of `[reliability] branches`, and none that it would not know."""
    own = result.isel(branch=result.branch_outages.notnull().values)
    headings = {f"branch_{name}": heading for name, heading in _BRANCH.items()}
    table = tabulate(
        own, "branches", "Rates of branches, for network studies", headings, (), _MOST_RANKED
    )
    notes = [
        f"{count:.0f} in the log; its own record weighs {weight:.0%}"
        for count, weight in zip(
            own.branch_outages.values, own.branch_own_weight.values, strict=True
        )
    ]
    columns = {name.removeprefix("branch_"): each for name, each in table.columns.items()}
    return replace(
        table,
        rows=table.rows.rename(columns=lambda name: name.removeprefix("branch_")).assign(
            note=notes
        ),
        columns=columns
        | {
            "note": Column(
                "Note", meaning="its lasting forced outages, and how far its rate rests on them"
            )
        },
    )
