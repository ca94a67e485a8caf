"""From the stages of an adequacy study to its indices."""

from typing import Any

import numpy as np
import xarray as xr

from gridrisk.kinds.adequacy.exact_stage import CONVOLUTION, copper_plate
from gridrisk.kinds.adequacy.inputs import AdequacyInputs
from gridrisk.kinds.adequacy.reduce_cells import by_cell, labels
from gridrisk.kinds.adequacy.reduce_credit import exact_credits, sampled_credits
from gridrisk.kinds.adequacy.reduce_draws import between_years, drawn, unseen
from gridrisk.kinds.adequacy.schemes import scheme_figures
from gridrisk.kinds.adequacy.state_stages import STATES
from gridrisk.kinds.adequacy.variables import catalogue
from gridrisk.kinds.adequacy.year_stage import YEARS
from gridrisk.kinds.variables import build_dataset, with_errors
from gridrisk.queries.figures import STDERR
from gridrisk_cluster.plan import Gathered
from gridrisk_tasks.adequacy.cells import Cells
from gridrisk_tasks.adequacy.estimates import Estimate, estimate_cells
from gridrisk_tasks.arrays import Floats

_HEADLINE = ("lolh", "lole", "lolf", "eue")


def reduce(inputs: AdequacyInputs, raw: Gathered) -> xr.Dataset:
    options, cells = inputs.options, inputs.cells
    exact = raw[CONVOLUTION]["means"] if CONVOLUTION in raw else np.zeros(cells.end)
    if options.method == "exact":
        values, notices = by_cell(inputs, exact), _limits_of_convolution(inputs, raw)
        values |= exact_credits(inputs, raw, notices)
    else:
        stage = raw[YEARS if options.method == "sequential" else STATES]
        moments = stage["moments"]
        estimate = estimate_cells(stage["sums"], count := int(moments[:, 0].sum()), cells, exact)
        if options.flow == "none" and exact.any() and not stage["events"].any():
            estimate = _as_convolved(estimate, exact, cells)
        errors = by_cell(inputs, estimate.stderr)
        values = {n: Estimate(v, errors[n]) for n, v in by_cell(inputs, estimate.value).items()}
        values |= drawn(inputs, stage, moments)
        bounds, notices = unseen(inputs, count, int(stage["events"].sum()), exact[cells.lolh])
        values |= bounds | sampled_credits(inputs, stage["variants"], count, notices)
        if options.method == "sequential":
            values |= between_years(inputs, stage["indices"], estimate)
        if inputs.schemes:
            values |= scheme_figures(inputs.schemes, stage, count)
        if (unrelieved_h := estimate.value[cells.unrelieved]) > 0:
            notices.append(
                f"For {unrelieved_h:.3g} hours a year, an overload is left that shedding cannot "
                "relieve, as phase shifters may cause. Lost load is then understated."
            )
    flat = labels(inputs) | _flattened(values)
    described = {name: each for name, each in catalogue(options.method).items() if name in flat}
    headline = (*_HEADLINE, *(("elcc", "efc") if inputs.resource else ()))
    return build_dataset(with_errors(described, flat), flat).assign_attrs(
        flow=options.flow,
        method=options.method,
        lole_counts="any loss" if options.method == "sequential" else "loss at the peak",
        weather_years=inputs.model.system.series.weather_years,
        **({"credit": options.credit.model_dump()} if options.credit and inputs.resource else {}),
        notices=notices,
        headline=[{"variable": name, "at": {}} for name in headline],
        comparable={
            "lole_is_at_peak": "lole counts any loss in one, and loss at the peak in another.",
            "year_h": "The years are of different lengths, and every figure is by the year.",
        },
    )


def _as_convolved(sampled: Estimate, exact: Floats, cells: Cells) -> Estimate:
    """No state differed from the control, so only the frequency needs the samples."""
    is_frequency = np.zeros(cells.end, dtype=np.bool_)
    is_frequency[cells.block("lolf")] = True
    return Estimate(
        np.where(is_frequency, sampled.value, exact), np.where(is_frequency, sampled.stderr, 0)
    )


def _flattened(values: dict[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, each in values.items():
        is_estimate = isinstance(each, Estimate)
        flat |= {name: each.value, name + STDERR: each.stderr} if is_estimate else {name: each}
    return flat


def _limits_of_convolution(inputs: AdequacyInputs, raw: Gathered) -> list[str]:
    notices = []
    if coarse_mw := raw[CONVOLUTION]["coarse_mw"].max():
        notices.append(
            f"Capacities were spread over a grid of {coarse_mw:g} MW, keeping their means."
        )
    if not copper_plate(inputs).has_exact_frequency:
        notices.append(
            "lolf is approximate, since the capacity of units that can fail changes through the "
            "year. The sequential method gives it without bias."
        )
    return notices
