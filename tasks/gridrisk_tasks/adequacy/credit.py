"""Capacity credit: the load that a resource carries (ELCC), and the firm capacity it equals (EFC).

The system is assessed on the same draws at several added loads with the resource, and at several
firm capacities without it. The credit is where each curve meets the other case's index.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import brentq

from gridrisk_tasks.adequacy.estimates import Estimate
from gridrisk_tasks.adequacy.system import Rating, System
from gridrisk_tasks.arrays import Floats, Ints

CREDITS = ("elcc", "efc")
_HALVINGS = 18
SHARES = np.array([0, 0.1, 0.25, 0.5, 0.75, 1, 1.25])
"""Of the resource's capacity, at which each curve is found."""
_POWERS = [Rating.DISCHARGE_MW, Rating.CHARGE_MW, Rating.INJECTION_MW, Rating.WITHDRAWAL_MW]


@dataclass(frozen=True, eq=False, kw_only=True)
class Resource:
    sources: Ints
    """Those of its stores included."""
    capacity_mw: Floats
    stand_ins: Ints
    """For each, a source at its bus that has no capacity and never fails."""

    @property
    def amounts_mw(self) -> Floats:
        return SHARES * self.capacity_mw.sum()

    def loaded(self, system: System, added_mw: float) -> System:
        loads = system.loads
        mean_mw = loads.forecast_mw.mean(system.series) + loads.flat_mw
        flat_mw = loads.flat_mw + added_mw * mean_mw / mean_mw.sum()
        return system._replace(loads=loads._replace(flat_mw=flat_mw))

    def replaced(self, system: System, firm_mw: float) -> System:
        sources, stores = system.sources, system.stores
        ratings, capacity_mw = stores.ratings.value.copy(), sources.capacity_mw.value.copy()
        ratings[np.flatnonzero(np.isin(stores.source, self.sources))[:, None], _POWERS] = 0
        capacity_mw[self.sources] = 0
        capacity_mw[self.stand_ins] = firm_mw * self.capacity_mw / self.capacity_mw.sum()
        return system._replace(
            sources=sources._replace(capacity_mw=sources.capacity_mw._replace(value=capacity_mw)),
            stores=stores._replace(ratings=stores.ratings._replace(value=ratings)),
        )

    def variants(self, system: System) -> list[System]:
        """With it and more load, then without it and with firm capacity. The first is `system`."""
        return [vary(system, mw) for vary in (self.loaded, self.replaced) for mw in self.amounts_mw]

    def search(self, system: System, credit: str, index_of: Callable[[System], float]) -> float:
        """By bisection, where the index has no error. NaN if there is none."""
        is_elcc = credit == "elcc"
        vary, other = (self.loaded, self.replaced) if is_elcc else (self.replaced, self.loaded)
        target, low, high = index_of(other(system, 0)) * (1 + 1e-9), 0.0, self.amounts_mw[-1]

        def is_beyond(amount_mw: float) -> bool:
            return (index_of(vary(system, amount_mw)) > target) == is_elcc

        if not index_of(self.replaced(system, 0)) > 0 or not is_beyond(high):
            return np.nan
        for _ in range(_HALVINGS):
            low, high = (low, middle) if is_beyond(middle := (low + high) / 2) else (middle, high)
        return low if is_elcc else high

    def credits(self, sums: Floats, products: Floats, count: int) -> tuple[Estimate, Estimate]:
        """ELCC and EFC, from the sums of the variants' index and of their products in pairs."""
        means = sums / count
        covariance = (products / count - np.outer(means, means)) / max(count - 1, 1)
        loaded, firm = np.split(np.arange(len(means)), 2)

        def credit(curve: Ints, target: int) -> Estimate:
            def crossing(at: Floats) -> float:
                return _crossing(self.amounts_mw, at[curve], at[target])

            value, slopes = crossing(means), np.zeros(len(means))
            for variant in np.flatnonzero(means > 0):
                nudge = 1e-6 * means[variant] * (np.arange(len(means)) == variant)
                both = np.array([crossing(means + nudge), crossing(means - nudge)])
                slopes[variant] = (both[0] - both[1]) / (2 * nudge[variant])
            variance = max(float(slopes @ covariance @ slopes), 0) if count > 1 else np.nan
            unsure_mw = _interpolation_error(self.amounts_mw, means[curve], value)
            return Estimate(np.array(value), np.sqrt(variance + unsure_mw**2))

        return credit(loaded, firm[0]), credit(firm, loaded[0])


def _crossing(amounts_mw: Floats, curve: Floats, target: float) -> float:
    """NaN if there is none. Indices grow about exponentially, so their logarithms are joined."""
    if not target > 0 or curve[0] == curve[-1]:
        return np.nan
    rising = np.sign(curve[-1] - curve[0])
    if rising * (curve[0] - target) >= 0:
        return 0.0
    if rising * (curve[-1] - target) < 0:
        return np.nan
    last = int(np.argmax(rising * (curve - target) >= 0))
    if not curve[last - 1 : last + 1].all():
        ends = slice(last - 1, last + 1)
        return float(np.interp(rising * target, rising * curve[ends], amounts_mw[ends]))
    joined = PchipInterpolator(amounts_mw[curve > 0], np.log(curve[curve > 0] / target))
    if joined(amounts_mw[last - 1]) * joined(amounts_mw[last]) >= 0:
        return float(amounts_mw[last])
    return float(brentq(joined, amounts_mw[last - 1], amounts_mw[last], xtol=1e-13))


def _interpolation_error(amounts_mw: Floats, curve: Floats, crossing_mw: float) -> float:
    """As a standard error: from how far a straight line in logarithms lies from the curved one.

    Where the index falls to 0 between two points, the crossing could be anywhere between them.
    """
    if not crossing_mw > 0:
        return 0.0
    last = int(np.searchsorted(amounts_mw, crossing_mw))
    ends_mw, ends = amounts_mw[last - 1 : last + 1], curve[last - 1 : last + 1]
    if not ends.all():
        return float(np.abs(ends_mw - crossing_mw).max() / 2)
    at_crossing = PchipInterpolator(amounts_mw[curve > 0], np.log(curve[curve > 0]))(crossing_mw)
    part = (at_crossing - np.log(ends[0])) / (np.log(ends[1] / ends[0]) or np.inf)
    return float(abs(ends_mw[0] + part * (ends_mw[1] - ends_mw[0]) - crossing_mw) / 2)
