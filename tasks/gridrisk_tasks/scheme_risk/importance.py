"""Drawing conditions near the boundaries, with weights that keep every mean unbiased.

A group draws a large pool of plain conditions, which costs no simulation, and keeps a few. The
chance that each is kept is known exactly, and its weight is the inverse (Horvitz and Thompson).
Groups are independent, so their spread gives the standard errors.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.scheme_risk.boundary import Terms, chances, fit_gauge
from gridrisk_tasks.scheme_risk.conditions import Conditions

GROUP = 10
"""The conditions that are kept from one pool."""
_LEAST_POOL, _MOST_POOL = 20, 1000
"""For each that is kept."""
_REFERENCE, _MOST_TARGETS = 20_000, 30
_RAREST, _OUT_OF_REACH = 1 / _MOST_POOL, 1e-7


class Target(NamedTuple):
    """The conditions in which all of some readings are above 0."""

    readings: tuple[Floats, ...]
    """Each by surveyed condition."""
    frequency: float = 1.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Guide:
    terms: Terms
    coefficients: Floats
    """By gauge and term."""
    gauges: tuple[slice, ...]
    """By target, like the next."""
    worth: Floats
    pool: int

    def interest(self, values: Floats) -> Floats:
        chance = chances(self.coefficients @ self.terms.of(values))
        return self.worth @ np.array([chance[own].prod(axis=0) for own in self.gauges])


@dataclass(frozen=True, eq=False, kw_only=True)
class Sampling:
    conditions: Conditions
    guide: Guide | None = None
    defensive_share: float = 1.0

    def group(self, random: np.random.Generator) -> tuple[Floats, Floats]:
        """Latents, and weights whose sum with any figure estimates that figure's mean."""
        size = GROUP * (self.guide.pool if self.guide else 1)
        start, pool = random.random(), random.standard_normal((size, self.conditions.latents))
        if self.guide is None:
            return pool, np.full(GROUP, 1 / GROUP)
        interest = self.guide.interest(self.conditions.values(pool, is_exact=False))
        kept, chance = keep(interest, GROUP, self.defensive_share, start)
        return pool[kept], 1 / (size * chance)


def keep(interest: Floats, count: int, plain_share: float, start: float) -> tuple[Ints, Floats]:
    """Those that a systematic sample from `start` keeps, and the chance that each had."""
    order = np.argsort(interest)
    rising, plain = interest[order] + 1e-300, plain_share * count / len(interest)
    # The most interesting are kept for certain, and the others share what is left.
    totals, free = np.cumsum(rising), len(rising)
    while True:
        left = (1 - plain_share) * count - (len(rising) - free) * (1 - plain)
        if left * (rising[free - 1] / totals[free - 1]) <= 1 - plain:
            break
        free -= 1
    chance = np.ones(len(rising))
    chance[:free] = plain + left * (rising[:free] / totals[free - 1])
    kept = np.cumsum(chance).searchsorted(start + np.arange(count), "right")
    kept = kept.clip(max=len(rising) - 1)
    return order[kept], chance[kept]


def learn_guide(
    conditions: Conditions, surveyed: Floats, families: Sequence[Sequence[Target]]
) -> Guide | None:
    """Each family gets a like share of the draws. None if no target is within reach."""
    terms, random = Terms.fitted_to(surveyed), np.random.default_rng(0)
    plain = conditions.values(random.standard_normal((_REFERENCE, conditions.latents)), False)
    known, reference = terms.of(surveyed), terms.of(plain)
    fits: list[Floats] = []
    worth, rarest = [], 1.0
    for targets in families:
        own = [np.array([fit_gauge(known, each) for each in target.readings]) for target in targets]
        chance = np.array([chances(each @ reference).prod(axis=0).mean() for each in own])
        share = np.sqrt(chance * [each.frequency for each in targets]) * (chance > _OUT_OF_REACH)
        if chosen := [at for at in np.argsort(-share, kind="stable")[:_MOST_TARGETS] if share[at]]:
            share = share[chosen] / share[chosen].sum()
            fits += [own[at] for at in chosen]
            worth += (share / chance[chosen].clip(min=_RAREST)).tolist()
            rarest = min(rarest, float(share @ chance[chosen]))
    if not fits:
        return None
    ends = np.cumsum([0, *map(len, fits)]).tolist()
    return Guide(
        terms=terms,
        coefficients=np.vstack(fits),
        gauges=tuple(map(slice, ends, ends[1:])),
        worth=np.array(worth),
        pool=int(np.clip(3 / rarest, _LEAST_POOL, _MOST_POOL)),
    )
