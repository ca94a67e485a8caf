"""Limits on flows and voltages, and how far cases go beyond them.

Each limit has a gauge: one for each branch, then one for each bus's low voltage, then one for its
high voltage. A gauge reads higher as things get worse, so low voltages read negative.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from gridrisk_tasks.arrays import Columns, Flags, Floats, Ints, joined, where_true
from gridrisk_tasks.compiled import kernel
from gridrisk_tasks.contingency.answers import OutageFlows

SEVERITY_PER_PU = 1000.0
"""A voltage 0.01 per unit beyond its limit is as severe as an overload of 10 %."""
NEGLIGIBLE = 1e-4
"""A severity that rounding and the load flow's tolerance can explain."""


class Breach(IntEnum):
    OVERLOAD = 0
    LOW_VOLTAGE = 1
    HIGH_VOLTAGE = 2


@dataclass(frozen=True, eq=False, kw_only=True)
class Limits:
    rating_mva: Floats
    """Infinite where a branch is unlimited or not monitored."""
    min_voltage_pu: Floats
    """NaN where a bus is not monitored, like the next."""
    max_voltage_pu: Floats


class Gauges(NamedTuple):
    scale: Floats
    """From a flow or a voltage to the reading. NaN where nothing is watched."""
    limit: Floats
    weight: Floats
    """The severity of each unit of reading beyond the limit."""
    trigger: Floats
    """A reading above this is a violation."""


class Watch(NamedTuple):
    """By gauge, over the cases so far."""

    worst: Floats
    worst_case: Ints
    """-1 while no case has exceeded the reading that the watch began with."""
    risk: Floats

    def add(self, other: "Watch") -> None:
        is_worse = (other.worst_case >= 0) & (other.worst > self.worst)
        self.worst[is_worse] = other.worst[is_worse]
        self.worst_case[is_worse] = other.worst_case[is_worse]
        self.risk[:] += other.risk


@dataclass(frozen=True, eq=False, kw_only=True)
class Scores(Columns):
    """By case and `Breach`."""

    highest: Floats
    """The highest reading, or NaN if there is none."""
    highest_at: Ints
    """Its branch or bus, or -1."""
    violations: Ints
    severity: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Violations(Columns):
    case: Ints
    gauge: Ints
    reading: Floats
    severity: Floats


class Monitor:
    def __init__(
        self, limits: Limits, intact: OutageFlows | None = None, min_worsening: float = 0
    ) -> None:
        """What `intact` violates counts again only if its severity grows by `min_worsening`."""
        branches, buses = len(limits.rating_mva), len(limits.min_voltage_pu)
        self.first = np.cumsum([0, branches, buses, buses])
        """The first gauge of each `Breach`."""
        per_mva = np.where(np.isfinite(limits.rating_mva), 100 / limits.rating_mva, np.nan)
        watched = np.where(np.isnan(limits.min_voltage_pu), np.nan, 1)
        limit = np.hstack([np.full(branches, 100), -limits.min_voltage_pu, limits.max_voltage_pu])
        weight = np.repeat([1, SEVERITY_PER_PU], [branches, 2 * buses])
        trigger = limit + NEGLIGIBLE / weight
        self.gauges = Gauges(np.hstack([per_mva, -watched, watched]), limit, weight, trigger)
        if intact is not None:
            reading = self.readings(intact)[0]
            worsened = reading + max(min_worsening, NEGLIGIBLE) / weight
            np.copyto(trigger, worsened, where=reading > trigger)

    def readings(self, flows: OutageFlows) -> Floats:
        return np.hstack(_measured(flows)) * self.gauges.scale

    def watch(self, beyond: Floats) -> Watch:
        """For readings that are clearly above these, so that rounding names no worst case."""
        floor = beyond + NEGLIGIBLE / self.gauges.weight
        return Watch(floor, np.full(len(floor), -1), np.zeros(len(floor)))

    def check(
        self, flows: OutageFlows, cases: Ints, probability: Floats, watch: Watch
    ) -> tuple[Scores, Violations]:
        """`watch` is brought up to date. It and the violations know the cases as `cases`."""
        shape = (len(Breach), len(flows))
        highest, highest_at = np.full(shape, np.nan), np.full(shape, -1)
        counts, severity, found = np.zeros(shape, dtype=np.int64), np.zeros(shape), []
        for breach, values in enumerate(_measured(flows)):
            own = slice(*self.first[breach : breach + 2])
            gauges = Gauges(*(each[own] for each in self.gauges))
            worst, worst_case = watch.worst[own], watch.worst_case[own]
            violates = np.zeros(values.shape, dtype=np.bool_)
            tops = highest[breach], highest_at[breach]
            _scan(values, gauges.scale, gauges.trigger, cases, worst, worst_case, *tops, violates)

            case, item = where_true(violates)
            reading = values[case, item] * gauges.scale[item]
            beyond = (reading - gauges.limit[item]) * gauges.weight[item]
            np.add.at(counts[breach], case, 1)
            np.add.at(severity[breach], case, beyond)
            np.add.at(watch.risk[own], item, probability[case] * beyond)
            found.append(
                Violations(
                    case=cases[case], gauge=own.start + item, reading=reading, severity=beyond
                )
            )
        scores = Scores(
            highest=highest.T, highest_at=highest_at.T, violations=counts.T, severity=severity.T
        )
        return scores, joined(found)


def _measured(flows: OutageFlows) -> tuple[Floats, Floats, Floats]:
    return flows.carried_mva, flows.voltage_pu, flows.voltage_pu


@kernel
def _scan(
    values: Floats,
    scale: Floats,
    trigger: Floats,
    cases: Ints,
    worst: Floats,
    worst_case: Ints,
    highest: Floats,
    highest_at: Ints,
    violates: Flags,
) -> None:
    """NaN is above nothing, so what is dead, diverged or not watched is passed over."""
    for case in range(len(values)):
        top = -np.inf
        for item in range(len(scale)):
            reading = values[case, item] * scale[item]
            if reading > top:
                top = highest[case] = reading
                highest_at[case] = item
            if reading > worst[item]:
                worst[item], worst_case[item] = reading, cases[case]
            if reading > trigger[item]:
                violates[case, item] = True
