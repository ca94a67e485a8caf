"""The whole distribution of a branch's flow. A study itself finds only the tail past a rating."""

import numpy as np

from gridrisk_tasks.arrays import Floats

_STEPS, _POINTS = 20_000, 600


def size_exceedance(
    full_output_mw: float, moves_mw: Floats, chances: Floats
) -> tuple[Floats, Floats]:
    """Flows in MW, and the probability of a greater one either way."""
    change_mw, probability = _convolve(moves_mw, chances)
    size_mw = np.abs(full_output_mw + change_mw)
    order = np.argsort(size_mw)
    # Summed from the top, so that a faint tail is not lost in rounding.
    beyond = np.append(np.cumsum(probability[order][::-1])[::-1], 0)
    flow_mw = np.linspace(0, size_mw.max(), _POINTS)
    return flow_mw, beyond[np.searchsorted(size_mw[order], flow_mw, side="right")]


def _convolve(moves_mw: Floats, chances: Floats) -> tuple[Floats, Floats]:
    """By unit and state. A move is shared between the two nearest steps, which keeps its mean."""
    step_mw = np.abs(moves_mw).max(axis=1).sum() / _STEPS or 1.0
    first, probability = 0, np.ones(1)
    for moves, own in zip(moves_mw / step_mw, chances, strict=True):
        below = np.floor(moves).astype(int)
        shifts = np.concatenate([[0], below, below + 1])
        weights = [max(1 - own.sum(), 0), *(own * (below + 1 - moves)), *(own * (moves - below))]
        after = np.zeros(len(probability) + np.ptp(shifts))
        for start, weight in zip(shifts - shifts.min(), weights, strict=True):
            after[start : start + len(probability)] += weight * probability
        first, probability = first + shifts.min(), after
    is_possible = probability > 0
    change_mw = step_mw * (first + np.flatnonzero(is_possible))
    return change_mw.astype(float), probability[is_possible]
