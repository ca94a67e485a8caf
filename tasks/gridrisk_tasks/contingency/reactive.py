"""Reactive limits: a bus whose units reach theirs gives up its voltage, until it can hold it."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from gridrisk_tasks.arrays import Complexes, Floats, Ints
from gridrisk_tasks.contingency.ac_flows import Wires, sent_mvar
from gridrisk_tasks.contingency.answers import AcStates
from gridrisk_tasks.contingency.situations import Islander, Situations
from gridrisk_tasks.network.model import Network

Solve = Callable[[Situations, Complexes], AcStates]
"""From situations and their starting voltages."""

FREE_ROUNDS = 10
"""After these no bus returns to its set-point, so that none can switch to and fro for ever."""
_BEYOND_MVAR, _BEYOND_PU = 1e-3, 1e-6


def solve_within_limits(
    islander: Islander,
    wires: Wires,
    situations: Situations,
    start_pu: Complexes,
    at_limit: Ints,
    solve: Solve,
) -> tuple[AcStates, Ints]:
    """`at_limit` is by bus, 1 at the upper limit and -1 at the lower. It is returned by case."""
    network, plants = islander.network, np.unique(islander.network.units.bus_index)
    least_mvar, most_mvar = _limits_mvar(network, situations, plants)
    side = np.tile(at_limit[plants], (len(situations), 1))
    side[np.isinf(np.where(side > 0, most_mvar, least_mvar))] = 0
    states = AcStates(
        voltage_pu=start_pu.copy(),
        slack_mw=np.zeros(start_pu.shape),
        used_newton=np.zeros(len(situations), dtype=np.bool_),
    )
    cases, rounds = np.arange(len(situations)), 0
    while len(cases):
        held, was = situations.take(cases), side[cases]
        least, most, setpoint_pu = least_mvar[cases], most_mvar[cases], held.setpoint_pu[:, plants]
        case, plant = np.nonzero(was)
        held.setpoint_pu[case, plants[plant]] = np.nan
        held.fixed_mva.imag[case, plants[plant]] = np.where(was > 0, most, least)[case, plant]
        solved = solve(held, states.voltage_pu[cases])
        states.put(cases, solved)

        voltage_pu, now = np.abs(solved.voltage_pu[:, plants]), was.copy()
        needed = sent_mvar(wires, islander.cuts.graph, held.closed, solved.voltage_pu, plants)
        needed -= network.buses.shunt_mvar[plants] * voltage_pu**2
        now[(was == 0) & (needed > most + _BEYOND_MVAR)] = 1
        now[(was == 0) & (needed < least - _BEYOND_MVAR)] = -1
        if (rounds := rounds + 1) <= FREE_ROUNDS:
            now[was * (voltage_pu - setpoint_pu) > _BEYOND_PU] = 0
        side[cases] = now
        cases = cases[(now != was).any(axis=1)]
    by_bus = np.zeros(start_pu.shape, dtype=np.int64)
    by_bus[:, plants] = side
    return states, by_bus


def _limits_mvar(network: Network, situations: Situations, plants: Ints) -> tuple[Floats, Floats]:
    """On what each of these buses sends. Slack buses have none, nor those that a DC link holds."""
    units, links, island = network.units, network.dc_links, situations.island
    is_limited = np.isfinite(situations.setpoint_pu) & (island != np.arange(island.shape[1]))
    runs = (island[:, links.from_index] >= 0) & (island[:, links.to_index] >= 0)
    for end, held_pu in (
        (links.from_index, links.from_voltage_pu),
        (links.to_index, links.to_voltage_pu),
    ):
        case, link = np.nonzero(runs & np.isfinite(held_pu))
        is_limited[case, end[link]] = False
    places = np.arange(len(units)), np.searchsorted(plants, units.bus_index)
    at_plant = sparse.csr_array((np.ones(len(units)), places))

    def total(unit_mvar: Floats, unlimited: float) -> Floats:
        supply_mvar = np.where(situations.running, unit_mvar, 0) @ at_plant
        net_mvar = supply_mvar - network.buses.load_mvar[plants]
        return np.where(is_limited[:, plants], net_mvar, unlimited)

    return total(units.min_mvar, -np.inf), total(units.max_mvar, np.inf)
