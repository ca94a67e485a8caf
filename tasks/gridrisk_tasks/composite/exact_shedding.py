"""The linear program in many unit states of one configuration, on just the flows that matter."""

import numpy as np
from scipy import sparse

from gridrisk_tasks.arrays import Flags, Floats, Ints, joined
from gridrisk_tasks.composite.configuration import Configuration, directed
from gridrisk_tasks.curtailment.program import TOLERANCE_MW, Curtailment, CurtailmentProgram
from gridrisk_tasks.network.directed_flows import DirectedFlows

_FEW_FACTORS = 200_000
"""With no more than this, every flow is simply held."""
_MARGIN_OF_CHANGE, _MARGIN_OF_RATING = 0.25, 0.05
"""How far an AC flow's change is taken to stray, at most, from what the DC model says."""
_FEW_UNITS = 64
"""With no more than this, states recur, so their answers are kept."""
_STATES_AT_ONCE = 64


class ExactShedding:
    """Shedding can overload a branch that no unit state does, so all are watched.

    On a large grid, one DC load flow for each state picks the flows that come near their rating,
    and only their factors are fetched.
    """

    flows: DirectedFlows
    _program: CurtailmentProgram

    def __init__(self, configuration: Configuration, branch: Ints, direction: Ints) -> None:
        """It starts with these flows."""
        self.configuration, island = configuration, configuration.island
        self._is_held = np.zeros((len(island.rating_mw), 2), dtype=bool)
        self._known: dict[bytes, Curtailment] = {}
        self.programs = 0
        is_limited = np.isfinite(island.rating_mw)
        columns = len(island.units) + len(island.load_share)
        self._holds_all = is_limited.sum() * columns <= _FEW_FACTORS
        if self._holds_all:
            branch, direction = directed(is_limited[:, None].repeat(2, axis=1))
        self._hold(branch, direction)

    def solve(self, lost_mw: Floats) -> dict[int, Curtailment]:
        """For each state, by its row, in which something is overloaded."""
        cuts: dict[int, Curtailment] = {}
        unsure = np.arange(len(lost_mw))
        while len(unsure):
            excess_mw = self.excess_mw(lost_mw[unsure])
            for row in np.flatnonzero((excess_mw > TOLERANCE_MW).any(axis=1)).tolist():
                cuts[int(unsure[row])] = self._curtail(lost_mw[unsure[row]], excess_mw[row])
            if self._holds_all:
                break
            unsure = self._hold_more(lost_mw, cuts, unsure)
        return cuts

    def excess_mw(self, lost_mw: Floats) -> Floats:
        """By state and flow, before shedding."""
        return (
            self.flows.full_output_mw - self.flows.rating_mw - lost_mw @ self.flows.unit_factors.T
        )

    def _curtail(self, lost_mw: Floats, excess_mw: Floats) -> Curtailment:
        if (key := lost_mw.tobytes()) in self._known:
            return self._known[key]
        self.programs += 1
        cut = self._program.solve(self.configuration.island.units.capacity_mw - lost_mw, excess_mw)
        if len(lost_mw) <= _FEW_UNITS and self._holds_all:
            self._known[key] = cut
        return cut

    def _hold(self, branch: Ints, direction: Ints) -> None:
        """New flows go last, so that those held before keep their places."""
        flows = self.configuration.flows(branch, direction)
        if self._is_held.any():
            self.flows = self._program.flows = joined([self.flows, flows])
        else:
            self.flows = flows
            self._program = CurtailmentProgram(flows, self.configuration.island.load_share)
        self._is_held[branch, (direction < 0).astype(int)] = True

    def _hold_more(self, lost_mw: Floats, cuts: dict[int, Curtailment], states: Ints) -> Ints:
        """Hold what these states bring near its rating. Returns those that overload any of it."""
        island, first = self.configuration.island, len(self.flows)
        down_mw, shed_mw = lost_mw[states], np.zeros((len(states), len(island.load_share)))
        for row, state in enumerate(states.tolist()):
            if cut := cuts.get(state):
                down_mw[row], shed_mw[row] = down_mw[row] + cut.unit_cut_mw, cut.load_shed_mw
        is_near = np.zeros_like(self._is_held)
        for start in range(0, len(states), _STATES_AT_ONCE):
            some = slice(start, start + _STATES_AT_ONCE)
            is_near |= self._near_rating(down_mw[some], shed_mw[some])
        if not (is_new := is_near & ~self._is_held).any():
            return states[:0]
        self._hold(*directed(is_new))
        new = self.flows.take(np.arange(first, len(self.flows)))
        flow_mw = new.full_output_mw - down_mw @ new.unit_factors.T + shed_mw @ new.load_factors.T
        return states[(flow_mw > new.rating_mw + TOLERANCE_MW).any(axis=1)]

    def _near_rating(self, down_mw: Floats, shed_mw: Floats) -> Flags:
        """By watched branch, forward and reverse."""
        configuration = self.configuration
        grid, island, buses = (
            configuration.grid,
            configuration.island,
            configuration.grid.demand.bus,
        )
        load = np.searchsorted(island.load_columns, grid.demand.load).clip(max=shed_mw.shape[1] - 1)
        at_bus = sparse.csr_array(
            (
                np.ones(down_mw.shape[1]),
                (grid.unit_bus[island.unit_columns], range(down_mw.shape[1])),
            ),
            shape=(len(grid.fixed_mw), down_mw.shape[1]),
        )
        injection_mw = -(at_bus @ down_mw.T)
        injection_mw[buses] += (island.bus_share / island.load_share[load])[:, None] * shed_mw.T[
            load
        ]
        injection_mw[buses] -= np.outer(island.bus_share, injection_mw.sum(axis=0))
        change_mw = grid.dc_series.currents(injection_mw)[grid.watched]
        change_mw += configuration.shares @ change_mw[configuration.opened]
        reach_mw = np.column_stack([change_mw.max(axis=1), -change_mw.min(axis=1)])
        reach_mw += _MARGIN_OF_CHANGE * np.abs(reach_mw)
        reach_mw += configuration.full_output_mw[:, None] * [1, -1]
        return reach_mw > (1 - _MARGIN_OF_RATING) * island.rating_mw[:, None]
