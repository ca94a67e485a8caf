"""Carrying a chain's probabilities through time, with no subtraction to lose the small ones."""

import numpy as np
from scipy import sparse, special

from gridrisk_tasks.arrays import Floats

_TERMS = np.arange(32)
"""Of a Poisson series whose mean is at most 1. The last weighs 4e-35."""


class Propagator:
    """Uniformisation over a short step, and that step's matrix squared again and again."""

    def __init__(self, rates: sparse.csr_array) -> None:
        leaving = rates.sum(axis=1)
        self._step_h = 1 / (leaving.max() or 1.0)
        stays = sparse.diags_array((1 - leaving * self._step_h).clip(min=0))
        jump = sparse.csr_array((rates * self._step_h + stays).T)
        self._jump = jump.toarray() if len(leaving) <= 100 else jump
        self._powers = [self._briefly(np.eye(len(leaving)), 1.0)]

    def advance(self, probabilities: Floats, hours: float) -> Floats:
        """One row of probabilities, or several."""
        steps, rest = divmod(hours / self._step_h, 1)
        for power in range(int(steps).bit_length()):
            if int(steps) >> power & 1:
                probabilities = probabilities @ self._power(power)
        return self._briefly(probabilities, rest)

    def hours_spent(self, probabilities: Floats, hours: float) -> Floats:
        """In each state, over the hours to come."""
        steps, rest = divmod(hours / self._step_h, 1)
        # The sum of the probabilities at the start of each step, by Horner's rule.
        starts = np.zeros_like(probabilities)
        for power in reversed(range(int(steps).bit_length())):
            starts = starts + starts @ self._power(power)
            if int(steps) >> power & 1:
                starts, probabilities = starts + probabilities, probabilities @ self._power(power)
        whole = self._series(starts, special.gammainc(_TERMS + 1, 1.0))
        part = self._series(probabilities, special.gammainc(_TERMS + 1, rest))
        return (whole + part) * self._step_h

    def _power(self, power: int) -> Floats:
        while len(self._powers) <= power:
            squared = self._powers[-1] @ self._powers[-1]
            squared[squared < 1e-150] = 0  # Their products would be subnormal, and slow.
            # Each squaring would otherwise double the error of a row's sum.
            self._powers.append(squared / squared.sum(axis=1, keepdims=True))
        return self._powers[power]

    def _briefly(self, probabilities: Floats, steps: float) -> Floats:
        weights = np.exp(-steps) * steps**_TERMS / special.factorial(_TERMS)
        return self._series(probabilities, weights)

    def _series(self, probabilities: Floats, weights: Floats) -> Floats:
        total = weights[0] * probabilities
        for weight in weights[1:][weights[1:] > 0]:
            probabilities = (self._jump @ probabilities.T).T
            total += weight * probabilities
        return total
