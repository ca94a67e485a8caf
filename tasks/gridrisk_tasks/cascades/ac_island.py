"""The AC load flow of one island of a cascade, by the shared Newton solver."""

from dataclasses import replace

import numpy as np

from gridrisk_tasks.arrays import Complexes, Flags, Floats, sum_by
from gridrisk_tasks.cascades.events import NOTHING_MW
from gridrisk_tasks.cascades.state import GridState
from gridrisk_tasks.contingency.reactive import FREE_ROUNDS
from gridrisk_tasks.loadflow.ac import AcGrid
from gridrisk_tasks.loadflow.newton import solve_newton
from gridrisk_tasks.loadflow.problem import OperatingPoint, Schedule
from gridrisk_tasks.network.model import BusKind
from gridrisk_tasks.network.topology import island_wires

_TOLERANCE_MVA, _BEYOND_MVAR, _BEYOND_PU = 1e-6, 1e-3, 1e-6


def solve_island(grid: GridState, inside: Flags, unbalanced: GridState) -> float | None:
    """Set its voltages, and tell what its losses leave it short of. None if Newton diverges.

    `unbalanced` is the grid before its governors acted, which shows who takes the next MW.
    """
    network, units = grid.model.network, grid.model.network.units
    wires = island_wires(
        replace(network, buses=replace(network.buses, shunt_mvar=grid.shunt_mvar)),
        inside,
        grid.wiring.closed,
    )
    reference = _reference_bus(grid, inside)
    setpoint_pu, is_limited = _setpoints_pu(grid, reference)
    output_mva = _by_bus(grid, grid.output_mw) + 1j * _by_bus(grid, units.output_mvar)
    fixed_mva = (output_mva + grid.link_mw - grid.load_mw - 1j * grid.load_mvar)[inside]
    least_mvar, most_mvar = (
        np.where(is_limited, _by_bus(grid, limit) - grid.load_mvar, unlimited)[inside]
        for limit, unlimited in ((units.min_mvar, -np.inf), (units.max_mvar, np.inf))
    )
    shares, setpoint_pu = _slack_mva(grid, inside, unbalanced), setpoint_pu[inside]
    side, voltage_pu, rounds = (grid.at_limit * is_limited)[inside], grid.voltage_pu[inside], 0
    while True:
        held = AcGrid(wires, np.where(side, np.nan, setpoint_pu), int(inside[:reference].sum()))
        held_mvar = np.choose(side + 1, [least_mvar, fixed_mva.imag, most_mvar])
        schedule = Schedule(fixed_mva=fixed_mva.real + 1j * held_mvar, slack_mva=shares)
        start = OperatingPoint(voltage_pu=held.at_setpoints(voltage_pu), slack=0)
        if (point := solve_newton(held, schedule, start, _TOLERANCE_MVA).solution) is None:
            return None
        voltage_pu, was, side = point.voltage_pu, side, side.copy()
        needed_mvar = held.injection_mva(voltage_pu).imag
        side[(was == 0) & (needed_mvar > most_mvar + _BEYOND_MVAR)] = 1
        side[(was == 0) & (needed_mvar < least_mvar - _BEYOND_MVAR)] = -1
        if (rounds := rounds + 1) <= FREE_ROUNDS:
            side[was * (np.abs(voltage_pu) - setpoint_pu) > _BEYOND_PU] = 0
        if (side == was).all():
            break
    grid.voltage_pu, grid.at_limit = grid.voltage_pu.copy(), grid.at_limit.copy()
    grid.voltage_pu[inside], grid.at_limit[inside] = voltage_pu, side
    return point.slack


def _by_bus(grid: GridState, by_unit: Floats | Flags) -> Floats:
    """The total over the units that run."""
    bus = grid.model.network.units.bus_index
    return sum_by(bus, np.where(grid.running, by_unit, 0.0), len(grid.live))


def _reference_bus(grid: GridState, inside: Flags) -> int:
    """The file's if a source runs there, and otherwise the bus with most capacity."""
    sources = np.flatnonzero(inside & (_by_bus(grid, grid.model.is_source) > 0))
    is_reference = grid.model.network.buses.kind[sources] == BusKind.REFERENCE
    ranked = np.lexsort([-_by_bus(grid, grid.capacity_mw)[sources], ~is_reference])
    return int(sources[ranked[0]])


def _setpoints_pu(grid: GridState, reference: int) -> tuple[Floats, Flags]:
    """And which of them reactive limits can end: not the reference bus's, nor a DC link's."""
    network = grid.model.network
    units, links, setpoint_pu = network.units, network.dc_links, np.full(len(grid.live), np.nan)
    may_regulate = network.buses.kind[units.bus_index] != BusKind.LOAD
    regulates = grid.running & (may_regulate | (units.bus_index == reference))
    setpoint_pu[units.bus_index[regulates]] = units.voltage_pu[regulates]
    is_limited = np.isfinite(setpoint_pu) & grid.model.rules.limits_reactive
    is_limited[reference] = False
    for end, held_pu in (
        (links.from_index, links.from_voltage_pu),
        (links.to_index, links.to_voltage_pu),
    ):
        holds = grid.link_runs & np.isfinite(held_pu)
        setpoint_pu[end[holds]], is_limited[end[holds]] = held_pu[holds], False
    return setpoint_pu, is_limited


def _slack_mva(grid: GridState, inside: Flags, unbalanced: GridState) -> Complexes:
    """Who takes one more MW of losses. A poor guess only costs another round."""
    if (shed_mw := (unbalanced.load_mw - grid.load_mw)[inside]).any():
        return (shed_mw + 1j * (unbalanced.load_mvar - grid.load_mvar)[inside]) / shed_mw.sum()
    is_own = inside[grid.model.network.units.bus_index]
    has_risen = (grid.output_mw - unbalanced.output_mw)[is_own & grid.running].sum() >= 0
    limit_mw = grid.ceiling_mw if has_risen else grid.floor_mw
    is_free = np.abs(limit_mw - grid.output_mw) > NOTHING_MW
    weight = _by_bus(grid, grid.capacity_mw * is_free)[inside]
    if not weight.any():
        weight = _by_bus(grid, grid.model.is_source)[inside]
    return weight / weight.sum() + 0j
