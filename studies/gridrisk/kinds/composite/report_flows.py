"""The whole distribution of a branch's flow. The study itself finds only the tail past a rating."""

from typing import Any

import numpy as np
import xarray as xr

from gridrisk.kinds.composite.load_flow_stages import UNIT_OUTAGES
from gridrisk.kinds.composite.profile_stage import BRANCH_PROFILES
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.composite.factors import scaled

_STEPS, _POINTS = 20_000, 600


def flow_exceedance(result: xr.Dataset, raw: Any, branch: str) -> tuple[Floats, Floats]:
    """Flows in MW, and the probability of a greater one either way, with all branches in."""
    factors, profiles = raw[f"{UNIT_OUTAGES}/factors"], raw[BRANCH_PROFILES]
    is_watched = result.is_monitored.values
    if factors.shape[1] > is_watched.sum():
        is_watched = is_watched | result.can_open.values
    row = result.branch.values[is_watched].tolist().index(branch)
    own = scaled(factors[:, row][None], profiles["scales"][row][None])[0]
    lost_mw = np.column_stack([result.unit_capacity_mw, result.unit_derated_mw])
    chances = np.column_stack([result.unit_forced_outage_rate, result.unit_derated_rate])
    change_mw, probability = _convolve(-own[:, None] * lost_mw, chances)
    size_mw = np.abs(profiles["full_output_mw"][row] + change_mw)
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
