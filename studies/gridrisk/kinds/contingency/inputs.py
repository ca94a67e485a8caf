"""Everything that a contingency study's stages need."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import comb

import numpy as np

from gridrisk.errors import counted
from gridrisk.inputs.contingencies import ListedContingency
from gridrisk.inputs.plausibility import network_warnings
from gridrisk.kinds.contingency.options import ContingencyOptions
from gridrisk_tasks.arrays import Floats, Ints, Texts
from gridrisk_tasks.contingency.base_case import Rules
from gridrisk_tasks.contingency.limits import Limits
from gridrisk_tasks.contingency.outages import Outages
from gridrisk_tasks.network.model import Network
from gridrisk_tasks.schemes.definition import Scheme

INTACT = "intact"


@dataclass(frozen=True, eq=False, kw_only=True)
class ContingencyInputs:
    """Elements are numbered: the network's branches, then its units.

    A three-winding transformer has the number of its first winding.
    """

    options: ContingencyOptions
    network: Network
    normal: Limits
    emergency: Limits
    unavailability: Floats
    """By element."""
    singles: Ints
    """The elements that go out alone, and at a depth of 2 in pairs."""
    listed: tuple[ListedContingency, ...]
    schemes: tuple[Scheme, ...] = ()

    @property
    def rules(self) -> Rules:
        return Rules(
            is_ac=self.options.flow == "ac",
            shares_slack=self.options.slack == "distributed",
            limits_reactive=self.options.reactive_limits,
            tolerance_mva=self.options.tolerance_mva,
        )

    @cached_property
    def outages(self) -> Outages:
        """The single outages, then the listed ones."""
        listed = Outages.of(each.failed(self.network) for each in self.listed)
        return Outages.joined([Outages.across(self.singles), listed])

    @cached_property
    def opened(self) -> Outages:
        """What each of `outages` opens."""
        listed = Outages.of(each.opened(self.network) for each in self.listed)
        return Outages.joined([Outages.across(self.singles).with_windings(self.network), listed])

    @cached_property
    def probability(self) -> Floats:
        """Of `outages`."""
        probability = self.outages.product(self.unavailability)
        for case, each in enumerate(self.listed, len(self.singles)):
            if each.probability is not None:
                probability[case] = each.probability
            elif not (each.elements or each.windings):
                probability[case] = 0
        return probability

    @property
    def solves_each_pair(self) -> bool:
        """Or else, in DC with no schemes, a pair's flows follow from those of its two outages."""
        return self.rules.is_ac or bool(self.schemes)

    @property
    def pairs(self) -> int:
        return comb(len(self.singles), 2) if self.options.depth == 2 else 0

    @property
    def listed_pairs(self) -> int:
        """The most that the result lists."""
        return min(self.pairs, self.options.listed_pairs)

    @cached_property
    def element_labels(self) -> Texts:
        return np.append(self.network.outage_labels, self.network.unit_labels)

    def labels(self, outages: Outages) -> Texts:
        """Such as `3-24:1 + 23:2`."""
        labels, start = self.element_labels[outages.element].tolist(), outages.start.tolist()
        return np.array([" + ".join(labels[a:b]) for a, b in pairwise(start)], dtype=object)


def warn(inputs: ContingencyInputs) -> list[str]:
    rating_mw = inputs.normal.rating_mva
    return list(network_warnings(inputs.network, rating_mw))


def describe(inputs: ContingencyInputs) -> list[str]:
    network, options = inputs.network, inputs.options
    branches = int((inputs.singles < len(network.branches)).sum())
    counts = {
        "branch outage": branches,
        "unit outage": len(inputs.singles) - branches,
        "listed outage": len(inputs.listed),
        "double outage": inputs.pairs,
    }
    work = ", ".join(counted(count, noun) for noun, count in counts.items() if count)
    monitored = int(np.isfinite(inputs.emergency.rating_mva).sum())
    return [
        f"{counted(len(network.buses), 'bus')}, {counted(len(network.branches), 'branch')}, "
        f"{counted(len(network.units), 'unit')}.",
        describe_flow(options.flow, options.slack, options.reactive_limits),
        f"{work or 'The intact network alone'}, with {counted(monitored, 'rating')} monitored.",
        *([f"{counted(len(inputs.schemes), 'scheme')}."] if inputs.schemes else []),
    ]


def describe_flow(flow: str, slack: str, reactive_limits: bool) -> str:
    limits = "" if flow == "dc" else f", {'with' if reactive_limits else 'no'} reactive limits"
    return f"{flow.upper()} flow, {slack} slack{limits}."
