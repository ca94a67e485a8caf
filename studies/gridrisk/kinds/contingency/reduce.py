"""From the stages to the result."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from gridrisk.errors import counted, listed
from gridrisk.kinds.contingency.base_stage import gathered_assessor, gathered_base
from gridrisk.kinds.contingency.inputs import INTACT, ContingencyInputs
from gridrisk.kinds.contingency.outage_stage import OUTAGES, gathered_watch
from gridrisk.kinds.contingency.pair_stages import DOUBLE_OUTAGES
from gridrisk.kinds.contingency.reduce_cases import (
    Cases,
    by_contingency,
    by_violation,
    gather_cases,
    kept_flows,
)
from gridrisk.kinds.contingency.schemes import scheme_cautions, scheme_values
from gridrisk.kinds.contingency.variables import KEPT_FLOWS, OF_EVERY_STUDY, OF_SCHEMES
from gridrisk.kinds.variables import build_dataset
from gridrisk_cluster.plan import Gathered
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.contingency.assess import Assessor
from gridrisk_tasks.contingency.base_case import loss_mw
from gridrisk_tasks.contingency.coverage import untested_probability
from gridrisk_tasks.contingency.limits import Monitor
from gridrisk_tasks.contingency.pairs import COUNTS, TOTALS, pairs_numbered
from gridrisk_tasks.status import Status

_HEADLINE = (
    "violating_contingencies",
    "diverged_contingencies",
    "highest_loading",
    "total_risk",
    "expected_lost_load_mw",
)
_NOTABLE_MW, _MOST_NAMED = 0.01, 5


def reduce(inputs: ContingencyInputs, raw: Gathered) -> xr.Dataset:
    network, options, base = inputs.network, inputs.options, gathered_base(raw)
    assessor, cases = gathered_assessor(inputs, raw), gather_cases(inputs, raw)
    normal = Monitor(inputs.normal)
    reading = normal.readings(assessor.intact)[0]
    _, found = normal.check(assessor.intact, np.array([-1]), np.zeros(1), normal.watch(reading))
    values = {
        "branch": network.branch_labels,
        "bus": network.buses.number,
        "unit": network.unit_labels,
        "normal_rating_mva": _if_finite(inputs.normal.rating_mva),
        "emergency_rating_mva": _if_finite(inputs.emergency.rating_mva),
        "base_flow_mw": assessor.intact.flow_mw[0],
        "base_loading": reading[: len(network.branches)],
        "base_voltage_pu": assessor.intact.voltage_pu[0],
        "base_output_mw": base.output_mw,
        "base_loss_mw": loss_mw(network, base) if inputs.rules.is_ac else 0.0,
        "base_severity": found.severity.sum(),
        **_totals(inputs, raw, cases),
        **_extremes(inputs, raw, cases, assessor),
        **by_contingency(inputs, cases),
        **by_violation(inputs, raw, cases, found),
        **(kept_flows(inputs, raw, cases) if options.keep_flows else {}),
    }
    described, notices = OF_EVERY_STUDY | (KEPT_FLOWS if options.keep_flows else {}), []
    if inputs.schemes:
        values |= scheme_values(inputs, raw, len(cases.label), assessor)
        described, notices = described | OF_SCHEMES, list(scheme_cautions(inputs, assessor))
    result = build_dataset(described, values)
    return result.assign_attrs(
        headline=[{"variable": name, "at": {}} for name in _HEADLINE],
        flow=options.flow,
        slack=options.slack,
        reactive_limits=options.reactive_limits,
        outage_depth=options.depth,
        notices=[*_cautions(inputs, result), *notices],
    )


def _totals(inputs: ContingencyInputs, raw: Gathered, cases: Cases) -> dict[str, Any]:
    """The listed pairs are left out here, since the totals of all pairs hold them."""
    own, probability = cases.outcomes[: len(inputs.outages)], inputs.probability
    is_diverged, severity = own.status == Status.DIVERGED, own.total_severity.fillna(0)
    totals = np.array(
        [
            len(own),
            (own.status == Status.ISLANDED).sum(),
            is_diverged.sum(),
            (severity > 0).sum(),
            *(probability @ each.to_numpy() for each in (severity, own.lost_load_mw, is_diverged)),
        ]
    )
    if inputs.pairs:
        totals += raw[DOUBLE_OUTAGES]["totals"]
    return {
        **{n: int(x) if n in COUNTS else x for n, x in zip(TOTALS, totals, strict=True)},
        "untested_probability": untested_probability(
            inputs.unavailability,
            inputs.singles,
            inputs.options.depth,
            [each.failed(inputs.network) for each in inputs.listed],
        ),
    }


def _extremes(
    inputs: ContingencyInputs, raw: Gathered, cases: Cases, assessor: Assessor
) -> dict[str, Any]:
    alone, paired = (gathered_watch(assessor, raw, stage) for stage in (OUTAGES, DOUBLE_OUTAGES))
    worst = np.where(
        alone.worst_case < 0, assessor.monitor.readings(assessor.intact)[0], alone.worst
    )
    cause = np.append(cases.label, INTACT)[alone.worst_case]
    by_pair = paired.worst_case >= 0
    worst[by_pair] = paired.worst[by_pair]
    cause[by_pair] = inputs.labels(pairs_numbered(paired.worst_case[by_pair]))
    cause[np.isnan(worst)] = ""
    risk = np.where(np.isnan(worst), np.nan, alone.risk + paired.risk)
    (loading, low, high), causes, risks = (
        np.split(each, assessor.monitor.first[1:-1]) for each in (worst, cause, risk)
    )
    return {
        "highest_loading": np.fmax.reduce(loading),
        "worst_loading": loading,
        "worst_loading_contingency": causes[0],
        "branch_risk": risks[0],
        "lowest_voltage_pu": -low,
        "lowest_voltage_contingency": causes[1],
        "highest_voltage_pu": high,
        "highest_voltage_contingency": causes[2],
        "bus_risk": risks[1] + risks[2],
    }


def _if_finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)


def _cautions(inputs: ContingencyInputs, result: xr.Dataset) -> Iterator[str]:
    label, options = result.contingency.values, inputs.options
    if diverged := int(result.diverged_contingencies):
        named = label[result.status.values == "diverged"][:_MOST_NAMED]
        lead = "" if not len(named) else ", such as " if diverged > len(named) else ": "
        yield (
            f"No load flow was found for {counted(diverged, 'outage')}{lead}{', '.join(named)}. "
            "That may mean voltage collapse, which no severity or risk here includes."
        )
    if len(short := label[result.deficit_mw.values > _NOTABLE_MW]):
        yield (
            f"After {listed(short)}, an island needs more than its units' capacity. It is solved "
            "as if they could give it: see deficit_mw."
        )
    if (left_out := int(result.contingencies) - len(label)) > 0:
        yield (
            f"Of {counted(inputs.pairs, 'double outage')}, the {inputs.pairs - left_out:,} that "
            "rank first are listed. Totals, and the figures of branches and buses, cover them all."
        )
    violations = (result.overloads + result.voltage_violations).values
    if crowded := int((violations > options.listed_violations).sum()):
        yield (
            f"For {counted(crowded, 'outage')}, only the {options.listed_violations:,} most "
            "severe violations are listed. Raise listed_violations for the rest."
        )
