"""Each case's Jacobian, as the intact network's factors and a few terms of rank one.

An opened branch takes away up to three terms: for the angle across it, and for the magnitude at
each end. A bus that loses its regulation swaps one equation. Each island adds its slack as an
unknown and holds an angle, and a bus that gains regulation does the same with reactive power and
its magnitude. Dead buses keep their intact equations, on which nothing live then depends.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from gridrisk_tasks.arrays import Complexes, Flags, Floats, Ints, where_true
from gridrisk_tasks.contingency.situations import Situations
from gridrisk_tasks.loadflow.ac import AcGrid
from gridrisk_tasks.loadflow.chord import Rows, compressed_rows
from gridrisk_tasks.loadflow.jacobian import power_derivatives
from gridrisk_tasks.loadflow.lane_lu import elimination_order, factor_for_lanes


class Terms(NamedTuple):
    """A term is a column, times what its probe reads from the step. Both are in factored order."""

    start: Ints
    """Each case's first term."""
    column: Rows
    probe: Rows
    is_unknown: Flags
    """Such a term's column is scheduled power, of whatever size makes its probe read 0."""
    slack_bus: Ints
    """-1 unless the term is an island's slack."""
    is_equation: Flags
    """By case: whether each bus's real power, then each one's reactive power, must balance."""


class CorrectedJacobian:
    """Of all buses. A regulated one's reactive equation says that its magnitude does not move."""

    def __init__(self, grid: AcGrid, voltage_pu: Complexes, grounded: Ints) -> None:
        branches, buses = grid.network.branches, len(voltage_pu)
        self._ends = np.array([branches.from_index, branches.to_index])
        self._is_regulated, self._grounded = np.isfinite(grid.setpoint_pu), grounded
        derivatives = power_derivatives(grid, voltage_pu)
        # Of the size of the rows that they stand among, so that no pivot leaves the diagonal.
        stiffness = np.tile(np.abs(grid.admittance.diagonal()) + 1, 2)
        is_swapped = np.append(np.zeros(buses, dtype=np.bool_), self._is_regulated)
        is_held = is_swapped.copy()
        is_held[grounded] = True
        kept, held = (sparse.diags_array(each) for each in (1.0 - is_swapped, stiffness * is_held))
        self.order = order = elimination_order(branches.from_index, branches.to_index, buses)
        self.factors = factor_for_lanes(
            kept @ derivatives + held, np.column_stack([order, buses + order]).ravel()
        )

        every = sparse.eye_array(2 * buses, format="csr")
        angle, magnitude = every[:buses], every[buses:]
        start, end = self._ends
        # Every term that a case can have, in the order of `_chosen`.
        columns = [
            *_branch_columns(grid, voltage_pu),
            magnitude,
            magnitude,
            sparse.csr_array(angle.shape),
        ]
        probes = [
            angle[start] - angle[end],
            magnitude[start],
            magnitude[end],
            (derivatives - held)[buses:],
            magnitude,
            angle,
        ]
        self._first = np.cumsum([0, *(each.shape[0] for each in columns)])
        self._columns, self._probes = (sparse.vstack(x, format="csr") for x in (columns, probes))

    def terms(self, situations: Situations) -> Terms:
        is_live, is_free = situations.island >= 0, np.isnan(situations.setpoint_pu)
        moves = ~self._is_regulated | (is_free & is_live)
        is_equation = np.hstack([is_live, moves & is_live])
        chosen, slack_buses = self._chosen(situations, moves, is_free)
        kind = np.repeat(np.arange(len(chosen)), [len(case) for case, _ in chosen])
        case, item = (np.concatenate(each) for each in zip(*chosen, strict=True))
        slack_bus = np.append(np.full(len(case) - len(slack_buses), -1), slack_buses)
        by_case = np.argsort(case, kind="stable")
        kind, case, item, slack_bus = (each[by_case] for each in (kind, case, item, slack_bus))

        columns, probes = (each[self._first[kind] + item] for each in (self._columns, self._probes))
        columns.data *= is_equation[np.repeat(case, np.diff(columns.indptr)), columns.indices]
        columns = columns + _slack_columns(situations, case, slack_bus)
        column, probe = self._in_factored_order(columns, probes)
        return Terms(
            start=np.searchsorted(case, np.arange(len(situations) + 1)),
            column=column,
            probe=probe,
            is_unknown=kind >= len(chosen) - 2,
            slack_bus=slack_bus,
            is_equation=is_equation,
        )

    def angle_terms(self, branches: Ints) -> tuple[Rows, Rows]:
        """The column and the probe for the angle across each."""
        columns = self._columns[branches]
        columns.data *= ~np.append(np.zeros_like(self._is_regulated), self._is_regulated)[
            columns.indices
        ]
        return self._in_factored_order(columns, self._probes[branches])

    def _in_factored_order(
        self, columns: sparse.csr_array, probes: sparse.csr_array
    ) -> tuple[Rows, Rows]:
        column, probe = compressed_rows(columns), compressed_rows(probes)
        return (
            column._replace(column=self.factors.equation_row[column.column]),
            probe._replace(column=self.factors.unknown_row[probe.column]),
        )

    def _chosen(
        self, situations: Situations, moves: Flags, is_free: Flags
    ) -> tuple[list[tuple[Ints, Ints]], Ints]:
        """For each kind of term, its cases and its branches or buses; and the slack buses."""
        island = situations.island
        case, branch = where_true(~situations.closed)
        from_moves, to_moves = moves[case, self._ends[:, branch]]
        island_case, slack_bus = where_true(island == np.arange(island.shape[1]))
        # The factors already hold a grounded bus's angle, so its island must hold no other.
        anchor = slack_bus.copy()
        for bus in self._grounded:
            anchor[island[island_case, bus] == slack_bus] = bus
        return [
            (case, branch),
            (case[from_moves], branch[from_moves]),
            (case[to_moves], branch[to_moves]),
            where_true(moves & self._is_regulated),
            where_true(~(is_free | self._is_regulated)),
            (island_case, anchor),
        ], slack_bus


def _slack_columns(situations: Situations, term_case: Ints, slack_bus: Ints) -> sparse.csr_array:
    buses, slack_terms = situations.share.shape[1], np.flatnonzero(slack_bus >= 0)
    case, bus = where_true(situations.share != 0)
    known = term_case[slack_terms] * buses + slack_bus[slack_terms]
    term = slack_terms[np.searchsorted(known, case * buses + situations.island[case, bus])]
    return sparse.csr_array((situations.share[case, bus], (term, bus)), (len(term_case), 2 * buses))


def _branch_columns(grid: AcGrid, voltage_pu: Complexes) -> list[sparse.csr_array]:
    """Minus the derivatives of each branch's end powers, by its angle and its two magnitudes."""
    branches, buses = grid.network.branches, len(voltage_pu)
    start, end = voltage_pu[branches.from_index], voltage_pu[branches.to_index]
    from_own, from_mutual = (
        start * (grid.from_from * start).conj(),
        start * (grid.from_to * end).conj(),
    )
    to_own, to_mutual = end * (grid.to_to * end).conj(), end * (grid.to_from * start).conj()
    ends = np.concatenate([branches.from_index, branches.to_index])
    places = (np.tile(np.arange(len(branches)), 4), np.concatenate([ends, buses + ends]))

    def columns(at_from: Complexes, at_to: Complexes) -> sparse.csr_array:
        values: Floats = np.concatenate([at_from.real, at_to.real, at_from.imag, at_to.imag])
        return sparse.csr_array((-values, places), (len(branches), 2 * buses))

    return [
        columns(1j * from_mutual, -1j * to_mutual),
        columns(2 * from_own + from_mutual, to_mutual),
        columns(from_mutual, 2 * to_own + to_mutual),
    ]
