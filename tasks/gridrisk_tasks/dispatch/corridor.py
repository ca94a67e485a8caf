"""Two ends and the circuits between them: the cost of a setting, in closed form.

The model is that of Calvo, Tindemans and Strbac, "Incorporating failures of System Protection
Schemes into power system operation".
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gridrisk_tasks.arrays import Columns, Flags, Floats, Ints
from gridrisk_tasks.dispatch.model import Candidate, Costs, Hourly, Setting, Terms
from gridrisk_tasks.dispatch.outcomes import CLEARED, DOUBLE, UNCLEARED, Intertrip, tripped_share

OUTAGES = ("one circuit", "two circuits")
SLACK_MW = 1e-4
"""A flow that is within this of its limit does not trip."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Fleet(Columns):
    """Groups of like units. The MW are those of one unit."""

    is_sending: Flags
    count: Ints
    capacity_mw: Floats
    min_mw: Floats
    reserve_mw: Floats
    """0 at the sending end."""
    cost_per_mwh: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Corridor:
    intertrip: Intertrip
    terms: Terms
    fleet: Fleet
    sending_load_mw: float
    receiving_load_mw: float
    intact_limit_mw: float
    outage_limits_mw: tuple[float, float]
    """With one circuit out, and with two."""
    single_faults_per_h: float
    double_faults_per_h: float
    """Both are of the whole corridor."""
    installed_wind_mw: float = np.inf

    @property
    def load_mw(self) -> float:
        return self.sending_load_mw + self.receiving_load_mw

    def rates(self, sites: int) -> Floats:
        """An hour, by outage and by how many sites trip."""
        ways = self.intertrip.outcomes[sites, :, : sites + 1]
        single, double = self.single_faults_per_h, self.double_faults_per_h
        return np.array([single * ways[CLEARED], single * ways[UNCLEARED] + double * ways[DOUBLE]])

    def overloads(self, transfer_mw: float, setting: Setting) -> Flags:
        """By outage and by how many sites trip."""
        left_mw = transfer_mw - np.linspace(0, setting.armed_mw, setting.sites + 1)
        return left_mw > np.array(self.outage_limits_mw)[:, None] + SLACK_MW

    def price(
        self, transfer_mw: float, reserve_mw: float, setting: Setting, fault_rate_scale: float = 1.0
    ) -> Costs:
        """An overload parts the two ends, and what the reserve cannot replace is shed."""
        sites, armed_mw = setting
        rates = fault_rate_scale * self.rates(sites)
        splits_per_h = float(rates[self.overloads(transfer_mw, setting)].sum())
        tripped = Hourly(
            armed_mw * tripped_share(rates.sum(axis=0)),
            armed_mw * tripped_share(self.intertrip.unbidden_rates(sites)),
        )
        lost = Hourly(splits_per_h * max(transfer_mw - reserve_mw, 0))
        return self.terms.costs(sites, reserve_mw, tripped, lost)

    def sites_needed(self, transfer_mw: float, setting: Setting) -> Floats:
        too_few = self.overloads(transfer_mw, setting).sum(axis=1)
        return np.where(too_few > setting.sites, np.nan, too_few)

    def candidates(
        self, transfer_mw: float, reserve_mw: float, sites: int, fault_rate_scale: float = 1.0
    ) -> Iterator[Candidate]:
        """The best setting is among them: between two, arming more only costs more."""
        most_mw = min(
            reserve_mw, self.intertrip.most_armed_mw(sites), transfer_mw + self.outage_limits_mw[1]
        )
        found = {} if sites else {0.0: ""}
        for outage, limit_mw in zip(OUTAGES, self.outage_limits_mw, strict=True):
            for tripped in range(sites, 0, -1):
                armed_mw = (transfer_mw - limit_mw) * sites / tripped
                if SLACK_MW < armed_mw <= most_mw + SLACK_MW:
                    found[armed_mw] = f"{outage} out, {tripped} of {sites} trip"
        for armed_mw, secures in sorted(found.items()):
            setting = Setting(sites, armed_mw)
            costs = self.price(transfer_mw, reserve_mw, setting, fault_rate_scale)
            yield Candidate(setting, secures, costs)
