"""Which branches and units go out: one by one, or as the user lists them."""

from collections.abc import Sequence

import numpy as np

from gridrisk.inputs.contingencies import ListedContingency, load_contingencies
from gridrisk.inputs.equipment import NoMatchError
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.outages.options import OutageOptions, UnitSelection
from gridrisk.inputs.psse_lists.contingencies import is_con_file, load_con_file
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.selection import in_areas, select_outages
from gridrisk.options import TableSource
from gridrisk_tasks.arrays import Flags, Ints


def choose_singles(
    options: OutageOptions, grid: Grid, reading: Reading, table: str = "contingency"
) -> Ints:
    """`table` is the one that holds `options` in the study file."""
    opened = select_outages(options.open, f"{table}.open", grid, reading)
    opened &= grid.network.fails_as == np.arange(len(opened))
    tripped = _select_units(options.trip, f"{table}.trip", grid, reading)
    chosen = np.append(
        opened & (options.elements != "units"), tripped & (options.elements != "branches")
    )
    return np.flatnonzero(chosen & (options.depth > 0))


def load_list(
    source: TableSource | None, grid: Grid | None, reading: Reading, with_rates: bool = False
) -> list[ListedContingency]:
    if source and is_con_file(source.file):
        return load_con_file(source.file, grid, reading, source.encoding) if grid else []
    return load_contingencies(source, grid, reading, with_rates) if source else []


def _select_units(selection: UnitSelection, key: str, grid: Grid, reading: Reading) -> Flags:
    """By energised unit: those that pass the filters or are listed, less those excluded."""
    network, problems = grid.network, len(reading.findings.problems)
    chosen = network.units.capacity_mw >= (selection.min_mw or -np.inf)
    if selection.areas is not None:
        chosen &= in_areas(selection.areas, f"{key}.areas", grid, reading)[network.units.bus_index]
    if selection.units is not None:
        is_filtered = (selection.areas, selection.min_mw) != (None, None)
        chosen = (chosen & is_filtered) | _named(selection.units, f"{key}.units", grid, reading)
    chosen &= ~_named(selection.exclude, f"{key}.exclude", grid, reading)
    if len(chosen) and not chosen.any() and len(reading.findings.problems) == problems:
        reading.refuse_option(key, 'selects no unit. Widen it, or set elements = "branches".')
    return chosen


def _named(labels: Sequence[str], key: str, grid: Grid, reading: Reading) -> Flags:
    rows = []
    for label in labels:
        try:
            rows.append(grid.equipment.unit_named(label))
        except NoMatchError as error:
            reading.refuse_option(key, f"names {label}, but {error}")
        else:
            if rows[-1] not in grid.energised.unit_rows:
                reading.findings.notice(f"{key} names {label}, which is out of service.")
    return np.isin(grid.energised.unit_rows, rows)
