"""From the stages to the result."""

import math
from typing import Any

import numpy as np
import xarray as xr

from gridrisk.kinds.composite.capacity_stage import CAPACITY, outage_grid_mw
from gridrisk.kinds.composite.cautions import cautions
from gridrisk.kinds.composite.configuration_stage import BRANCH_OUTAGES
from gridrisk.kinds.composite.figures import ratio
from gridrisk.kinds.composite.inputs import CompositeInputs
from gridrisk.kinds.composite.profile_stage import gathered_grid
from gridrisk.kinds.composite.reduce_blame import blame
from gridrisk.kinds.composite.reduce_case import full_output_case
from gridrisk.kinds.composite.reduce_configurations import Coverage, configuration_rows, cover
from gridrisk.kinds.composite.reduce_indices import indices
from gridrisk.kinds.composite.variables import catalogue
from gridrisk.kinds.variables import build_dataset
from gridrisk_cluster.plan import Gathered
from gridrisk_tasks.composite.enumerated import count_states
from gridrisk_tasks.status import Status

_COMPARABLE = {
    "installed_mw": "The installed capacity differs, so one load level is not the same MW in each, "
    "and a new unit may seem to do harm. Give composite.load_duration, and compare the yearly "
    "figures."
}


def reduce(inputs: CompositeInputs, raw: Gathered) -> xr.Dataset:
    grid, stage, options = gathered_grid(inputs, raw), raw[BRANCH_OUTAGES], inputs.options
    coverage = cover(inputs, stage)
    minimum_eue = stage["overload_mw"] / coverage.assessed
    values = {
        "load_level": options.load_levels,
        **indices(inputs, raw, grid, coverage.assessed),
        "minimum_transmission_eue": minimum_eue.sum(),
        "area_minimum_transmission_eue": minimum_eue,
        **_coverage(inputs, coverage),
        **_capacity_distribution(inputs, raw),
        **configuration_rows(inputs, stage, coverage),
        **blame(inputs, stage, grid, coverage.assessed),
        **full_output_case(inputs, raw, grid.whole.area_share),
    }
    result = build_dataset(catalogue(values), values)
    result = result.assign_attrs(
        headline=_headline(result),
        comparable=_COMPARABLE,
        flow=options.flow,
        method=options.method,
        shedding=options.shedding,
        outage_depth=options.outage_depth,
        configuration_floor=options.configuration_floor,
        units_in_service=len(inputs.network.units),
    )
    return result.assign_attrs(notices=list(cautions(result, options.probability_floor)))


def _headline(result: xr.Dataset) -> list[dict[str, Any]]:
    levels = result.load_level.values
    own, top = (
        float(levels[np.abs(levels - float(result.filed_load_level)).argmin()]),
        float(levels[-1]),
    )
    figures = [
        ("eue", own),
        ("transmission_eue", own),
        ("transmission_eue", top),
        ("separation_eue", own),
    ]
    return [
        *(
            {"variable": name, "at": {"load_level": level}}
            for name, level in dict.fromkeys(figures)
        ),
        *([{"variable": "yearly_total_eue", "at": {}}] if "yearly_total_eue" in result else []),
    ]


def _coverage(inputs: CompositeInputs, coverage: Coverage) -> dict[str, Any]:
    configurations = inputs.configurations
    return {
        "intact_probability": configurations.intact_probability,
        "all_units_up_probability": inputs.units.up_probability.prod(),
        "assessed_probability": coverage.assessed,
        "separation_probability": coverage.probability[Status.ISLANDED],
        "diverged_probability": coverage.probability[Status.DIVERGED],
        "untested_probability": configurations.untested_probability,
        "screened_probability": coverage.screened,
        # No state can shed more than all the capacity.
        "screened_eue": coverage.screened * inputs.units.installed_mw,
        "unrelieved_probability": coverage.unrelieved,
        "configurations": configurations.count,
        "islanded_configurations": coverage.count[Status.ISLANDED],
        "diverged_configurations": coverage.count[Status.DIVERGED],
        "log10_unit_states": math.log10(count_states(inputs.units)),
        "log10_branch_states": len(configurations.outages) * math.log10(2),
    }


def _capacity_distribution(inputs: CompositeInputs, raw: Gathered) -> dict[str, Any]:
    exact, quadratic = raw[CAPACITY]["exact"][0], raw[CAPACITY]["quadratic"][0]
    return {
        "outage_mw": outage_grid_mw(inputs),
        "outage_exceedance": exact,
        "outage_exceedance_quadratic": quadratic,
        "outage_exceedance_error": ratio(quadratic, exact) - 1,
        "exact_step_mw": raw[CAPACITY]["exact_step_mw"][0],
    }
