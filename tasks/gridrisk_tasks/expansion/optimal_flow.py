"""The DC optimal power flow: the cheapest dispatch that keeps the intact network within ratings."""

import highspy
import numpy as np

from gridrisk_tasks.arrays import Floats, Ints, sum_by
from gridrisk_tasks.curtailment.solver import new_highs
from gridrisk_tasks.expansion.supply import Supply
from gridrisk_tasks.loadflow.problem import link_injection_mw
from gridrisk_tasks.loadflow.series import dc_series
from gridrisk_tasks.network.model import Network

TOLERANCE_MW = 1e-4
_STATUS = highspy.HighsModelStatus


class OptimalFlow:
    """For a connected network. A branch becomes a row of the program when it first overloads."""

    def __init__(self, network: Network, rating_mw: Floats) -> None:
        self._network, self._rating_mw, self._series = network, rating_mw, dc_series(network)
        shift_rad = np.radians(network.branches.shift_deg)
        self._shifted_mw = self._series.admittance_pu * shift_rad * network.base_mva
        self._fixed_mw = link_injection_mw(network) - network.buses.shunt_mw
        if shift_rad.any():
            self._fixed_mw += self._series.incidence.T @ self._shifted_mw
        self._factors: dict[int, Floats] = {}

    def solve(self, supply: Supply, load_mw: Floats, cheapest_mw: Floats) -> Floats | None:
        """By unit, from the dispatch with no network. None if no dispatch is within the ratings."""
        output_mw, rows = cheapest_mw, np.zeros(0, dtype=np.int64)
        while True:
            flow_mw = self._flows_mw(output_mw, load_mw)
            is_over = np.abs(flow_mw) > self._rating_mw + TOLERANCE_MW
            if not is_over.any():
                return output_mw
            if is_over[rows].any():
                raise ArithmeticError("the optimal power flow broke a rating that it was given")
            rows = np.append(rows, np.flatnonzero(is_over))
            factors = self._unit_factors(rows)
            least_mw = flow_mw[rows] - factors @ (output_mw - supply.min_mw)
            above_mw = cheapest_mw.sum() - supply.min_mw.sum()
            used_mw = _least_cost(
                supply,
                np.vstack([np.ones(len(supply.unit)), factors[:, supply.unit]]),
                np.append(above_mw, -self._rating_mw[rows] - least_mw),
                np.append(above_mw, self._rating_mw[rows] - least_mw),
            )
            if used_mw is None:
                return None
            output_mw = supply.output_mw(used_mw)

    def _flows_mw(self, output_mw: Floats, load_mw: Floats) -> Floats:
        given_mw = sum_by(self._network.units.bus_index, output_mw, len(load_mw))
        injection_mw = given_mw - load_mw + self._fixed_mw
        return self._series.currents(injection_mw[:, None])[:, 0] - self._shifted_mw

    def _unit_factors(self, branches: Ints) -> Floats:
        series = self._series
        if new := [each for each in branches.tolist() if each not in self._factors]:
            by_bus = series.potentials(series.across(np.array(new))) * series.admittance_pu[new]
            self._factors |= dict(zip(new, by_bus[self._network.units.bus_index].T, strict=True))
        return np.array([self._factors[each] for each in branches.tolist()])


def _least_cost(supply: Supply, rows: Floats, lower: Floats, upper: Floats) -> Floats | None:
    """By segment. Each program starts cold, so that no answer depends on those before it."""
    size, highs = len(supply.unit), new_highs(qp_iteration_limit=100_000)
    columns = np.arange(size, dtype=np.int32)
    highs.addVars(size, np.zeros(size), supply.width_mw)
    highs.changeColsCost(size, columns, supply.price)
    starts = size * np.arange(len(rows), dtype=np.int32)
    highs.addRows(
        len(rows), lower, upper, rows.size, starts, np.tile(columns, len(rows)), rows.ravel()
    )
    if supply.rise.any():
        highs.passHessian(
            size, size, highspy.HessianFormat.kTriangular, columns, columns, supply.rise
        )
    highs.run()
    if (status := highs.getModelStatus()) in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
        return None
    if status != _STATUS.kOptimal:
        raise ArithmeticError(f"the optimal power flow ended: {highs.modelStatusToString(status)}")
    return np.array(highs.getSolution().col_value)
