"""Reading and checking the initiating events of a study."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridrisk.errors import Findings, counted, listed
from gridrisk.inputs.contingencies import ListedContingency
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.outages import OutageOptions, choose_singles, load_list
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.reliability import OutageData, load_outage_data, note_typical_rates
from gridrisk.kinds.simulator.initiators import Initiator, enumerated, from_list
from gridrisk.kinds.unused import note_unused
from gridrisk.options import ReliabilityOptions
from gridrisk_tasks.arrays import Ints
from gridrisk_tasks.cascades.model import CascadeModel

NEVER_HAPPENS = (
    "has no initiating event that ever happens. Give outage rates in [reliability], or list "
    "contingencies with their outages_per_year."
)


class EventSources(NamedTuple):
    options: OutageOptions
    reliability: ReliabilityOptions
    data: OutageData
    singles: Ints
    contingencies: list[ListedContingency]
    """Less those that repeat one of `singles`."""


def load_event_sources(
    options: OutageOptions,
    table: str,
    reliability: ReliabilityOptions,
    grid: Grid | None,
    reading: Reading,
) -> EventSources | None:
    """`table` is the one that holds `options` in the study file."""
    data = load_outage_data(reliability, grid, reading)
    given = load_list(options.contingencies, grid, reading, with_rates=True)
    if grid is None or data is None:
        return None
    singles = choose_singles(options, grid, reading, table)
    alone = set(singles.tolist())
    given = [each for each in given if not each.repeats(alone, min(options.depth, 1))]
    return EventSources(options, reliability, data, singles, given)


def find_initiators(
    sources: EventSources, model: CascadeModel, reading: Reading, further: Sequence[Initiator] = ()
) -> list[Initiator]:
    """The enumerated ones, then the listed ones, and then `further`."""
    found = [
        *enumerated(model, sources.data, sources.singles),
        *from_list(model, sources.data, sources.contingencies),
        *further,
    ]
    _check(found, sources.contingencies, reading.findings)
    _note_rates(sources, model, reading.findings)
    _note_unused(sources, reading)
    return found


def _check(
    initiators: Sequence[Initiator], contingencies: Sequence[ListedContingency], findings: Findings
) -> None:
    names: set[str] = set()
    for each in initiators:
        if each.name in names:
            findings.problem(
                each.place, f"another initiating event is named {each.name}. Rename this one."
            )
        names.add(each.name)
    if never := [each.name for each in initiators if not each.frequency]:
        findings.notice(
            f"With a frequency of 0, {counted(len(never), 'initiating event')} cannot add to the "
            f"risk: {listed(never)}."
        )
    unrated = [each for each in contingencies if each.outages_per_year is None]
    if given := [each.name for each in unrated if each.probability is not None]:
        findings.notice(
            f"No outages_per_year is listed for {listed(given)}. The probability is taken as the "
            "share of time out, and the frequency follows from the repair times, unless one is 0."
        )
    unknown = [each for each in unrated if each.probability is None]
    if several := [each.name for each in unknown if len(each.elements) + len(each.windings) > 1]:
        findings.notice(
            f"No outages_per_year is listed for {listed(several)}, so the elements are taken to "
            "fail independently. That understates the risk of a common cause."
        )


def _note_rates(sources: EventSources, model: CascadeModel, findings: Findings) -> None:
    is_used = np.isin(np.arange(len(model.labels)), sources.singles)
    for each in sources.contingencies:
        is_used[list(each.failed(model.network))] |= each.outages_per_year is None
    is_branch_used, is_unit_used = np.split(is_used, [model.branches])
    is_unit_used &= sources.data.units.capacity_mw > 0
    note_typical_rates(sources.reliability, sources.data, is_unit_used, is_branch_used, findings)


def _note_unused(sources: EventSources, reading: Reading) -> None:
    options, data = sources.options, sources.data
    if options.depth == 0:
        note_unused(options, "an outage_depth of 0", ("elements", "open", "trip"), reading)
        if data.common_mode or data.momentary_common_mode:
            reading.findings.notice("Not used with an outage_depth of 0: reliability.common_mode.")
    elif idle := {"units": "open", "branches": "trip"}.get(options.elements):
        note_unused(options, f'elements = "{options.elements}"', [idle], reading)
