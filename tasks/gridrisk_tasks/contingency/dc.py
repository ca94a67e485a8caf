"""DC load flows with elements out, on the intact network's one factored matrix.

Once each island balances, the intact network is solved for the new injections. Power is then sent
across each opened branch until the branch carries just that, and so takes nothing from the rest.
Of the opened branches between islands, enough are left closed to join them: those carry nothing.
"""

from typing import Any

import numpy as np
from scipy import sparse

from gridrisk_tasks.arrays import Flags, Floats, Ints, where_true
from gridrisk_tasks.contingency import dc_kernels as kernels
from gridrisk_tasks.contingency.answers import OutageFlows, outage_flows
from gridrisk_tasks.contingency.outages import Outages
from gridrisk_tasks.contingency.situations import Islander, Situations
from gridrisk_tasks.lanes import LANES, lane_rows
from gridrisk_tasks.loadflow.lane_lu import elimination_order, factor_for_lanes, solve_in_place
from gridrisk_tasks.loadflow.series import dc_series
from gridrisk_tasks.network.model import Network

NO_OTHER_PATH = 1e-11
"""If less of a transfer than this goes round the opened branches, the reactances left cancel."""


class DcOutageSolver:
    def __init__(self, islander: Islander) -> None:
        network = islander.network
        branches, series = network.branches, dc_series(network)
        self.islander = islander
        self._ends = np.array([branches.from_index, branches.to_index])
        matrix = series.incidence.T @ sparse.diags_array(series.admittance_pu) @ series.incidence
        ground = np.zeros(len(network.buses))
        ground[islander.slack_buses] = abs(matrix).sum(axis=1)[islander.slack_buses] + 1
        order = elimination_order(branches.from_index, branches.to_index, len(ground))
        self._factors = factor_for_lanes(matrix + sparse.diags_array(ground), order)
        shifted_mw = series.admittance_pu * np.radians(branches.shift_deg) * network.base_mva
        self._wires = kernels.DcWires(
            from_index=branches.from_index.astype(np.uint32),
            angle_row=np.ascontiguousarray(self._factors.unknown_row[self._ends]),
            susceptance_pu=series.admittance_pu,
            shifted_mw=shifted_mw,
            power_row=self._factors.equation_row,
            shunt_mw=network.buses.shunt_mw.copy(),
            shift_injection_mw=series.incidence.T @ shifted_mw,
        )

    def solve(self, outages: Outages) -> OutageFlows:
        situations = self.islander.situations(outages)
        flow_mw, slack_mw = self.flows_mw(situations)
        return outage_flows(
            situations,
            slack_mw,
            flow_mw=flow_mw,
            carried_mva=np.abs(flow_mw),
            voltage_pu=np.ones(slack_mw.shape),
            used_newton=np.zeros(len(outages), dtype=np.bool_),
        )

    def effort(self, outages: Outages) -> Floats:
        """Each meshed branch takes a solve."""
        is_meshed = ~self.islander.cuts.is_bridge
        return outages.total(np.append(is_meshed, np.zeros(len(self.islander.network.units))))

    def flows_mw(self, situations: Situations) -> tuple[Floats, Floats]:
        """By case and branch; and by case and bus, the slack. That is NaN if there is no answer."""
        slack_mw = dc_slack_mw(self.islander.network, situations)
        flow_mw, opened = np.empty(situations.closed.shape), self._to_open(situations)
        injected, work = self._work(), self._work()
        for first in range(0, len(flow_mw), LANES):
            own = slice(first, first + LANES)
            island, fixed_mva = situations.island[own], situations.fixed_mva[own]
            kernels.inject(
                self._wires, island, fixed_mva, situations.share[own], slack_mw[own], injected
            )
            is_solved = self._send_across(opened[own], injected, work)
            solve_in_place(self._factors, injected)
            kernels.case_flows(self._wires, injected, island, situations.closed[own], flow_mw[own])
            slack_mw[own][~is_solved] = np.nan
        return flow_mw, slack_mw

    def transfers(self, branches: Ints, out: Floats) -> None:
        """In each lane, the flows of 1 MW sent across one of `branches`, less 1 in that branch."""
        work, lane = self._work(), np.arange(len(branches))
        self._send(branches, 1, work)
        solve_in_place(self._factors, work)
        kernels.lane_flows(self._wires, work, out)
        out[branches, lane] -= 1

    def flows_of(self, change_mw: Floats) -> Floats:
        """By case and branch, of up to `LANES` balanced changes by case and bus."""
        work, flow_mw = self._work(), lane_rows(self._ends.shape[1])
        work[self._factors.equation_row, : len(change_mw)] = change_mw.T
        solve_in_place(self._factors, work)
        kernels.lane_flows(self._wires, work, flow_mw)
        return flow_mw.T[: len(change_mw)]

    def _work(self) -> Floats:
        return lane_rows(2 * len(self._factors.lower.row))

    def _send(self, branches: Ints, sent_mw: Floats | float, work: Floats) -> None:
        start, end = self._factors.equation_row[self._ends[:, branches]]
        work[start, np.arange(len(branches))] += sent_mw
        work[end, np.arange(len(branches))] -= sent_mw

    def _to_open(self, situations: Situations) -> Ints:
        """By case, filled up with -1: the opened branches, less those that join the islands."""
        case, branch = where_true(~situations.closed)
        kept: list[list[int]] = [[] for _ in range(len(situations))]
        joined: dict[tuple[int, int], int] = {}
        sides = situations.island[case, self._ends[:, branch]].tolist()
        for own, each, near, far in zip(case.tolist(), branch.tolist(), *sides, strict=True):
            while (own, near) in joined:
                near = joined[own, near]
            while (own, far) in joined:
                far = joined[own, far]
            if near == far:
                kept[own].append(each)
            else:
                joined[own, near] = far
        most = max(map(len, kept), default=0)
        return np.array([each + [-1] * (most - len(each)) for each in kept], dtype=np.int64)

    def _send_across(self, opened: Ints, injected: Floats, work: Floats) -> Flags:
        """Add what empties the opened branches to `injected`. Tells which cases have a solution."""
        if not (size := int((opened >= 0).sum(axis=1).max())):
            return np.ones(len(opened), dtype=np.bool_)
        opened, identity = opened[:, :size], np.eye(size)
        is_real, lane = opened >= 0, np.arange(len(opened))[:, None]
        start, end = self._wires.angle_row[:, opened]
        susceptance_pu = self._wires.susceptance_pu[opened] * is_real

        def flows_in_opened() -> Floats:
            solve_in_place(self._factors, work)
            return susceptance_pu * (work[start, lane] - work[end, lane])

        work[:] = injected
        carried_mw = flows_in_opened() - self._wires.shifted_mw[opened] * is_real
        elsewhere = np.tile(identity, (len(opened), 1, 1))
        for at in range(size):
            work[:] = 0
            self._send(opened[:, at], np.where(is_real[:, at], 1.0, 0.0), work)
            elsewhere[:, :, at] -= flows_in_opened()
        is_solved = np.linalg.svd(elsewhere, compute_uv=False)[:, -1] > NO_OTHER_PATH
        elsewhere[~is_solved] = identity
        sent_mw: Any = np.linalg.solve(elsewhere, carried_mw[:, :, None])[:, :, 0]
        for at in range(size):
            self._send(opened[:, at], sent_mw[:, at], injected)
        return is_solved


def dc_slack_mw(network: Network, situations: Situations) -> Floats:
    """By case, at each slack bus: what its island lacks."""
    slack_mw, shunt_mw = np.zeros(situations.island.shape), network.buses.shunt_mw.copy()
    kernels.sum_lacking(situations.island, situations.fixed_mva, shunt_mw, slack_mw)
    return slack_mw
