"""Finding the buses, units and branches that each variable sets."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from gridrisk.errors import listed
from gridrisk.inputs.equipment import NoMatchError
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.selection import in_areas
from gridrisk.kinds.scheme_risk.variable_options import VariableOptions
from gridrisk_tasks.arrays import Flags, Ints
from gridrisk_tasks.network.topology import island_of_bus
from gridrisk_tasks.scheme_risk.dispatch import Effect

_NONE = np.zeros(0, np.int64)


def load_effect(own: VariableOptions, key: str, grid: Grid, reading: Reading) -> Effect:
    network, find = grid.network, _Finder(key, grid, reading)
    problems, receivers, full = len(reading.findings.problems), _NONE, 1.0
    if own.sets == "load":
        places = np.flatnonzero(find.buses(own.areas, own.buses))
        full = float(network.buses.load_mw[places].sum())
    elif own.sets == "output":
        places = find.units("", None, own.units)
        full = float(network.units.capacity_mw[places].sum())
    elif own.sets == "transfer":
        places = find.units("from_", own.from_areas, own.from_units)
        receivers = find.units("to_", own.to_areas, own.to_units)
    else:
        units = len(network.branches) + find.units("", None, own.units)
        places = np.append(find.branches(own.branches or []), units)
    if len(reading.findings.problems) == problems:
        if full <= 0:
            what = "load" if own.sets == "load" else "capacity"
            reading.refuse_option(key, f"has no {what} to scale. Check what it names.")
        if own.sets == "transfer":
            _check_transfer(places, receivers, key, grid, reading)
    per_unit = full if own.in_mw and full > 0 else 1.0
    return Effect(sets=own.sets, places=places, receivers=receivers, per_unit=per_unit)


def check_together(effects: dict[str, Effect], table: str, grid: Grid, reading: Reading) -> None:
    """Scales of load multiply. Two figures for one thing cannot both hold."""
    for (first, one), (second, other) in combinations(effects.items(), 2):
        if one.sets == other.sets and len(both := np.intersect1d(one.places, other.places)):
            if one.sets == "output":
                reading.refuse_option(
                    f"{table}.{second}",
                    f"sets unit {listed(grid.network.unit_labels[both])}, as {first} does. "
                    "Name each unit once.",
                )
            elif one.sets == "load" and (one.per_unit, other.per_unit) != (1, 1):
                reading.refuse_option(
                    f"{table}.{second}",
                    f"shares bus {listed(grid.network.buses.number[both])} with {first}, and one "
                    "of them is in MW. Part their buses, or give both as scales, which multiply.",
                )
    given = np.concatenate([_NONE, *(e.places for e in effects.values() if e.sets == "output")])
    for name, effect in effects.items():
        ends = (effect.places, effect.receivers) if effect.sets == "transfer" else ()
        if any(len(end) and np.isin(end, given).all() for end in ends):
            reading.refuse_option(
                f"{table}.{name}",
                "has an end whose units all get their output from other variables, so it can move "
                "nothing. Name other units.",
            )


def _check_transfer(senders: Ints, receivers: Ints, key: str, grid: Grid, reading: Reading) -> None:
    network = grid.network
    island = island_of_bus(network)[network.units.bus_index]
    if not (len(senders) and len(receivers)):
        reading.refuse_option(key, "has an end with no unit in service. Name other areas.")
    elif len(both := np.intersect1d(senders, receivers)):
        units = listed(network.unit_labels[both])
        reading.refuse_option(key, f"has unit {units} at both ends. Keep each at one.")
    elif len(set(island[np.append(senders, receivers)])) > 1:
        reading.refuse_option(key, "joins units that no AC branch joins. Keep it in one island.")


class _Finder:
    def __init__(self, key: str, grid: Grid, reading: Reading) -> None:
        self._key, self._grid, self._reading = key, grid, reading

    def buses(self, areas: Sequence[str] | None, numbers: Sequence[int] | None) -> Flags:
        """All, if none is named."""
        known = self._grid.network.buses.number
        for number in sorted(set(numbers or []) - set(known.tolist())):
            self._refuse("buses", number, "there is no such bus in service. Check its number.")
        named = np.isin(known, numbers or []) | self._in_areas("areas", areas)
        return named | (areas is None and numbers is None)

    def units(self, end: str, areas: Sequence[str] | None, labels: Sequence[str] | None) -> Ints:
        grid = self._grid
        chosen = self._in_areas(f"{end}areas", areas)[grid.network.units.bus_index]
        for label in labels or []:
            try:
                if (unit := grid.energised_unit[grid.equipment.unit_named(label)]) < 0:
                    raise NoMatchError("it is out of service. Put it in service, or leave it out.")
                chosen[unit] = True
            except NoMatchError as error:
                self._refuse(f"{end}units", label, error)
        return np.flatnonzero(chosen)

    def branches(self, labels: Sequence[str]) -> Ints:
        found: list[int] = []
        for label in labels:
            try:
                own = self._grid.failing_branch[self._grid.equipment.branches_named(label)]
                if (own < 0).all():
                    raise NoMatchError("it is out of service. Put it in service, or leave it out.")
                found += own[own >= 0].tolist()
            except NoMatchError as error:
                self._refuse("branches", label, error)
        return np.unique(np.array(found, np.int64))

    def _in_areas(self, key: str, areas: Sequence[str] | None) -> Flags:
        return in_areas(areas or [], f"{self._key}.{key}", self._grid, self._reading)

    def _refuse(self, key: str, label: object, why: object) -> None:
        self._reading.refuse_option(f"{self._key}.{key}", f"names {label}, but {why}")
