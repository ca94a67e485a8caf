"""The stages that solve the full-output case and find its distribution factors."""

from dataclasses import dataclass

from scipy import sparse

from gridrisk.kinds.composite.inputs import CompositeInputs
from gridrisk_cluster.errors import HopelessError
from gridrisk_cluster.plan import Array, Batch, Gathered, Stage, Table
from gridrisk_tasks.composite import factors
from gridrisk_tasks.composite.factor_rows import BLOCK
from gridrisk_tasks.composite.full_output import (
    FullOutput,
    NoSolutionError,
    solve_full_output,
)
from gridrisk_tasks.loadflow.sparse_lu import SingularMatrixError

FULL_OUTPUT, UNIT_OUTAGES, VIRTUAL_GENERATORS = "full-output", "unit-outages", "virtual-generators"
_CASES_IN_A_BATCH = 256
"""Enough that the factorisation with which each batch starts is a small part of it."""


def full_output_stage(inputs: CompositeInputs) -> Stage:
    network = inputs.network
    return Stage(
        name=FULL_OUTPUT,
        prepare=lambda inputs, _: inputs,
        compute=_solve_full_output,
        sizes={
            "area": len(network.area_names),
            "unit": len(network.units),
            "bus": len(network.buses),
            "branch": len(network.branches),
        },
        outputs={
            "output_mw": Array(("unit",), "MW", "output in the load flow"),
            "most_output_mw": Array((), "MW", "the largest total output that was solved"),
            "area_load_scale": Array(("area",), "1", "factor on the filed loads"),
            "voltage_pu": Array(("bus",), "pu", "voltage", "complex128"),
            "from_mva": Array(("branch",), "MVA", "power into the from end", "complex128"),
            "to_mva": Array(("branch",), "MVA", "power into the to end", "complex128"),
            "newton": Table({"mismatch_mva": "float64", "worst_bus": "int64"}, "each iteration"),
        },
    )


def factor_stages(inputs: CompositeInputs) -> tuple[Stage, ...]:
    return tuple(
        Stage(
            name=name,
            prepare=prepare,
            compute=_find_factors,
            cases=cases,
            batch_size=_CASES_IN_A_BATCH,
            sizes={"watched_branch": len(inputs.watched)},
            outputs={
                "factors": Array(
                    ("watched_branch",),
                    "1",
                    "MW of flow for each MW injected",
                    read_in_blocks=BLOCK,
                ),
                "status": Array((), "1", "1 solved, 3 diverged", "int8"),
                "iterations": Array((), "1", "iterations", "int64"),
                "mismatch_mva": Array((), "MVA", "largest mismatch left"),
                "used_newton": Array((), "1", "whether full Newton took over", "bool"),
            },
        )
        for name, prepare, cases in (
            (UNIT_OUTAGES, _unit_outages, len(inputs.units)),
            (VIRTUAL_GENERATORS, _virtual_generators, len(inputs.loads)),
        )
    )


def gathered_full_output(raw: Gathered) -> FullOutput:
    stage = raw[FULL_OUTPUT]
    newton = stage["newton"]
    return FullOutput(
        **{name: stage[name][0] for name in stage if name != "newton"},
        mismatch_mva=newton["mismatch_mva"].to_numpy(),
        worst_bus=newton["worst_bus"].to_numpy(),
    )


def _solve_full_output(inputs: CompositeInputs, _: Batch) -> dict[str, object]:
    is_ac = inputs.options.flow == "ac"
    try:
        case = solve_full_output(inputs.network, is_ac, inputs.entitled_mw)
    except NoSolutionError as error:
        remedy = (
            "Use --set composite.flow=dc, or add voltage support" if is_ac else "Check the case"
        )
        raise HopelessError(f"The study cannot go on: {error}. {remedy}.") from None
    except SingularMatrixError:
        raise HopelessError(
            "The study cannot go on: the network's reactances cancel, so its flows have no single "
            "solution. Look for a negative reactance in parallel with an equal positive one."
        ) from None
    return {
        "output_mw": [case.output_mw],
        "most_output_mw": [case.most_output_mw],
        "area_load_scale": [case.area_load_scale],
        "voltage_pu": [case.voltage_pu],
        "from_mva": [case.from_mva],
        "to_mva": [case.to_mva],
        "newton": {"mismatch_mva": case.mismatch_mva, "worst_bus": case.worst_bus},
    }


@dataclass(frozen=True, eq=False)
class _Changes:
    inputs: CompositeInputs
    case: FullOutput
    change_mw: sparse.csr_array


def _unit_outages(inputs: CompositeInputs, raw: Gathered) -> _Changes:
    case = gathered_full_output(raw)
    return _Changes(inputs, case, factors.unit_outages(inputs.network, case))


def _virtual_generators(inputs: CompositeInputs, raw: Gathered) -> _Changes:
    case = gathered_full_output(raw)
    return _Changes(inputs, case, factors.virtual_generators(inputs.network, case, inputs.loads))


def _find_factors(changes: _Changes, batch: Batch) -> dict[str, object]:
    inputs, options = changes.inputs, changes.inputs.options
    found, flows = factors.distribution_factors(
        inputs.network,
        changes.case,
        changes.change_mw[batch.cases.start : batch.cases.stop],
        options.tolerance_mva if options.flow == "ac" else None,
    )
    return {
        "factors": found[:, inputs.watched],
        "status": flows.status,
        "iterations": flows.iterations,
        "mismatch_mva": flows.mismatch_mva,
        "used_newton": flows.used_newton,
    }
