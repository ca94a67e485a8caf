"""What a load flow is asked to solve, and what it answers, whether in AC or in DC."""

from dataclasses import dataclass

import numpy as np

from gridrisk_tasks.arrays import Complexes, Flags, Floats, Ints, sum_by
from gridrisk_tasks.network.model import BusKind, Network


@dataclass(frozen=True, eq=False, kw_only=True)
class Schedule:
    """Bus injections of `fixed_mva + slack * slack_mva`, where the load flow finds `slack`.

    A single 1 in `slack_mva` makes a slack bus. Minus the loads makes the load the slack.
    """

    fixed_mva: Complexes
    slack_mva: Complexes


@dataclass(frozen=True, eq=False, kw_only=True)
class OperatingPoint:
    voltage_pu: Complexes
    slack: float


@dataclass(frozen=True, eq=False, kw_only=True)
class CaseFlows:
    """The answers to a batch of cases. Those that diverged hold NaN."""

    flow_mw: Floats
    """By case and branch, at the from end."""
    slack: Floats
    status: Ints
    iterations: Ints
    mismatch_mva: Floats
    used_newton: Flags


def reference_bus(network: Network) -> int:
    """The bus whose angle is held: the file's reference if it has a source, as is usual."""
    regulated = np.isfinite(voltage_setpoints_pu(network))
    return int(np.argmax(2 * regulated + (network.buses.kind == BusKind.REFERENCE)))


def voltage_setpoints_pu(network: Network) -> Floats:
    """NaN where the voltage is free. Of several sources at a bus, the last one sets it."""
    units, links = network.units, network.dc_links
    setpoint = np.full(len(network.buses), np.nan)
    setpoint[units.bus_index] = units.voltage_pu
    setpoint[network.buses.kind == BusKind.LOAD] = np.nan
    for end, held_pu in (
        (links.from_index, links.from_voltage_pu),
        (links.to_index, links.to_voltage_pu),
    ):
        setpoint[end[np.isfinite(held_pu)]] = held_pu[np.isfinite(held_pu)]
    return setpoint


def generation_mva(network: Network, output_mw: Floats) -> Complexes:
    """By bus. The reactive part counts only where the voltage is free."""
    units, size = network.units, len(network.buses)
    reactive_mvar = sum_by(units.bus_index, units.output_mvar, size)
    return sum_by(units.bus_index, output_mw, size) + 1j * reactive_mvar


def link_injection_mw(network: Network) -> Floats:
    links, size = network.dc_links, len(network.buses)
    received_mw = sum_by(links.to_index, links.received_mw, size)
    return received_mw - sum_by(links.from_index, links.sent_mw, size)


def filed_schedule(network: Network) -> Schedule:
    """The dispatch and loads of the file, with the reference bus as the slack."""
    buses = network.buses
    supply_mva = generation_mva(network, network.units.output_mw) + link_injection_mw(network)
    slack_mva = np.zeros(len(buses), dtype=np.complex128)
    slack_mva[reference_bus(network)] = 1
    load_mva = buses.load_mw + 1j * buses.load_mvar
    return Schedule(fixed_mva=supply_mva - load_mva, slack_mva=slack_mva)
