"""The rates of lasting forced outages, as the table that network studies read."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gridrisk.errors import counted, listed
from gridrisk.kinds.outage_log.catalogue import as_branch
from gridrisk.kinds.outage_log.exposure import HOUR_S, Exposure
from gridrisk.kinds.outage_log.inputs import LogInputs
from gridrisk.kinds.outage_log.outages import Outages
from gridrisk_tasks.arrays import Floats, Ints, Texts, sum_by
from gridrisk_tasks.history.credibility import blended_rates, peer_durations, peer_rates
from gridrisk_tasks.history.spells import without_overlaps


def branch_values(inputs: LogInputs, exposure: Exposure, notices: list[str]) -> dict[str, Any]:
    elements = inputs.elements
    own, again = _branch_outages(inputs)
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
    if again:
        notices.append(
            f"The table of branch rates leaves out {counted(again, 'lasting outage')} that began "
            "in the same minute as another of the same branch, such as one listed for each section."
        )
    rate, repair_h, weight = _estimates(inputs, count, hours, ended, exposure.element_years)
    # Sections of one branch are in series, so their rates and their hours add up.
    branch = pd.factorize(_branch_numbers(elements.branch)[is_listed])[0]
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


def _branch_numbers(labels: Texts) -> Ints:
    """By element. One with no buses is a branch to itself."""
    keys = [as_branch(label).key if label else at for at, label in enumerate(labels)]
    return pd.factorize(pd.Series(keys, dtype=object))[0]


def _branch_outages(inputs: LogInputs) -> tuple[Outages, int]:
    """The lasting ones, with each minute and hour of a branch once; and how many were left out."""
    outages = inputs.outages
    own = outages.take(outages.of_class("lasting") & outages.is_counted)
    own = own.take(np.argsort(-np.nan_to_num(own.duration_s), kind="stable"))
    branch = _branch_numbers(inputs.elements.branch)[own.element]
    minutes = pd.DataFrame({"branch": branch, "minute": own.start // 60})[own.is_timed]
    is_again = np.zeros(len(own), dtype=bool)
    is_again[own.is_timed] = minutes.duplicated()
    own, branch = own.take(~is_again), branch[~is_again]
    known = own.is_timed & (own.duration_s > 0)
    start, length_s = own.start[known], own.duration_s.copy()
    end = start + length_s[known].astype(np.int64)
    length_s[known] -= without_overlaps(branch[known], start, end) - start
    return replace(own, duration_s=length_s), int(is_again.sum())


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
