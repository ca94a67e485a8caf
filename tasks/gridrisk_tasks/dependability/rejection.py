"""The risk of a plant with and without generation rejection (PSERC 2010, equations 4.1 and 4.2)."""

from dataclasses import dataclass

import numpy as np

from gridrisk_tasks.arrays import Floats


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


def arming_output(outputs_mw: Floats, saving: Floats) -> float:
    """The least at which the scheme lowers the risk, between the outputs given. NaN if none."""
    if not (saving > 0).any():
        return np.nan
    if not (first := int(np.argmax(saving > 0))):
        return float(outputs_mw[0])
    around = slice(first - 1, first + 1)
    return float(np.interp(0, saving[around], outputs_mw[around]))
