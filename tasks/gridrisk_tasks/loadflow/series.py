"""The network of series impedances alone, on which DC flows and branch outages are solved."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.loadflow.problem import reference_bus
from gridrisk_tasks.loadflow.sparse_lu import factor
from gridrisk_tasks.network.energised import LEAST_IMPEDANCE_PU
from gridrisk_tasks.network.model import Network

Numbers = NDArray[Any]
"""Real in DC, complex in AC."""


@dataclass(frozen=True, eq=False, kw_only=True)
class SeriesNetwork:
    incidence: sparse.csr_array
    """Branch by bus. It gives the drop along each branch."""
    admittance_pu: Numbers
    grounded_bus: int

    @cached_property
    def _factors(self) -> Any:
        free = self.incidence[:, np.arange(self.incidence.shape[1]) != self.grounded_bus]
        return factor(free.conj().T @ sparse.diags_array(self.admittance_pu) @ free)

    def __getstate__(self) -> dict[str, Any]:
        # SuperLU factors do not pickle; whoever receives this factors it again.
        return {name: value for name, value in vars(self).items() if name != "_factors"}

    def potentials(self, injection: Numbers) -> Numbers:
        """By bus and case, for injections by bus and case that return through the grounded bus."""
        ground = self.grounded_bus
        free = np.concatenate([injection[:ground], injection[ground + 1 :]])
        solved = self._factors.solve(free) if len(free) else free
        return np.concatenate([solved[:ground], 0 * injection[:1], solved[ground:]])

    def across(self, branches: Ints) -> Numbers:
        """By bus and branch: a unit injection in at one of its ends and out at the other."""
        incidence = self.incidence
        injection = np.zeros((incidence.shape[1], len(branches)), dtype=incidence.dtype)
        for column, branch in enumerate(branches):
            ends = slice(incidence.indptr[branch], incidence.indptr[branch + 1])
            injection[incidence.indices[ends], column] = incidence.data[ends].conj()
        return injection

    def currents(self, injection: Numbers) -> Numbers:
        """By branch and case."""
        return self.admittance_pu[:, None] * (self.incidence @ self.potentials(injection))


def dc_series(network: Network) -> SeriesNetwork:
    branches = network.branches
    reactance_pu = np.where(branches.reactance_pu == 0, LEAST_IMPEDANCE_PU, branches.reactance_pu)
    susceptance_pu: Floats = 1 / (reactance_pu * (branches.tap if network.dc_taps else 1))
    return _series(network, np.ones(len(branches)), susceptance_pu)


def ac_series(network: Network) -> SeriesNetwork:
    """Shunts and tap ratios are left out, since they would drain the injected current to ground."""
    branches = network.branches
    admittance_pu = 1 / (branches.resistance_pu + 1j * branches.reactance_pu)
    return _series(network, np.exp(-1j * np.radians(branches.shift_deg)), admittance_pu)


def _series(network: Network, from_weight: Numbers, admittance_pu: Numbers) -> SeriesNetwork:
    branches = network.branches
    rows = np.tile(np.arange(len(branches)), 2)
    columns = np.concatenate([branches.from_index, branches.to_index])
    weights = np.concatenate([from_weight, -np.ones(len(branches))])
    shape = (len(branches), len(network.buses))
    return SeriesNetwork(
        incidence=sparse.csr_array((weights, (rows, columns)), shape=shape),
        admittance_pu=admittance_pu,
        grounded_bus=reference_bus(network),
    )
