"""The rows of a result: one for each contingency that it lists, and one for each violation."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gridrisk.kinds.contingency.inputs import INTACT, ContingencyInputs
from gridrisk.kinds.contingency.outage_stage import OUTAGES, OUTCOMES
from gridrisk.kinds.contingency.pair_stages import LISTED_PAIRS, listed_pairs
from gridrisk_cluster.plan import Gathered
from gridrisk_tasks.arrays import Floats, Texts, joined
from gridrisk_tasks.contingency.limits import Breach, Violations
from gridrisk_tasks.contingency.outages import Outages
from gridrisk_tasks.status import Status, status_words


@dataclass(frozen=True, eq=False, kw_only=True)
class Cases:
    """The single outages, those of the user's list, and the pairs that have a row."""

    label: Texts
    elements: Texts
    probability: Floats
    outcomes: pd.DataFrame


def gather_cases(inputs: ContingencyInputs, raw: Gathered) -> Cases:
    pairs = listed_pairs(inputs, raw) if inputs.pairs else Outages.of([])
    elements = inputs.labels(Outages.joined([inputs.outages, pairs]))
    for case, each in enumerate(inputs.listed, len(inputs.singles)):
        if each.windings:
            whole = inputs.element_labels[sorted(each.elements)]
            elements[case] = " + ".join([*whole, *inputs.network.branch_labels[each.windings]])
    label = elements.copy()
    label[len(inputs.singles) : len(inputs.outages)] = [each.name for each in inputs.listed]
    none = pd.DataFrame({name: np.zeros(0, kind) for name, kind in OUTCOMES.columns.items()})
    tables = [raw[stage]["outcomes"] for stage in (OUTAGES, LISTED_PAIRS) if stage in raw]
    return Cases(
        label=label,
        elements=elements,
        probability=np.append(inputs.probability, pairs.product(inputs.unavailability)),
        outcomes=pd.concat([none, *tables], ignore_index=True),
    )


def by_contingency(inputs: ContingencyInputs, cases: Cases) -> dict[str, Any]:
    column = {name: values.to_numpy() for name, values in cases.outcomes.items()}
    highest, at, counts = (
        [column[f"{name}_{breach}"] for breach in Breach]
        for name in ("highest", "highest_at", "violations")
    )
    # The last label, which -1 finds, is for a case that has no such branch or bus.
    branch, bus = np.append(inputs.network.branch_labels, ""), np.append(_bus_labels(inputs), "")
    unless_diverged = np.where(column["status"] == Status.DIVERGED, np.nan, 0)
    return {
        "contingency": cases.label,
        "elements_out": cases.elements,
        "status": status_words(column["status"]),
        "probability": cases.probability,
        "max_loading": highest[Breach.OVERLOAD],
        "max_loading_branch": branch[at[Breach.OVERLOAD]],
        "min_voltage_pu": -highest[Breach.LOW_VOLTAGE],
        "min_voltage_bus": bus[at[Breach.LOW_VOLTAGE]],
        "max_voltage_pu": highest[Breach.HIGH_VOLTAGE],
        "max_voltage_bus": bus[at[Breach.HIGH_VOLTAGE]],
        "overloads": counts[Breach.OVERLOAD] + unless_diverged,
        "voltage_violations": sum(counts[Breach.LOW_VOLTAGE :]) + unless_diverged,
        "severity": column["total_severity"],
        "risk": column["total_severity"] * cases.probability,
        **{
            name: column[name]
            for name in ("lost_load_mw", "pickup_mw", "deficit_mw", "used_newton")
        },
    }


def by_violation(
    inputs: ContingencyInputs, raw: Gathered, cases: Cases, intact: Violations
) -> dict[str, Any]:
    """From the most severe. `intact` has the case -1."""
    parts = [intact]
    for stage, first_case in ((OUTAGES, 0), (LISTED_PAIRS, len(inputs.outages))):
        if stage in raw:
            columns = {name: each.to_numpy() for name, each in raw[stage]["violations"].items()}
            parts.append(Violations(**columns | {"case": columns["case"] + first_case}))
    found = joined(parts)
    found = found.take(np.argsort(-found.severity, kind="stable"))
    branch, bus = inputs.network.branch_labels, _bus_labels(inputs)
    breach = np.repeat(list(Breach), [len(branch), len(bus), len(bus)])[found.gauge]
    words = np.array([each.name.lower().replace("_", " ") for each in Breach], dtype=object)
    return {
        "violation_contingency": np.append(cases.label, INTACT)[found.case],
        "violation_kind": words[breach],
        "violation_element": np.concatenate([branch, bus, bus])[found.gauge],
        "violation_loading": np.where(breach == Breach.OVERLOAD, found.reading, np.nan),
        "violation_voltage_pu": np.where(breach == Breach.OVERLOAD, np.nan, np.abs(found.reading)),
        "violation_severity": found.severity,
        "violation_risk": found.severity * np.append(cases.probability, np.nan)[found.case],
    }


def kept_flows(inputs: ContingencyInputs, raw: Gathered, cases: Cases) -> dict[str, Floats]:
    stages = [raw[stage] for stage in (OUTAGES, LISTED_PAIRS) if stage in raw]
    widths = {"flow_mw": len(inputs.network.branches), "voltage_pu": len(inputs.network.buses)}
    return {
        name: np.vstack([np.zeros((0, width)), *(each[name] for each in stages)])[
            : len(cases.label)
        ]
        for name, width in widths.items()
    }


def _bus_labels(inputs: ContingencyInputs) -> Texts:
    return inputs.network.buses.number.astype(str).astype(object)
