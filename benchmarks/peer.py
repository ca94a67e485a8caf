"""lightsim2grid's contingency solver on the Texas grid."""

from functools import cached_property, partial

import numpy as np
from lightsim2grid.algorithm import AlgorithmType
from lightsim2grid.contingencyAnalysis import ContingencyAnalysisCPP
from lightsim2grid.network import init_from_matpower

from benchmarks.common import race
from tests.support import peers

NAME, TOLERANCE_MVA = "case_ACTIVSg2000", 1e-6
# Its fast-decoupled solvers leave many cases unsolved, or given more iterations are slower.
AC_ALGORITHMS = (AlgorithmType.NR_KLU, AlgorithmType.NRSing_KLU)


class Peer:
    """It takes and gives branches in the file's order, although it holds transformers last."""

    def __init__(self, case=None, voltage_pu=None, tolerance_mva=TOLERANCE_MVA):
        case = case or peers.package_case(NAME)
        self.model, self.tolerance_mva = init_from_matpower(case), tolerance_mva
        self.number = np.argsort(np.argsort(case["branch"][:, 8] != 0, kind="stable"))
        self.singles = np.arange(len(self.number))[:, None]
        filed = case["bus"][:, 7] * np.exp(1j * np.radians(case["bus"][:, 8]))
        self.voltage = self.model.ac_pf(filed if voltage_pu is None else voltage_pu, 20, 1e-7)

    @cached_property
    def fastest_ac(self):
        """Of its Newton solvers, by a trial on every thirtieth outage."""
        trials = race(*(partial(self.solve, self.singles[::30], each) for each in AC_ALGORITHMS))
        return AC_ALGORITHMS[np.argmin([seconds for seconds, _ in trials])]

    def solve(self, outages, algorithm):
        solver = ContingencyAnalysisCPP(self.model)
        solver.change_algorithm(algorithm)
        for each in outages:
            solver.add_nk(self.number[each].tolist())
        solver.compute(self.voltage, 20, self.tolerance_mva)
        solver.compute_power_flows()
        return solver

    def sweep(self):
        """The work of every single outage in AC, ready to be timed."""
        return partial(self.solve, self.singles, self.fastest_ac)

    def answers(self, solver):
        """The outages in its own order, and their flows."""
        outages = np.argsort(self.number)[np.array([list(each) for each in solver.my_defaults()])]
        return np.sort(outages, axis=1), solver.get_power_flows()[:, self.number]
