"""What a contingency study tells of its schemes."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from gridrisk.errors import counted, listed
from gridrisk.kinds.contingency.inputs import ContingencyInputs
from gridrisk.kinds.contingency.outage_stage import OUTAGES
from gridrisk.kinds.contingency.pair_stages import LISTED_PAIRS
from gridrisk.report.content import Table, has, tabulate
from gridrisk.report.summary import SummaryTable, figure
from gridrisk_cluster.plan import Gathered
from gridrisk_tasks.contingency.assess import Assessor
from gridrisk_tasks.schemes.definition import Verb
from gridrisk_tasks.schemes.outage_solver import SchemedSolver

_MOST_ROWS = 5
_OPERATIONS = {
    "contingency": "Out",
    "schemes_acted": "Schemes",
    "tripped_mw": "Tripped",
    "run_back_mw": "Run back",
    "shed_mw": "Shed",
    "max_loading": "Max loading, after",
    "severity": "Severity, after",
    "status": "Status",
}


def scheme_values(
    inputs: ContingencyInputs, raw: Gathered, cases: int, assessor: Assessor
) -> dict[str, Any]:
    names = np.array([each.name for each in inputs.schemes], dtype=object)
    has_acted = np.zeros((cases, len(names)), dtype=np.bool_)
    totals = {name: np.zeros(cases) for name in ("tripped_mw", "run_back_mw", "shed_mw")}
    in_order: list[list[str]] = [[] for _ in range(cases)]
    for stage, first_case in ((OUTAGES, 0), (LISTED_PAIRS, len(inputs.outages))):
        if stage in raw:
            rows = raw[stage]["acts"].sort_values(["time_s", "scheme"])
            case, scheme = rows.case.to_numpy(np.int64) + first_case, rows.scheme.to_numpy(np.int64)
            has_acted[case, scheme] = True
            for name, total in totals.items():
                np.add.at(total, case, rows[name].to_numpy(float))
            for at, name in zip(case.tolist(), names[scheme], strict=True):
                in_order[at].append(name)
    return totals | {
        "scheme": names,
        "scheme_armed": np.isin(np.arange(len(names)), _solver(assessor).armed),
        "scheme_contingencies": has_acted.sum(axis=0),
        "schemes_acted": np.array([", ".join(each) for each in in_order], dtype=object),
        "scheme_acted": has_acted,
    }


def scheme_cautions(inputs: ContingencyInputs, assessor: Assessor) -> Iterator[str]:
    solver, schemes, network = _solver(assessor), inputs.schemes, inputs.network
    if called := [schemes[at].name for at in solver.called_intact]:
        yield (
            f"The trigger of {listed(called)} holds in the intact network already. That is judged "
            "as it is, but every outage that leaves the trigger holding calls the scheme."
        )
    at_slack = np.isin(network.units.bus_index, solver.islander.slack_buses)
    undone = [
        schemes[at].name
        for at in solver.armed
        if at_slack[list(schemes[at].targets(Verb.TRIP, Verb.RUN_BACK))].any()
    ]
    if undone and not inputs.rules.shares_slack:
        yield (
            f"{listed(undone)} takes output from a unit at the slack bus, which makes it up again "
            'for as long as a unit runs there. Consider slack = "distributed".'
        )
    if any(each.is_random or each.unbidden_per_year for each in schemes):
        yield "Each scheme is taken to work. A cascade or scheme-risk study has its failure modes."


def scheme_summary(result: xr.Dataset) -> Iterator[str | SummaryTable]:
    if not has(result, "scheme_contingencies"):
        return
    own = result[["scheme_armed", "scheme_contingencies"]].to_dataframe().dropna()
    told = [
        f"{name} acts in {counted(int(times), 'outage')}" if is_armed else f"{name} is not armed"
        for name, is_armed, times in own.itertuples()
    ]
    is_part = result.sizes["contingency"] < int(result.contingencies)
    yield (
        "Outages are judged after the schemes have acted. "
        f"{'Among those listed, scheme' if is_part else 'Scheme'} {listed(told, most=10)}."
    )
    cases = _operations(result).to_dataframe()
    amounts = ["tripped_mw", "run_back_mw", "shed_mw"]
    cases = cases.assign(all_mw=cases[amounts].sum(axis=1)).nlargest(_MOST_ROWS, "all_mw")
    yield SummaryTable(
        title="Largest operations of schemes, in MW",
        headers=("Out", "Schemes", "Tripped", "Run back", "Shed", "Severity, after"),
        rows=[
            (label, row.schemes_acted, *(figure(row[name]) for name in (*amounts, "severity")))
            for label, row in cases.iterrows()
        ],
        text_columns=(0, 1),
    )


def scheme_tables(result: xr.Dataset) -> Iterator[Table]:
    if has(result, "scheme_contingencies"):
        title, rank = "Outages in which schemes act", ["severity", "shed_mw", "tripped_mw"]
        yield tabulate(_operations(result), "scheme_operations", title, _OPERATIONS, rank, 15)


def _operations(result: xr.Dataset) -> xr.Dataset:
    acted = pd.Series(result.schemes_acted.values).fillna("")
    return result[list(_OPERATIONS)].isel(contingency=(acted != "").to_numpy())


def _solver(assessor: Assessor) -> SchemedSolver:
    assert isinstance(assessor.solver, SchemedSolver)
    return assessor.solver
