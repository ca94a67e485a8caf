"""One event in one condition, simulated with the schemes in any modes."""

from collections.abc import Collection, Iterator
from functools import cached_property
from math import inf
from typing import NamedTuple

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.cascades import events
from gridrisk_tasks.cascades.chance import Chance, keys_of
from gridrisk_tasks.cascades.model import Outage
from gridrisk_tasks.cascades.simulator import Cascade
from gridrisk_tasks.cascades.state import GridState
from gridrisk_tasks.scheme_risk.setting import Setting
from gridrisk_tasks.scheme_risk.severity import tripped_generation_mw, unserved_mwh
from gridrisk_tasks.schemes.control import Conduct, Schemes
from gridrisk_tasks.schemes.definition import Mode, Scheme
from gridrisk_tasks.schemes.expressions import Provider
from gridrisk_tasks.schemes.readings import provider_of

WORKS, FAILS, PARTIAL, LATE, UNBIDDEN = Mode
Modes = tuple[Mode, ...]
"""By scheme."""


def changed(modes: Modes, scheme: int, mode: Mode) -> Modes:
    return (*modes[:scheme], mode, *modes[scheme + 1 :])


class Run(NamedTuple):
    cascade: Cascade
    conduct: list[Conduct]
    called_s: dict[int, float]
    """In their order: when each scheme was called, armed or not, or acted unbidden."""
    states: list[GridState]
    """Each time that the grid settled. Only a survey keeps them."""
    excesses: tuple[float, float, float]
    is_secure: bool
    lost_load_mw: float
    unserved_mwh: float
    tripped_mw: float
    cost: float


class _Judge:
    """Keeps the last state before an overload trips or the operator steps in, and never acts."""

    def __init__(self, keeps_states: bool) -> None:
        self.states: list[GridState] = []
        self._keeps_states, self._read, self._is_over = keeps_states, -1, False

    def __call__(self, grid: GridState, chance: Chance) -> "_Judge":
        return self

    def due_s(self, grid: GridState, chance: Chance) -> float:
        if self._read < len(grid.events):
            causes = {event.cause for event in grid.events[max(self._read, 0) :]}
            self._is_over |= not causes.isdisjoint((events.OVERLOAD, events.OPERATOR))
            self._read = len(grid.events)
            if self._keeps_states:
                self.states.append(grid.copy())
            if not self._is_over:
                self.judged = grid.copy()
        return inf

    def act(self, grid: GridState, chance: Chance) -> None:
        raise AssertionError("it is never due")


class Situation:
    """A condition, before any event."""

    def __init__(
        self, setting: Setting, values: Floats, number: int, is_survey: bool = False
    ) -> None:
        self.setting, self.number, self.is_survey = setting, number, is_survey
        point, self.is_limited = setting.dispatcher.at(values)
        self.start = setting.simulator.start(point, setting.relieves)
        self.read = read = provider_of(self.start.grid, self.start.grid)
        self.seed = keys_of([setting.stream])[0]
        self.is_armed = [is_armed(each, read) for each in setting.schemes]
        self.is_standing = [
            armed and bool(each.call.value(read))
            for armed, each in zip(self.is_armed, setting.schemes, strict=True)
        ]
        """By scheme: whether it is armed, and its trigger is met with no event."""
        self.is_short = any(event.action == events.SHED for event in self.start.events)

    def events(self) -> Iterator["Trial"]:
        """Less those whose elements are all out already."""
        in_service = self.start.grid.in_service
        for at, outage in enumerate(self.setting.outages):
            if outage.windings or in_service[list(outage.elements)].any():
                yield Trial(self, at)

    def trials(self) -> Iterator["Trial"]:
        """The events, and then each scheme's acting with no event."""
        yield from self.events()
        for at, scheme in enumerate(self.setting.schemes):
            if scheme.unbidden_per_year and self.is_armed[at] and not self.is_standing[at]:
                yield Trial(self, len(self.setting.outages) + at)


def is_armed(scheme: Scheme, read: Provider) -> bool:
    """With at least one action that the condition does not rule out."""
    return bool(scheme.armed.value(read)) and any(
        not all(each.is_before for each in action.when.quantities) or action.when.value(read)
        for action in scheme.actions
    )


class Trial:
    """All its runs meet the same hidden failures and stuck breakers, and each is made once."""

    def __init__(self, situation: Situation, event: int) -> None:
        """Past the setting's outages, `event` counts the schemes that act with no event."""
        self.situation, self.setting, self.event = situation, situation.setting, event
        self.number, self.is_armed = situation.number, situation.is_armed
        self.designed: Modes = tuple(WORKS if each else FAILS for each in self.is_armed)
        self._runs: dict[Modes, Run] = {}
        self.unbidden: int | None = None
        if (scheme := event - len(self.setting.outages)) >= 0:
            self.unbidden, self.designed = scheme, changed(self.designed, scheme, UNBIDDEN)
            self.outage, self.frequency = Outage(), self.setting.schemes[scheme].unbidden_per_year
        else:
            self.outage = self.setting.outages[event]
            self.frequency = float(self.setting.frequency[event])

    def chance(self) -> Chance:
        return Chance(self.situation.seed, self.number << 24 | self.event)

    def run(self, modes: Modes) -> Run:
        if (found := self._runs.get(modes)) is None:
            found = self._runs[modes] = self.simulate(self.setting.listening, modes)
        return found

    @cached_property
    def without(self) -> Run:
        return self.with_only(self.designed, ())

    def with_only(self, modes: Modes, kept: Collection[int]) -> Run:
        """A scheme that is not called changes nothing, so this is mostly a run that is known."""
        while acting := [
            at for at in self.run(modes).called_s if modes[at] != FAILS and at not in kept
        ]:
            modes = changed(modes, acting[0], FAILS)
        return self.run(modes)

    def simulate(self, schemes: Schemes, modes: Modes) -> Run:
        setting, situation = self.setting, self.situation
        control, judge = schemes.control(dict(enumerate(modes))), _Judge(situation.is_survey)
        cascade = setting.simulator.run(
            situation.start, self.outage, self.chance(), (control, judge)
        )
        times = sorted(
            (own.called_s if own.was_called else own.acted_s, at)
            for at, own in enumerate(control.conduct)
            if own.mode is not None
        )
        excesses = setting.criteria.excesses(judge.judged, situation.is_survey)
        lost_mw, tripped_mw = cascade.lost_load_mw, tripped_generation_mw(cascade, self.outage)
        done = zip(schemes.definitions, control.conduct, strict=True)
        lost_mwh = unserved_mwh(lost_mw, done, setting.prices)
        return Run(
            cascade=cascade,
            conduct=control.conduct,
            called_s={at: time_s for time_s, at in times},
            states=judge.states,
            excesses=excesses,
            is_secure=max(excesses) <= 0,
            lost_load_mw=lost_mw,
            unserved_mwh=lost_mwh,
            tripped_mw=tripped_mw,
            cost=setting.prices.cost(lost_mwh, tripped_mw),
        )
