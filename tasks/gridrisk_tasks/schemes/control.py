"""Schemes in the cascade simulator: one control, and one agent, for all of them."""

from collections.abc import Mapping, Sequence
from math import inf, nan
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from gridrisk_tasks.cascades.chance import Chance, keys_of
from gridrisk_tasks.cascades.state import GridState
from gridrisk_tasks.schemes.definition import Mode, Scheme
from gridrisk_tasks.schemes.expressions import Provider
from gridrisk_tasks.schemes.orders import Plant, orders_of
from gridrisk_tasks.schemes.readings import provider_of
from gridrisk_tasks.schemes.timers import SAME_TIME_S, Timers

_FAULTS = (Mode.FAILS, Mode.PARTIAL, Mode.LATE)
_UNBIDDEN, _TILTED_FAULT, _TILTED_UNBIDDEN = "schemes unbidden", 0.3, 0.1


class Conduct(NamedTuple):
    """What one scheme did in one cascade."""

    is_armed: bool
    mode: Mode | None = None
    """None if it was neither called nor acted unbidden."""
    called_s: float = nan
    """When its trigger had held for its delay."""
    acted_s: float = nan
    called_after: int = 0
    """How many of the cascade's events had happened by then. The next is for its action."""
    acted_after: int = 0
    tripped_mw: float = 0.0
    run_back_mw: float = 0.0
    shed_mw: float = 0.0

    @property
    def was_called(self) -> bool:
        return self.mode is not None and self.mode != Mode.UNBIDDEN

    @property
    def has_acted(self) -> bool:
        return self.mode is not None and self.mode != Mode.FAILS


_IDLE = (Conduct(False), Conduct(True))


class Schemes:
    """A study's schemes, which go by their place in the list. It serves any number of cascades."""

    def __init__(self, definitions: Sequence[Scheme]) -> None:
        self.definitions = own = tuple(definitions)
        self._armed: WeakKeyDictionary[GridState, list[bool]] = WeakKeyDictionary()
        self._faults = np.cumsum([[s.call_probabilities[m] for m in _FAULTS] for s in own], axis=-1)
        self._fault_probability = np.array([min(each[-1], 1.0) for each in self._faults])
        self._unbidden_probability = np.array([each.unbidden_probability for each in own])
        self.can_act_unbidden = set(np.flatnonzero(self._unbidden_probability).tolist())
        self._families = [f"{each.cause} at fault" for each in own]
        self.tilt = {name: [_TILTED_FAULT] for name in self._families}
        """What a `Chance` is to expect, so that rare modes are common among samples."""
        self.tilt[_UNBIDDEN] = [_TILTED_UNBIDDEN]
        self._keys = {
            draw: keys_of(f"{draw}/{each.name}" for each in own)
            for draw in ("fault", "mode", "unbidden")
        }

    def __reduce__(self) -> tuple[Any, ...]:
        return Schemes, (self.definitions,)

    def control(self, forced: Mapping[int, Mode] | None = None) -> "SchemeControl":
        """For one cascade. The mode of a scheme that is not `forced` is drawn."""
        return SchemeControl(self, forced or {})

    def armed(self, grid: GridState) -> list[bool]:
        """By scheme, in a grid before its event."""
        if (found := self._armed.get(grid)) is None:
            read = provider_of(grid, grid)
            found = self._armed[grid] = [bool(each.armed.value(read)) for each in self.definitions]
        return found

    def draw_answer(self, at: int, chance: Chance) -> Mode:
        family, keys, probability = self._families[at], self._keys, self._fault_probability
        if not (
            probability[at] and chance.which(family, np.array([at]), keys["fault"], probability)
        ):
            return Mode.WORKS
        drawn = chance.uniforms(keys["mode"][at : at + 1])[0] * self._faults[at, -1]
        return _FAULTS[self._faults[at].searchsorted(drawn)]

    def draw_unbidden(self, armed: list[int], chance: Chance) -> list[int]:
        demands = np.array([at for at in armed if at in self.can_act_unbidden], dtype=np.int64)
        keys, probability = self._keys["unbidden"], self._unbidden_probability
        return chance.which(_UNBIDDEN, demands, keys, probability)


class SchemeControl:
    """Give it to `Simulator.run` as a control. Afterwards `conduct` tells what each scheme did."""

    def __init__(self, schemes: Schemes, forced: Mapping[int, Mode]) -> None:
        self._schemes, self._forced = schemes, forced
        self.conduct: list[Conduct] = []

    def __call__(self, grid: GridState, chance: Chance) -> "SchemeControl | None":
        schemes, forced, is_armed = self._schemes, self._forced, self._schemes.armed(grid)
        self.conduct = [_IDLE[own] for own in is_armed]
        if not (armed := [at for at, own in enumerate(is_armed) if own]):
            return None
        self._before, self._seen = grid, None
        self._timers = Timers(schemes.definitions, armed)
        self._pending: dict[int, tuple[float, Mode]] = {}
        """What is to happen whatever the trigger does: when, and in which mode."""
        unbidden = [at for at, mode in forced.items() if mode == Mode.UNBIDDEN and is_armed[at]]
        if schemes.can_act_unbidden:
            unbidden += schemes.draw_unbidden([at for at in armed if at not in forced], chance)
        for at in unbidden:
            self._pending[at] = schemes.definitions[at].delay_s, Mode.UNBIDDEN
        return self

    def due_s(self, grid: GridState, chance: Chance) -> float:
        if grid.loading is not self._seen:
            self._seen = grid.loading  # type: ignore[assignment]
            self._timers.watch(provider_of(self._before, grid), grid.time_s)
        pending_s = min(self._pending.values())[0] if self._pending else inf
        return min(self._timers.next_s, pending_s)

    def act(self, grid: GridState, chance: Chance) -> None:
        """All that are due act, in their order, before the grid settles."""
        for at in self._timers.take_called(grid.time_s):
            self._answer(at, grid, chance)
        for at, (due_s, mode) in sorted(self._pending.items()):
            if due_s > grid.time_s + SAME_TIME_S:
                continue
            del self._pending[at]
            if mode == Mode.UNBIDDEN:
                if at in self._timers.running:
                    continue
                self._timers.retire(at)
            scheme, before = self._schemes.definitions[at], len(grid.events)
            share = scheme.partial_share if mode == Mode.PARTIAL else 1.0
            done = _carry_out(scheme, provider_of(self._before, grid), grid, share)
            self.conduct[at] = self.conduct[at]._replace(
                mode=mode, acted_s=grid.time_s, acted_after=before, **done
            )

    def _answer(self, at: int, grid: GridState, chance: Chance) -> None:
        if (mode := self._forced.get(at)) is None:
            mode = self._schemes.draw_answer(at, chance)
        elif mode == Mode.UNBIDDEN:
            mode = Mode.WORKS
        self.conduct[at] = Conduct(True, mode, grid.time_s, called_after=len(grid.events))
        self._pending.pop(at, None)
        if mode != Mode.FAILS:
            late_s = self._schemes.definitions[at].late_by_s * (mode == Mode.LATE)
            self._pending[at] = grid.time_s + late_s, mode


def _carry_out(scheme: Scheme, read: Provider, grid: GridState, share: float) -> dict[str, Any]:
    model, cause = grid.model, scheme.cause
    closed, min_mw = grid.in_service[: model.branches], model.network.units.min_mw
    plant = Plant(closed, grid.running, grid.output_mw, min_mw, grid.load_mw)
    orders = orders_of(scheme, read, plant, share)
    if cut_mw := orders.run_back_mw:
        grid.move(np.array(list(cut_mw)), -np.array(list(cut_mw.values())), cause, holds=True)
    tripped_mw = sum(max(grid.output_mw.item(unit), 0.0) for unit in orders.units)
    grid.trip([*(model.branches + unit for unit in orders.units), *orders.branches], cause)
    if orders.shed_mw:
        buses, shed_mw = np.array(list(orders.shed_mw)), np.array(list(orders.shed_mw.values()))
        grid.shed(buses, np.minimum(shed_mw / grid.load_mw[buses], 1.0), cause)
    for bus, change_mvar in orders.shunt_mvar.items():
        if grid.live[bus]:
            grid.switch_shunt(bus, change_mvar, cause)
    return {
        "tripped_mw": float(tripped_mw),
        "run_back_mw": sum(cut_mw.values(), 0.0),
        "shed_mw": sum(orders.shed_mw.values(), 0.0),
    }
