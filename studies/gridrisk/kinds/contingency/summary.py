"""A contingency result on one screen."""

import numpy as np
import pandas as pd
import xarray as xr

from gridrisk.errors import counted
from gridrisk.kinds.contingency.inputs import INTACT, describe_flow
from gridrisk.kinds.contingency.schemes import scheme_summary
from gridrisk.report.summary import Summary, SummaryTable, figure

_MOST_ROWS = 5


def summarise(result: xr.Dataset) -> Summary:
    cases, violations = (_rows(result, dim) for dim in ("contingency", "violation"))
    intact = violations[violations.violation_contingency == INTACT]
    worst = violations.drop_duplicates("violation_contingency").set_index("violation_contingency")
    blocks: Summary = [
        _scope(result),
        _intact_violations(intact),
        _counts(result),
        _ranked(cases, worst, "severity", "Most severe (per cent beyond limits, summed)"),
        _ranked(cases, worst, "risk", "Highest risk (severity times probability)"),
        _lost_load(cases),
        *scheme_summary(result),
    ]
    return [block for block in blocks if isinstance(block, str) or block.rows]


def _rows(result: xr.Dataset, dim: str) -> pd.DataFrame:
    return result[[name for name in result if result[name].dims == (dim,)]].to_dataframe()


def _scope(result: xr.Dataset) -> str:
    attrs, sizes, facts = result.attrs, result.sizes, []
    if (loading := result.base_loading.to_series().dropna()).size:
        facts.append(f"highest loading {loading.max():.0f} % on {loading.idxmax()}")
    if attrs["flow"] == "ac":
        voltage_pu = result.base_voltage_pu.values
        facts.append(f"voltages {voltage_pu.min():.3f} to {voltage_pu.max():.3f} pu")
        facts.append(f"loss {figure(float(result.base_loss_mw))} MW")
    facts.append(f"output {figure(float(result.base_output_mw.sum()))} MW")
    return (
        f"{counted(sizes['bus'], 'bus')}, {counted(sizes['branch'], 'branch')}, "
        f"{counted(sizes['unit'], 'unit')}. "
        f"{describe_flow(attrs['flow'], attrs['slack'], attrs['reactive_limits'])}\n"
        f"Intact: {', '.join(facts)}."
    )


def _intact_violations(rows: pd.DataFrame) -> SummaryTable:
    return SummaryTable(
        title=f"The intact network has {counted(len(rows), 'violation')} of normal limits",
        headers=("Violation", "Severity"),
        rows=[
            (_told(row), figure(row.violation_severity))
            for _, row in rows.head(_MOST_ROWS).iterrows()
        ],
    )


def _counts(result: xr.Dataset) -> str:
    if not (total := int(result.contingencies)):
        return "Only the intact network was solved."
    return (
        f"Of {counted(total, 'outage')}: {int(result.violating_contingencies):,} with violations, "
        f"{int(result.islanded_contingencies):,} islanded, "
        f"{int(result.diverged_contingencies):,} diverged. "
        f"Total risk {figure(float(result.total_risk))}.\n"
        "With probability "
        f"{figure(float(result.untested_probability))}, the set of elements out is none of these."
    )


def _ranked(cases: pd.DataFrame, worst: pd.DataFrame, key: str, title: str) -> SummaryTable:
    return SummaryTable(
        title=title,
        headers=("Out", "Severity", "Probability", "Risk", "Violations", "The worst"),
        rows=[
            (
                label,
                *(figure(row[name]) for name in ("severity", "probability", "risk")),
                f"{row.overloads + row.voltage_violations:,.0f}",
                _told(worst.loc[label]) if label in worst.index else "-",
            )
            for label, row in cases[cases[key] > 0].nlargest(_MOST_ROWS, key).iterrows()
        ],
        text_columns=(0, 5),
    )


def _lost_load(cases: pd.DataFrame) -> SummaryTable:
    losing = cases[cases.lost_load_mw > 0].nlargest(_MOST_ROWS, "lost_load_mw")
    return SummaryTable(
        title="Most load cut off from every source" + ", or shed" * ("shed_mw" in cases),
        headers=("Out", "MW", "Probability"),
        rows=[
            (label, figure(row.lost_load_mw), figure(row.probability))
            for label, row in losing.iterrows()
        ],
    )


def _told(violation: pd.Series) -> str:
    if np.isnan(violation.violation_loading):
        return f"bus {violation.violation_element} at {violation.violation_voltage_pu:.3f} pu"
    return f"{violation.violation_element} at {violation.violation_loading:.1f} %"
