"""The report of a kind that supplies none: its summary's words, and its variables as tables."""

from collections import defaultdict

import xarray as xr

from gridrisk.queries.figures import STDERR
from gridrisk.report.content import Report, paragraphs, tabulate
from gridrisk.report.summary import Summary


def plain_report(result: xr.Dataset, summary: Summary) -> Report:
    by_dimension: dict[str, dict[str, str]] = defaultdict(dict)
    for name in map(str, (*result.coords, *result.data_vars)):
        if result[name].ndim < 2 and not name.endswith(STDERR):
            by_dimension["".join(map(str, result[name].dims))][name] = name
    return Report(
        answer=paragraphs(summary),
        tables=[
            tabulate(result, dim or "totals", f"By {dim}" if dim else "Totals", headings)
            for dim, headings in sorted(by_dimension.items())
        ],
    )
