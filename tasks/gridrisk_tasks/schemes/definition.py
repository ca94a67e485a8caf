"""The one definition of a scheme. Places are rows of the energised network."""

from dataclasses import dataclass, replace
from enum import IntEnum, StrEnum
from functools import cached_property

from gridrisk_tasks.schemes.expressions import (
    OUTAGES,
    TRUE,
    AllOf,
    AnyOf,
    Expression,
    Not,
    Quantity,
    quantities_in,
)


class Mode(IntEnum):
    """How an armed scheme behaves. The first four are its answers to a call."""

    WORKS = 0
    FAILS = 1
    PARTIAL = 2
    LATE = 3
    UNBIDDEN = 4


MODE_LABELS = tuple(mode.name.lower() for mode in Mode)
"""In a result, along `mode`."""
MODE_PHRASES = ("works", "fails", "acts in part", "acts late", "acts unbidden")
"""In a sentence, after the scheme's name."""


class Verb(StrEnum):
    TRIP = "trip"
    RUN_BACK = "run_back"
    SHED = "shed"
    OPEN = "open"
    SWITCH_SHUNT = "switch_shunt"


class Measure(StrEnum):
    MW = "mw"
    TO_MW = "to_mw"
    SHARE = "share"
    MVAR = "mvar"


@dataclass(frozen=True, kw_only=True)
class Action:
    verb: Verb
    targets: tuple[int, ...]
    """In the order given: units to trip or run back, branches to open, and otherwise buses."""
    when: Expression = TRUE
    measure: Measure | None = None
    amount: Expression | None = None
    """With none, the action takes its targets whole."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Scheme:
    name: str
    armed: Expression = TRUE
    trigger: Expression
    """As it was written. What calls the scheme is `call`."""
    delay_s: float = 0.1
    actions: tuple[Action, ...]
    failure_probability: float = 0.0
    partial_probability: float = 0.0
    late_probability: float = 0.0
    """These three are of a call, and exclude each other."""
    partial_share: float = 0.5
    late_by_s: float = 90.0
    unbidden_probability: float = 0.0
    """That an event which does not call it sets it off."""
    unbidden_per_year: float = 0.0
    """With no event at all, in a year of being armed."""
    restore_h: float | None = None
    unbidden_restore_h: float | None = None
    extra_units: tuple[int, ...] = ()
    extra_branches: tuple[int, ...] = ()
    """What a failure loses besides its targets, where no cascade is simulated."""
    switching_h: float | None = None

    @cached_property
    def cause(self) -> str:
        """Of its events in a cascade."""
        return f"scheme {self.name}"

    @cached_property
    def call(self) -> Expression:
        """The trigger, but an outage from before the event calls no scheme by itself.

        A trigger that held already must also hold with the new outages alone.
        """
        if not any(each.sort in OUTAGES and not each.is_before for each in self.trigger.quantities):
            return self.trigger
        is_new = _did_not_hold(self.trigger)
        return AllOf(parts=(self.trigger, AnyOf(parts=(self.trigger.rewritten(_if_new), is_new))))

    @cached_property
    def renewed(self) -> "Scheme":
        """The same, but an event calls it only by making some part of its trigger hold."""
        is_fresh = AnyOf(parts=(_did_not_hold(self.call), _comes_to_hold(self.trigger)))
        return replace(self, trigger=AllOf(parts=(self.call, is_fresh)))

    @property
    def call_probabilities(self) -> dict[Mode, float]:
        """Of each answer to a call."""
        faults = {
            Mode.FAILS: self.failure_probability,
            Mode.PARTIAL: self.partial_probability,
            Mode.LATE: self.late_probability,
        }
        return {Mode.WORKS: max(1 - sum(faults.values()), 0.0), **faults}

    @property
    def is_random(self) -> bool:
        """Whether one event can bring out more modes than one."""
        is_unsure = max(self.call_probabilities.values()) < 1
        return is_unsure or 0 < self.unbidden_probability < 1

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        """All that it reads, each once."""
        own = [part for each in self.actions for part in (each.when, each.amount) if part]
        return quantities_in(self.armed, self.call, *own)

    def targets(self, *verbs: Verb) -> tuple[int, ...]:
        """Of all its actions with these verbs, whatever their conditions."""
        own = (at for each in self.actions if each.verb in verbs for at in each.targets)
        return tuple(dict.fromkeys(own))


def _did_not_hold(condition: Expression) -> Expression:
    return Not(parts=(condition.rewritten(lambda each: each.earlier),))


def _comes_to_hold(condition: Expression) -> Expression:
    if not isinstance(condition, AllOf | AnyOf):
        return AllOf(parts=(condition, _did_not_hold(condition)))
    some_part = AnyOf(parts=tuple(map(_comes_to_hold, condition.parts)))
    return some_part if isinstance(condition, AnyOf) else AllOf(parts=(condition, some_part))


def _if_new(quantity: Quantity) -> Expression:
    if quantity.sort in OUTAGES and not quantity.is_before:
        return AllOf(parts=(quantity, Not(parts=(quantity.earlier,))))
    return quantity
