"""Which branches are closed, the islands that they make, and the DC flows on them.

Each island has one bus tied to ground, which carries nothing while the island balances. A new
island is grounded before its last branch opens, so the matrix is never singular, and one
factorisation serves a whole study. Should it lose its accuracy, that cascade factorises afresh.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from gridrisk_tasks.arrays import Flags, Floats, Ints, sum_by
from gridrisk_tasks.cascades.factors import Factors, Indices, factorise
from gridrisk_tasks.compiled import inner_kernel
from gridrisk_tasks.loadflow.series import dc_series
from gridrisk_tasks.loadflow.sparse_lu import factor
from gridrisk_tasks.network.cuts import graph_of
from gridrisk_tasks.network.model import Network
from gridrisk_tasks.network.topology import island_of_bus

_GROUND_PU = 10.0


class Wiring:
    def __init__(self, network: Network, updates: bool = True) -> None:
        """Without `updates`, every load flow is factorised afresh."""
        branches, self._size = network.branches, len(network.buses)
        self._graph = graph_of(network)
        self._from, self._to = (
            end.astype(np.uint32) for end in (branches.from_index, branches.to_index)
        )
        self._susceptance_pu = dc_series(network).admittance_pu
        self._shifted_mw = self._susceptance_pu * np.radians(branches.shift_deg) * network.base_mva
        self.closed: Flags = np.ones(len(branches), dtype=np.bool_)
        self.island: Ints = island_of_bus(network)
        self._grounds: list[int] = np.unique(self.island, return_index=True)[1].tolist()
        self._shift_injection_mw = self._shift_injection()
        self._afresh: Any = None
        self._factors: Factors | None = None
        if updates:
            matrix = self._matrix(np.ones(self._size, dtype=np.bool_))
            self._factors = factorise(matrix, branches.from_index, branches.to_index)

    @property
    def islands(self) -> int:
        return len(self._grounds)

    @property
    def is_updated(self) -> bool:
        return self._factors is not None

    def copy(self) -> "Wiring":
        own = object.__new__(Wiring)
        vars(own).update(vars(self))
        own.closed, own.island = self.closed.copy(), self.island.copy()
        own._grounds, own._factors = self._grounds.copy(), self._factors and self._factors.copy()
        return own

    def open(self, branch: int) -> tuple[int, int] | None:
        """If that makes an island: one of its buses, and how many it has."""
        self.closed[branch], self._afresh = False, None
        if self._shifted_mw[branch]:
            self._shift_injection_mw = self._shift_injection()
        one, other, new = int(self._from[branch]), int(self._to[branch]), len(self._grounds)
        if one == other:
            return None
        seen, queues = np.zeros(self._size, np.int8), np.empty((2, self._size), np.uint32)
        cut_off = _part(*self._graph, self.closed, one, other, self.island, new, seen, queues)
        if cut_off:
            inside, outside = (one, other) if self.island[one] == new else (other, one)
            old, ground = self.island[outside], inside
            self._grounds.append(inside)
            if self.island[self._grounds[old]] == new:
                self._grounds[new], self._grounds[old] = self._grounds[old], outside
                ground = outside
            self._add(ground, ground, _GROUND_PU)
        self._add(one, other, -self._susceptance_pu[branch])
        return (inside, cut_off) if cut_off else None

    def flows_mw(self, injection_mw: Floats, live: Flags) -> Floats:
        """Each live island must balance. Raises `SingularMatrixError` if reactances cancel."""
        return self._flows(injection_mw + self._shift_injection_mw, live, 1.0)

    def flow_changes_mw(self, change_mw: Floats, live: Flags) -> Floats:
        return self._flows(change_mw, live, 0.0)

    def sensitivities(self, branch: int, live: Flags) -> Floats:
        """By bus: the branch's flow for each MW put in there. Only differences have a meaning."""
        across = np.zeros(self._size)
        across[self._from[branch]] += self._susceptance_pu[branch]
        across[self._to[branch]] -= self._susceptance_pu[branch]
        return self._angles(across, live)

    def check_has_flows(self, inside: Flags) -> None:
        """Raises `SingularMatrixError` if the reactances of these islands cancel."""
        factor(self._matrix(inside))

    def _add(self, one: int, other: int, susceptance_pu: float) -> None:
        if self._factors and not self._factors.add(one, other, susceptance_pu):
            self._factors = None

    def _angles(self, injection: Floats, live: Flags) -> Floats:
        if self._factors:
            return self._factors.solve(injection)
        if self._afresh is None:
            self._afresh = factor(self._matrix(live))
        return self._afresh.solve(injection)

    def _flows(self, injection_mw: Floats, live: Flags, shift: float) -> Floats:
        angle, flow_mw = self._angles(injection_mw, live), np.empty(len(self.closed))
        wires = (self._from, self._to, self._susceptance_pu, self._shifted_mw)
        _branch_flows(*wires, shift, self.closed, live, angle, flow_mw)
        return flow_mw

    def _matrix(self, live: Flags) -> sparse.csc_array:
        used = self.closed & live[self._from]
        one, other, weight = self._from[used], self._to[used], self._susceptance_pu[used]
        diagonal = sum_by(one, weight, self._size) + sum_by(other, weight, self._size) + ~live
        diagonal[self._grounds] += _GROUND_PU
        bus = np.arange(self._size)
        places = np.concatenate([one, other, bus]), np.concatenate([other, one, bus])
        values = np.concatenate([-weight, -weight, diagonal])
        return sparse.csc_array((values, places), shape=(self._size, self._size))

    def _shift_injection(self) -> Floats:
        sent_mw = self._shifted_mw * self.closed
        return sum_by(self._from, sent_mw, self._size) - sum_by(self._to, sent_mw, self._size)


@inner_kernel
def _part(
    start: Indices,
    branch: Indices,
    neighbour: Indices,
    closed: Flags,
    one: int,
    other: int,
    island: Ints,
    new: int,
    seen: NDArray[np.int8],
    queues: Indices,
) -> int:
    """Search from both buses by turns. If they do not meet, the side that ends first is `new`."""
    queues[0, 0], queues[1, 0], seen[one], seen[other] = one, other, 1, 2
    side, done, found, their_done, their_found = 0, 0, 1, 0, 1
    while True:
        bus = queues[side, done]
        for at in range(start[bus], start[bus + 1]):
            if closed[branch[at]] and seen[neighbour[at]] != side + 1:
                if seen[neighbour[at]]:
                    return 0
                seen[neighbour[at]], queues[side, found] = side + 1, neighbour[at]
                found += 1
        if done + 1 == found:
            for place in range(found):
                island[queues[side, place]] = new
            return found
        side, done, found, their_done, their_found = (
            1 - side, their_done, their_found, done + 1, found,
        )  # fmt: skip


@inner_kernel
def _branch_flows(
    from_index: Indices,
    to_index: Indices,
    susceptance_pu: Floats,
    shifted_mw: Floats,
    shift: float,
    closed: Flags,
    live: Flags,
    angle: Floats,
    flow_mw: Floats,
) -> None:
    for branch in range(len(closed)):
        across = angle[from_index[branch]] - angle[to_index[branch]]
        flow_mw[branch] = susceptance_pu[branch] * across - shift * shifted_mw[branch]
        if not (closed[branch] and live[from_index[branch]]):
            flow_mw[branch] = 0.0
