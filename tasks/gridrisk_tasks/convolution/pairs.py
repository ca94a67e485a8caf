"""Choosing the unit to cut and the load to shed, so as to relieve a flow."""

from typing import NamedTuple

import numpy as np

from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.compiled import inner_kernel
from gridrisk_tasks.convolution.overloads import (
    Overloads,
    normal_score,
    overlap,
    passing,
    tail_score,
)

USELESS_FACTOR = 1e-6
TIE = 1e-9
USED_UP_MW = 1e-6
_RAREST_SHARED = 1e-3
"""Below this probability a flow's own best pair is taken, as too little is at stake."""
_LEAST_OVERLAP, _LEAST_COUPLING = 0.1, 0.0005
"""Another flow counts if it overloads this often with the flow, whose pair moves it this much."""
_LEAST_OWN_RELIEF = 0.6
"""A pair that serves several flows must still do this share of what the flow's best pair does."""


class Progress(NamedTuple):
    """By flow, as expected in the states that overload it."""

    covered_mw: Floats
    """The flow up to which shedding has been found."""
    severity: Floats
    """The mean normal score of the states that pass `covered_mw`."""
    unit_left_mw: Floats
    load_left_mw: Floats
    area_shed_mw: Floats
    unit: Ints
    load: Ints
    factor: Floats
    """Of the best pair left."""
    unit_worth: Floats
    load_worth: Floats
    """Room to work in."""


@inner_kernel
def choose_pair(overloads: Overloads, progress: Progress, flow: int, min_factor: float) -> None:
    """The top of the load-shedding table, among what is left."""
    units, loads = overloads.unit_factors[flow], overloads.load_factors[flow]
    unit = _best(units, 1.0, progress.unit_left_mw[flow])
    load = _best(loads, -1.0, progress.load_left_mw[flow])
    progress.unit[flow], progress.load[flow] = max(unit, 0), max(load, 0)
    progress.factor[flow] = (
        max(units[unit] - loads[load], min_factor) if min(unit, load) >= 0 else 0
    )


@inner_kernel
def shared_pair(
    overloads: Overloads, progress: Progress, flow: int
) -> tuple[int, int, float, bool]:
    """The pair that saves most shedding over all the flows that overload together with this one.

    A MW of relief on another flow is worth what that flow's own best pair would shed for it, times
    the chance that it is overloaded too. Loading it further costs as much. The last item
    returned tells whether there are such flows.
    """
    own = (progress.unit[flow], progress.load[flow], progress.factor[flow])
    probability = passing(overloads, flow, progress.covered_mw[flow])
    if probability < _RAREST_SHARED:
        return own[0], own[1], own[2], False
    score, is_shared = tail_score(probability), False
    progress.unit_worth[:], progress.load_worth[:] = 0, 0
    for other in range(len(progress.factor)):
        moved = overloads.unit_factors[other, own[0]] - overloads.load_factors[other, own[1]]
        if other == flow or abs(moved) <= _LEAST_COUPLING * progress.factor[other]:
            continue
        other_score = normal_score(passing(overloads, other, progress.covered_mw[other]))
        both = overlap(overloads.correlation[flow, other], other_score, score)
        if both >= _LEAST_OVERLAP and progress.factor[other] >= USELESS_FACTOR:
            _add_worth(overloads, progress, other, both / max(progress.factor[other], 0.01))
            is_shared = True
    if not is_shared:
        return own[0], own[1], own[2], False
    # The flow's own weight grows until the pair does enough for it.
    for more in (1.0, 0.5, 0.5, 1.0, 2.0):
        _add_worth(overloads, progress, flow, more / own[2])
        unit = _best(progress.unit_worth, 1.0, progress.unit_left_mw[flow])
        load = _best(progress.load_worth, -1.0, progress.load_left_mw[flow])
        factor = overloads.unit_factors[flow, unit] - overloads.load_factors[flow, load]
        if factor >= _LEAST_OWN_RELIEF * own[2]:
            return unit, load, factor, True
    return own[0], own[1], own[2], True


@inner_kernel
def _add_worth(overloads: Overloads, progress: Progress, flow: int, weight: float) -> None:
    for worth, factors in (
        (progress.unit_worth, overloads.unit_factors[flow]),
        (progress.load_worth, overloads.load_factors[flow]),
    ):
        for column in range(len(worth)):
            worth[column] += weight * factors[column]


@inner_kernel
def _best(values: Floats, sign: float, left_mw: Floats) -> int:
    """Among those with any left, or -1. The first of equals wins."""
    chosen, to_beat = -1, -np.inf
    for column in range(len(values)):
        if sign * values[column] > to_beat and left_mw[column] > USED_UP_MW:
            chosen, to_beat = column, sign * values[column] + TIE
    return chosen
