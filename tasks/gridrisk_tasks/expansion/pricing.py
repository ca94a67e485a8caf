"""One network in one period: which schemes keep it secure, and what a year of it costs."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.expansion.layout import Layout
from gridrisk_tasks.expansion.optimal_flow import OptimalFlow
from gridrisk_tasks.expansion.period import Period
from gridrisk_tasks.expansion.security import Aftermath, Level, OutageSet
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR

Chosen = tuple[int, ...]
"""The schemes in service."""


@dataclass(frozen=True, kw_only=True)
class Rules:
    shares_slack: bool
    tripped_is_unserved: bool
    most_schemes: int


@dataclass(frozen=True, kw_only=True)
class Running:
    """A year with some schemes in service."""

    is_secure: bool
    interruption_cost: float
    eue: float
    max_loading: float
    worst_branch: int
    worst_outage: int
    """The element that is out."""


class NoDispatchError(Exception):
    """At some level of load, no dispatch keeps the intact network within its ratings."""


class NetworkState:
    def __init__(self, layout: Layout, period: Period, rules: Rules) -> None:
        self._layout, self._period, self._rules = layout, period, rules
        flow = OptimalFlow(layout.network, np.where(layout.is_monitored, layout.rating_mw, np.inf))
        self._output_mw: list[Floats] = []
        for load_mw, cheapest_mw in zip(period.load_mw, period.cheapest_mw, strict=True):
            if (output_mw := flow.solve(period.supply, load_mw, cheapest_mw)) is None:
                raise NoDispatchError
            self._output_mw.append(output_mw)
        self.production_cost = period.production_cost(np.array(self._output_mw))
        self._outages = OutageSet(layout, period.capacity_mw, rules.shares_slack)
        self._levels: dict[int, Level] = {}
        self._followed: dict[tuple[int, int, Chosen], Aftermath] = {}

    def needed_schemes(self) -> list[Chosen]:
        """Every set that makes it secure, and from which no scheme can be spared."""
        found: list[Chosen] = []
        for size in range(self._rules.most_schemes + 1):
            for chosen in combinations(range(len(self._layout.schemes)), size):
                if not any(set(each) <= set(chosen) for each in found) and self._holds(chosen):
                    found.append(chosen)
        return found

    def running(self, chosen: Chosen) -> Running:
        layout, outages, period = self._layout, self._outages, self._period
        per_year, repair_h = (
            each[outages.elements] for each in (layout.outages_per_year, layout.repair_h)
        )
        is_secure, interruption_cost, eue, worst = True, 0.0, 0.0, (-1.0, 0, 0)
        for at, level in enumerate(self._each_level()):
            lost_mwh, cost = level.lost_mw * repair_h, np.zeros(len(repair_h))
            is_overloaded, carried_mw = level.is_overloaded.copy(), level.flows.carried_mva.copy()
            for case in self._called(level, chosen):
                after = self._follow(at, case, chosen)
                lost_mwh[case], cost[case] = self._harm(level, case, after)
                is_overloaded[case] = outages.overloads(after.flows)[0]
                carried_mw[case] = after.flows.carried_mva[0]
            share = period.hours[at] / HOURS_PER_YEAR
            eue += share * float(per_year @ lost_mwh)
            interruption_cost += share * float(per_year @ cost)
            is_secure &= not is_overloaded.any()
            loading = 100 * carried_mw / outages.limit_mw
            loading[np.isnan(loading)] = np.inf
            case, branch = divmod(int(loading.argmax()), loading.shape[1])
            worst = max(worst, (float(loading[case, branch]), case, branch))
        return Running(
            is_secure=is_secure,
            interruption_cost=interruption_cost,
            eue=eue,
            max_loading=worst[0],
            worst_branch=worst[2],
            worst_outage=int(outages.elements[worst[1]]),
        )

    @property
    def peak_loading(self) -> float:
        """The highest after an outage at the highest load, with no scheme."""
        return float(
            100 * (next(self._each_level()).flows.carried_mva / self._outages.limit_mw).max()
        )

    def _holds(self, chosen: Chosen) -> bool:
        """The cheap test comes first: each overload must at least call a scheme."""
        for level in self._each_level():
            if level.is_overloaded.any() and not (
                chosen and level.calls[level.is_overloaded][:, chosen].any(axis=1).all()
            ):
                return False
        return not any(
            self._outages.overloads(self._follow(at, case, chosen).flows)[0]
            for at, level in enumerate(self._each_level())
            for case in self._called(level, chosen)
        )

    def _harm(self, level: Level, case: int, after: Aftermath) -> tuple[float, float]:
        """The energy that goes unserved, and the cost of replacing the output that was cut."""
        cut_mw, lost_mw = np.minimum(after.cut_mw, level.output_mw.clip(min=0)), after.lost_mw
        lacking_mw = max(cut_mw.sum() - after.shed_mw, 0)
        # What the outage would lose anyway waits for its repair, and the rest for the scheme.
        own_mw = min(lost_mw, level.lost_mw[case])
        added_mw = lost_mw - own_mw
        repair_h = self._layout.repair_h[self._outages.elements[case]]
        if self._rules.tripped_is_unserved:
            added_mw = max(added_mw, cut_mw.sum())
        cost_per_h = self._period.supply.replacement_cost_per_h(level.output_mw, cut_mw, lacking_mw)
        return own_mw * repair_h + added_mw * after.restore_h, cost_per_h * after.restore_h

    def _called(self, level: Level, chosen: Chosen) -> list[int]:
        return np.flatnonzero(level.calls[:, chosen].any(axis=1)).tolist() if chosen else []

    def _follow(self, at: int, case: int, chosen: Chosen) -> Aftermath:
        if (at, case, chosen) not in self._followed:
            self._followed[at, case, chosen] = self._levels[at].follow(case, chosen)
        return self._followed[at, case, chosen]

    def _each_level(self) -> Iterator[Level]:
        """From the highest, each solved when it is first reached."""
        for at, output_mw in enumerate(self._output_mw):
            if at not in self._levels:
                self._levels[at] = Level(self._outages, self._period.load_mw[at], output_mw)
            yield self._levels[at]
