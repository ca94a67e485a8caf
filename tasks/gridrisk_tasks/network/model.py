"""The one description of a grid, whichever file it came from."""

from collections import defaultdict
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np

from gridrisk_tasks.arrays import Columns, Complexes, Flags, Floats, Ints, Texts


class BusKind(IntEnum):
    LOAD = 1
    REGULATED = 2
    REFERENCE = 3
    ISOLATED = 4


def _absent() -> Any:
    """For a column that few formats have."""
    return np.zeros(0)


def _fill_in(table: Columns, **blanks: Any) -> None:
    for name, blank in blanks.items():
        if not len(getattr(table, name)):
            kind = object if isinstance(blank, str) else None
            object.__setattr__(table, name, np.full(len(table), blank, kind))


@dataclass(frozen=True, eq=False, kw_only=True)
class Buses(Columns):
    number: Ints
    name: Texts
    kind: Ints
    area: Texts
    zone: Texts
    base_kv: Floats
    load_mw: Floats
    load_mvar: Floats
    shunt_mw: Floats
    """Drawn at 1 per unit voltage."""
    shunt_mvar: Floats
    """Injected at 1 per unit voltage."""
    voltage_pu: Floats
    angle_deg: Floats
    min_voltage_pu: Floats
    max_voltage_pu: Floats
    owner: Texts = field(default_factory=_absent)

    def __post_init__(self) -> None:
        _fill_in(self, owner="")


@dataclass(frozen=True, eq=False, kw_only=True)
class Branches(Columns):
    """Pi sections behind an ideal transformer at the from end. Indices are rows of `Buses`."""

    from_index: Ints
    to_index: Ints
    circuit: Texts
    in_service: Flags
    is_transformer: Flags
    resistance_pu: Floats
    reactance_pu: Floats
    charging_pu: Floats
    tap: Floats
    shift_deg: Floats
    ratings_mva: Floats
    """One column for each of `Network.rating_names`; infinite where unlimited."""
    from_shunt_pu: Complexes = field(default_factory=_absent)
    """An admittance at the bus that goes out with the branch, such as a line reactor."""
    to_shunt_pu: Complexes = field(default_factory=_absent)
    winding_of: Texts = field(default_factory=_absent)
    """Such as `4-2-7:1`, for a winding of a three-winding transformer. It ends at the star bus."""

    def __post_init__(self) -> None:
        _fill_in(self, from_shunt_pu=0j, to_shunt_pu=0j, winding_of="")


@dataclass(frozen=True, eq=False, kw_only=True)
class Units(Columns):
    bus_index: Ints
    id: Texts
    in_service: Flags
    capacity_mw: Floats
    min_mw: Floats
    output_mw: Floats
    output_mvar: Floats
    min_mvar: Floats
    max_mvar: Floats
    voltage_pu: Floats
    fuel: Texts
    technology: Texts


@dataclass(frozen=True, eq=False, kw_only=True)
class Costs(Columns):
    """One cost curve for each unit."""

    is_polynomial: Flags
    startup: Floats
    shutdown: Floats
    terms: Floats
    """Coefficients from the highest power down, or output and cost by turns; padded with NaN."""


@dataclass(frozen=True, eq=False, kw_only=True)
class DcLinks(Columns):
    """Scheduled transfers. An end holds its voltage, unless that is NaN."""

    from_index: Ints
    to_index: Ints
    in_service: Flags
    sent_mw: Floats
    min_mw: Floats
    max_mw: Floats
    fixed_loss_mw: Floats
    loss_share: Floats
    from_voltage_pu: Floats
    to_voltage_pu: Floats

    @property
    def received_mw(self) -> Floats:
        return self.sent_mw - self.fixed_loss_mw - self.loss_share * self.sent_mw


@dataclass(frozen=True, eq=False, kw_only=True)
class Network:
    base_mva: float
    buses: Buses
    branches: Branches
    units: Units
    dc_links: DcLinks
    rating_names: tuple[str, ...]
    costs: Costs | None = None
    reactive_costs: Costs | None = None
    dc_taps: bool = True
    """Whether a DC flow multiplies each reactance by its tap. MATPOWER does, and PSS/E not."""
    numbered_areas: dict[str, str] = field(default_factory=dict)
    """From an area's number to its name, where the file gives both."""
    sectioned_lines: dict[str, list[str]] = field(default_factory=dict)
    """From the label of a line that is made of several branches to their labels."""
    notices: tuple[str, ...] = ()
    """What the file held that is left out or changed here."""

    @cached_property
    def unit_labels(self) -> Texts:
        """Such as `23:2`."""
        buses = self.buses.number[self.units.bus_index]
        labels = [f"{bus}:{id_}" for bus, id_ in zip(buses, self.units.id, strict=True)]
        return np.array(labels, dtype=object)

    @cached_property
    def branch_labels(self) -> Texts:
        """Such as `15-21:2`, or `4-2-7:1/2` for a three-winding transformer's winding at bus 2."""
        number, branches = self.buses.number, self.branches
        parts = (number[branches.from_index], number[branches.to_index], branches.circuit)
        labels = [
            f"{transformer}/{start}" if transformer else f"{start}-{end}:{circuit}"
            for start, end, circuit, transformer in zip(*parts, branches.winding_of, strict=True)
        ]
        return np.array(labels, dtype=object)

    @cached_property
    def outage_labels(self) -> Texts:
        """By branch: its label, or that of the transformer whose winding it is."""
        winding_of = self.branches.winding_of
        return np.where(winding_of == "", self.branch_labels, winding_of)

    @cached_property
    def windings(self) -> dict[int, list[int]]:
        """Of each three-winding transformer, by the first of them."""
        by_label = defaultdict(list)
        for branch in np.flatnonzero(self.branches.winding_of != "").tolist():
            by_label[self.branches.winding_of[branch]].append(branch)
        return {own[0]: own for own in by_label.values()}

    @cached_property
    def fails_as(self) -> Ints:
        """By branch: itself, or the first winding, which stands for the whole transformer."""
        first = np.arange(len(self.branches))
        for own in self.windings.values():
            first[own] = own[0]
        return first

    def opened_by(self, branch: int) -> tuple[int, ...]:
        """The branches to open when the one that `fails_as` gives has failed.

        A transformer's last winding stays closed and carries nothing. That has the effect of
        opening them all, without making an island of the star bus.
        """
        return tuple(self.windings.get(branch, [])[:-1]) or (branch,)

    @cached_property
    def is_star_bus(self) -> Flags:
        stars = self.branches.to_index[self.branches.winding_of != ""]
        return np.isin(np.arange(len(self.buses)), stars)

    @cached_property
    def area_names(self) -> Texts:
        """Numbered areas in order of number, then the others by name."""
        names = sorted(set(self.buses.area), key=lambda a: (int(a) if a.isdecimal() else np.inf, a))
        return np.array(names, dtype=object)

    @cached_property
    def bus_area_index(self) -> Ints:
        position = {name: index for index, name in enumerate(self.area_names)}
        return np.array([position[name] for name in self.buses.area], dtype=np.int64)

    def __repr__(self) -> str:
        return (
            f"<Network: {len(self.buses)} buses, {len(self.branches)} branches, "
            f"{len(self.units)} units>"
        )
