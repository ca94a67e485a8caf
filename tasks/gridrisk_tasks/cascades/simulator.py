"""The one simulator of cascades: a chain of steady states, in DC or in AC."""

from collections.abc import Callable, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.cascades import events
from gridrisk_tasks.cascades.ac import settle_ac
from gridrisk_tasks.cascades.agents import Agent, Misoperations, Operator, OverloadRelays
from gridrisk_tasks.cascades.chance import Chance
from gridrisk_tasks.cascades.dc import settle_dc
from gridrisk_tasks.cascades.events import Event
from gridrisk_tasks.cascades.model import CascadeModel, Outage, StartingPoint
from gridrisk_tasks.cascades.redispatch import is_overloaded
from gridrisk_tasks.cascades.state import GridState
from gridrisk_tasks.cascades.wiring import Wiring
from gridrisk_tasks.status import Status

Control = Callable[[GridState, Chance], Agent | None]
"""Such as a protection scheme. It sees the grid before the event, which it must not change, and
gives the agent that acts for it in this cascade, or None if it is not armed."""

_MOST_STEPS_AN_ELEMENT = 100


class Start(NamedTuple):
    """A settled grid, from which any number of cascades can run."""

    grid: GridState
    events: tuple[Event, ...]
    """What it took to settle it. Load that was lost then is no part of any cascade."""
    was_overloaded: bool


class Cascade(NamedTuple):
    start: Start
    end: GridState

    @property
    def events(self) -> list[Event]:
        return self.end.events

    @property
    def trips(self) -> list[Event]:
        return [event for event in self.events if event.action == events.TRIP]

    @property
    def lost_load_mw(self) -> float:
        return sum((event.amount for event in self.events if event.action == events.SHED), 0.0)

    @property
    def bus_lost_load_mw(self) -> Floats:
        return np.maximum(self.start.grid.load_mw - self.end.load_mw, 0)


class Simulator:
    """It keeps nothing from one cascade to the next."""

    def __init__(self, model: CascadeModel, updates: bool = True) -> None:
        """Without `updates`, each DC load flow is factorised afresh, to the same effect."""
        self.model, self._wiring = model, Wiring(model.network, updates)

    def run(
        self, start: Start, outage: Outage, chance: Chance, controls: Sequence[Control] = ()
    ) -> Cascade:
        """The outage happens. Whoever is due first acts, and the grid settles, until none is."""
        grid = start.grid.copy()
        armed = [agent for control in controls if (agent := control(start.grid, chance))]
        agents = [*armed, *self._agents()]
        grid.trip(outage.elements, events.INITIATING)
        for winding in outage.windings:
            grid.trip_winding(winding, events.INITIATING)
        for _ in range(_MOST_STEPS_AN_ELEMENT * (len(self.model.labels) + len(agents))):
            if grid.is_disturbed:
                self.settle(grid)
            if grid.events and grid.events[-1].stage == grid.stage:
                grid.stage += 1
            due_s = [agent.due_s(grid, chance) for agent in agents]
            if (first_s := min(due_s)) == inf:
                return Cascade(start, grid)
            grid.time_s = max(grid.time_s, first_s)
            agents[due_s.index(first_s)].act(grid, chance)
        raise RuntimeError("a control keeps acting, so the cascade has no end")

    def settle(self, grid: GridState) -> None:
        """Each island balances, by its governors and then by shedding, and its flows are solved."""
        (settle_ac if self.model.rules.is_ac else settle_dc)(grid)
        grid.is_disturbed = False

    def start(self, point: StartingPoint, relieves: bool = False) -> Start:
        """If it `relieves`, the operator ends any overload before the event."""
        grid = self._settled(point, is_flat=False)
        if grid.status == Status.DIVERGED and self.model.rules.is_ac:
            from_flat = self._settled(point, is_flat=True)
            grid = grid if from_flat.status == Status.DIVERGED else from_flat
        if (was_overloaded := is_overloaded(grid)) and relieves:
            Operator(self.settle).relieve(grid)
        before, grid.events = tuple(grid.events), []
        if grid.status == Status.ISLANDED:
            grid.status = Status.SOLVED
        grid.set_governors(self.model.rules.governor_range)
        return Start(grid, before, was_overloaded)

    def _settled(self, point: StartingPoint, is_flat: bool) -> GridState:
        grid = GridState(self.model, self._wiring.copy(), point)
        if self.model.rules.is_ac and not is_flat:
            grid.voltage_pu = self.model.ac_grid.filed_voltage_pu()
        grid.trip(point.out, events.INITIATING)
        self.settle(grid)
        return grid

    def _agents(self) -> list[Agent]:
        operator = Operator(self.settle) if self.model.rules.redispatches else None
        return [
            *([Misoperations(self.model)] if self.model.can_misoperate else []),
            OverloadRelays(operator),
            *([operator] if operator else []),
        ]
