"""The report of an outage-log result."""

from collections.abc import Iterator

import xarray as xr

from gridrisk.kinds.outage_log import summary
from gridrisk.kinds.outage_log.report_plots import plots
from gridrisk.kinds.outage_log.report_tables import tables
from gridrisk.kinds.outage_log.variables import CLASS
from gridrisk.kinds.spread import spread_findings
from gridrisk.kinds.spread.summary import between, level
from gridrisk.report.content import Report, Source, has
from gridrisk.report.summary import figure, shown


def report(source: Source) -> Report:
    # Plots and tables look at most variables several times, and a store is slow to answer.
    result = source.result.copy()
    result.update(result.drop_dims("row").compute())
    drawn, listed = list(plots(result)), list(tables(result))
    if source.is_point:
        return Report(answer=[], plots=drawn, tables=listed)
    answer = [
        *_answer(result),
        summary.grouping(result),
        *spread_findings(result),
        *summary.recurrence(result),
    ]
    scope = [
        summary.scope(result),
        f"A forced outage of less than {result.attrs['transient_min']:g} min is transient, and any "
        f"other is lasting. Intervals, whiskers and bands are at {level(result)}.",
        *summary.branch_table(result),
    ]
    return Report(answer=answer, plots=drawn, tables=listed, scope=scope)


def _answer(result: xr.Dataset) -> Iterator[str]:
    if not result.outages > 0:
        yield summary.scope(result)
        return
    at = result.sel({CLASS: "forced"})
    who = "An element" if result.attrs["names_elements"] else "The log"
    lasts = f" They last {shown(at, 'mean_duration_h')} hours on average." * has(
        at, "mean_duration_h"
    )
    yield (
        f"{who} has {figure(float(at.outages_per_year))} forced outages a year ({level(result)} "
        f"interval: {between(at, 'outages_per_year')}), from {int(result.outages):,} in all.{lasts}"
    )
    yield from summary.regression(result)
