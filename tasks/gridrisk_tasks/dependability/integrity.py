"""Safety integrity levels, by the bands of IEC 61508."""

import numpy as np

from gridrisk_tasks.arrays import Floats

LEVELS = np.arange(1, 5)
ON_DEMAND = np.array([1e-1, 1e-2, 1e-3, 1e-4])
"""What the mean probability of failure on demand must stay under, for each level."""
PER_HOUR = np.array([1e-5, 1e-6, 1e-7, 1e-8])
NUDGE = 1 + 1e-12
"""A figure that is on a bound but for rounding belongs to the worse side."""


def integrity_level(figures: Floats, bounds: Floats) -> Floats:
    """0 where no level is met, and NaN where there is no figure."""
    level = (figures[..., None] * NUDGE < bounds).sum(axis=-1)
    return np.where(np.isnan(figures), np.nan, level)
