"""Many AC load flows with elements out, iterated on the intact network's one factored Jacobian."""

import numpy as np

from gridrisk_tasks.arrays import Complexes, Floats, Ints, where_true
from gridrisk_tasks.contingency import ac_kernels as kernels
from gridrisk_tasks.contingency.ac_flows import wires_of
from gridrisk_tasks.contingency.ac_iteration import iterate, responses
from gridrisk_tasks.contingency.answers import AcStates
from gridrisk_tasks.contingency.corrections import CorrectedJacobian, Terms
from gridrisk_tasks.contingency.situations import Situations
from gridrisk_tasks.lanes import LANES, lane_rows
from gridrisk_tasks.loadflow.ac import AcGrid
from gridrisk_tasks.loadflow.chord import compressed_rows

MOST_TERMS = 128
"""A case with more is left to Newton's method, which is then as quick."""


class SideBySide:
    def __init__(self, grid: AcGrid, voltage_pu: Complexes, slack_buses: Ints) -> None:
        self._jacobian = CorrectedJacobian(grid, voltage_pu, slack_buses)
        order, factors = self._jacobian.order, self._jacobian.factors
        self._wires = wires_of(grid)
        self._layout = kernels.Layout(
            place=np.argsort(order).astype(np.uint32),
            equation_row=factors.equation_row.reshape(2, -1).T[order].copy(),
            unknown_row=factors.unknown_row.reshape(2, -1).T[order].copy(),
            admittance=compressed_rows(grid.admittance[order][:, order]),
        )

    def solve(self, situations: Situations, start_pu: Complexes, tolerance_mva: float) -> AcStates:
        """A case that stalls is NaN, although it may have a solution."""
        count, buses = start_pu.shape
        base_mva, terms = self._wires.base_mva, self._jacobian.terms(situations)
        voltage_pu, regulated = start_pu.copy(), np.flatnonzero(situations.setpoint_pu > 0)
        flat = voltage_pu.reshape(-1)
        flat[regulated] *= situations.setpoint_pu.ravel()[regulated] / np.abs(flat[regulated])
        given = voltage_pu, situations.fixed_mva, terms.is_equation
        slack_mw, found_pu = np.zeros((count, buses)), np.empty((LANES, buses), np.complex128)
        rows = (buses, buses, *[2 * buses] * 5, 3)
        lanes = kernels.Lanes(*np.split(lane_rows(sum(rows)), np.cumsum(rows)[:-1]))
        is_solved = np.zeros(count, dtype=np.bool_)
        tried = np.flatnonzero(np.diff(terms.start) <= MOST_TERMS)
        for first in range(0, len(tried), LANES):
            cases = np.resize(tried[first : first + LANES], LANES)
            kernels.fill(self._layout, lanes, cases.astype(np.uint32), *given, base_mva)
            own = terms.start[cases, None] + np.arange(np.diff(terms.start)[cases].max())
            own[own >= terms.start[cases + 1, None]] = -1
            opened = np.column_stack(where_true(~situations.closed[cases]))
            system = self._wires, self._layout, self._jacobian.factors
            inverse = self._inverse_coupling(terms, own, lanes.step)
            unknowns = iterate(
                *system, terms, own, opened, inverse, lanes, tolerance_mva / base_mva
            )
            is_solved[cases] = lanes.scalars[kernels.MISMATCH] <= tolerance_mva / base_mva
            kernels.read_voltages(self._layout, lanes, found_pu)
            voltage_pu[cases] = found_pu
            lane, at = np.nonzero((own >= 0) & (terms.slack_bus[own] >= 0))
            slack_mw[cases[lane], terms.slack_bus[own[lane, at]]] = unknowns[lane, at] * base_mva
        voltage_pu[~is_solved] = slack_mw[~is_solved] = np.nan
        used_newton = np.zeros(count, dtype=np.bool_)
        return AcStates(voltage_pu=voltage_pu, slack_mw=slack_mw, used_newton=used_newton)

    def share_elsewhere(self, branches: Ints) -> Floats:
        """Of power sent across each branch, roughly the share that takes other paths."""
        factors, (column, probe) = self._jacobian.factors, self._jacobian.angle_terms(branches)
        work, share = lane_rows(len(factors.unknown_row)), np.empty(len(branches))
        for first in range(0, len(branches), LANES):
            own = np.resize(np.arange(len(branches))[first : first + LANES], (LANES, 1))
            share[own] = 1 + responses(factors, column, probe, own, work)[:, 0]
        return share

    def _inverse_coupling(self, terms: Terms, own: Ints, work: Floats) -> Floats:
        """By lane: from what the probes read in the intact network's step, to the terms' sizes."""
        identity = np.eye(own.shape[1])
        coupling = identity * ((own < 0) | ~terms.is_unknown[own])[:, None]
        coupling += responses(self._jacobian.factors, terms.column, terms.probe, own, work)
        # A singular case gets no correction, stalls, and is left to Newton's method.
        coupling[~np.isfinite(np.linalg.slogdet(coupling)[1])] = identity
        return np.linalg.inv(coupling).astype(np.float64, copy=False)
