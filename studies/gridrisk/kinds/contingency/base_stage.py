"""The stage that solves the intact network, and the solver that the later stages build on it."""

from typing import Any

from gridrisk.kinds.contingency.inputs import ContingencyInputs
from gridrisk_cluster.errors import HopelessError
from gridrisk_cluster.plan import Array, Batch, Gathered, Stage
from gridrisk_tasks.contingency.assess import Assessor
from gridrisk_tasks.contingency.base_case import BaseCase, NoBaseCaseError, solve_base_case
from gridrisk_tasks.contingency.solver import outage_solver
from gridrisk_tasks.schemes.outage_solver import SchemedSolver

BASE_CASE = "base-case"
_OUTPUTS = {
    "output_mw": Array(("unit",), "MW", "output, with what the slack adds"),
    "voltage_pu": Array(("bus",), "pu", "complex voltage", dtype="complex128"),
    "at_limit": Array(("bus",), "1", "1 or -1 at the upper or lower reactive limit", dtype="int64"),
}


def base_stage(inputs: ContingencyInputs) -> Stage:
    return Stage(
        name=BASE_CASE,
        prepare=lambda inputs, _: inputs,
        compute=_solve,
        sizes={"unit": len(inputs.network.units), "bus": len(inputs.network.buses)},
        outputs=_OUTPUTS,
    )


def gathered_base(raw: Gathered) -> BaseCase:
    return BaseCase(**{name: raw[BASE_CASE][name][0] for name in _OUTPUTS})


def gathered_assessor(inputs: ContingencyInputs, raw: Gathered) -> Assessor:
    solver = outage_solver(inputs.network, inputs.rules, gathered_base(raw))
    judged = SchemedSolver(solver, inputs.schemes) if inputs.schemes else solver
    return Assessor(judged, inputs.emergency, inputs.options.min_worsening)


def _solve(inputs: ContingencyInputs, _: Batch) -> dict[str, Any]:
    try:
        base = solve_base_case(inputs.network, inputs.rules)
    except NoBaseCaseError as error:
        remedy = (
            "Check the case's dispatch and voltage support, or use --set contingency.flow=dc"
            if inputs.rules.is_ac
            else "Look for a negative reactance in parallel with an equal positive one"
        )
        raise HopelessError(
            f"The study cannot go on: the intact network has no load flow. {error} {remedy}."
        ) from None
    return {name: [getattr(base, name)] for name in _OUTPUTS}
