"""The capacity credit in a result."""

from typing import Any

import numpy as np

from gridrisk.kinds.adequacy.exact_stage import CREDIT
from gridrisk.kinds.adequacy.inputs import AdequacyInputs
from gridrisk_cluster.plan import Gathered
from gridrisk_tasks.adequacy.credit import CREDITS, Resource
from gridrisk_tasks.arrays import Floats

_NORMAL_95 = 1.959964


def exact_credits(inputs: AdequacyInputs, raw: Gathered, notices: list[str]) -> dict[str, Any]:
    if (resource := inputs.resource) is None:
        return {}
    values = dict(zip(CREDITS, raw[CREDIT]["credit_mw"], strict=True))
    notices += [_not_found(name, resource) for name, value in values.items() if np.isnan(value)]
    return values | {"credited_mw": resource.capacity_mw.sum()}


def sampled_credits(
    inputs: AdequacyInputs, variants: Floats, count: int, notices: list[str]
) -> dict[str, Any]:
    """`variants` holds each one's sum, then the sums of its products with each."""
    if (resource := inputs.resource) is None:
        return {}
    values: dict[str, Any] = {"credited_mw": resource.capacity_mw.sum()}
    found = resource.credits(variants[:, 0], variants[:, 1:], count)
    for name, credit in zip(CREDITS, found, strict=True):
        reach = _NORMAL_95 * credit.stderr
        values |= {
            name: credit,
            f"{name}_low": credit.value - reach,
            f"{name}_high": credit.value + reach,
        }
        notices += [_not_found(name, resource)] * bool(np.isnan(credit.value))
    return values


def _not_found(name: str, resource: Resource) -> str:
    return (
        f"No {name.upper()} was found: either no load was lost to compare by, or it is above "
        f"{resource.amounts_mw[-1]:,.0f} MW."
    )
