"""Those who act in a cascade: protection that fails, overload relays, and the operator."""

from collections.abc import Callable
from contextlib import suppress
from math import inf
from typing import Protocol

import numpy as np

from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.cascades.chance import Chance
from gridrisk_tasks.cascades.events import (
    HIDDEN_FAILURE,
    OPERATOR,
    OVERLOAD,
    STUCK_BREAKER,
    SURPLUS,
    TRIP,
)
from gridrisk_tasks.cascades.model import CascadeModel
from gridrisk_tasks.cascades.redispatch import BEYOND, is_overloaded, redispatch
from gridrisk_tasks.cascades.state import GridState, first_of_largest
from gridrisk_tasks.loadflow.sparse_lu import SingularMatrixError

_MOST_PROGRAMS = 5


class Agent(Protocol):
    """One lives for one cascade. Of all, the one that is due first acts next."""

    def due_s(self, grid: GridState, chance: Chance) -> float:
        """When it will act if the grid stays as it is, or infinity. It is asked at every step."""

    def act(self, grid: GridState, chance: Chance) -> None:
        """Through the grid's methods. It may also decide to do nothing."""


class Misoperations:
    """Each trip calls on its breakers, which may stick, and exposes its neighbours' relays.

    A relay's defect shows the first time that it is exposed, or never.
    """

    def __init__(self, model: CascadeModel) -> None:
        self._trips: list[int] = []
        self._read, self._due_s, self._met = 0, inf, np.zeros(len(model.labels), np.uint8)

    def due_s(self, grid: GridState, chance: Chance) -> float:
        if self._read < len(grid.events):
            self._trips += [
                -1 - event.subject if event.cause == STUCK_BREAKER else event.subject
                for event in grid.events[self._read :]
                if event.action == TRIP and event.cause != SURPLUS
            ]
            self._read = len(grid.events)
            if self._trips and self._due_s == inf:
                self._due_s = grid.time_s + grid.model.rules.backup_delay_s
        return self._due_s

    def act(self, grid: GridState, chance: Chance) -> None:
        model, own = grid.model, grid.model.protection
        breakers, relays, exposer = own.demands(
            np.array(self._trips), grid.in_service, grid.live, model.home_bus, self._met
        )
        self._trips, self._due_s = [], inf
        for stuck in chance.which(STUCK_BREAKER, breakers, own.breaker_keys, own.stuck_probability):
            group = own.breaker_group[stuck]
            grid.trip(group.members, STUCK_BREAKER, group.name)
        for branch in chance.which(HIDDEN_FAILURE, relays, own.relay_keys, own.hidden_probability):
            grid.trip([branch], HIDDEN_FAILURE, model.labels[exposer[branch]])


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
    """Each branch has a loading at which it trips: the threshold, or one drawn for this cascade.

    Its chance of having tripped is then that of its highest loading, in however many steps.
    """

    def __init__(self, operator: Operator | None) -> None:
        self._operator, self._due_s = operator, inf
        self._seen: Floats | None = None

    def due_s(self, grid: GridState, chance: Chance) -> float:
        if grid.loading is not self._seen:
            self._seen, self._tripping = grid.loading, self._past_their_level(grid, chance)
            due_s = min(self._due_s, grid.time_s + grid.model.rules.overload_delay_s)
            self._due_s = due_s if len(self._tripping) else inf
        return self._due_s

    def act(self, grid: GridState, chance: Chance) -> None:
        rules, operator, branches = grid.model.rules, self._operator, self._tripping
        self._due_s, self._seen, early = inf, None, rules.early_redispatch_probability
        if operator and operator.can_act(grid) and chance.happens(OPERATOR, early):
            operator.relieve(grid)
            return
        if rules.trips_worst_first:
            branches = branches[[first_of_largest(grid.loading[branches])]]
        grid.trip(grid.model.network.fails_as[branches].tolist(), OVERLOAD)

    def _past_their_level(self, grid: GridState, chance: Chance) -> Ints:
        least, certain = grid.model.rules.trip_loading, grid.model.rules.certain_trip_loading
        branches = (grid.loading > least + BEYOND).nonzero()[0]
        if certain is None or not len(branches):
            return branches
        level = least + (certain - least) * chance.uniforms(grid.model.overload_keys[branches])
        return branches[grid.loading[branches] > level]
