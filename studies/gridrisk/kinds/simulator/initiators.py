"""The events that start cascades, how often each happens, and what may be out at the time."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from gridrisk.inputs.contingencies import ListedContingency
from gridrisk.inputs.reliability import OutageData
from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.cascades.model import CascadeModel, Outage
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR, unavailability

_USUAL_REPAIR_H = 1.0


class Initiator(NamedTuple):
    name: str
    outage: Outage
    frequency: float
    repair_h: float
    odds: float = 0.0
    """Of being out when another event happens. It is 0 for a listed one."""
    place: str = ""


class Rates:
    """By element. The typical rate is a generator's, so a condenser with no data never fails."""

    def __init__(self, data: OutageData) -> None:
        is_unrated = data.unit_is_typical & (data.units.capacity_mw <= 0)
        self.is_rated = np.append(np.ones(len(data.branch_repair_h), np.bool_), ~is_unrated)
        given = np.append(data.branch_unavailability, data.units.forced_outage_rate)
        self.unavailability = given * self.is_rated
        self.repair_h = np.append(data.branch_repair_h, data.units.repair_h)
        up = 1 - self.unavailability
        self.odds: Floats = self.unavailability / np.where(up > 0, up, np.inf)
        self.frequency: Floats = self.odds * HOURS_PER_YEAR / self.repair_h
        momentary = np.flatnonzero(data.branch_momentary_per_year)
        self.frequency[momentary] = data.branch_momentary_per_year[momentary]
        self.repair_h[momentary] = 0

    def overlap_frequency(self, elements: list[int]) -> float:
        """Of independent outages: each fails in its turn, while the others are out."""
        odds = self.odds[elements]
        others = [np.delete(odds, at).prod() for at in range(len(elements))]
        return float(self.frequency[elements] @ others)


def enumerated(model: CascadeModel, data: OutageData, singles: Ints) -> Iterator[Initiator]:
    """Each of `singles`, and each common mode that takes out one of them."""
    rates, chosen = Rates(data), set(singles.tolist())
    for at in singles[rates.is_rated[singles]].tolist():
        figures = (rates.frequency[at], rates.repair_h[at], rates.odds[at])
        yield Initiator(model.labels[at], Outage((at,)), *figures)
    for mode in (*data.common_mode, *data.momentary_common_mode):
        if chosen.intersection(mode.branches):
            odds = mode.outages_per_year * mode.repair_h / HOURS_PER_YEAR
            figures = (mode.outages_per_year, mode.repair_h, odds)
            yield Initiator(mode.name, Outage(mode.branches), *figures, "reliability.common_mode")


def from_list(
    model: CascadeModel, data: OutageData, contingencies: Sequence[ListedContingency]
) -> Iterator[Initiator]:
    """With no rate of its own, an outage starts as often as it ends: by its first repair."""
    rates = Rates(data)
    for each in contingencies:
        failed = sorted(each.failed(model.network))
        times_h = rates.repair_h[failed]
        repairs_per_h = float((1 / times_h[times_h > 0]).sum())
        if each.outages_per_year is not None:
            frequency = each.outages_per_year
        elif each.probability is not None and times_h.all():
            frequency = each.probability * repairs_per_h * HOURS_PER_YEAR
        else:
            frequency = rates.overlap_frequency(failed)
        outage = Outage(tuple(sorted(each.elements)), tuple(each.windings))
        repair_h = 1 / repairs_per_h if repairs_per_h else _USUAL_REPAIR_H
        repair_h *= bool(times_h.all())
        yield Initiator(each.name, outage, frequency * bool(failed), repair_h, place=each.place)


def untested_probability(data: OutageData, prior_odds: Floats) -> float:
    """That something is out which no prior outage stands for, or that several things are."""
    modes = [unavailability(mode.outages_per_year, mode.repair_h) for mode in data.common_mode]
    all_in = np.prod(1 - np.append(Rates(data).unavailability, modes))
    return float(max(1 - all_in * (1 + prior_odds.sum()), 0))
