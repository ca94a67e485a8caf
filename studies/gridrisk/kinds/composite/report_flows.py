"""The distribution of a branch's flow, from the factors in a result's store."""

from typing import Any

import numpy as np
import xarray as xr

from gridrisk.kinds.composite.load_flow_stages import UNIT_OUTAGES
from gridrisk.kinds.composite.profile_stage import BRANCH_PROFILES
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.composite.factors import scaled
from gridrisk_tasks.convolution.whole_flow import size_exceedance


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
    return size_exceedance(profiles["full_output_mw"][row], -own[:, None] * lost_mw, chances)
