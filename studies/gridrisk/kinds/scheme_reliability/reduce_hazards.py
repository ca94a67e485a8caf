"""Placing hazards on a risk matrix (PSERC 2010, equation 3.1)."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from gridrisk.inputs.dependability.hazards import Matrix
from gridrisk.inputs.dependability.risk_options import HazardOptions
from gridrisk_tasks.dependability.integrity import NUDGE


def place_hazards(
    matrix: Matrix,
    hazards: Mapping[str, HazardOptions],
    probability_of: Callable[[Any], float],
    frequency_of: Callable[[Any], float],
) -> dict[str, Any]:
    own = list(hazards.values())
    per_year = np.array(
        [frequency_of(each.per_year) * probability_of(each.failure_probability) for each in own]
    )
    rows = np.searchsorted(matrix.bounds_per_year, per_year * NUDGE, side="right")
    columns = [matrix.consequences.index(each.consequence) for each in own]
    return {
        "hazard": list(hazards),
        "hazard_frequency": per_year,
        "hazard_likelihood": [matrix.likelihoods[row] for row in rows],
        "hazard_consequence": [each.consequence for each in own],
        "hazard_level": [matrix.levels[r][c] for r, c in zip(rows, columns, strict=True)],
        "hazard_cost": per_year * [np.nan if each.cost is None else each.cost for each in own],
        "likelihood": matrix.likelihoods,
        "consequence": matrix.consequences,
        "likelihood_min_frequency": [0.0, *matrix.bounds_per_year],
        "matrix_level": matrix.levels,
    }
