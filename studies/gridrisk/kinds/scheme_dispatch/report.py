"""The report of a scheme-dispatch result: its answer and its tables."""

from collections.abc import Iterator, Sequence

import xarray as xr

from gridrisk.kinds.scheme_dispatch.report_plots import plots
from gridrisk.kinds.scheme_dispatch.summary import CANDIDATES, YEAR, findings, verdicts
from gridrisk.report.content import Report, Source, Table, has, tabulate

_POLICY = {"policy": "Policy"}
_CASE = {"wind_mw": "Wind", **_POLICY}
_COSTS = {
    "total_cost": "Total",
    "generation_cost": "Generation",
    "protection_cost": "Protection",
    "unserved_cost": "Risk",
    "constraint_cost": "Constraint",
    "unbidden_cost": "Unbidden",
    "status": "Status",
    "gap": "Gap",
    "unmet": "Unmet",
}
_SETTINGS = {
    "armed_sites": "Sites",
    "armed_mw": "Armed",
    "reserve_mw": "Reserve",
    "transfer_mw": "Transfer",
    "wind_curtailed_mw": "Curtailed",
    "eue": "EUE",
}
_UNITS = {
    "unit": "Unit",
    "committed_units": "Running",
    "unit_output_mw": "Output",
    "unit_reserve_mw": "Reserve",
}
_YEAR = {
    **_POLICY,
    **YEAR,
    "yearly_wind_curtailed_mwh": "Curtailed",
    "yearly_eue": "EUE",
    "unsolved_hours": "Hours with no dispatch",
}
_OUTCOMES = {
    "sites": "Armed",
    "fault": "Fault",
    "tripped_sites": "Trip",
    "outcome_probability": "Probability",
}
_MOST_SHOWN = 15


def report(source: Source) -> Report:
    result = source.result
    drawn, tables = list(plots(result)), list(_tables(result))
    if source.is_point:
        return Report(answer=[], plots=drawn, tables=tables)
    answer = [*findings(result), *verdicts(result)]
    return Report(answer=answer, plots=drawn, tables=tables, scope=result.attrs["scope"])


def _tables(result: xr.Dataset) -> Iterator[Table]:
    if has(result, "unsolved_hours"):
        yield tabulate(result, "year", "A year under each policy", _YEAR)
    if "status" in result and result.status.size:
        most_first = result.isel(wind_mw=slice(None, None, -1))
        for name, title, headings, dims in (
            ("costs", "Costs an hour", _COSTS, ()),
            ("settings", "What each policy does", _SETTINGS, ()),
            ("dispatch", "The dispatch", _UNITS, ("unit",)),
        ):
            rows = _flat(most_first, _CASE | headings, (*_CASE, *dims))
            yield tabulate(
                rows, name, f"{title}, from the most wind", _CASE | headings, (), _MOST_SHOWN
            )
    if has(result, "candidate_cost"):
        title = "Candidate settings of the fixed dispatch, the cheapest first"
        ranked = result[[*CANDIDATES]].sortby("candidate_cost")
        yield tabulate(ranked, "candidates", title, CANDIDATES)
    rows = _flat(result.isel(sites=slice(None, None, -1)), _OUTCOMES, list(_OUTCOMES)[:-1])
    rows = rows.isel(row=(rows.tripped_sites <= rows.sites).values)
    yield tabulate(rows, "outcomes", "The scheme's outcomes", _OUTCOMES, (), 20)


def _flat(result: xr.Dataset, headings: dict[str, str], dims: Sequence[str]) -> xr.Dataset:
    """Variables of several dimensions as the columns of one table."""
    sizes = {dim: result.sizes[dim] for dim in dims}
    columns = {name: result.variables[name] for name in headings if name in result.variables}
    return xr.Dataset(
        {name: ("row", x.set_dims(sizes).values.ravel(), x.attrs) for name, x in columns.items()}
    )
