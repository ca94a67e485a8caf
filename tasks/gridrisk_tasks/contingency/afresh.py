"""The full Newton load flow of each island, with nothing carried over but the start."""

import numpy as np

from gridrisk_tasks.arrays import Complexes
from gridrisk_tasks.contingency.answers import AcStates
from gridrisk_tasks.contingency.situations import Situations
from gridrisk_tasks.loadflow.ac import AcGrid
from gridrisk_tasks.loadflow.newton import solve_newton
from gridrisk_tasks.loadflow.problem import OperatingPoint, Schedule
from gridrisk_tasks.network.model import Network
from gridrisk_tasks.network.topology import island_wires


def solve_afresh(
    network: Network, situations: Situations, start_pu: Complexes, tolerance_mva: float
) -> AcStates:
    """`start_pu` is by case and bus. A case has diverged if any of its islands has."""
    voltage_pu, slack_mw = start_pu.copy(), np.zeros(start_pu.shape)
    for case, island in enumerate(situations.island):
        for slack_bus in np.unique(island[island >= 0]):
            inside = island == slack_bus
            grid = AcGrid(
                island_wires(network, inside, situations.closed[case]),
                setpoint_pu=situations.setpoint_pu[case, inside],
                reference=int(inside[:slack_bus].sum()),
            )
            schedule = Schedule(
                fixed_mva=situations.fixed_mva[case, inside],
                slack_mva=situations.share[case, inside] + 0j,
            )
            start = OperatingPoint(voltage_pu=grid.at_setpoints(start_pu[case, inside]), slack=0)
            if (point := solve_newton(grid, schedule, start, tolerance_mva).solution) is None:
                voltage_pu[case] = slack_mw[case] = np.nan
                break
            voltage_pu[case, inside], slack_mw[case, slack_bus] = point.voltage_pu, point.slack
    used_newton = np.ones(len(situations), dtype=np.bool_)
    return AcStates(voltage_pu=voltage_pu, slack_mw=slack_mw, used_newton=used_newton)
