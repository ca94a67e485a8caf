"""The elements that a log is about: those of a list, of the network, or of the log itself."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from gridrisk.errors import counted, listed
from gridrisk.inputs.equipment import BRANCH_KEY, NoMatchError
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.selection import select_outages
from gridrisk.inputs.table import Column, Holds, Row, read_table
from gridrisk.kinds.outage_log.catalogue import Catalogue, Element, Naming, as_branch, name_in
from gridrisk.kinds.outage_log.columns import ELEMENT_COLUMNS, KM_PER_MILE, label, unmapped
from gridrisk.kinds.outage_log.ledger import Status
from gridrisk.kinds.outage_log.options import SECTION, LogOptions
from gridrisk.kinds.outage_log.records import Records
from gridrisk.options import BranchSelection
from gridrisk_tasks.arrays import Columns, Flags, Floats, Ints, Texts

_DAYS = (
    Column("first_day", Holds.TIME, ("in service", "in service date", "commissioned")),
    Column("last_day", Holds.TIME, ("retired", "retirement date", "decommissioned")),
)
_TOTALS = ("total", "totals", "grand total", "subtotal", "sum")


@dataclass(frozen=True, eq=False, kw_only=True)
class Elements(Columns):
    label: Texts
    branch: Texts
    """Its label, or empty."""
    element_type: Texts
    voltage_kv: Floats
    """0 where it is not known."""
    length_km: Floats
    first_day: Floats
    """In service, as days from 1970. It may be infinite, as may the last."""
    last_day: Floats


def list_elements(options: LogOptions, grid: Grid | None, reading: Reading) -> Catalogue:
    of_grid = _of_grid(grid, options.covers, reading) if grid else {}
    if options.elements is None:
        catalogue = Catalogue(grid, grid.equipment.file if grid else "")
        for element in of_grid.values():
            catalogue.add(element)
        return catalogue
    catalogue, rows = Catalogue(grid, options.elements.file), dict[object, int]()
    for row in read_table(*unmapped(options.elements, (*ELEMENT_COLUMNS, *_DAYS)), reading):
        try:
            element = _of_row(row, catalogue, of_grid, options.covers is not None)
        except NoMatchError as error:
            reading.findings.problem(row.place, str(error))
            continue
        key = (element.name.casefold(), element.branch and element.branch.key)
        if not any(key) and not row.refused:
            reading.findings.problem(row.place, "it has neither an element's name nor its buses.")
        elif any(key) and rows.setdefault(key, row.number) != row.number:
            reading.findings.problem(
                row.place, f"it repeats row {rows[key]}. Give each element one row."
            )
        elif element.first_day > element.last_day:
            reading.findings.problem(row.place, "first_day is after last_day.")
        catalogue.add(element)
    return catalogue


def _of_grid(grid: Grid, covers: BranchSelection | None, reading: Reading) -> dict[str, Element]:
    network = grid.equipment.network
    chosen = select_outages(covers or BranchSelection(), f"{SECTION}.covers", grid, reading)
    covered = set(network.outage_labels[grid.energised.branch_rows[chosen]])
    branches, found = network.branches, dict[str, Element]()
    highest_kv = network.buses.base_kv[[branches.from_index, branches.to_index]].max(axis=0)
    for name, kv, is_transformer in zip(
        network.outage_labels, highest_kv, branches.is_transformer, strict=True
    ):
        found[name] = Element(
            branch=as_branch(name),
            element_type="transformer" if is_transformer else "line",
            voltage_kv=max(kv, found[name].voltage_kv if name in found else 0) or np.nan,
            is_covered=name in covered,
        )
    return found


def _of_row(
    row: Row, catalogue: Catalogue, of_grid: dict[str, Element], is_selected: bool
) -> Element:
    values = row.values
    name, first, second, circuit, third = (
        label(str(values.get(key, ""))) for key in ("element", *(each.name for each in BRANCH_KEY))
    )
    if bool(first) != bool(second) and not row.refused:
        raise NoMatchError("it has only one of from_bus and to_bus. Give both, or neither.")
    if name.casefold().rstrip(":") in _TOTALS and not first:
        raise NoMatchError(f"{name} would count as an element that never fails. Remove the row.")
    naming: Naming = (name, first, second, circuit, third)
    branch = catalogue.branch_in(naming)
    known = of_grid.get(branch.label, Element()) if branch else Element()
    days = {
        day.name: (values[day.name].date() - date(1970, 1, 1)).days
        for day in _DAYS
        if day.name in values
    }
    return replace(
        known,
        name=name_in(naming),
        branch=branch,
        element_type=values.get("element_type", known.element_type),
        voltage_kv=values.get("voltage_kv", known.voltage_kv),
        length_km=values.get("length_km", values.get("length_mi", np.nan) * KM_PER_MILE),
        is_covered=known.is_covered or not is_selected,
        **days,
    )


def match_elements(
    records: Records, catalogue: Catalogue, options: LogOptions
) -> tuple[Elements, Ints, bool]:
    """Those that are covered; each used row's place among them; and whether rows name any."""
    ledger, naming = records.ledger, records.facts.naming
    namings = {code: records.labels[code] for code in np.unique(naming[ledger.is_used]).tolist()}
    is_named = any(map(any, namings.values()))
    found, errors = np.full(len(records.labels), -1), dict[int, str]()
    if not is_named and catalogue.closed_by:
        advice = 'Map a column, as columns = { element = "your header" }, or give the file a fill.'
        ledger.findings.problem(
            ledger.files[0], f"its rows name no element of {catalogue.closed_by}. {advice}"
        )
        ledger.findings.stop_at_problems()
    # Those with buses go first, so that a row with only a name can find them.
    for code in sorted(namings, key=lambda code: not namings[code][1]):
        try:
            if is_named and not any(namings[code]):
                raise NoMatchError("it names no element, though other rows do.")
            found[code] = catalogue.find(namings[code])
        except NoMatchError as error:
            errors[code] = str(error)
    element = found[naming]
    ledger.fault(element < 0, Status.UNKNOWN_ELEMENT, lambda row: errors[naming[row]], alike=naming)
    elements = _described(catalogue, records, element)
    is_covered = np.array([each.is_covered for each in catalogue.elements], dtype=bool)
    if options.min_kv is not None or options.max_kv is not None:
        kv = elements.voltage_kv
        is_covered &= (
            (kv > 0)
            & (kv >= (options.min_kv or 0))
            & (kv <= (np.inf if options.max_kv is None else options.max_kv))
        )
    ledger.leave_out(~np.append(is_covered, True)[element], Status.NOT_COVERED)
    return elements.take(is_covered), np.append(np.cumsum(is_covered) - 1, -1)[element], is_named


def _described(catalogue: Catalogue, records: Records, element: Ints) -> Elements:
    """What the list and the network do not say of an element, its last row in the log may."""
    own = catalogue.elements
    facts = records.facts
    labels = np.array(catalogue.labels(), dtype=object)

    def from_log(values: np.ndarray, wanted: Flags, what: str) -> np.ndarray:
        rows = np.flatnonzero(records.ledger.is_used & (values > 0))
        rows = rows[wanted[element[rows]]]
        rows = rows[np.argsort(records.times.start[rows], kind="stable")]
        last = np.full(len(own), -1)
        np.maximum.at(last, element[rows], np.arange(len(rows)))
        taken = np.append(values[rows], 0)[last]
        if len(varied := np.unique(element[rows][values[rows] != taken[element[rows]]])):
            records.ledger.findings.notice(
                f"The log gives more than one {what} for {counted(len(varied), 'element')} "
                f"({listed(labels[varied], 3)}). The latest was taken."
            )
        return taken

    kv, km = (
        np.array([getattr(each, name) for each in own], dtype=float)
        for name in ("voltage_kv", "length_km")
    )
    types = np.array([each.element_type for each in own], dtype=object)
    logged = [records.labels[code] for code in from_log(facts.element_type, types == "", "type")]
    km = np.where(km > 0, km, from_log(facts.length_km, ~(km > 0), "length"))
    return Elements(
        label=labels,
        branch=np.array([each.branch.label if each.branch else "" for each in own], dtype=object),
        element_type=np.where(types == "", np.array(logged, dtype=object), types),
        voltage_kv=np.where(kv > 0, kv, from_log(facts.voltage_kv, ~(kv > 0), "voltage")),
        length_km=np.where(km > 0, km, np.nan),
        first_day=np.array([each.first_day for each in own], dtype=float),
        last_day=np.array([each.last_day for each in own], dtype=float),
    )
