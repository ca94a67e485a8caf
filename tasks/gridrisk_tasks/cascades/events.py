"""What happens in a cascade. A cause is any text, so that a control can give its own name."""

from typing import NamedTuple

TRIP, SPLIT, SHED, MOVE, SWITCH, STOP_LINK = "trip", "split", "shed", "move", "switch", "stop link"

INITIATING, OVERLOAD, SURPLUS = "initiating event", "overload", "surplus"
HIDDEN_FAILURE, STUCK_BREAKER = "hidden failure", "stuck breaker"
NO_SOURCE, DEFICIT, COLLAPSE, OPERATOR = "no source", "deficit", "collapse", "operator"
GOVERNORS = "governors"
SCHEME = "scheme"
"""In totals, it stands for the causes of all schemes."""

TRIP_CAUSES = (OVERLOAD, HIDDEN_FAILURE, STUCK_BREAKER, SURPLUS)
"""Of the outages that follow the initiating ones."""
SHED_CAUSES = (NO_SOURCE, DEFICIT, COLLAPSE, OPERATOR)

NOTHING_MW = 1e-6


class Event(NamedTuple):
    """| `action` | `subject` | `amount` |
    |---|---|---|
    | `TRIP` | the element | a branch's loading in per cent, or a unit's output |
    | `SPLIT` | a bus of the new island | how many buses it has |
    | `SHED` | the bus that loses most | the MW lost at all buses |
    | `MOVE` | the unit that moves most, as an element | the MW that units add, or give up |
    | `SWITCH` | the bus | the Mvar of shunt added |
    | `STOP_LINK` | the DC link | the MW that it sent |
    """

    stage: int
    time_s: float
    action: str
    cause: str
    subject: int
    amount: float
    detail: str = ""
    """The group of a stuck breaker, or the branch that exposed a hidden failure."""
