"""The [reliability] table of a study: outage data for units and branches."""

from dataclasses import dataclass

import numpy as np

from gridrisk.errors import Findings, counted
from gridrisk.inputs.changes import Additions
from gridrisk.inputs.common_mode import CommonMode, load_common_mode
from gridrisk.inputs.equipment import BRANCH_KEY
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.matching import match_rows
from gridrisk.inputs.rate_columns import OUTAGES_PER_YEAR, REPAIR_H
from gridrisk.inputs.rate_rows import (
    BRANCH_COLUMNS,
    UNIT_COLUMNS,
    check_gives_rates,
    row_branch_rate,
    row_derating,
    row_repair_h,
    row_unit_rate,
)
from gridrisk.inputs.rate_warnings import warn_of_idle_rows, warn_of_rates
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.table import read_table
from gridrisk.options import ReliabilityOptions
from gridrisk_tasks.arrays import Flags, Floats
from gridrisk_tasks.network.outage_data import UnitStates, unavailability


@dataclass(frozen=True, eq=False, kw_only=True)
class OutageData:
    """By energised unit and branch."""

    units: UnitStates
    unit_is_typical: Flags
    unit_repair_is_typical: Flags
    branch_unavailability: Floats
    branch_repair_h: Floats
    branch_is_typical: Flags
    branch_repair_is_typical: Flags
    common_mode: tuple[CommonMode, ...]
    branch_momentary_per_year: Floats
    """Outages with a repair time of 0, like the next. They can start a cascade, but never last."""
    momentary_common_mode: tuple[CommonMode, ...]


def load_outage_data(
    options: ReliabilityOptions, grid: Grid | None, reading: Reading
) -> OutageData | None:
    """With no grid the tables are still checked, as far as they can be alone."""
    findings = reading.findings
    unit_rows = read_table(options.units, UNIT_COLUMNS, reading) if options.units else []
    branch_rows = read_table(options.branches, BRANCH_COLUMNS, reading) if options.branches else []
    unit_rates = {row.number: row_unit_rate(row, findings) for row in unit_rows}
    branch_rates = {row.number: row_branch_rate(row, findings) for row in branch_rows}
    check_gives_rates(unit_rows, "forced_outage_rate, or mttf_h and mttr_h", findings)
    check_gives_rates(branch_rows, "outages_per_year and repair_h", findings)
    warn_of_rates(unit_rows, findings)
    warn_of_rates(branch_rows, findings)
    common_mode = load_common_mode(options.common_mode, grid, reading)
    if grid is None:
        return None

    whole = grid.equipment.network
    unit_rate, unit_repair_h = np.full((2, len(whole.units)), np.nan)
    branch_rate, branch_repair_h = np.full((2, len(whole.branches)), np.nan)
    derated_mw, derated_rate = np.zeros((2, len(whole.units)))
    momentary = np.zeros(len(whole.branches))
    for unit, rates in grid.supplied.unit_rates.items():
        unit_rate[unit], unit_repair_h[unit] = rates.unavailability, rates.repair_h
    for branch, rates in grid.supplied.branch_rates.items():
        branch_rate[branch], branch_repair_h[branch] = rates.unavailability, rates.repair_h
    by_unit = match_rows(unit_rows, ("bus", "id"), grid.equipment.unit, findings)
    for unit, row in by_unit.items():
        unit_rate[unit] = unit_rates[row.number]
        unit_repair_h[unit] = row_repair_h(row, unit_rate[unit])
        derated_mw[unit], derated_rate[unit] = row_derating(
            row, unit_rate[unit], whole.units.capacity_mw[unit], findings
        )
    keys = [column.name for column in BRANCH_KEY]
    by_branch = match_rows(branch_rows, keys, grid.equipment.branch, findings)
    for branch, row in by_branch.items():
        branch_rate[branch] = branch_rates[row.number]
        branch_repair_h[branch] = row_repair_h(row, branch_rate[branch])
        if row.values.get(REPAIR_H.name) == 0 == branch_rate[branch]:
            momentary[branch] = row.values.get(OUTAGES_PER_YEAR.name, 0)
    _fill_in_additions(grid.additions, unit_rate, branch_rate, branch_repair_h, momentary)
    warn_of_idle_rows(by_unit, grid.energised_unit, grid.additions.removed_units, findings)
    warn_of_idle_rows(by_branch, grid.failing_branch, grid.additions.removed_branches, findings)

    units, branches = grid.energised.unit_rows, whole.fails_as[grid.energised.branch_rows]
    branch_rate, branch_repair_h = branch_rate[branches], branch_repair_h[branches]
    # A three-winding transformer fails once, as its first winding.
    is_later, momentary = grid.network.fails_as != np.arange(len(branches)), momentary[branches]
    branch_rate[is_later] = momentary[is_later] = 0
    typical_rate, typical_repair_h, typical_momentary = _typical_branches(
        options, grid.network.branches.is_transformer
    )
    branch_repair_h = np.where(branch_repair_h > 0, branch_repair_h, np.nan)
    return OutageData(
        units=UnitStates(
            capacity_mw=whole.units.capacity_mw,
            forced_outage_rate=np.nan_to_num(unit_rate, nan=options.typical_unit_rate),
            derated_mw=derated_mw,
            derated_rate=derated_rate,
            repair_h=np.nan_to_num(unit_repair_h, nan=options.typical_unit_repair_h),
        ).take(units),
        unit_is_typical=np.isnan(unit_rate[units]),
        unit_repair_is_typical=np.isnan(unit_repair_h[units]),
        branch_unavailability=np.where(np.isnan(branch_rate), typical_rate, branch_rate),
        branch_repair_h=np.where(np.isnan(branch_repair_h), typical_repair_h, branch_repair_h),
        branch_is_typical=np.isnan(branch_rate),
        branch_repair_is_typical=np.isnan(branch_repair_h),
        common_mode=tuple(mode for mode in common_mode if mode.repair_h),
        branch_momentary_per_year=np.where(np.isnan(branch_rate), typical_momentary, momentary),
        momentary_common_mode=tuple(mode for mode in common_mode if not mode.repair_h),
    )


def note_typical_rates(
    typical: ReliabilityOptions,
    data: OutageData,
    has_capacity: Flags,
    can_open: Flags,
    findings: Findings,
) -> None:
    if units := int((data.unit_is_typical & has_capacity).sum()):
        findings.notice(
            f"No outage data for {units:,} of {counted(int(has_capacity.sum()), 'unit')} with "
            f"capacity: a typical rate of {typical.typical_unit_rate:g} is used, with repairs of "
            f"{typical.typical_unit_repair_h:g} h."
        )
    if branches := int((data.branch_is_typical & can_open).sum()):
        findings.notice(
            f"No outage data for {branches:,} of {counted(int(can_open.sum()), 'branch')} "
            f"that can open: typical rates are used, {typical.typical_line_outages_per_year:g} a "
            f"year of {typical.typical_line_repair_h:g} h for a line and "
            f"{typical.typical_transformer_outages_per_year:g} of "
            f"{typical.typical_transformer_repair_h:g} h for a transformer."
        )
    units_fail = has_capacity & (data.units.up_probability < 1)
    branches_fail = can_open & (data.branch_unavailability > 0)
    untimed = {
        "unit": data.unit_repair_is_typical & ~data.unit_is_typical & units_fail,
        "branch": data.branch_repair_is_typical & ~data.branch_is_typical & branches_fail,
    }
    if lacking := [counted(int(each.sum()), noun) for noun, each in untimed.items() if each.any()]:
        findings.notice(
            f"No repair time for {' and '.join(lacking)}: frequencies take typical ones."
        )


def _typical_branches(options: ReliabilityOptions, is_transformer: Flags) -> tuple[Floats, ...]:
    """The unavailability, a repair time that can be divided by, and momentary outages a year."""
    line = (options.typical_line_outages_per_year, options.typical_line_repair_h)
    transformer = (
        options.typical_transformer_outages_per_year,
        options.typical_transformer_repair_h,
    )
    return (
        np.where(is_transformer, unavailability(*transformer), unavailability(*line)),
        np.where(is_transformer, transformer[1] or np.inf, line[1] or np.inf),
        np.where(
            is_transformer, 0 if transformer[1] else transformer[0], 0 if line[1] else line[0]
        ),
    )


def _fill_in_additions(
    additions: Additions,
    unit_rate: Floats,
    branch_rate: Floats,
    branch_repair_h: Floats,
    momentary: Floats,
) -> None:
    """The study's own figure comes first, then a table's, then that of the branch it is like."""
    unit_rate[list(additions.unit_rate)] = list(additions.unit_rate.values())
    branch_rate[list(additions.branch_rate)] = list(additions.branch_rate.values())
    branch_repair_h[list(additions.branch_repair_h)] = list(additions.branch_repair_h.values())
    for branch, per_year in additions.branch_momentary_per_year.items():
        momentary[branch] = per_year
    for branch, like in additions.branch_like.items():
        if np.isnan(branch_rate[branch]):
            branch_rate[branch], branch_repair_h[branch] = branch_rate[like], branch_repair_h[like]
            momentary[branch] = momentary[like]
