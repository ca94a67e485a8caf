"""The summary of a scheme-dispatch result."""

from collections.abc import Iterator, Mapping

import numpy as np
import xarray as xr

from gridrisk.errors import counted
from gridrisk.report.content import has
from gridrisk.report.narrowing import narrowed
from gridrisk.report.summary import Summary, SummaryTable, figure
from gridrisk_tasks.dispatch.model import STATUSES

_MOST_LEVELS, _MOST_CANDIDATES = 15, 12
YEAR = {
    "yearly_total_cost": "Total",
    "yearly_generation_cost": "Generation",
    "yearly_protection_cost": "Protection",
    "yearly_unserved_cost": "Risk",
    "yearly_constraint_cost": "Constraint",
    "yearly_armed_h": "Hours armed",
}
CANDIDATES = {
    "candidate_secures": "Just secures",
    "candidate_armed_sites": "Sites",
    "candidate_armed_mw": "Armed MW",
    "candidate_protection_cost": "Protection",
    "candidate_unserved_cost": "Risk",
    "candidate_cost": "Both",
}
_LEVELS = {
    "wind_mw": "Wind MW",
    "preventive": "Preventive",
    "unarmed": "Unarmed",
    "total_cost": "Scheme",
    "unserved_cost": "Its risk",
    "armed_sites": "Sites",
    "armed_mw": "Armed MW",
    "reserve_mw": "Reserve MW",
    "transfer_mw": "Transfer MW",
}


def summarise(result: xr.Dataset) -> Summary:
    return [*findings(result), *_tables(result), *verdicts(result)]


def findings(result: xr.Dataset) -> Iterator[str]:
    if result.sizes.get("wind_mw"):
        is_solved = result.total_cost.sel(policy="scheme").notnull().values
        if is_solved.any():
            yield _at_level(result.isel(wind_mw=np.flatnonzero(is_solved)[-1]))
        if not is_solved.all():
            failed = result.sel(policy="scheme").isel(wind_mw=~is_solved)
            yield (
                f"There is no dispatch at {counted(failed.sizes['wind_mw'], 'level')} of wind. At "
                f"{failed.wind_mw.values[-1]:,g} MW: {failed.unmet.values[-1]}"
            )
    if "hour" in result.dims:
        scheme = result.sel(policy="scheme")
        if unsolved := int(scheme.unsolved_hours):
            yield f"With no dispatch in {counted(unsolved, 'hour')}, the year's cost is unknown."
        else:
            yield (
                f"A year with the scheme costs {figure(float(scheme.yearly_total_cost))}, "
                f"{_savings(result.yearly_saving, result.yearly_arming_saving)}. It is armed for "
                f"{float(scheme.yearly_armed_h):,.0f} hours."
            )
    if has(result, "fixed_cost"):
        yield (
            f"At the fixed dispatch, the best of {counted(result.sizes['candidate'], 'candidate')} "
            f"is to arm {_setting(result.fixed_armed_sites, result.fixed_armed_mw)}. Protection "
            f"and risk then cost {figure(float(result.fixed_cost))} an hour."
        )


def _at_level(level: xr.Dataset) -> str:
    scheme, wind_mw = level.sel(policy="scheme"), float(level.wind_mw)
    return (
        f"{f'With {wind_mw:,g} MW of wind, the' if wind_mw else 'The'} cheapest dispatch "
        f"{'' if scheme.status == 'optimal' else 'that was found '}arms "
        f"{_setting(scheme.armed_sites, scheme.armed_mw)}. It costs "
        f"{figure(float(scheme.total_cost))} an hour, "
        f"{_savings(level.saving, level.arming_saving)}. Lost load is expected to cost "
        f"{figure(float(scheme.unserved_cost))} of the total."
    )


def _setting(sites: xr.DataArray, armed_mw: xr.DataArray) -> str:
    return f"{figure(float(armed_mw))} MW at {counted(int(sites), 'site')}" if sites else "nothing"


def _savings(saving: xr.DataArray, by_arming: xr.DataArray) -> str:
    """Taking risks may save much with no scheme at all, which is not to the scheme's credit."""
    told = _against_rule(float(saving))
    if by_arming > 0 and by_arming != saving:
        return f"{told}. Against the cheapest unarmed dispatch, it saves {figure(float(by_arming))}"
    return told


def _against_rule(saving: float) -> str:
    if np.isnan(saving):
        return "where the preventive rule cannot be met"
    than = (
        f"{figure(abs(saving))} {'less' if saving > 0 else 'more'} than"
        if saving
        else "the same as"
    )
    return f"which is {than} under the preventive rule"


def verdicts(result: xr.Dataset) -> Iterator[str]:
    """What became of every case."""
    prefixes = [each for each in ("", "hour_") if f"{each}status" in result]
    if not prefixes:
        return
    status, gap = (
        np.concatenate([result[each + name].values.ravel() for each in prefixes])
        for name in ("status", "gap")
    )
    counts = [f"{count:,} {each}" for each in STATUSES if (count := (status == each).sum())]
    told = f"Of {counted(len(status), 'case')}: {', '.join(counts)}."
    if not np.isnan(gap).all():
        told += f" The largest gap is {100 * np.nanmax(gap):.2g} %."
    if (status == "searched").any():
        told += " A search's gap is to a dispatch that pays for no trip and no risk."
    yield told


def _tables(result: xr.Dataset) -> Iterator[SummaryTable]:
    if count := result.sizes.get("wind_mw"):
        some = result.isel(
            wind_mw=np.unique(np.linspace(0, count - 1, _MOST_LEVELS).round().astype(int))
        )
        others = {x: some.total_cost.sel(policy=x, drop=True) for x in ("preventive", "unarmed")}
        part = f", at {_MOST_LEVELS} of {count:,} levels" if count > _MOST_LEVELS else ""
        rows = some.sel(policy="scheme", drop=True).assign(others)
        yield from _table(f"Total cost an hour, and the scheme's setting{part}", rows, _LEVELS)
    if "hour" in result.dims:
        yield from _table("Costs in a year", result, {"policy": "Policy", **YEAR})
    if count := result.sizes.get("candidate"):
        cheapest = np.sort(np.argsort(result.candidate_cost.values)[:_MOST_CANDIDATES])
        part = f", the cheapest {_MOST_CANDIDATES}" if count > _MOST_CANDIDATES else ""
        title = f"Candidate settings of the fixed dispatch, with their costs an hour{part}"
        yield from _table(title, result.isel(candidate=cheapest), CANDIDATES)


def _table(title: str, rows: xr.Dataset, headings: Mapping[str, str]) -> list[SummaryTable]:
    def cell(value: float | str) -> str:
        if isinstance(value, str):
            return value
        return f"{value:,.0f}" if float(value).is_integer() else figure(value)

    names = [name for name in headings if name in rows.variables]
    columns = [[cell(value) for value in rows[name].values.tolist()] for name in names]
    headers = [headings[name] for name in names]
    return narrowed(
        SummaryTable(title=title, headers=headers, rows=list(zip(*columns, strict=True)))
    )
