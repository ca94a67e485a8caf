"""A cascade result on one screen."""

from collections.abc import Iterator, Mapping

import numpy as np
import xarray as xr

from gridrisk.errors import counted
from gridrisk.kinds.cascade.schemes import scheme_summary
from gridrisk.kinds.spread import spread_findings
from gridrisk.report.content import has
from gridrisk.report.summary import Summary, SummaryTable, figure, shown

_MOST_ROWS, _SIZES_SHOWN = 5, (1, 10, 100, 300, 1000, 3000, 10_000, 30_000, 100_000)
_MOST_ERROR = 0.5
_CAUSES = {
    "no source": "in islands with no source",
    "deficit": "for want of generation",
    "collapse": "to voltage collapse",
    "operator": "by the operator",
    "scheme": "by schemes",
}


def summarise(result: xr.Dataset) -> Summary:
    starts = {
        "A year": "initiator_frequency",
        "Lost each time, MW": "initiator_lost_load_mw",
        "Risk, MW a year": "initiator_risk",
    }
    spreads = {"Trips a year": "branch_trip_frequency", "Risk, MW a year": "branch_spread_risk"}
    return [
        "\n".join(scope(result)),
        "\n".join(findings(result)),
        *_sizes(result),
        *_ranked(result, "initiator", "Events that start the most risk", "Event", starts),
        *_ranked(result, "branch", "Branches that spread the most risk", "Branch", spreads),
        *scheme_summary(result),
        *_worst(result),
        *filter(None, [" ".join(propagation(result))]),
    ]


def scope(result: xr.Dataset) -> Iterator[str]:
    how = "sampled" if result.attrs["method"] == "sampling" else "enumerated"
    if has(result, "sampling_gain"):
        how += f", each worth {figure(float(result.sampling_gain), 2)} plain ones for the risk"
    yield (
        f"{counted(result.sizes['bus'], 'bus')}, "
        f"{counted(result.sizes['initiator'], 'initiating event')}. "
        f"{counted(int(result.samples), 'cascade')} {how}."
    )
    yield " ".join(result.attrs["rules"])
    allowed = "At most one other outage" if result.attrs["outage_depth"] == 2 else "No other outage"
    yield (
        f"{allowed} is taken to be under way at the time. The probability of more is "
        f"{figure(float(result.untested_probability))}."
    )


def findings(result: xr.Dataset) -> Iterator[str]:
    events = f"Of {figure(float(result.event_frequency))} initiating events a year"
    spread = shown(result, "spread_frequency") if result.spread_frequency > 0 else "none"
    if not result.risk > 0:
        yield f"{events}, {spread} spread, and none was seen to lose load."
        if has(result, "loss_frequency_bound"):
            bound = figure(float(result.loss_frequency_bound), 2)
            yield f"With 95 % confidence, fewer than {bound} a year do."
        return
    yield (
        f"The risk is {shown(result, 'risk')} MW of load lost a year. {events}, {spread} spread "
        f"and {shown(result, 'loss_frequency')} lose load."
    )
    shares = (result.cause_risk / result.cause_risk.sum()).to_series().sort_values(ascending=False)
    told = [f"{share:.0%} {_CAUSES[cause]}" for cause, share in shares[shares >= 0.005].items()]
    yield f"Load is lost {', '.join(told).replace('%', ' %')}."


def propagation(result: xr.Dataset) -> list[str]:
    told = list(spread_findings(result))
    return ["Counting branches alone, as in an outage log:", *told] if told else []


def known_sizes(result: xr.Dataset) -> xr.Dataset:
    """Up to the largest whose frequency is known. A few light samples would understate the rest."""
    frequency = result.exceedance_frequency.values
    error = result.exceedance_frequency_stderr.values if has(result, "risk_stderr") else 0
    is_known = (frequency > 0) & (error <= _MOST_ERROR * frequency)
    return result.isel(lost_load_mw=np.logical_and.accumulate(is_known))


def _sizes(result: xr.Dataset) -> list[SummaryTable]:
    if not len(seen := known_sizes(result).lost_load_mw.values):
        return []
    sizes = np.union1d(np.intersect1d(seen, _SIZES_SHOWN), seen[-1:])
    rows = [
        (
            f"{float(at.lost_load_mw):,g}",
            shown(at, "exceedance_frequency"),
            figure(float(f"{1 / float(at.exceedance_frequency):.2g}"), 2),
            shown(at, "exceedance_risk"),
        )
        for at in (result.sel(lost_load_mw=size) for size in sizes)
    ]
    headers = ["MW", "A year", "Years between", "Risk, MW a year"]
    title = "Cascades that lose at least so much load"
    if (result.exceedance_frequency > 0).sum() > len(seen):
        title += ". Larger ones were too few to measure."
    return [SummaryTable(title=title, headers=headers, rows=rows, text_columns=())]


def _ranked(
    result: xr.Dataset, dim: str, title: str, heading: str, columns: Mapping[str, str]
) -> list[SummaryTable]:
    """By the last column."""
    ranks = result[list(columns.values())[-1]].to_series()
    labels = ranks[ranks > 0].nlargest(_MOST_ROWS).index
    rows = [
        [label, *(shown(result.sel({dim: label}), name) for name in columns.values())]
        for label in labels
    ]
    return [SummaryTable(title=title, headers=[heading, *columns], rows=rows)] if rows else []


def _worst(result: xr.Dataset) -> list[SummaryTable]:
    if not has(result, "worst_sample"):
        return []
    rows = [
        (
            str(int(at.worst_sample)),
            " after ".join(filter(None, [at.worst_initiator.item(), at.worst_prior_outage.item()])),
            figure(float(at.worst_load_scale)),
            str(int(at.worst_outages)),
            figure(float(at.worst_lost_load_mw)),
        )
        for at in (result.sel(worst=rank) for rank in result.worst.values[:3])
    ]
    return [
        SummaryTable(
            title="The worst samples. gridrisk replay RESULT SAMPLE tells what happened in any.",
            headers=["Sample", "Event", "Load scale", "Outages", "Lost, MW"],
            rows=rows,
            text_columns=(1,),
        )
    ]
