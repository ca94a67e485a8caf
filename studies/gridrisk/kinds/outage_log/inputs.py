"""The inputs of an outage-log study, read and checked."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gridrisk.errors import Findings, InputError, counted, suggest
from gridrisk.inputs.grid import Grid, load_grid
from gridrisk.inputs.reading import Reading
from gridrisk.kinds.outage_log.columns import folded
from gridrisk.kinds.outage_log.elements import Elements, list_elements, match_elements
from gridrisk.kinds.outage_log.grouping import Grouped, group
from gridrisk.kinds.outage_log.ledger import Ledger, Status
from gridrisk.kinds.outage_log.options import SECTION, LogOptions, LogStudy
from gridrisk.kinds.outage_log.outages import Outages, as_outages
from gridrisk.kinds.outage_log.period import (
    Period,
    calendar_zone,
    day_text,
    find_period,
    leave_out_other_days,
    leave_out_unwatched,
)
from gridrisk.kinds.outage_log.records import Records, read_log
from gridrisk.kinds.outage_log.repeats import leave_out_repeats
from gridrisk.kinds.outage_log.silence import warn_of_silence
from gridrisk_tasks.arrays import Ints, Texts


@dataclass(frozen=True, eq=False, kw_only=True)
class LogInputs:
    options: LogOptions
    seed: int
    ledger: Ledger
    period: Period
    elements: Elements
    is_named: bool
    """If not, the whole log stands as one element."""
    outages: Outages
    labels: list[Any]
    """Of causes and weather."""
    grouped: Grouped | str
    grid_branches: tuple[Texts, Texts] | None
    """Each branch of the network by its own label, and by that of its outage."""


def load(study: LogStudy, reading: Reading) -> LogInputs:
    options, findings = study.log, reading.findings
    grid = _load_grid(study, reading)
    catalogue = list_elements(options, grid, reading)
    records = read_log(options, reading)
    if records is None or (study.network and grid is None):
        raise InputError()  # The findings say why.
    zone = calendar_zone(options, records)
    leave_out_other_days(options, zone, records)
    records.ledger.stop_if_none()
    elements, element, is_named = match_elements(records, catalogue, options)
    leave_out_repeats(records, element, is_named, options.repeats)
    period = find_period(options, zone, records)
    first, last = period.within(elements.first_day), period.within(elements.last_day + 1)
    _check_service(records, elements, element, period, first, last)
    records.ledger.stop_if_none()
    outages = as_outages(records, element, last, is_named, period, options)
    leave_out_unwatched(period, records)
    warn_of_silence(period, outages, first, last, records.ledger)
    _note_population(options, elements, outages, is_named, catalogue.closed_by, findings)
    _check_weather(options, [records.labels[each] for each in np.unique(outages.weather)], reading)
    return LogInputs(
        options=options,
        seed=study.seed,
        ledger=records.ledger,
        period=period,
        elements=elements,
        is_named=is_named,
        outages=outages,
        labels=records.labels,
        grouped=group(outages, options.cascades, findings),
        grid_branches=(grid.network.branch_labels, grid.network.outage_labels) if grid else None,
    )


def _load_grid(study: LogStudy, reading: Reading) -> Grid | None:
    if study.network is None:
        if study.log.covers is not None:
            reading.refuse_option(f"{SECTION}.covers", "selects branches, so it needs a [network].")
        return None
    # Only the names of its branches matter here, not what a load flow would have to assume.
    own = Reading(study=reading.study, files=reading.files, findings=Findings())
    grid = load_grid(study.network, own, needs_impedances=False)
    reading.findings.problems.extend(own.findings.problems)
    return grid


def _check_service(
    records: Records, elements: Elements, element: Ints, period: Period, first: Ints, last: Ints
) -> None:
    if len(elements):
        start = records.times.start
        records.ledger.fault(
            (start >= period.edges[0]) & ((start < first[element]) | (start >= last[element])),
            Status.NOT_IN_SERVICE,
            lambda row: f"{elements.label[element[row]]} was not in service then. Check its days.",
        )


def _note_population(
    options: LogOptions,
    elements: Elements,
    outages: Outages,
    is_named: bool,
    closed_by: str,
    findings: Findings,
) -> None:
    idle = len(elements) - len(np.unique(outages.element))
    if not is_named:
        findings.notice(
            "The log names no elements, so rates are of the whole log by calendar year, and "
            "unavailability is the mean number of outages under way."
        )
    elif not closed_by and len(elements) > 1:
        findings.notice(
            "Only elements with a row in the log are known, so rates by element are too high if "
            "others had no outage. List them all in a table of elements, or give a [network]."
        )
    elif idle:
        remedy = "remove them from it" if options.elements else "leave them out with covers"
        findings.notice(
            f"Of the {counted(len(elements), 'element')} of {closed_by}, {idle:,} had no outage, "
            f"which lowers the rates. If the log, as filtered, does not cover them, {remedy}."
        )


def _check_weather(options: LogOptions, logged: list[str], reading: Reading) -> None:
    for name in options.weather_shares:
        if folded(name) not in map(folded, logged):
            advice = (
                suggest(name, filter(None, logged)) if any(logged) else "Map a column to weather."
            )
            reading.refuse_option(
                f"{SECTION}.weather_shares", f"names {name}, which no outage has. {advice}"
            )


def describe(inputs: LogInputs) -> list[str]:
    ledger, period, grouped = inputs.ledger, inputs.period, inputs.grouped
    return [
        f"{counted(len(ledger.status), 'row')} in {counted(len(ledger.files), 'file')}: "
        f"{ledger.account()}",
        f"{counted(len(inputs.elements), 'element')}, from {day_text(period.first_day)} "
        f"to {day_text(period.last_day)}",
        f"No cascades: {grouped}"
        if isinstance(grouped, str)
        else counted(len(grouped.cascades), "cascade"),
    ]
