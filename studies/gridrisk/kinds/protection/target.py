"""Whether a result meets its target, and how sure that is."""

from typing import Any

import numpy as np

from gridrisk.kinds.protection.options import Target
from gridrisk.kinds.protection.variables import OVERALL
from gridrisk.queries.figures import STDERR

_SURE_ERRORS, _ROUNDING = 2, 1e-12
CHOICE = {
    "among": "meets_target",
    "least": [f"{OVERALL}cost", f"{OVERALL}maintenance_frequency"],
    "verdict": "target_verdict",
    "unsure": "target_is_unsure",
}


def judge(target: Target, values: dict[str, Any], bounds: dict[str, np.ndarray]) -> dict[str, Any]:
    """Where no failure was seen, a 95 % bound takes the place of two errors.

    An index with nothing to measure, such as security with no opening, misses no target, but
    leaves it unsure.
    """
    margins, unmeasured, is_overall = {}, [], target.applies_to == "overall"
    for index, limit in target.limits().items():
        name = OVERALL + index if is_overall else index
        room = np.atleast_1d(values[name] - limit) * (-1 if index == "unavailability" else 1)
        errors = np.atleast_1d(values[name + STDERR])
        errors = np.fmax(errors, bounds[index][-1 if is_overall else slice(-1)] / _SURE_ERRORS)
        for period, (own, error) in enumerate(zip(room, errors, strict=True), start=1):
            where = index if is_overall else f"{index} in period {period}"
            if np.isnan(own):
                unmeasured.append(where)
            else:
                margins[where] = own / error if error > 0 else np.copysign(np.inf, own + _ROUNDING)
    where = min(margins, key=margins.__getitem__, default="")
    least = margins.get(where, np.inf)
    is_met, is_unsure = bool(least >= 0), bool(abs(least) < _SURE_ERRORS)
    verdict = "met" if is_met else "missed"
    if is_unsure:
        verdict += f" within the error of {where}"
    elif not is_met:
        verdict += f" by {where}"
    elif unmeasured:
        verdict, is_unsure = f"met, but no event bears on {unmeasured[0]}", True
    return {"meets_target": is_met, "target_is_unsure": is_unsure, "target_verdict": verdict}
