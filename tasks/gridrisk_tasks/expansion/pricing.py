"""One network in one period: which schemes keep it secure, and what a year of it costs."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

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
    production_cost: float
    interruption_cost: float
    eue: float
    max_loading: float
    worst_branch: int
    worst_outage: int
    """The element that is out."""
    called_intact: int
    """A bit for each scheme whose trigger holds with nothing out, at some level."""


def as_bits(chosen: Chosen) -> int:
    return sum(1 << at for at in chosen)


class NoDispatchError(Exception):
    """At some level of load, no dispatch keeps the intact network within its ratings."""


class NetworkState:
    """Levels of load are solved as they are reached, and any may raise `NoDispatchError`."""

    def __init__(self, layout: Layout, period: Period, rules: Rules) -> None:
        self._layout, self._period, self._rules = layout, period, rules
        rating_mw = np.where(layout.is_monitored, layout.rating_mw, np.inf)
        self._flow = OptimalFlow(layout.network, rating_mw)
        self._outages = OutageSet(layout, period.capacity_mw, rules.shares_slack)
        self._levels: list[Level] = []
        self._followed: dict[tuple[int, int, Chosen], Aftermath] = {}
        self._failures: list[tuple[int, int]] = []

    @cached_property
    def production_cost(self) -> float:
        """Of a year."""
        return self._period.production_cost(np.array([at.output_mw for at in self._each_level()]))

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
            production_cost=self.production_cost,
            interruption_cost=interruption_cost,
            eue=eue,
            max_loading=worst[0],
            worst_branch=worst[2],
            worst_outage=int(outages.elements[worst[1]]),
            called_intact=as_bits(
                tuple(at for at in chosen if any(own.is_called_intact(at) for own in self._levels))
            ),
        )

    @property
    def peak_loading(self) -> float:
        """The highest after an outage at the highest load, with no scheme."""
        return float(
            100 * (next(self._each_level()).flows.carried_mva / self._outages.limit_mw).max()
        )

    def _holds(self, chosen: Chosen) -> bool:
        """What made another set fail is tried first, since most sets fail, and for one cause."""
        if any(self._fails(at, case, chosen) for at, case in self._failures):
            return False
        for at, level in enumerate(self._each_level()):
            overloaded = np.flatnonzero(level.is_overloaded).tolist()
            for case in (*overloaded, *self._called(level, chosen)):
                if self._fails(at, case, chosen):
                    self._failures.insert(0, (at, case))
                    return False
        return True

    def _fails(self, at: int, case: int, chosen: Chosen) -> bool:
        level = self._levels[at]
        if not (chosen and level.calls[case, list(chosen)].any()):
            return bool(level.is_overloaded[case])
        return bool(self._outages.overloads(self._follow(at, case, chosen).flows)[0])

    def _harm(self, level: Level, case: int, after: Aftermath) -> tuple[float, float]:
        """The energy that goes unserved, and the cost of replacing the output that was cut."""
        cut_mw, lost_mw = np.minimum(after.cut_mw, level.output_mw.clip(min=0)), after.lost_mw
        lacking_mw = max(cut_mw.sum() - after.shed_mw, 0)
        # What the outage would lose anyway waits for its repair, and the rest for the scheme.
        own_mw = min(lost_mw, level.lost_mw[case])
        added_mw = lost_mw - own_mw
        element = self._outages.elements[case]
        repair_h = self._layout.repair_h[element]
        is_out = np.arange(len(cut_mw)) == element - len(self._layout.rating_mw)
        if self._rules.tripped_is_unserved:
            added_mw = max(added_mw, cut_mw.sum())
        cost_per_h = self._period.supply.replacement_cost_per_h(
            level.output_mw, cut_mw, lacking_mw, is_out
        )
        return own_mw * repair_h + added_mw * after.restore_h, cost_per_h * after.restore_h

    def _called(self, level: Level, chosen: Chosen) -> list[int]:
        return np.flatnonzero(level.calls[:, chosen].any(axis=1)).tolist() if chosen else []

    def _follow(self, at: int, case: int, chosen: Chosen) -> Aftermath:
        if (at, case, chosen) not in self._followed:
            self._followed[at, case, chosen] = self._levels[at].follow(case, chosen)
        return self._followed[at, case, chosen]

    def _each_level(self) -> Iterator[Level]:
        """From the highest."""
        period = self._period
        for at, load_mw in enumerate(period.load_mw):
            if at == len(self._levels):
                output_mw = self._flow.solve(period.supply, load_mw, period.cheapest_mw[at])
                if output_mw is None:
                    raise NoDispatchError
                self._levels.append(Level(self._outages, load_mw, output_mw))
            yield self._levels[at]
