"""The curtailment program of a moment: the least shedding that its limits allow.

Its columns are changes from the dispatch that was tried, so it starts near its answer. A limit
becomes a row when it is first passed, and stays one while the same branches are open.
"""

from itertools import pairwise

import numpy as np
from scipy import sparse

from gridrisk_tasks.adequacy.desk import Desk
from gridrisk_tasks.adequacy.dispatch import find_injections, places_of
from gridrisk_tasks.adequacy.flows import TOLERANCE_MW, new_flow_work
from gridrisk_tasks.adequacy.grid import Grid, Limits
from gridrisk_tasks.adequacy.islands import CUT, ISLANDS, VERSION
from gridrisk_tasks.adequacy.moment import IS_UNRELIEVED, LEAST_SHED_MW
from gridrisk_tasks.adequacy.one_flow import UNSOLVED, WITHIN, find_factors, find_flows
from gridrisk_tasks.adequacy.system import System
from gridrisk_tasks.arrays import Flags, Floats, sum_by
from gridrisk_tasks.curtailment.sharing import Sharing
from gridrisk_tasks.curtailment.solver import Solver, optimum

_COST = 1e4
"""Of one MW shed. The rest are in these units, each tier far below the last."""
_DEMAND, _GIVING, _TAKING, _MOVING = 2e-3, 1e-3, 1e-4, 1e-9
_TIE = 1e-6
_LEAST_PRICE = 5e-3
"""A lower one may be the worth of stored energy, and not of shedding."""
_ROWS_AT_ONCE = 8
RAISE, LOWER, FORWARD, BACKWARD, GIVE, TAKE, SHED = range(7)


class Program:
    """With `as_transport`, branches are links too, and each bus balances by itself."""

    def __init__(
        self, system: System, grid: Grid, limits: Limits, desk: Desk, as_transport: bool
    ) -> None:
        self._system, self._grid, self._limits, self._desk = system, grid, limits, desk
        self._as_transport, self._places, self._flows = as_transport, places_of(system), desk.flows
        layout, links, places = grid.layout, grid.links, self._places
        self._branches, self._buses = len(layout.from_bus), len(layout.intact_island)
        piped = self._branches if as_transport else 0
        self._from = np.concatenate([layout.from_bus[:piped], links.from_bus])
        self._to = np.concatenate([layout.to_bus[:piped], links.to_bus])
        groups = [places.source] * 2 + [self._to] * 2 + [places.store] * 2 + [places.load]
        ends = np.cumsum([0, *map(len, groups)])
        self._of = [slice(*each) for each in pairwise(ends)]
        self._bus = np.concatenate(groups)
        self._sign = np.repeat([1.0, -1, 1, -1, 1, -1, 1], np.diff(ends))
        self._cost = np.repeat([_MOVING] * 4 + [0, 0, 1], np.diff(ends)) * _COST
        self._interfaces = limits.interfaces.toarray()[:, self._branches - piped :]
        self._solver = Solver(_COST, dual_simplex_cost_perturbation_multiplier=0)
        self._sharing, self._version = Sharing(), -1
        self._injection_mw, self._factors = np.zeros((2, self._buses))

    def solve(self, row: int) -> None:
        """From the desk's offers and its dispatch, to its outcome."""
        offers, outcome, solver = self._desk.offers, self._desk.outcome, self._solver
        self._follow_outages()
        self._limit_mw = self._limits.at(self._system.series, row)
        self._tried_mw = outcome.output_mw.copy()
        self._start_mw = sum_by(self._places.source, self._tried_mw, self._buses)
        self._start_mw[self._places.load] -= offers.load_mw
        self._set_store_costs()
        solver.set_bounds(
            self._most_mw(),
            -sum_by(self._balance_of_bus, self._start_mw, solver.balances),
            self._room_mw(),
        )
        while True:
            solution = optimum(solver.highs)
            values = np.array(solution.col_value)
            if self._adopt(values):
                continue
            if not (values[self._of[SHED]] > LEAST_SHED_MW).any():
                break
            self._find_prices(np.array(solution.row_dual) / _COST)
            if self._share(values, np.array(solution.row_dual) / _COST):
                break
        outcome.marks[IS_UNRELIEVED] = values[solver.size :].sum() > TOLERANCE_MW

    def _follow_outages(self) -> None:
        islands, piped = self._desk.islands, slice(self._of[FORWARD].start, self._of[BACKWARD].stop)
        if self._version == (version := 0 if self._as_transport else islands.counts[VERSION]):
            return
        self._version, count = version, islands.counts[ISLANDS]
        self._balance_of_bus = islands.of_bus.copy()
        if self._as_transport:
            self._balance_of_bus, count = np.arange(self._buses), self._buses
        elif islands.counts[CUT] > len(self._flows.matrix):
            links = len(self._grid.links.from_bus)
            self._flows = new_flow_work(self._grid.circuit, links, 2 * islands.counts[CUT])
        columns = np.arange(len(self._bus))
        rows = self._balance_of_bus[np.concatenate([self._bus, self._from, self._from])]
        entries = (rows, np.append(columns, columns[piped]))
        signs = np.append(self._sign, -self._sign[piped])
        balance = sparse.csr_array((signs, entries), shape=(count, len(columns)))
        balance.eliminate_zeros()
        self._solver.start(self._cost, balance)
        self._rows = np.zeros((2, 0), dtype=np.int64)  # Each one's direction, and its limit.
        self._row_factors, self._row_shift_mw = np.zeros((0, self._buses)), np.zeros(0)

    def _set_store_costs(self) -> None:
        if count := len(order := self._desk.offers.order):
            place = np.argsort(order) / count
            tier = np.where(self._system.stores.load < 0, _GIVING, _DEMAND)
            self._cost[self._of[GIVE]] = _COST * (tier + _GIVING * place)
            self._cost[self._of[TAKE]] = -_COST * _TAKING * (1 + place)
            self._solver.set_costs(self._cost)

    def _most_mw(self) -> Floats:
        offers, links = self._desk.offers, self._grid.links
        self._pipe_mw = np.zeros((2, 0))
        if len(self._from):
            piped = self._limit_mw[:, : self._branches if self._as_transport else 0]
            pipe_mw = np.hstack([piped, [links.forward_mw, links.backward_mw]])
            self._pipe_mw = np.where(offers.holds[-len(self._from) :] > 0, 0, pipe_mw)
        spare_mw = np.maximum(offers.available_mw - self._tried_mw, 0)
        parts = (offers.give_mw, offers.take_mw, offers.sheddable_mw)
        return np.concatenate([spare_mw, self._tried_mw, *self._pipe_mw, *parts])

    def _room_mw(self) -> Floats:
        flow_mw = self._row_factors @ self._start_mw + self._row_shift_mw
        return self._limit_mw[self._rows[0], self._rows[1]] - flow_mw

    def _adopt(self, values: Floats) -> bool:
        """Make them the outcome. Returns whether they pass limits that are not yet rows."""
        outcome, of = self._desk.outcome, self._of
        outcome.output_mw[:] = self._tried_mw + values[of[RAISE]] - values[of[LOWER]]
        outcome.store_mw[:] = values[of[GIVE]] - values[of[TAKE]]
        outcome.shed_mw[:] = values[of[SHED]]
        piped_mw = values[of[FORWARD]] - values[of[BACKWARD]]
        outcome.link_mw[:] = piped_mw[len(piped_mw) - len(outcome.link_mw) :]
        over_mw, flow_mw = self._overloads_mw(piped_mw)
        if over_mw is None:
            return False
        over_mw[self._rows[0], self._rows[1]] = 0
        worst = np.argsort(-over_mw.ravel(), kind="stable")[:_ROWS_AT_ONCE]
        worst = worst[over_mw.ravel()[worst] > TOLERANCE_MW]
        for direction, limit in zip(*np.unravel_index(worst, over_mw.shape), strict=True):
            self._add_row(direction, limit, flow_mw[limit], piped_mw)
        return bool(len(worst))

    def _overloads_mw(self, piped_mw: Floats) -> tuple[Floats | None, Floats]:
        """By direction and limit, or None if there surely is none; and the flows."""
        desk, grid = self._desk, self._grid
        if self._as_transport:
            flow_mw = np.append(np.zeros(self._branches), self._interfaces @ piped_mw)
        else:
            injection_mw = self._injection_mw
            find_injections(
                self._places, grid.links, desk.offers.load_mw, desk.outcome, injection_mw
            )
            verdict = find_flows(grid.circuit, self._flows, desk.islands, injection_mw, piped_mw)
            if verdict == UNSOLVED:
                raise ArithmeticError("the reactances left by a set of outages cancel each other")
            flow_mw = self._flows.flow_mw[:, 0].copy()
            if verdict == WITHIN:
                return None, flow_mw
        return np.array([flow_mw, -flow_mw]) - self._limit_mw, flow_mw

    def _add_row(self, direction: int, limit: int, flow_mw: float, piped_mw: Floats) -> None:
        factors, direct = self._factors, np.zeros(len(piped_mw))
        if not self._as_transport:
            find_factors(self._grid.circuit, self._flows, self._desk.islands, limit, factors)
        if limit >= self._branches:
            direct = self._interfaces[limit - self._branches]
        coefficients = self._sign * factors[self._bus]
        coefficients[self._of[FORWARD]] += direct - factors[self._from]
        coefficients[self._of[BACKWARD]] -= direct - factors[self._from]
        way = 1 - 2 * direction
        shift_mw = flow_mw - factors @ self._injection_mw - direct @ piped_mw
        self._rows = np.column_stack([self._rows, [direction, limit]])
        self._row_factors = np.vstack([self._row_factors, way * factors])
        self._row_shift_mw = np.append(self._row_shift_mw, way * shift_mw)
        self._solver.add_limit(way * coefficients, self._room_mw()[-1])

    def _find_prices(self, duals: Floats) -> None:
        outcome, balances = self._desk.outcome, self._solver.balances
        outcome.price[:] = duals[self._balance_of_bus] + duals[balances:] @ self._row_factors
        outcome.limit_price[:] = 0
        binding = -duals[balances:] > _LEAST_PRICE
        directions, limits = self._rows[:, binding]
        outcome.limit_price[limits] = -duals[balances:][binding]
        outcome.limit_mw[limits] = self._limit_mw[directions, limits]
        if not len(self._from):
            return
        gain = outcome.price[self._to] - outcome.price[self._from]
        for dual, direction, limit in zip(duals[balances:], *self._rows, strict=True):
            if limit >= self._branches:
                gain += (1 - 2 * direction) * dual * self._interfaces[limit - self._branches]
        is_live = self._desk.offers.holds[-len(gain) :] == 0
        pipes = np.flatnonzero((np.abs(gain) > _LEAST_PRICE) & is_live)
        # Among the limits, the links come after the interfaces.
        links = len(outcome.link_mw)
        limits = np.where(pipes < len(gain) - links, pipes, pipes - len(gain))
        outcome.limit_price[limits] = np.abs(gain[pipes])
        outcome.limit_mw[limits] = self._pipe_mw[(gain[pipes] < 0).astype(int), pipes]

    def _share(self, values: Floats, duals: Floats) -> bool:
        """Even out the shedding. False if that brought new rows, and must be done again."""
        offers, outcome, solver = self._desk.offers, self._desk.outcome, self._solver
        is_tied = (np.abs(outcome.price[self._places.load] - 1) < _TIE) & (offers.sheddable_mw > 0)
        if np.count_nonzero(is_tied) < 2:
            return True
        balance = self._balance_of_bus
        if (balance[self._from] == balance[self._to]).all() and self._share_evenly(values, is_tied):
            return True
        is_free = np.abs(solver.highs.getSolution().col_dual) < _TIE * _COST
        is_free[self._of[GIVE].start : self._of[TAKE].stop] = False
        is_free[self._of[SHED]] = is_tied
        sheds = self._of[SHED].start + np.flatnonzero(is_tied)
        evened = self._sharing.even_out(
            solver.highs, values, is_free, np.abs(duals) > _TIE, sheds, offers.sheddable_mw[is_tied]
        )
        return not self._adopt(evened)

    def _share_evenly(self, values: Floats, is_tied: Flags) -> bool:
        """Usually the tied loads of an island can shed equal shares with nothing else changed."""
        offers, outcome, count = self._desk.offers, self._desk.outcome, self._solver.balances
        island, load_mw = (
            self._balance_of_bus[self._places.load[is_tied]],
            offers.sheddable_mw[is_tied],
        )
        shed_mw = sum_by(island, values[self._of[SHED]][is_tied], count)
        outcome.shed_mw[is_tied] = (
            load_mw * shed_mw[island] / sum_by(island, load_mw, count)[island]
        )
        if self._as_transport:
            return True
        over_mw, _ = self._overloads_mw(outcome.link_mw)
        return over_mw is None or over_mw.max() <= TOLERANCE_MW
