"""Removing overloads from flow distributions, likeliest first, by the pair that most causes them.

The overloads are taken in rungs of falling probability. At each, every flow is brought down from
the level that it passes with that probability. A slice taken off one flow also relieves the others,
but only as far as they overload in the same unit states, which their correlation tells.
"""

from typing import NamedTuple

import numpy as np

from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.compiled import inner_kernel, kernel
from gridrisk_tasks.convolution.overloads import (
    Overloads,
    level_passed_with,
    mean_passing,
    normal_score,
    overlap,
    passing,
    tail_score,
)
from gridrisk_tasks.convolution.pairs import (
    TIE,
    USED_UP_MW,
    USELESS_FACTOR,
    Progress,
    choose_pair,
    shared_pair,
)

BELOW_FLOOR = 1 / 8
"""The last rung is at no more than this share of the floor."""
_SHARED_STEPS, _LEAST_SHARED_MW = 4, 0.5
"""A pair that serves several flows sheds a part at a time, since what they need then changes."""


class Remedies(NamedTuple):
    capacity_mw: Floats
    load_mw: Floats
    load_area: Ints
    min_factor: float
    """A pair's factor is taken to be at least this."""


class Slices(NamedTuple):
    """Each is shedding needed whenever `flow` passes `level_mw`, as it does with `probability`."""

    flow: Ints
    unit: Ints
    load: Ints
    factor: Floats
    level_mw: Floats
    probability: Floats
    shed_mw: Floats
    earlier_mw: Floats
    """Already shed in those states: in the whole system, in the load's area, and of the load."""


class _Slice(NamedTuple):
    flow: int
    unit: int
    load: int
    factor: float
    level_mw: float
    probability: float
    shed_mw: float
    earlier_mw: tuple[float, float, float]


def rungs(floor: float) -> Floats:
    """They fall by halves, and by quarters where little is at stake."""
    halves = 0.25 * 0.5 ** np.arange(12)
    ladder = np.concatenate(
        [[0.999, 0.9, 0.7, 0.5, 0.35], halves, halves[-1] * 0.25 ** np.arange(1, 30)]
    )
    return ladder[: np.count_nonzero(ladder > floor * BELOW_FLOOR) + 1]


@kernel
def shed_overloads(
    overloads: Overloads, remedies: Remedies, ladder: Floats
) -> tuple[Slices, Floats]:
    """The slices, and by flow the probability of an overload that no pair can remove."""
    count = len(overloads.rating_mw)
    progress = _begin(overloads, remedies)
    target_mw, point = np.empty(count), np.zeros(count, dtype=np.int64)
    slices = []
    for probability in ladder:
        for flow in range(count):
            target_mw[flow] = level_passed_with(overloads, flow, probability, point)
            progress.severity[flow] = tail_score(
                passing(overloads, flow, progress.covered_mw[flow])
            )
        while True:
            neediest = _neediest(progress, target_mw)
            if neediest < 0:
                break
            piece = _take_slice(overloads, remedies, progress, neediest, target_mw[neediest])
            slices.append(piece)
            _apply(overloads, remedies, progress, piece)
    unrelieved = np.zeros(count)
    for flow in range(count):
        if progress.factor[flow] < USELESS_FACTOR:
            unrelieved[flow] = passing(overloads, flow, progress.covered_mw[flow])
    return _as_columns(slices), unrelieved


@kernel
def _as_columns(pieces: list[_Slice]) -> Slices:
    whole, real = np.empty((3, len(pieces)), dtype=np.int64), np.empty((4, len(pieces)))
    earlier_mw = np.empty((len(pieces), 3))
    for row, piece in enumerate(pieces):
        whole[0, row], whole[1, row], whole[2, row] = piece.flow, piece.unit, piece.load
        real[0, row], real[1, row] = piece.factor, piece.level_mw
        real[2, row], real[3, row] = piece.probability, piece.shed_mw
        earlier_mw[row, 0], earlier_mw[row, 1], earlier_mw[row, 2] = piece.earlier_mw
    return Slices(whole[0], whole[1], whole[2], real[0], real[1], real[2], real[3], earlier_mw)


@kernel
def _begin(overloads: Overloads, remedies: Remedies) -> Progress:
    count = len(overloads.rating_mw)
    progress = Progress(
        overloads.rating_mw.copy(),
        np.zeros(count),
        np.empty(overloads.unit_factors.shape),
        np.empty(overloads.load_factors.shape),
        np.zeros((count, remedies.load_area.max() + 1)),
        np.zeros(count, dtype=np.int64),
        np.zeros(count, dtype=np.int64),
        np.zeros(count),
        np.zeros(len(remedies.capacity_mw)),
        np.zeros(len(remedies.load_mw)),
    )
    for flow in range(count):
        for unit in range(len(remedies.capacity_mw)):
            progress.unit_left_mw[flow, unit] = remedies.capacity_mw[unit]
        for load in range(len(remedies.load_mw)):
            progress.load_left_mw[flow, load] = remedies.load_mw[load]
        choose_pair(overloads, progress, flow, remedies.min_factor)
    return progress


@inner_kernel
def _neediest(progress: Progress, target_mw: Floats) -> int:
    """The flow that needs the most shed, since that may relieve the others for nothing."""
    chosen, most_mw = -1, USED_UP_MW
    for flow in range(len(target_mw)):
        factor = progress.factor[flow]
        excess_mw = target_mw[flow] - progress.covered_mw[flow]
        if factor >= USELESS_FACTOR and excess_mw > most_mw * factor * (1 + TIE):
            chosen, most_mw = flow, excess_mw / factor
    return chosen


@inner_kernel
def _take_slice(
    overloads: Overloads, remedies: Remedies, progress: Progress, flow: int, target_mw: float
) -> _Slice:
    unit, load, factor, is_shared = shared_pair(overloads, progress, flow)
    from_mw = progress.covered_mw[flow]
    left_mw = min(progress.unit_left_mw[flow, unit], progress.load_left_mw[flow, load])
    shed_mw = min((target_mw - from_mw) / factor, left_mw)
    if is_shared:
        shed_mw = min(
            shed_mw, max((target_mw - from_mw) / factor / _SHARED_STEPS, _LEAST_SHARED_MW)
        )
    to_mw = from_mw + shed_mw * factor
    probability, level_mw = mean_passing(overloads, flow, from_mw, to_mw)
    shed_by_area = progress.area_shed_mw[flow]
    of_load_mw = remedies.load_mw[load] - progress.load_left_mw[flow, load]
    earlier_mw = (shed_by_area.sum(), shed_by_area[remedies.load_area[load]], of_load_mw)
    return _Slice(flow, unit, load, factor, level_mw, probability, shed_mw, earlier_mw)


@inner_kernel
def _apply(overloads: Overloads, remedies: Remedies, progress: Progress, piece: _Slice) -> None:
    unit, load, score = piece.unit, piece.load, normal_score(piece.probability)
    for flow in range(len(progress.covered_mw)):
        if flow == piece.flow:
            shed_mw, factor = piece.shed_mw, piece.factor
        else:
            correlation = overloads.correlation[piece.flow, flow]
            shed_mw = piece.shed_mw * overlap(correlation, score, progress.severity[flow])
            if shed_mw == 0:
                continue
            factor = max(overloads.unit_factors[flow, unit] - overloads.load_factors[flow, load], 0)
        progress.covered_mw[flow] += shed_mw * factor
        progress.area_shed_mw[flow, remedies.load_area[load]] += shed_mw
        progress.unit_left_mw[flow, unit] -= shed_mw
        progress.load_left_mw[flow, load] -= shed_mw
        unit_left_mw = progress.unit_left_mw[flow, progress.unit[flow]]
        if min(unit_left_mw, progress.load_left_mw[flow, progress.load[flow]]) <= USED_UP_MW:
            choose_pair(overloads, progress, flow, remedies.min_factor)
