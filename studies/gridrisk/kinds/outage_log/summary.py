"""The summary of an outage-log result."""

from collections.abc import Iterator

import xarray as xr

from gridrisk.errors import counted
from gridrisk.kinds.outage_log.variables import CLASS
from gridrisk.kinds.spread import spread_summary
from gridrisk.kinds.spread.summary import between, level, misses_the_tail
from gridrisk.report.content import has
from gridrisk.report.summary import Summary, SummaryTable, figure, shown

_MOST_GROUPS, _LONGEST_NAME = 8, 44


def summarise(result: xr.Dataset) -> Summary:
    blocks: list[str | SummaryTable] = [scope(result), *_rates(result), *regression(result)]
    blocks += [*branch_table(result), grouping(result), *spread_summary(result)]
    return [*blocks, *recurrence(result)]


def scope(result: xr.Dataset) -> str:
    counts = result.status_rows.to_series()
    left_out = ", ".join(f"{rows:,} {status}" for status, rows in counts[1:].items() if rows)
    on = f" of {counted(result.sizes['element'], 'element')}" * result.attrs["names_elements"]
    scheduled = int(result.class_outages.sel({CLASS: "scheduled"}))
    also = f" and {scheduled:,} scheduled" * (scheduled > 0)
    return (
        f"{counted(int(result.outages), 'forced outage')}{also}{on}, "
        f"from {result.attrs['first_day']} to {result.attrs['last_day']}. "
        f"Of {counted(int(counts.sum()), 'row')}, {counts.iloc[0]:,} are used"
        + (f". Left out: {left_out}." if left_out else ".")
    )


def _rates(result: xr.Dataset) -> Iterator[SummaryTable]:
    headers = ["Outages", "Per year", f"{level(result)} interval", "Mean hours", "Unavailability"]

    def cells(at: xr.Dataset, prefix: str, count: str) -> list[str]:
        return [
            f"{int(at[count]):,}",
            figure(float(at[f"{prefix}outages_per_year"])),
            between(at, f"{prefix}outages_per_year"),
            shown(at, f"{prefix}mean_duration_h"),
            shown(at, f"{prefix}unavailability"),
        ]

    classes = [result.sel({CLASS: name}) for name in result[CLASS].values]
    yield SummaryTable(
        title="For one element" if result.attrs["names_elements"] else "For the whole log",
        headers=["Class", *headers],
        rows=[
            [str(at[CLASS].item()), *cells(at, "", "class_outages")]
            for at in classes
            if at.class_outages > 0
        ],
    )
    for dim, title in (
        ("voltage", "by voltage"),
        ("cause", "by their commonest causes"),
        ("year", "by year"),
    ):
        if result.sizes.get(dim, 0) < 2 or not result.outages > 0:
            continue
        own = classes[0][[name for name in classes[0] if classes[0][name].dims == (dim,)]].load()
        if dim == "cause":
            own = own.sortby(-own.cause_outages).isel(
                cause=slice(min(5, int((own.cause_outages > 0).sum())))
            )
        elif own.sizes[dim] > _MOST_GROUPS + 4:
            own, title = (
                own.isel({dim: slice(-_MOST_GROUPS, None)}),
                f"{title}, the last {_MOST_GROUPS}",
            )
        groups = [own.isel({dim: at}) for at in range(own.sizes[dim])]
        yield SummaryTable(
            title=f"Forced outages {title}",
            headers=["kV" if dim == "voltage" else dim.capitalize(), *headers],
            rows=[
                [group_name(at[dim].item()), *cells(at, f"{dim}_", f"{dim}_outages")]
                for at in groups
            ],
        )


def group_name(label: object) -> str:
    if isinstance(label, float):
        return f"{label:g}" if label else "not given"
    return str(label)[:_LONGEST_NAME]


def regression(result: xr.Dataset) -> Iterator[str]:
    if has(result, "length_slope") and result.outages > 0:
        at = result.sel({CLASS: "forced"})
        per_100_km = at[["length_slope", "length_slope_stderr"]] * 100
        yield (
            f"By regression on length, a line has {shown(at, 'length_intercept')} forced outages "
            f"a year, plus {shown(per_100_km, 'length_slope')} for each 100 km."
        )


def branch_table(result: xr.Dataset) -> Iterator[str]:
    if has(result, "branch_outages"):
        idle = int((result.branch_outages == 0).sum())
        how = {
            "blended": "Each blends its own record with its peers'"
            + f", so the {idle:,} with no lasting outage can still fail" * (idle > 0),
            "own": "Each is the branch's own record",
            "peers": "Each is that of the branch's peers",
        }
        yield (
            f"The rates of {counted(result.sizes['branch'], 'branch')} are ready for network "
            f"studies. {how[result.attrs['branch_rates']]}. gridrisk export RESULT --format csv "
            "writes them as branches.csv, which [reliability] branches reads."
        )


def grouping(result: xr.Dataset) -> str:
    if "no_cascades" in result.attrs:
        return f"The log cannot give cascades: {result.attrs['no_cascades']}."
    rule = result.attrs["grouping"]
    how = f"a new one begins after more than {rule['gap_min']} minutes in which none starts"
    if rule["rule"] == "window":
        how = (
            f"those of one start within {rule['start_window_min']} minutes and end within "
            f"{rule['end_window_min']} of each other"
        )
    which = "forced" if rule["transients"] else "lasting forced"
    return f"The {which} outages form {counted(int(result.cascades), 'cascade')}, where {how}."


def recurrence(result: xr.Dataset) -> Iterator[str]:
    if not has(result, "cascade_frequency") or misses_the_tail(result):
        return
    chance = float(result.galton_watson_larger_probability)
    per_year = float(result.cascade_frequency)
    if chance > 0:
        yield (
            f"At {figure(per_year)} cascades a year, Galton-Watson expects one of more than "
            f"{counted(int(result.largest_cascade), 'outage')} about every "
            f"{float(f'{1 / (chance * per_year):.2g}'):,g} years."
        )
