"""Those who act in a cascade: protection that fails, overload relays, and the operator."""

from collections.abc import Callable
from contextlib import suppress
from math import inf
from typing import Protocol

from gridrisk_tasks.cascades import events
from gridrisk_tasks.cascades.chance import Chance
from gridrisk_tasks.cascades.events import HIDDEN_FAILURE, STUCK_BREAKER, Event
from gridrisk_tasks.cascades.redispatch import BEYOND, is_overloaded, redispatch
from gridrisk_tasks.cascades.state import GridState
from gridrisk_tasks.loadflow.sparse_lu import SingularMatrixError

_MOST_PROGRAMS, _LEAST_RISE = 5, 1e-6


class Agent(Protocol):
    """One lives for one cascade. Of all, the one that is due first acts next."""

    def due_s(self, grid: GridState, chance: Chance) -> float:
        """When it will act if the grid stays as it is, or infinity. It is asked at every step."""

    def act(self, grid: GridState, chance: Chance) -> None:
        """Through the grid's methods. It may also decide to do nothing."""


class Misoperations:
    """Each trip calls on its breakers, which may stick, and exposes its neighbours' relays."""

    def __init__(self) -> None:
        self._trips: list[Event] = []
        self._read = 0
        self._exposed: set[int] = set()

    def due_s(self, grid: GridState, chance: Chance) -> float:
        for event in grid.events[self._read :]:
            if event.action == events.TRIP and event.cause != events.SURPLUS:
                self._trips.append(event)
        self._read = len(grid.events)
        return self._trips[0].time_s + grid.model.rules.backup_delay_s if self._trips else inf

    def act(self, grid: GridState, chance: Chance) -> None:
        failures = [*self._stuck_breakers(grid, chance), *self._hidden_failures(grid, chance)]
        self._trips = []
        for failure in failures:
            grid.trip(*failure)

    def _stuck_breakers(self, grid: GridState, chance: Chance) -> list[tuple[int, str, str]]:
        """Backup protection is taken to work."""
        model, called = grid.model, [t.subject for t in self._trips if t.cause != STUCK_BREAKER]
        demands = [
            (group, f"{group.name}/{model.labels[element]}")
            for element in dict.fromkeys(called)
            for group in model.groups_of.get(element, ())
            if any(map(grid.is_energised, group.members))
        ]
        probabilities = [group.stuck_probability for group, _ in demands]
        stuck = chance.which(STUCK_BREAKER, [name for _, name in demands], probabilities)
        groups = [demands[at][0] for at in stuck]
        return [(member, STUCK_BREAKER, each.name) for each in groups for member in each.members]

    def _hidden_failures(self, grid: GridState, chance: Chance) -> list[tuple[int, str, str]]:
        """A defect shows the first time that its relay is exposed, or never."""
        model, branches, exposers = grid.model, [], []
        for trip in self._trips:
            for branch in model.exposed_by.get(trip.subject, ()):
                if branch not in self._exposed and grid.is_energised(branch):
                    self._exposed.add(branch)
                    branches.append(branch)
                    exposers.append(model.labels[trip.subject])
        names, probabilities = [model.labels[b] for b in branches], model.hidden_probability
        failed = chance.which(HIDDEN_FAILURE, names, probabilities[branches].tolist())
        return [(branches[at], HIDDEN_FAILURE, exposers[at]) for at in failed]


class Operator:
    """Relieves overloads by redispatch, once for each state of the grid."""

    def __init__(self, settle: Callable[[GridState], None]) -> None:
        self._settle, self._events_known = settle, -1

    def can_act(self, grid: GridState) -> bool:
        return len(grid.events) != self._events_known and is_overloaded(grid)

    def due_s(self, grid: GridState, chance: Chance) -> float:
        return grid.time_s + grid.model.rules.operator_delay_s if self.can_act(grid) else inf

    def act(self, grid: GridState, chance: Chance) -> None:
        self.relieve(grid)

    def relieve(self, grid: GridState) -> None:
        """In AC the program is only close, so it is repeated from where it led."""
        for _ in range(_MOST_PROGRAMS if grid.model.rules.is_ac else 1):
            # An AC grid can have a load flow where its reactances give no sensitivities.
            with suppress(SingularMatrixError):
                redispatch(grid)
            if not grid.is_disturbed:
                break
            self._settle(grid)
            if not is_overloaded(grid):
                break
        self._events_known = len(grid.events)


class OverloadRelays:
    """A branch that has borne a loading can trip only at a higher one.

    Its chance of having tripped is then that of its highest loading, in however many steps.
    """

    def __init__(self, operator: Operator | None) -> None:
        self._operator, self._due_s = operator, inf
        self._borne: dict[int, float] = {}
        self._suspects: list[tuple[int, float]] = []

    def due_s(self, grid: GridState, chance: Chance) -> float:
        rules, self._suspects = grid.model.rules, []
        least, certain = rules.trip_loading, rules.certain_trip_loading
        branches = (grid.loading > least + BEYOND).nonzero()[0]
        found = zip(branches.tolist(), grid.loading[branches].tolist(), strict=True)
        # Rounded, so that the last bits of a load flow do not choose between twin circuits.
        for branch, loading in sorted(found, key=lambda each: -round(each[1], 5)):
            tripped = 1.0 if certain is None else min((loading - least) / (certain - least), 1.0)
            if tripped == 1 or tripped > self._borne.get(branch, 0.0) + _LEAST_RISE:
                self._suspects.append((branch, tripped))
        due_s = min(self._due_s, grid.time_s + rules.overload_delay_s)
        self._due_s = due_s if self._suspects else inf
        return self._due_s

    def act(self, grid: GridState, chance: Chance) -> None:
        network, rules, self._due_s = grid.model.network, grid.model.rules, inf
        is_watched = self._operator is not None and self._operator.can_act(grid)
        if is_watched and chance.happens(events.OPERATOR, rules.early_redispatch_probability):
            assert self._operator
            self._operator.relieve(grid)
            return
        for branch, tripped in self._suspects:
            borne, name = self._borne.get(branch, 0.0), f"overload/{network.branch_labels[branch]}"
            if tripped < 1 and not chance.happens(name, (tripped - borne) / (1 - borne)):
                self._borne[branch] = tripped
                continue
            if grid.in_service[element := int(network.fails_as[branch])]:
                grid.trip(element, events.OVERLOAD)
            if rules.trips_worst_first:
                return
