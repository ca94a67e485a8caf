"""The rates of lasting forced outages, as the table that network studies read."""

from typing import Any

import numpy as np
import pandas as pd

from gridrisk.errors import counted, listed
from gridrisk.kinds.outage_log.catalogue import as_branch
from gridrisk.kinds.outage_log.exposure import HOUR_S, Exposure
from gridrisk.kinds.outage_log.inputs import LogInputs
from gridrisk_tasks.arrays import Floats, sum_by
from gridrisk_tasks.history.credibility import blended_rates, peer_durations, peer_rates


def branch_values(inputs: LogInputs, exposure: Exposure, notices: list[str]) -> dict[str, Any]:
    elements, outages = inputs.elements, inputs.outages
    own = outages.take(outages.of_class("lasting") & outages.is_counted)
    count, hours, ended = (
        sum_by(own.element, each, len(elements))
        for each in (
            np.ones(len(own)),
            np.nan_to_num(own.duration_s) / HOUR_S,
            own.has_ended.astype(float),
        )
    )
    is_current = elements.last_day >= inputs.period.last_day
    is_listed = (elements.branch != "") & is_current
    if not (ended.any() and hours.any() and exposure.element_years.any()):
        notices.append(
            "There is no table of branch rates, since no lasting forced outage has a duration."
        )
        return {}
    if not is_listed.any():
        notices.append(
            "There is no table of branch rates, since no element's buses are known. Give a table "
            "of elements with element, from_bus, to_bus and circuit."
        )
        return {}
    if len(missing := elements.label[is_current & ~is_listed]):
        notices.append(
            f"The table of branch rates lacks {counted(len(missing), 'element')} with no "
            f"buses: {listed(missing, 3)}."
        )
    rate, repair_h, weight = _estimates(inputs, count, hours, ended, exposure.element_years)
    # Sections of one branch are in series, so their rates and their hours add up.
    keys = pd.Series([as_branch(label).key for label in elements.branch[is_listed]])
    branch = pd.factorize(keys)[0]
    labels = elements.branch[is_listed][np.unique(branch, return_index=True)[1]]

    def total(values: Floats) -> Floats:
        return sum_by(branch, values[is_listed], len(labels))

    share = np.where(total(rate)[branch] > 0, rate[is_listed], 1)
    share /= sum_by(branch, share, 0)[branch]
    buses = np.array([(*as_branch(label).buses, np.nan)[:3] for label in labels])
    if (idle := int((total(count) == 0).sum())) and inputs.options.branch_rates == "own":
        notices.append(
            f"In the table of branch rates, {counted(idle, 'branch')} with no lasting outage "
            'will never fail. branch_rates = "blended" gives them a rate from their peers.'
        )
    return {
        "branch": labels,
        "branch_from_bus": buses[:, 0].astype(np.int64),
        "branch_to_bus": buses[:, 1].astype(np.int64),
        "branch_third_bus": buses[:, 2],
        "branch_circuit": np.array([as_branch(label).circuit for label in labels], dtype=object),
        "branch_outages": total(count).astype(np.int64),
        "branch_outages_per_year": total(rate),
        "branch_repair_h": sum_by(branch, share * repair_h[is_listed], 0),
        "branch_own_weight": sum_by(branch, share * weight[is_listed], 0),
    }


def _estimates(
    inputs: LogInputs, count: Floats, hours: Floats, ended: Floats, years: Floats
) -> tuple[Floats, Floats, Floats]:
    """By element: the rate, the repair time, and the weight of its own record in the rate."""
    elements, method = inputs.elements, inputs.options.branch_rates
    sorts = zip(elements.voltage_kv, map(str.casefold, elements.element_type), strict=True)
    peers = pd.factorize(pd.Series(list(sorts)))[0]
    expected = peer_rates(count, years, peers, elements.length_km)
    expected_h = peer_durations(hours, ended, peers)
    if method == "peers":
        return expected, expected_h, np.zeros(len(count))
    if method == "own":
        rate = np.divide(count, years, out=expected, where=years > 0)
        return rate, np.divide(hours, ended, out=expected_h, where=ended > 0), np.sign(years)
    rate, weight = blended_rates(count, years, expected)
    # The peers' mean counts as one more outage.
    return rate, (hours + expected_h) / (ended + 1), weight
