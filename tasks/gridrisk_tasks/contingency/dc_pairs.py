"""DC double outages as sums of what single outages do, with no load flow for each.

Each element has a pattern of flows. A meshed branch's is that of a transfer across it, sized so
that the branch is left empty. A bridge or a unit changes injections, and its pattern is the whole
change that its outage makes. Two such changes add up unless one lies beyond the other, or moves
the slack. Those pairs get a load flow, as do meshed branches that split the network together, and
any pair with a three-winding transformer.
"""

from collections.abc import Iterator

import numpy as np

from gridrisk_tasks.arrays import Flags, Floats, Ints
from gridrisk_tasks.contingency import dc_pair_kernels as kernels
from gridrisk_tasks.contingency.assess import Assessor
from gridrisk_tasks.contingency.dc import DcOutageSolver
from gridrisk_tasks.contingency.dc_shared_pairs import can_share, screen_shared
from gridrisk_tasks.contingency.limits import Watch
from gridrisk_tasks.contingency.outages import Outages
from gridrisk_tasks.contingency.pairs import Singles, Tile, pair_number, solve_pairs
from gridrisk_tasks.lanes import LANES, lane_rows
from gridrisk_tasks.status import Status

_GROUPS = 8


class DcPairs:
    def __init__(self, assessor: Assessor, solver: DcOutageSolver) -> None:
        self._assessor, self._solver = assessor, solver
        islander = solver.islander
        network, cuts = islander.network, islander.cuts
        self._branches, units = len(network.branches), len(network.units)
        self._blocks = -(-self._branches // LANES)
        self._signature = np.append(cuts.signature, np.zeros(units, dtype=np.int64))
        unit_place = cuts.place[network.units.bus_index]
        beyond = np.vstack([cuts.beyond, np.column_stack([unit_place, unit_place + 1])])
        links = network.dc_links
        link_places = np.sort(cuts.place[np.append(links.from_index, links.to_index)])
        reaches_all = np.diff(np.searchsorted(link_places, beyond))[:, 0] > 0
        reaches_all[self._branches :] = np.isin(network.units.bus_index, islander.slack_buses)
        beyond[reaches_all | (islander.shares_slack and not can_share(solver))] = (
            0,
            len(network.buses),
        )
        self._opens_several = [each for each in network.windings if network.opened_by(each)[1:]]
        self._beyond = beyond
        """By bridge or unit: the range of buses, by their place, whose injections it can change."""

    def fill(self, tile: Tile, watch: Watch) -> None:
        first, second = tile.first, tile.second
        is_pair = tile.is_pair
        is_sum = is_pair & ~self._interact(first.element, second.element)
        branches, is_shared = self._gates(watch), np.zeros_like(is_sum)
        if self._solver.islander.shares_slack:
            injects, other_injects = (self._signature[x.element] == 0 for x in (first, second))
            is_shared = is_sum & injects & other_injects[:, None]
        is_sum &= ~is_shared
        self._sum_patterns(branches, tile, is_sum)
        if is_shared.any():
            screen_shared(self._solver, branches, tile, is_shared)
            is_sum |= is_shared
        is_islanded = (first.status == Status.ISLANDED) | (second.status == Status.ISLANDED)[
            :, None
        ]
        np.copyto(tile.status, Status.SOLVED.value, where=is_sum)
        np.copyto(tile.status, Status.ISLANDED.value, where=is_sum & is_islanded)
        np.add(
            first.lost_load_mw, second.lost_load_mw[:, None], out=tile.lost_load_mw, where=is_sum
        )
        solve_pairs(self._assessor, tile, is_pair & ~is_sum, watch)

    def _interact(self, first: Ints, second: Ints) -> Flags:
        interact = self._signature[first] == self._signature[second, None]
        row, column = (np.flatnonzero(self._signature[each] == 0) for each in (second, first))
        (start, stop), (other_start, other_stop) = (
            self._beyond[first[column]].T,
            self._beyond[second[row]].T,
        )
        interact[np.ix_(row, column)] = (start < other_stop[:, None]) & (
            other_start[:, None] < stop
        )
        interact[:, np.isin(first, self._opens_several)] = True
        interact[np.isin(second, self._opens_several)] = True
        return interact

    def _gates(self, watch: Watch) -> kernels.Branches:
        gauges, rated = self._assessor.monitor.gauges, slice(self._branches)
        gate_mw = np.minimum(gauges.trigger, watch.worst)[rated] / gauges.scale[rated]
        return kernels.Branches(
            flow_mw=self._padded(self._assessor.intact.flow_mw[0]),
            gate_mw=self._padded(np.where(np.isnan(gate_mw), np.inf, gate_mw)),
            scale=gauges.scale[rated],
            trigger=gauges.trigger[rated],
            watch=watch,
        )

    def _sum_patterns(self, branches: kernels.Branches, tile: Tile, is_sum: Flags) -> None:
        """Pairs that prove too near to singular are struck from `is_sum`."""
        first, second = tile.first, tile.second
        by_second = lane_rows(len(second.element) * self._blocks).reshape(len(second.element), -1)
        for start, patterns in self._patterns(second.element):
            kernels.by_element(patterns, by_second[start : start + _GROUPS * LANES])
        own_pattern = by_second[np.arange(len(by_second)), second.element % self._branches]
        seconds = self._side(second, by_second, own_pattern, second.element)
        for start, patterns in self._patterns(first.element):
            own = first[start : start + _GROUPS * LANES]
            group, lane = np.divmod(np.arange(len(own.element)), LANES)
            own_pattern = patterns[group, own.element % self._branches, lane]
            firsts = self._side(own, patterns, own_pattern, pair_number(own.element, 0 * lane))
            kernels.screen(branches, firsts, seconds, start, is_sum, tile.severity)

    def _side(
        self, singles: Singles, pattern: Floats, own_pattern: Floats, number: Ints
    ) -> kernels.Side:
        meshed = np.where(self._signature[singles.element] != 0, singles.element, -1)
        own_pattern = np.where(meshed >= 0, own_pattern, 1)
        wanted = np.where(meshed >= 0, -self._assessor.intact.flow_mw[0, meshed], 1)
        is_regular = np.abs(own_pattern) > kernels.NEAR_SINGULAR
        return kernels.Side(
            pattern=pattern,
            meshed=meshed,
            own_pattern=own_pattern,
            size_alone=np.divide(wanted, own_pattern, out=np.zeros(len(meshed)), where=is_regular),
            probability=singles.probability.copy(),
            number=number.copy(),
        )

    def _padded(self, by_branch: Floats) -> Floats:
        padded = lane_rows(self._blocks).reshape(-1)
        padded[: self._branches] = by_branch
        return padded

    def _patterns(self, elements: Ints) -> Iterator[tuple[int, Floats]]:
        """By group, branch and lane, for a few groups at a time, in an array that is used again."""
        is_meshed, at_once = self._signature[elements] != 0, self._assessor.cases_at_once
        injecting = elements[~is_meshed]
        changes_mw = (
            flow_mw - self._assessor.intact.flow_mw[0]
            for start in range(0, len(injecting), at_once)
            for flow_mw in self._solver.solve(Outages.across(injecting[start:][:at_once])).flow_mw
        )
        patterns = lane_rows(_GROUPS * LANES * self._blocks).reshape(_GROUPS, -1, LANES)
        for start in range(0, len(elements), _GROUPS * LANES):
            firsts = range(start, min(start + _GROUPS * LANES, len(elements)), LANES)
            for first, pattern in zip(firsts, patterns[:, : self._branches], strict=False):
                own = is_meshed[first : first + LANES]
                self._solver.transfers(elements[first : first + LANES] * own, pattern)
                for lane in np.flatnonzero(~own):
                    pattern[:, lane] = next(changes_mw)
            yield start, patterns
