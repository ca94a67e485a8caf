"""An adequacy result on one screen."""

import calendar

import numpy as np
import xarray as xr

from gridrisk.errors import counted
from gridrisk.kinds.adequacy.scheme_summary import scheme_summary
from gridrisk.report.summary import Summary, SummaryTable, figure, shown

_MOST_ROWS, _MOST_AREAS = 5, 12
_FLOWS = {"dc": "DC flow", "transport": "Transport flow", "none": "Generation alone"}
_NONE_SEEN = "No loss of load was seen. With 95 % confidence"
_COLUMNS = {
    "LOLH, h": "lolh",
    "LOLE, days": "lole",
    "LOLF, events": "lolf",
    "EUE, MWh": "eue",
    "EUE, ppm": "normalised_eue",
}
_CAUSES = {
    "generation": "too little generation",
    "separation": "islands",
    "transmission": "overloads",
    "scheme": "load that schemes cut",
}


def summarise(result: xr.Dataset) -> Summary:
    if not result.lolh > 0:
        return [_scope(result), _nothing_lost(result), *scheme_summary(result)]
    return [
        _scope(result),
        _indices(result),
        "\n".join([*_cost(result), *_why(result), *_when(result), *_spread(result)]),
        *_worst_buses(result),
        *_worst_limits(result),
        *_credit(result),
        *scheme_summary(result),
    ]


def _scope(result: xr.Dataset) -> str:
    attrs, work = result.attrs, "exact"
    if "years" in result:
        work = f"{counted(int(result.years), 'year')} in sequence"
    elif "samples" in result:
        work = f"{counted(int(result.samples), 'sampled state')}"
    return (
        f"{counted(result.sizes['bus'], 'bus')}, {float(result.installed_mw):,.0f} MW installed, a "
        f"peak of {float(result.peak_load_mw):,.0f} MW, "
        f"{counted(attrs['weather_years'], 'weather year')} of {float(result.year_h):,g} hours.\n"
        f"{_FLOWS[attrs['flow']]}, {work}."
    )


def _nothing_lost(result: xr.Dataset) -> str:
    if "loss_year_probability_bound" in result:
        years = 1 / float(result.loss_year_probability_bound)
        return f"{_NONE_SEEN}, fewer than one year in {figure(years)} has any."
    if "lolh_bound" in result:
        bound = figure(float(result.lolh_bound), 2)
        return f"{_NONE_SEEN}, LOLH is under {bound} hours a year."
    return "No load can be lost."


def _indices(result: xr.Dataset) -> SummaryTable:
    rows = [("System", *(shown(result, name) for name in _COLUMNS.values()))]
    areas = _largest(result.area_eue, _MOST_AREAS) if result.sizes["area"] > 1 else []
    for area in (result.isel(area=at) for at in areas):
        rows.append(
            (f"  {area.area.item()}", *(shown(area, f"area_{n}") for n in _COLUMNS.values()))
        )
    days = "any loss" if result.attrs["lole_counts"] == "any loss" else "a loss at their peak"
    return SummaryTable(
        title=f"Lost load in a year. LOLE counts the days with {days}.",
        headers=("", *_COLUMNS),
        rows=rows,
    )


def _largest(values: xr.DataArray, most: int = _MOST_ROWS) -> list[int]:
    order = np.argsort(-values.values, kind="stable")[:most]
    return [at for at in order.tolist() if values.values[at] > 0]


def _cost(result: xr.Dataset) -> list[str]:
    return (
        [f"At the value of lost load, it costs {shown(result, 'cost')} a year."]
        if "cost" in result
        else []
    )


def _why(result: xr.Dataset) -> list[str]:
    if result.attrs["flow"] == "none":
        return []
    causes = [result.isel(cause=at) for at in _largest(result.cause_eue)]
    parts = [f"{shown(each, 'cause_eue')} to {_CAUSES[each.cause.item()]}" for each in causes]
    return [f"Of the MWh, {', '.join(parts).replace(' to ', ' are due to ', 1)}."]


def _when(result: xr.Dataset) -> list[str]:
    month, hour = (int(result[f"{dim}_eue"].idxmax()) for dim in ("month", "hour"))
    shares = (float(result[f"{dim}_eue"].max() / result.eue) for dim in ("month", "hour"))
    return [
        f"The worst month is {calendar.month_name[month]}, with {100 * next(shares):.0f} % of the "
        f"energy, and the worst hour is from {hour}:00, with {100 * next(shares):.0f} %."
    ]


def _spread(result: xr.Dataset) -> list[str]:
    if "eue_cvar" not in result:
        return []
    worst = 100 * (1 - float(result.cvar_level))
    lines = [f"A year has some loss with probability {shown(result, 'loss_year_probability')}."]
    if result.eue_cvar_stderr.notnull():
        lines[0] += (
            f" The worst {worst:.3g} % lose {shown(result, 'eue_cvar')} MWh on average (CVaR)."
        )
    if result.lolf > 0:
        lines.append(
            f"A loss of load lasts {shown(result, 'loss_duration_h')} h and takes "
            f"{shown(result, 'loss_unserved_mwh')} MWh on average."
        )
    return lines


def _worst_buses(result: xr.Dataset) -> Summary:
    if result.attrs["flow"] == "none":
        return []
    names = ("bus_eue", "bus_lolh", "bus_capacity_value")
    buses = [result.isel(bus=at) for at in _largest(result.bus_eue)]
    return [
        SummaryTable(
            title="Buses that lose the most, and what one more firm MW there would save",
            headers=("Bus", "Area", "EUE, MWh", "LOLH, h", "Saved, MWh/MW"),
            rows=[
                (
                    f"{b.bus.item()} {b.bus_name.item()}".strip(),
                    b.bus_area.item(),
                    *(shown(b, n) for n in names),
                )
                for b in buses
            ],
            text_columns=(0, 1),
        )
    ]


def _worst_limits(result: xr.Dataset) -> Summary:
    rows = []
    for noun in (noun for noun in ("branch", "interface", "link") if noun in result.dims):
        total = result[f"{noun}_eue"] + (result.branch_separation_eue if noun == "branch" else 0)
        for at in _largest(total):
            own = result.isel({noun: at})
            island = shown(own, "branch_separation_eue") if noun == "branch" else ""
            cells = (shown(own, f"{noun}_eue"), island, shown(own, f"{noun}_rating_value"))
            rows.append((-float(total[at]), own[noun].item(), *cells))
    table = SummaryTable(
        title="Limits and outages that lose the most, and what one more MW of limit would save",
        headers=("Branch", "By its limit, MWh", "By islands, MWh", "Saved, MWh/MW"),
        rows=[row[1:] for row in sorted(rows)[:_MOST_ROWS]],
    )
    return [table] if rows else []


def _credit(result: xr.Dataset) -> Summary:
    if "elcc" not in result:
        return []
    credit, capacity_mw = result.attrs["credit"], float(result.credited_mw)

    def row(name: str, label: str) -> tuple[str, ...]:
        ends = [
            figure(float(result[f"{name}_{end}"]))
            for end in ("low", "high")
            if f"{name}_low" in result
        ]
        share = figure(100 * float(result[name]) / capacity_mw)
        return label, shown(result, name), " to ".join(ends) or "exact", share

    return [
        SummaryTable(
            title=f"Capacity credit of {', '.join(credit['resources'])} ({capacity_mw:,g} MW), at "
            f"equal {credit['index'].upper()}",
            headers=("", "MW", "95 % interval", "% of capacity"),
            rows=[row("elcc", "Load carried (ELCC)"), row("efc", "Equivalent firm capacity")],
        )
    ]
