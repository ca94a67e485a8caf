"""How many of the armed sites trip, and how many circuits go out, when a fault calls the scheme."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.dependability.logic import Logic

WAYS = ("single, cleared", "single, not cleared", "double", "unbidden")
CLEARED, UNCLEARED, DOUBLE, UNBIDDEN = range(len(WAYS))


class Failures(NamedTuple):
    """Probabilities, at each of the times that a mean is taken over."""

    clearing: Floats
    single_signal: Floats
    clearing_and_signal: Floats
    """Of both at once, since they may share a relay."""
    double_signal: Floats
    site: Floats
    """Of one site's own equipment."""


def outcome_table(failures: Failures, weights: Floats, most_sites: int) -> Floats:
    """By sites armed, way, and sites that trip. The two ways of a single fault add up to 1."""
    clearing, single, both, double, site = failures
    unsent = np.array([single - both, both, double, np.zeros_like(site)]).clip(min=0)
    sent = np.array([1 - clearing, clearing, *np.ones((2, len(site)))]) - unsent
    table = np.zeros((most_sites + 1, len(WAYS), most_sites + 1))
    tripped = np.zeros((len(site), most_sites + 1))
    tripped[:, 0] = 1
    for own in table:
        own += (sent.clip(min=0) * weights) @ tripped
        own[:, 0] += unsent @ weights
        tripped = site[:, None] * tripped + (1 - site[:, None]) * np.roll(tripped, 1, axis=1)
    return table


def with_both(logic: Logic, first: str, second: str, name: str) -> Logic:
    """The logic with one more structure, which has failed when these two have."""
    return replace(
        logic,
        thresholds=np.append(logic.thresholds, 2),
        starts=np.append(logic.starts, logic.starts[-1] + 2),
        inputs=np.append(logic.inputs, [logic.outputs[first], logic.outputs[second]]),
        negated=np.append(logic.negated, [False, False]),
        outputs={**logic.outputs, name: logic.nodes},
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Intertrip:
    outcomes: Floats
    """From `outcome_table`."""
    max_site_mw: float = np.inf
    """The most that one site can have armed."""
    unbidden_per_h: float = 0.0
    """Of a signal to every armed site."""
    site_unbidden_per_h: float = 0.0
    """Of each armed site's tripping by itself."""

    @property
    def sites(self) -> int:
        return len(self.outcomes) - 1

    def most_armed_mw(self, sites: int) -> float:
        return sites * self.max_site_mw if sites else 0.0

    def unbidden_rates(self, sites: int) -> Floats:
        """An hour, by how many trip."""
        rates = self.unbidden_per_h * self.outcomes[sites, UNBIDDEN, : sites + 1]
        rates[0] = 0
        rates[1:2] += sites * self.site_unbidden_per_h
        return rates


def tripped_share(rates: Floats) -> float:
    """The MW that trip in an hour for each MW armed, from rates by how many of the sites trip."""
    return float(rates @ np.linspace(0, 1, len(rates)))
