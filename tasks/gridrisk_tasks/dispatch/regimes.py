"""The values that the program's binary variables of overload can take together.

If an outage overloads the corridor when some sites trip, it does so when fewer trip. So all those
variables come to two numbers: the fewest sites that suffice with one circuit out, and with two.
With them fixed, the program needs no large constant, and its linear relaxation is tight.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridrisk_tasks.dispatch.corridor import Corridor
from gridrisk_tasks.dispatch.outcomes import tripped_share

UNSECURED = 2.0
_ROUNDING = 1e-12


class Regime(NamedTuple):
    sites: int
    shares: tuple[float, float]
    """By outage: the share of the armed MW that must suffice, or `UNSECURED`."""
    splits_per_h: float = 0.0
    tripped_per_h: float = 0.0
    unbidden_per_h: float = 0.0
    """The last two are MW that trip, for each MW armed."""
    secures_reverse: bool = True
    """The scheme cannot relieve a flow towards the sending end, so every policy secures it."""


PREVENTIVE = Regime(0, (0.0, 0.0))
WIDEST = Regime(0, (UNSECURED, UNSECURED))
NO_FAULTS = WIDEST._replace(secures_reverse=False)


def unarmed_regimes(corridor: Corridor) -> list[Regime]:
    one, two = corridor.rates(0)[:, 0].tolist()
    return [
        PREVENTIVE,
        Regime(0, (0.0, UNSECURED), two),
        WIDEST._replace(splits_per_h=one + two),
    ]


def armed_regimes(corridor: Corridor) -> list[Regime]:
    """Less those that an earlier one matches or beats in every respect, or a later one beats."""
    every = [each for n in range(corridor.intertrip.sites) for each in _with_sites(corridor, n + 1)]
    # The MW that trip for each MW armed are the same however many sites share them.
    drawbacks = np.array(
        [
            (
                *(-share for share in each.shares),
                each.splits_per_h,
                each.sites * corridor.terms.site_cost_per_h,
                -min(corridor.intertrip.most_armed_mw(each.sites), corridor.terms.max_reserve_mw),
            )
            for each in every
        ]
    )
    kept = np.zeros(0, dtype=np.int64)
    for at, own in enumerate(drawbacks):
        margin, others = _ROUNDING * np.abs(own), drawbacks[kept]
        if not (others <= own + margin).all(axis=1).any():
            kept = np.append(kept[~(others >= own - margin).all(axis=1)], at)
    return [every[at] for at in kept]


def _with_sites(corridor: Corridor, sites: int) -> Iterator[Regime]:
    rates = corridor.rates(sites)
    too_few = np.pad(rates.cumsum(axis=1), ((0, 0), (1, 0))).tolist()
    shares = [*(tripped / sites for tripped in range(sites + 1)), UNSECURED]
    trips = (
        tripped_share(rates.sum(axis=0)),
        tripped_share(corridor.intertrip.unbidden_rates(sites)),
    )
    for two in range(1, sites + 2):
        for one in range(int(two > sites), min(two, sites) + 1):
            splits_per_h = too_few[0][one] + too_few[1][two]
            yield Regime(sites, (shares[one], shares[two]), splits_per_h, *trips)
