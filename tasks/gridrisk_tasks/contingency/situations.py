"""What is left of a network with elements out: its islands, and who balances each.

An island is live if a source runs in it. Its slack bus is the reference bus if a source runs
there, and otherwise the bus with most capacity, the first of equals. That bus holds its voltage.
A DC link stops if either of its ends is dead.
"""

import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridrisk_tasks.arrays import Columns, Complexes, Flags, Floats, Ints
from gridrisk_tasks.compiled import kernel
from gridrisk_tasks.contingency.outages import Outages
from gridrisk_tasks.network.cuts import Cuts, parts_of
from gridrisk_tasks.network.model import BusKind, Network
from gridrisk_tasks.network.topology import is_source, island_of_bus


@dataclass(frozen=True, eq=False, kw_only=True)
class Situations(Columns):
    """The load flow to solve in each case. The arrays are by case, then by element or bus."""

    closed: Flags
    running: Flags
    is_split: Flags
    island: Ints
    """Its slack bus. A dead island has a negative number of its own."""
    fixed_mva: Complexes
    setpoint_pu: Floats
    """NaN where the voltage is free."""
    share: Floats
    """Of what its island lacks."""
    spare_mw: Floats
    """At each slack bus: its island's capacity less its output."""
    lost_load_mw: Floats


class _Supply(NamedTuple):
    load_mva: Complexes
    is_reference: Flags
    bus: Ints
    output_mva: Complexes
    capacity_mw: Floats
    voltage_pu: Floats
    regulates: Flags
    is_source: Flags
    weight: Floats
    link_bus: Ints
    """By link and end, like the next two."""
    link_mw: Floats
    link_voltage_pu: Floats


class Islander:
    def __init__(self, network: Network, shares_slack: bool) -> None:
        self.network, self.shares_slack = network, shares_slack
        self._supply = _supply_of(network, shares_slack)
        self._part = island_of_bus(network)
        closed = np.ones((1, len(network.branches)), dtype=np.bool_)
        running = np.ones((1, len(network.units)), dtype=np.bool_)
        self.intact = self._settled(closed, running, self._part[None].copy())
        self.slack_buses: Ints = np.unique(self.intact.island[self.intact.island >= 0])
        self.cuts = Cuts(network, np.append(_first_dead_buses(self.intact), self.slack_buses))
        # The intact network's slack buses keep their task for as long as they can.
        self._supply.is_reference[self.slack_buses] = True

    @property
    def slack_weight(self) -> Floats:
        """By unit. Where an island's are all 0, its slack bus balances it alone."""
        return self._supply.weight

    def rescheduled(self, network: Network, is_held: Flags) -> "Islander":
        """For the same wires with other loads and outputs. A unit that is held has none to add."""
        own, supply, units = copy.copy(self), self._supply, network.units
        own.network = network
        own._supply = supply._replace(
            load_mva=network.buses.load_mw + 1j * network.buses.load_mvar,
            output_mva=units.output_mw + 1j * units.output_mvar,
            capacity_mw=np.where(is_held, units.output_mw, supply.capacity_mw),
            weight=np.where(is_held, 0.0, supply.weight),
        )
        return own

    def situations(self, outages: Outages) -> Situations:
        branches, elements = len(self.network.branches), len(self.network.units)
        present = np.ones((len(outages), branches + elements), dtype=np.bool_)
        present[outages.case, outages.element] = False
        closed, running = present[:, :branches].copy(), present[:, branches:].copy()
        part = np.tile(self._part, (len(outages), 1))
        searched = np.flatnonzero(self._may_split(outages))
        part[searched] = parts_of(self.cuts.graph, closed[searched])
        situations = self._settled(closed, running, part)
        is_first = part[searched] == np.arange(part.shape[1])
        situations.is_split[searched] = is_first.sum(axis=1) > self._part.max() + 1
        return situations

    def _may_split(self, outages: Outages) -> Flags:
        is_branch = outages.element < len(self.network.branches)
        case, signature = outages.case[is_branch], self.cuts.signature[outages.element[is_branch]]
        may_split = np.bincount(case, minlength=len(outages)) > 2
        may_split[case[signature == 0]] = True
        may_split[case[1:][(case[1:] == case[:-1]) & (signature[1:] == signature[:-1])]] = True
        return may_split

    def _settled(self, closed: Flags, running: Flags, part: Ints) -> Situations:
        supply, island, spare_mw = self._supply, np.empty_like(part), np.zeros(part.shape)
        _choose_slack_buses(supply, running, part, island)
        fixed_mva, lost_load_mw = np.empty(part.shape, dtype=np.complex128), np.zeros(len(part))
        setpoint_pu, share = np.full(part.shape, np.nan), np.zeros(part.shape)
        _inject(supply, running, island, fixed_mva, setpoint_pu, lost_load_mw)
        _share_out(supply, running, island, share, spare_mw)
        return Situations(
            closed=closed,
            running=running,
            is_split=np.zeros(len(part), dtype=np.bool_),
            island=island,
            fixed_mva=fixed_mva,
            setpoint_pu=setpoint_pu,
            share=share,
            spare_mw=spare_mw,
            lost_load_mw=lost_load_mw,
        )


def _first_dead_buses(intact: Situations) -> Ints:
    islands, first = np.unique(intact.island[0], return_index=True)
    return first[islands < 0]


def _supply_of(network: Network, shares_slack: bool) -> _Supply:
    buses, units, links = network.buses, network.units, network.dc_links
    capacity_mw = np.maximum(units.capacity_mw, 0)
    return _Supply(
        load_mva=buses.load_mw + 1j * buses.load_mvar,
        is_reference=buses.kind == BusKind.REFERENCE,
        bus=units.bus_index,
        output_mva=units.output_mw + 1j * units.output_mvar,
        capacity_mw=capacity_mw,
        voltage_pu=np.ascontiguousarray(units.voltage_pu),
        regulates=buses.kind[units.bus_index] != BusKind.LOAD,
        is_source=is_source(network),
        weight=capacity_mw if shares_slack else np.zeros(len(units)),
        link_bus=np.column_stack([links.from_index, links.to_index]),
        link_mw=np.column_stack([-links.sent_mw, links.received_mw]),
        link_voltage_pu=np.column_stack([links.from_voltage_pu, links.to_voltage_pu]),
    )


@kernel
def _choose_slack_buses(supply: _Supply, running: Flags, part: Ints, island: Ints) -> None:
    buses, is_reference = part.shape[1], supply.is_reference
    capacity_mw, chosen = np.empty(buses), np.empty(buses, dtype=np.int64)
    for case in range(len(part)):
        for bus in range(buses):
            capacity_mw[bus], chosen[bus] = 0.0, -1 - bus
        for unit, bus in enumerate(supply.bus):
            if running[case, unit]:
                capacity_mw[bus] += supply.capacity_mw[unit]
        for unit, bus in enumerate(supply.bus):
            if running[case, unit] and supply.is_source[unit]:
                rival = chosen[part[case, bus]]
                claim = (is_reference[bus], capacity_mw[bus], -bus)
                if rival < 0 or claim > (is_reference[rival], capacity_mw[rival], -rival):
                    chosen[part[case, bus]] = bus
        for bus in range(buses):
            island[case, bus] = chosen[np.uint64(part[case, bus])]


@kernel
def _inject(
    supply: _Supply,
    running: Flags,
    island: Ints,
    fixed_mva: Complexes,
    setpoint_pu: Floats,
    lost_load_mw: Floats,
) -> None:
    for case in range(len(island)):
        for bus, load_mva in enumerate(supply.load_mva):
            fixed_mva[case, bus] = -load_mva
            if island[case, bus] < 0:
                fixed_mva[case, bus] = 0
                lost_load_mw[case] += max(load_mva.real, 0.0)
        for unit, bus in enumerate(supply.bus):
            if running[case, unit] and island[case, bus] >= 0:
                fixed_mva[case, bus] += supply.output_mva[unit]
                if supply.regulates[unit] or island[case, bus] == bus:
                    setpoint_pu[case, bus] = supply.voltage_pu[unit]
        for link, ends in enumerate(supply.link_bus):
            if island[case, ends[0]] >= 0 and island[case, ends[1]] >= 0:
                for end, bus in enumerate(ends):
                    fixed_mva[case, bus] += supply.link_mw[link, end]
                    if not np.isnan(supply.link_voltage_pu[link, end]):
                        setpoint_pu[case, bus] = supply.link_voltage_pu[link, end]


@kernel
def _share_out(
    supply: _Supply, running: Flags, island: Ints, share: Floats, spare_mw: Floats
) -> None:
    weight = np.empty(island.shape[1])
    for case in range(len(island)):
        for bus in supply.bus:
            weight[bus] = 0.0
        for unit, bus in enumerate(supply.bus):
            slack = island[case, bus]
            if running[case, unit] and slack >= 0:
                weight[slack] += supply.weight[unit]
                spare_mw[case, slack] += supply.capacity_mw[unit] - supply.output_mva[unit].real
        for unit, bus in enumerate(supply.bus):
            slack = island[case, bus]
            if running[case, unit] and slack >= 0:
                if weight[slack] > 0:
                    share[case, bus] += supply.weight[unit] / weight[slack]
                else:
                    share[case, slack] = 1.0
