"""Which branches are closed, the islands that they make, and the DC flows on them.

Each island has one bus tied to ground, which carries nothing while the island balances. A new
island is grounded before its last branch opens, so the matrix is never singular, and one
factorisation serves a whole study. Should it lose its accuracy, that cascade factorises afresh.
"""

from typing import Any

import numpy as np
from scipy import sparse

from gridrisk_tasks.arrays import Flags, Floats, Ints, sum_by
from gridrisk_tasks.cascades.factors import NO_FACTORS, factorise
from gridrisk_tasks.cascades.opening import GROUND_PU, branch_flows, open_branches
from gridrisk_tasks.loadflow.series import dc_series
from gridrisk_tasks.loadflow.sparse_lu import factor
from gridrisk_tasks.network.cuts import graph_of
from gridrisk_tasks.network.model import Network
from gridrisk_tasks.network.topology import island_of_bus


class Wiring:
    def __init__(self, network: Network, updates: bool = True) -> None:
        """Without `updates`, every load flow is factorised afresh."""
        branches, self._size = network.branches, len(network.buses)
        self._graph = graph_of(network)
        self._ends = (branches.from_index, branches.to_index)
        self._from, self._to = (end.astype(np.uint32) for end in self._ends)
        self._susceptance_pu = dc_series(network).admittance_pu
        self._shifted_mw = self._susceptance_pu * np.radians(branches.shift_deg) * network.base_mva
        self.closed: Flags = np.ones(len(branches), dtype=np.bool_)
        self.island: Ints = island_of_bus(network)
        first_buses = np.unique(self.island, return_index=True)[1]
        self.islands = len(first_buses)
        self._grounds = np.resize(first_buses.astype(np.uint32), self._size)
        """By island, with room for as many islands as buses."""
        self._shifters = set(np.flatnonzero(self._shifted_mw).tolist())
        self._shift_injection_mw = self._shift_injection()
        self._afresh: Any = None
        matrix = self._matrix(np.ones(self._size, dtype=np.bool_))
        factors = factorise(matrix, branches.from_index, branches.to_index) if updates else None
        self._factors, self.is_updated = factors or NO_FACTORS, factors is not None

    def copy(self) -> "Wiring":
        own = object.__new__(Wiring)
        own.__dict__ = self.__dict__.copy()
        own.closed, own.island = self.closed.copy(), self.island.copy()
        own._grounds, own._factors = self._grounds.copy(), self._factors.copy()
        return own

    def open(self, branches: list[int]) -> list[tuple[int, int]]:
        """For each island that this makes: one of its buses, and how many it has."""
        (place, start, row, least_pivot), _, lower, pivot = self._factors
        (first, branch, neighbour), new = self._graph, self.islands
        sizes = np.zeros(len(branches), np.int64)
        formed, self.is_updated = open_branches(
            np.array(branches), self._from, self._to, self._susceptance_pu, first, branch,
            neighbour, self.closed, self.island, self._grounds, new, self.is_updated, place, start,
            row, least_pivot, lower, pivot, sizes,
        )  # fmt: skip
        self.islands, self._afresh = new + formed, None
        if self._shifters and self._shifters.intersection(branches):
            self._shift_injection_mw = self._shift_injection()
        if not formed:
            return []
        return list(zip(self._grounds[new : self.islands].tolist(), sizes.tolist(), strict=False))

    def flows_mw(self, injection_mw: Floats, live: Flags) -> Floats:
        """Each live island must balance. Raises `SingularMatrixError` if reactances cancel."""
        if not self._shifters:
            return self.flow_changes_mw(injection_mw, live)
        flow_mw = self.flow_changes_mw(injection_mw + self._shift_injection_mw, live)
        return flow_mw - self._shifted_mw * (self.closed & live[self._from])

    def flow_changes_mw(self, change_mw: Floats, live: Flags) -> Floats:
        angle, flow_mw = self._angles(change_mw, live), np.empty(len(self.closed))
        branch_flows(self._from, self._to, self._susceptance_pu, self.closed, live, angle, flow_mw)
        return flow_mw

    def sensitivities(self, branch: int, live: Flags) -> Floats:
        """By bus: the branch's flow for each MW put in there. Only differences have a meaning."""
        across = np.zeros(self._size)
        across[self._from[branch]] += self._susceptance_pu[branch]
        across[self._to[branch]] -= self._susceptance_pu[branch]
        return self._angles(across, live)

    def check_has_flows(self, inside: Flags) -> None:
        """Raises `SingularMatrixError` if the reactances of these islands cancel."""
        factor(self._matrix(inside))

    def _angles(self, injection: Floats, live: Flags) -> Floats:
        if self.is_updated:
            return self._factors.solve(injection)
        if self._afresh is None:
            self._afresh = factor(self._matrix(live))
        return self._afresh.solve(injection)

    def _matrix(self, live: Flags) -> sparse.csc_array:
        used = self.closed & live[self._from]
        (one, other), weight = (end[used] for end in self._ends), self._susceptance_pu[used]
        diagonal = sum_by(one, weight, self._size) + sum_by(other, weight, self._size) + ~live
        diagonal[self._grounds[: self.islands]] += GROUND_PU
        bus = np.arange(self._size)
        places = np.concatenate([one, other, bus]), np.concatenate([other, one, bus])
        values = np.concatenate([-weight, -weight, diagonal])
        return sparse.csc_array((values, places), shape=(self._size, self._size))

    def _shift_injection(self) -> Floats:
        sent_mw = self._shifted_mw * self.closed
        one, other = (sum_by(end, sent_mw, self._size) for end in self._ends)
        return one - other
