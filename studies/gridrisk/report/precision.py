"""Telling the precision that a sampled study reached."""

import numpy as np
import xarray as xr

from gridrisk.errors import counted
from gridrisk.report.summary import Summary


def precision_reached(result: xr.Dataset) -> Summary:
    if not (stages := result.attrs.get("precision")):
        return []
    missed = [stage for stage in stages if not stage["is_met"]]
    worst = max(
        missed or stages, key=lambda stage: np.inf if stage["reached"] is None else stage["reached"]
    )
    reached = (
        "no event was seen"
        if worst["reached"] is None
        else f"the standard error is {worst['reached']:.2%}"
    )
    verdict = "not met" if missed else "met"
    return [
        f"The precision of {worst['target']:.2%} was {verdict}: "
        f"after {counted(worst['cases'], 'case')}, {reached}."
    ]
