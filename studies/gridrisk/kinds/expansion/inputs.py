"""Everything that an expansion study's stage and its reduction need."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from gridrisk.errors import counted
from gridrisk.inputs.plausibility import network_warnings
from gridrisk.kinds.expansion.judgments import Judgments
from gridrisk.kinds.expansion.options import ExpansionOptions
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.expansion.layout import Built, Site
from gridrisk_tasks.expansion.period import Period
from gridrisk_tasks.expansion.pricing import Chosen, Rules
from gridrisk_tasks.expansion.tree import Layer

Steps = tuple[tuple[Built, Chosen], ...]
"""A plan. By period: the circuits that stand, and the schemes in service."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Planning:
    site: Site
    periods: tuple[Period, ...]
    rules: Rules
    scheme_costs: Floats
    layers: list[Layer]
    """There are none unless the tree is grown."""
    listed: dict[str, Steps]

    @cached_property
    def cases(self) -> dict[tuple[int, Built], int]:
        """Each network state once, by period and circuits: those of the tree come first."""
        grown = [(at, each) for at, layer in enumerate(self.layers) for each in layer.networks]
        own = [(at, each) for steps in self.listed.values() for at, (each, _) in enumerate(steps)]
        return {state: case for case, state in enumerate(dict.fromkeys([*grown, *own]))}


@dataclass(frozen=True, eq=False, kw_only=True)
class ExpansionInputs:
    options: ExpansionOptions
    judgments: dict[str, Judgments]
    source: Planning | pd.DataFrame
    """Or else the plans, already priced."""


def warn(inputs: ExpansionInputs) -> list[str]:
    if not isinstance(planning := inputs.source, Planning):
        return []
    standing = planning.site.built(((),) * len(planning.site.candidates))
    return list(network_warnings(standing.network, standing.rating_mw))


def describe(inputs: ExpansionInputs) -> list[str]:
    if not isinstance(planning := inputs.source, Planning):
        return [f"{counted(len(planning), 'plan')}, already priced."]
    site, periods = planning.site, planning.periods
    return [
        f"{counted(len(site.whole.network.buses), 'bus')}, "
        f"{counted(len(site.candidates), 'candidate circuit')}, "
        f"{counted(len(site.whole.schemes), 'scheme')}, "
        f"{counted(len(planning.listed), 'listed plan')}.",
        f"{counted(len(planning.cases), 'network state')} in {counted(len(periods), 'period')}, "
        f"each at {counted(len(periods[0].hours), 'load level')}.",
    ]
