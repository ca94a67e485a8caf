"""Choosing branches by area, voltage, subsystem, label or file."""

from collections.abc import Sequence

import numpy as np

from gridrisk.inputs.equipment import NoMatchError, find_area
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.psse_lists.contingencies import branches_opened_alone, is_con_file
from gridrisk.inputs.psse_lists.monitored import load_monitored
from gridrisk.inputs.psse_lists.subsystems import load_subsystems
from gridrisk.inputs.reading import Reading
from gridrisk.options import BranchSelection
from gridrisk_tasks.arrays import Flags


def select_branches(selection: BranchSelection, key: str, grid: Grid, reading: Reading) -> Flags:
    """By energised branch: those that pass the filters or are listed, less those excluded."""
    problems = len(reading.findings.problems)
    filters = (selection.areas, selection.min_kv, selection.max_kv, selection.subsystems)
    chosen = _filtered(selection, key, grid, reading)
    if selection.branches is not None or selection.file is not None:
        chosen &= any(each is not None for each in filters)
        chosen |= _named(selection.branches or [], f"{key}.branches", grid, reading)
    if selection.file is not None:
        chosen |= _in_file(selection.file, key, grid, reading)
    chosen &= ~_named(selection.exclude, f"{key}.exclude", grid, reading)
    if len(chosen) and not chosen.any() and len(reading.findings.problems) == problems:
        voltages = ", ".join(f"{kv:g}" for kv in np.unique(grid.network.buses.base_kv))
        reading.refuse_option(key, f"selects no branch. Widen it; the voltages are {voltages} kV.")
    return chosen


def select_outages(selection: BranchSelection, key: str, grid: Grid, reading: Reading) -> Flags:
    """As `select_branches`, but a three-winding transformer is chosen whole if a winding is."""
    fails_as = grid.network.fails_as
    return np.isin(fails_as, fails_as[select_branches(selection, key, grid, reading)])


def _in_file(file: str, key: str, grid: Grid, reading: Reading) -> Flags:
    if key.endswith(".open") and is_con_file(file):
        return np.isin(grid.network.fails_as, branches_opened_alone(file, grid, reading))
    if not file.lower().endswith(".mon"):
        kinds = "a .con or .mon file" if key.endswith(".open") else "a .mon file"
        reading.refuse_option(key, f"names {file}, but takes {kinds}, or a table such as [{key}].")
    elif monitored := load_monitored(file, grid, reading):
        return monitored.has_branch[grid.energised.branch_rows]
    return np.zeros(len(grid.network.branches), dtype=np.bool_)


def _filtered(selection: BranchSelection, key: str, grid: Grid, reading: Reading) -> Flags:
    """Either end may be in the areas, so ties count. Both ends must be in the voltage range."""
    network = grid.network
    ends = np.array([network.branches.from_index, network.branches.to_index])
    kv = network.buses.base_kv[ends]
    max_kv = np.inf if selection.max_kv is None else selection.max_kv
    chosen = ((kv >= (selection.min_kv or -np.inf)) & (kv <= max_kv)).all(axis=0)
    if selection.subsystems is not None:
        inside = np.zeros(len(grid.equipment.network.buses), dtype=np.bool_)
        subsystems = load_subsystems(grid, reading)
        for name in selection.subsystems:
            try:
                inside |= subsystems.buses(name)
            except NoMatchError as error:
                reading.refuse_option(f"{key}.subsystems", f"names {name}, but {error}")
        chosen &= inside[grid.energised.bus_rows][ends].any(axis=0)
    if selection.areas is None:
        return chosen
    return chosen & in_areas(selection.areas, f"{key}.areas", grid, reading)[ends].any(axis=0)


def in_areas(names: Sequence[str], key: str, grid: Grid, reading: Reading) -> Flags:
    """By energised bus."""
    areas = []
    for name in names:
        try:
            areas.append(find_area(grid.network, name))
        except NoMatchError as error:
            reading.refuse_option(key, f"names {name}, but {error}")
    return np.isin(grid.network.bus_area_index, areas)


def _named(labels: Sequence[str], key: str, grid: Grid, reading: Reading) -> Flags:
    rows: list[int] = []
    energised = set(grid.energised.branch_rows.tolist())
    for label in labels:
        try:
            found = grid.equipment.branches_named(label)
            if energised.isdisjoint(found):
                reading.findings.notice(f"{key} names {label}, which is out of service.")
            rows.extend(found)
        except NoMatchError as error:
            reading.refuse_option(key, f"names {label}, but {error}")
    return np.isin(grid.energised.branch_rows, rows)
