"""What a scheme's actions come to in one state of a grid, whichever kind of study holds it."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gridrisk_tasks.arrays import Flags, Floats
from gridrisk_tasks.schemes.definition import Action, Measure, Scheme, Verb
from gridrisk_tasks.schemes.expressions import MARGIN, Provider


class Plant(NamedTuple):
    """What the actions find."""

    closed: Flags
    """By branch. A three-winding transformer is read at its first winding."""
    running: Flags
    output_mw: Floats
    min_mw: Floats
    load_mw: Floats


@dataclass
class Orders:
    units: list[int] = field(default_factory=list)
    """To trip."""
    branches: list[int] = field(default_factory=list)
    """To open."""
    run_back_mw: dict[int, float] = field(default_factory=dict)
    """By unit. One that is also to trip is run back first."""
    shed_mw: dict[int, float] = field(default_factory=dict)
    """By bus, like the next."""
    shunt_mvar: dict[int, float] = field(default_factory=dict)


def orders_of(scheme: Scheme, read: Provider, plant: Plant, share: float = 1.0) -> Orders:
    """Each action takes what the earlier ones have left.

    With a `share`, the scheme acts in part. Its amounts shrink to that share, and of the units and
    branches that it would switch, that share goes, rounded down, from the first.
    """
    plant = Plant(
        plant.closed.copy(),
        plant.running.copy(),
        plant.output_mw.copy(),
        plant.min_mw,
        plant.load_mw.copy(),
    )
    orders, switched = Orders(), list[tuple[list[int], int]]()
    for action in scheme.actions:
        if not (action.targets and action.when.value(read)):
            continue
        amount = float(action.amount.value(read)) if action.amount else np.inf
        if np.isnan(amount):  # It reads a grid that has no load flow.
            continue
        targets = np.array(action.targets)
        match action.verb:
            case Verb.TRIP:
                switched += [(orders.units, unit) for unit in _trip(action, amount, plant)]
            case Verb.OPEN:
                switched += [(orders.branches, at) for at in action.targets if plant.closed[at]]
                plant.closed[targets] = False
            case Verb.RUN_BACK:
                output_mw = plant.output_mw[targets] * plant.running[targets]
                room_mw = output_mw - plant.min_mw[targets].clip(min=0)
                cut_mw = _cut_mw(action.measure, amount, output_mw.clip(min=0), room_mw)
                plant.output_mw[targets] -= cut_mw
                _add(orders.run_back_mw, action, share * cut_mw)
            case Verb.SHED:
                load_mw = plant.load_mw[targets].clip(min=0)
                cut_mw = _cut_mw(action.measure, amount, load_mw, load_mw)
                plant.load_mw[targets] -= cut_mw
                _add(orders.shed_mw, action, share * cut_mw)
            case Verb.SWITCH_SHUNT:
                _add(orders.shunt_mvar, action, np.full(len(targets), share * amount))
    for own, target in switched[: int(share * len(switched) + MARGIN)]:
        own.append(target)
    return orders


def _trip(action: Action, amount_mw: float, plant: Plant) -> list[int]:
    """With an amount: those that produce, in their order, until it is reached."""
    chosen = []
    for unit in action.targets:
        if amount_mw <= MARGIN:
            break
        if plant.running[unit] and (action.amount is None or plant.output_mw[unit] > MARGIN):
            chosen.append(unit)
            amount_mw -= plant.output_mw[unit]
            plant.running[unit] = False
    return chosen


def _cut_mw(measure: Measure | None, amount: float, present_mw: Floats, room_mw: Floats) -> Floats:
    """Shared in proportion to what each target can give."""
    room_mw = room_mw.clip(min=0)
    if measure == Measure.SHARE:
        amount *= present_mw.sum()
    elif measure == Measure.TO_MW:
        amount = present_mw.sum() - amount
    return room_mw * min(max(amount, 0) / room_mw.sum(), 1) if room_mw.any() else room_mw


def _add(totals: dict[int, float], action: Action, amounts: Floats) -> None:
    for target, amount in zip(action.targets, amounts.tolist(), strict=True):
        if amount:
            totals[target] = totals.get(target, 0.0) + amount
