"""The [network] table of a study: the grid, its areas and its ratings."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gridrisk.errors import InputError, counted, suggest
from gridrisk.inputs.changes import Additions, apply_changes
from gridrisk.inputs.equipment import BUS, Equipment
from gridrisk.inputs.matching import match_rows
from gridrisk.inputs.network import load_network
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.supplied import Supplied
from gridrisk.inputs.table import Column, Holds, Row, read_table
from gridrisk.options import NetworkOptions
from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.network.energised import LEAST_IMPEDANCE_PU, Energised, energised_part
from gridrisk_tasks.network.model import Network

AREA = Column("area", Holds.NAME, ("area name", "area id", "area number"), required=True)
_LETTERED_RATINGS = {"1": "A", "2": "B", "3": "C"}


@dataclass(frozen=True, eq=False, kw_only=True)
class Grid:
    equipment: Equipment
    """Of the whole file, since tables may name what is out of service."""
    additions: Additions
    energised: Energised
    rating_mw: Floats
    """By energised branch. A rating in MVA is taken as MW."""
    supplied: Supplied
    subsystems_file: str | None = None

    @property
    def network(self) -> Network:
        return self.energised.network

    @cached_property
    def failing_branch(self) -> Ints:
        """By row of the whole network: the energised branch whose outage takes it out, or -1."""
        fails_as = self.equipment.network.fails_as
        found = np.full(len(fails_as), -1)
        found[fails_as[self.energised.branch_rows]] = self.network.fails_as
        return found[fails_as]

    @cached_property
    def energised_unit(self) -> Ints:
        """By row of the whole network, or -1."""
        found = np.full(len(self.equipment.network.units), -1)
        found[self.energised.unit_rows] = np.arange(len(self.network.units))
        return found


def load_grid(
    options: NetworkOptions, reading: Reading, needs_impedances: bool = True
) -> Grid | None:
    """None if the network file cannot be read; its problems are then among the findings."""
    whole = None
    with reading.findings.collecting():
        whole, supplied = load_network(options.file, reading.files)
        if needs_impedances and not supplied.has_impedances:
            whole = None
            raise InputError(
                f"{options.file}: it has no impedances. Use it in an adequacy study, with a flow "
                'of "transport" or "none".'
            )
    area_rows = read_table(options.areas, (BUS, AREA), reading) if options.areas else []
    if whole is None:
        return None
    whole, additions = apply_changes(replace(whole, dc_taps=options.dc_taps), options, reading)
    equipment = Equipment(whole, options.file)
    energised = energised_part(_with_areas(equipment, area_rows, reading))
    reading.findings.notices.extend(whole.notices)
    _note_changes(whole, energised, reading)
    rating_mw = ratings_mw(energised.network, options, reading)
    return Grid(
        equipment=equipment,
        additions=additions,
        energised=energised,
        rating_mw=rating_mw,
        supplied=supplied,
        subsystems_file=options.subsystems,
    )


def _with_areas(equipment: Equipment, rows: list[Row], reading: Reading) -> Network:
    network = equipment.network
    matched = match_rows(rows, ("bus",), equipment.bus, reading.findings)
    area = network.buses.area.copy()
    spellings: dict[str, str] = {}
    for bus, row in matched.items():
        area[bus] = name = row.values.get("area", area[bus])
        if (first := spellings.setdefault(name.casefold(), name)) != name:
            reading.findings.problem(row.place, f"area {name} is also written {first}. Choose one.")
    first_windings = network.branches.take(np.array(list(network.windings), dtype=np.int64))
    area[first_windings.to_index] = area[first_windings.from_index]
    if rows and (others := len(area) - len(first_windings) - len(matched)) > 0:
        reading.findings.notice(
            f"{rows[0].file} leaves {counted(others, 'bus')} in the areas of {equipment.file}."
        )
    return replace(network, buses=replace(network.buses, area=area))


def _note_changes(whole: Network, energised: Energised, reading: Reading) -> None:
    network = energised.network
    if dropped := len(whole.buses) - len(network.buses):
        load_mw = np.delete(whole.buses.load_mw, energised.bus_rows).sum()
        lost_units = int(whole.units.in_service.sum()) - len(network.units)
        tell = reading.findings.warning if load_mw or lost_units else reading.findings.notice
        tell(
            f"Left out as isolated: {counted(dropped, 'bus')}, with {abs(load_mw):,.1f} MW of load "
            f"and {counted(lost_units, 'unit')}."
        )
    if energised.stiffened_branches:
        reading.findings.notice(
            f"A reactance of {LEAST_IMPEDANCE_PU:g} per unit was given to "
            f"{counted(energised.stiffened_branches, 'branch')} with less impedance than that."
        )


def ratings_mw(
    network: Network, options: NetworkOptions, reading: Reading, key: str = "network.rating"
) -> Floats:
    """The ratings that `options` names. `key` is the option that the name came from."""
    name = _LETTERED_RATINGS.get(options.rating, options.rating.upper())
    if name not in network.rating_names:
        advice = suggest(name, network.rating_names)
        reading.refuse_option(key, f"is {name}, which {options.file} lacks. {advice}")
        name = network.rating_names[0]
    rating_mw = network.branches.ratings_mva[:, network.rating_names.index(name)]
    if unlimited := int(np.isinf(rating_mw).sum()):
        reading.findings.notice(
            f"With no rating {name}, {unlimited:,} of {counted(len(rating_mw), 'branch')} "
            "cannot overload."
        )
    return rating_mw * options.rating_scale
