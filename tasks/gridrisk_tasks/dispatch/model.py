"""What is given and what is decided, on a corridor and on a network alike. Costs are an hour's."""

from dataclasses import dataclass, field
from math import nan
from typing import NamedTuple

import numpy as np

from gridrisk_tasks.arrays import Floats

POLICIES = ("scheme", "unarmed", "preventive")
STATUSES = OPTIMAL, SEARCHED, STOPPED, INFEASIBLE = ("optimal", "searched", "stopped", "infeasible")


class Condition(NamedTuple):
    wind_mw: float
    load_scale: float = 1.0
    fault_rate_scale: float = 1.0


class Setting(NamedTuple):
    sites: int = 0
    armed_mw: float = 0.0
    """In all. The sites have equal shares."""


class Hourly(NamedTuple):
    """Expected MW in an hour."""

    by_faults: float
    unbidden: float = 0.0


class Costs(NamedTuple):
    protection_cost: float = nan
    unserved_cost: float = nan
    reserve_cost: float = nan
    """Part of the protection."""
    unbidden_cost: float = nan
    """Part of the protection and the risk."""
    eue: float = nan

    @property
    def total(self) -> float:
        return self.protection_cost + self.unserved_cost


@dataclass(frozen=True, kw_only=True)
class Terms:
    value_of_lost_load: float
    restore_h: float = 1.0
    trip_cost_per_mw: float = 0.0
    reserve_cost_per_mwh: float = 0.0
    site_cost_per_h: float = 0.0
    wind_cost_per_mwh: float = 0.0
    min_reserve_mw: float
    max_reserve_mw: float

    @property
    def loss_cost_per_mw(self) -> float:
        return self.value_of_lost_load * self.restore_h

    def costs(self, sites: int, reserve_mw: float, tripped: Hourly, lost: Hourly) -> Costs:
        reserve, trip, loss = (
            self.reserve_cost_per_mwh,
            self.trip_cost_per_mw,
            self.loss_cost_per_mw,
        )
        return Costs(
            protection_cost=reserve * reserve_mw
            + self.site_cost_per_h * sites
            + trip * sum(tripped),
            unserved_cost=loss * sum(lost),
            reserve_cost=reserve * reserve_mw,
            unbidden_cost=trip * tripped.unbidden + loss * lost.unbidden,
            eue=self.restore_h * sum(lost),
        )


class Candidate(NamedTuple):
    """A setting that just prevents an overload in one outcome."""

    setting: Setting
    secures: str
    costs: Costs


def _none() -> Floats:
    return np.zeros(0)


@dataclass(frozen=True, eq=False, kw_only=True)
class Decision:
    status: str
    unmet: str = ""
    """Why there is no dispatch, if there is none. All figures are then NaN."""
    gap: float = nan
    generation_cost: float = nan
    costs: Costs = field(default_factory=Costs)
    armed_sites: float = nan
    armed_mw: float = nan
    reserve_mw: float = nan
    transfer_mw: float = nan
    wind_used_mw: float = nan
    unit_output_mw: Floats = field(default_factory=_none)
    """By unit, like the next two."""
    unit_reserve_mw: Floats = field(default_factory=_none)
    committed_units: Floats = field(default_factory=_none)
    sites_needed: Floats = field(default_factory=_none)
    """By event: how many sites must trip to prevent an overload. NaN if all are too few."""

    @property
    def total_cost(self) -> float:
        return self.generation_cost + self.costs.total


class Decisions(NamedTuple):
    by_policy: tuple[Decision, ...]
    unconstrained_cost: float
    """Of generation, were there no faults."""


def relative_gap(cost: float, bound: float) -> float:
    """As a share of the larger in size, so that it has a meaning at a cost of 0."""
    scale = max(abs(cost), abs(bound))
    return (cost - bound) / scale if cost - bound > 1e-12 * scale else 0.0
