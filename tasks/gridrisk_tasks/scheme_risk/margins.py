"""How near a scheme's condition is to holding."""

from collections.abc import Iterator
from math import inf

from gridrisk_tasks.schemes.expressions import (
    Above,
    AllOf,
    AnyOf,
    Constant,
    Expression,
    Not,
    Provider,
)

_USUAL_MW = 100.0


def margin(condition: Expression, read: Provider) -> float:
    """Positive where it holds, as a share of its threshold. Infinite if it compares nothing."""
    if isinstance(condition, Above):
        high, low = condition.parts
        levels = [abs(each.fixed) for each in condition.parts if isinstance(each, Constant)]
        return float(high.value(read) - low.value(read)) / (max(levels, default=0) or _USUAL_MW)
    if isinstance(condition, Not):
        return -margin(condition.parts[0], read)
    if isinstance(condition, AllOf | AnyOf):
        own = [margin(each, read) for each in condition.parts]
        return min(own) if isinstance(condition, AllOf) else max(own)
    return inf if condition.value(read) else -inf


def shift(condition: Expression, before: Provider, after: Provider) -> float:
    """The most that any of its parts moves, as a share of its threshold, and at most 1."""
    pairs = [(margin(each, before), margin(each, after)) for each in _tests(condition)]
    return max((min(abs(one - other), 1.0) for one, other in pairs if one != other), default=0.0)


def _tests(condition: Expression) -> Iterator[Expression]:
    if isinstance(condition, AllOf | AnyOf | Not):
        for part in condition.parts:
            yield from _tests(part)
    else:
        yield condition
