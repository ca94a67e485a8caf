"""Capacity credit: the load that a resource carries (ELCC), and the firm capacity it equals (EFC).

The system is assessed on the same draws at several added loads with the resource, and at several
firm capacities without it. The credit is where each curve meets the other case's index.
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import brentq

from gridrisk_tasks.adequacy.estimates import Estimate
from gridrisk_tasks.adequacy.system import Rating, System
from gridrisk_tasks.arrays import Floats, Ints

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

    def variants(self, system: System) -> list[System]:
        """With it and more load, then without it and with firm capacity. The first is `system`."""
        loads, sources, stores = system.loads, system.sources, system.stores
        mean_mw = loads.forecast_mw.mean(system.series)
        share = (mean_mw + loads.flat_mw) / (mean_mw + loads.flat_mw).sum()
        variants = [
            system._replace(loads=loads._replace(flat_mw=loads.flat_mw + added_mw * share))
            for added_mw in self.amounts_mw
        ]
        ratings = stores.ratings.value.copy()
        ratings[np.flatnonzero(np.isin(stores.source, self.sources))[:, None], _POWERS] = 0
        without = stores._replace(ratings=stores.ratings._replace(value=ratings))
        for part in SHARES:
            capacity_mw = sources.capacity_mw.value.copy()
            capacity_mw[self.sources], capacity_mw[self.stand_ins] = 0, part * self.capacity_mw
            firm = sources._replace(capacity_mw=sources.capacity_mw._replace(value=capacity_mw))
            variants.append(system._replace(sources=firm, stores=without))
        return variants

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
            return Estimate(np.array(value), np.sqrt(variance))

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
