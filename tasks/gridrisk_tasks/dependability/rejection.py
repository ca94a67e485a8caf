"""The risk of a plant with and without generation rejection (PSERC 2010, equations 4.1 and 4.2)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gridrisk_tasks.arrays import Floats

_ROUNDING, _CLOSE_MW = 1e-12, 0.001


@dataclass(frozen=True, eq=False, kw_only=True)
class Exposure:
    """By the plant's output."""

    faults_per_year: float
    unstable_per_year: Floats
    """Faults that put the plant out of step if nothing is tripped."""
    unsaved_per_year: Floats
    """Faults that do so even though the scheme trips."""
    instability_cost: Floats
    trip_cost: Floats

    @property
    def risk_without_scheme(self) -> Floats:
        return self.unstable_per_year * self.instability_cost

    def risks_with_scheme(
        self, failure_probability: float, unbidden_per_year: float
    ) -> tuple[Floats, Floats]:
        """That of instability, and that of trips. A plant that is lost costs no trip besides."""
        works = 1 - failure_probability
        unstable = failure_probability * self.unstable_per_year + works * self.unsaved_per_year
        trips = works * (self.faults_per_year - self.unsaved_per_year) + unbidden_per_year
        return unstable * self.instability_cost, trips * self.trip_cost

    def saving(self, failure_probability: float, unbidden_per_year: float) -> Floats:
        without = self.risk_without_scheme
        saving = without - sum(self.risks_with_scheme(failure_probability, unbidden_per_year))
        return np.where(abs(saving) > _ROUNDING * without, saving, 0.0)


def arming_output(outputs_mw: Floats, saving: Floats, saves_at: Callable[[float], bool]) -> float:
    """The least at which the scheme lowers the risk, by bisection below the first of `outputs_mw`
    at which it does. NaN if there is none.
    """
    if not (saving > 0).any():
        return np.nan
    first = int(np.argmax(saving > 0))
    low, high = float(outputs_mw[max(first - 1, 0)]), float(outputs_mw[first])
    while high - low > _CLOSE_MW:
        middle = (low + high) / 2
        low, high = (low, middle) if saves_at(middle) else (middle, high)
    return high
