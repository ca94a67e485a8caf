"""What is legal in a scheme, but likely not what was meant."""

from collections.abc import Iterator

from gridrisk_tasks.network.model import Network
from gridrisk_tasks.schemes.definition import Scheme, Verb
from gridrisk_tasks.schemes.expressions import Above, Constant, Expression, Quantity, Sort

_LEAST_LIKELY_LOADING, _MOST_LIKELY_VOLTAGE_PU = 5, 2


def doubts_about(scheme: Scheme, network: Network, is_ac: bool) -> Iterator[str]:
    """Each completes a sentence that starts with the scheme's key."""
    if not is_ac and any(each.sort == Sort.VOLTAGE for each in scheme.quantities):
        yield "reads a voltage, which without an AC flow is 1 at every live bus."
    if not is_ac and scheme.targets(Verb.SWITCH_SHUNT):
        yield "switches a shunt, which changes nothing without an AC flow."
    for condition in (scheme.armed, scheme.trigger, *(each.when for each in scheme.actions)):
        for quantity, level in _levels(condition):
            told = f"compares {quantity.text} with {level:g}, but"
            if quantity.sort == Sort.LOADING and 0 < level < _LEAST_LIKELY_LOADING:
                yield f"{told} loadings are in per cent. Is {100 * level:g} meant?"
            if quantity.sort == Sort.VOLTAGE and level > _MOST_LIKELY_VOLTAGE_PU:
                yield f"{told} voltages are per unit."
    for number, action in enumerate(scheme.actions, 1):
        buses = list(action.targets)
        if action.verb == Verb.SHED and buses and not (network.buses.load_mw[buses] > 0).any():
            yield f"sheds where the network has no load, in action {number}."
    switched = len(scheme.targets(Verb.TRIP)) + len(scheme.targets(Verb.OPEN))
    only_switches = all(each.verb in (Verb.TRIP, Verb.OPEN) for each in scheme.actions)
    if scheme.partial_probability and only_switches and switched * scheme.partial_share < 1:
        yield "switches nothing when it acts in part, so that is the same as failing."


def _levels(expression: Expression) -> Iterator[tuple[Quantity, float]]:
    """Each quantity that is compared with a plain number, and that number."""
    if isinstance(expression, Above):
        for one, other in (expression.parts, expression.parts[::-1]):
            if isinstance(one, Quantity) and isinstance(other, Constant):
                yield one, other.fixed
    for part in expression.parts:
        yield from _levels(part)
