"""All that decides what happens in a condition."""

from dataclasses import dataclass, replace
from functools import cached_property

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.cascades.model import Outage
from gridrisk_tasks.cascades.simulator import Simulator
from gridrisk_tasks.scheme_risk.dispatch import ConditionDispatcher
from gridrisk_tasks.scheme_risk.security import Criteria
from gridrisk_tasks.scheme_risk.severity import Prices
from gridrisk_tasks.schemes.control import Schemes
from gridrisk_tasks.schemes.definition import Mode, Scheme
from gridrisk_tasks.schemes.expressions import TRUE


@dataclass(frozen=True, eq=False, kw_only=True)
class Setting:
    simulator: Simulator
    dispatcher: ConditionDispatcher
    relieves: bool
    schemes: tuple[Scheme, ...]
    outages: tuple[Outage, ...]
    frequency: Floats
    """By outage, in a year."""
    criteria: Criteria
    prices: Prices
    stream: str
    """Tells the cascades' draws in one series of conditions from those in another."""

    @cached_property
    def listening(self) -> Schemes:
        """All armed. One that is not is made to fail, which shows whether its trigger was met."""
        return Schemes([replace(each, armed=TRUE) for each in self.schemes])

    @cached_property
    def mode_probability(self) -> list[dict[Mode, float]]:
        return [each.call_probabilities for each in self.schemes]
