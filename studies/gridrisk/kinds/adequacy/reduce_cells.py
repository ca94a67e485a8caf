"""From the vector of cells to figures by place, time and cause."""

from typing import Any

import numpy as np

from gridrisk.kinds.adequacy.inputs import AdequacyInputs
from gridrisk_tasks.adequacy.cells import CAUSES, HOURS, MONTHS
from gridrisk_tasks.arrays import Floats, sum_by


def labels(inputs: AdequacyInputs) -> dict[str, Any]:
    """The coordinates, and what was not sampled."""
    network, series = inputs.network, inputs.model.system.series
    buses, branches = network.buses, network.branches
    values = {
        "area": network.area_names,
        "bus": buses.number,
        "bus_name": buses.name,
        "bus_area": buses.area,
        "month": np.arange(1, MONTHS + 1),
        "hour": np.arange(HOURS),
        "cause": np.array(_causes(inputs)),
        "lole_is_at_peak": int(inputs.options.method != "sequential"),
        "installed_mw": inputs.installed_mw,
        "peak_load_mw": inputs.peak_load_mw,
        "year_h": series.steps * series.step_h,
        **_by_place(inputs, "load_mwh", _load_mwh(inputs)),
    }
    if len(branches):
        ends = {"from": branches.from_index, "to": branches.to_index}
        values |= {f"branch_{end}_bus": buses.number[index] for end, index in ends.items()}
    return values | {
        noun: np.array(own, dtype=object) for noun, own in _limits(inputs).items() if len(own)
    }


def by_cell(inputs: AdequacyInputs, vector: Floats) -> dict[str, Any]:
    """It only picks and scales, so it serves for values and for their errors."""
    cells, values = inputs.cells, dict[str, Any]()
    energy_mwh, load_mwh = vector[cells.block("eue")], _load_mwh(inputs)
    for name in ("lolh", "lole", "lolf", "eue"):
        values |= _by_place(inputs, name, vector[cells.block(name)])
    values |= _by_place(
        inputs, "normalised_eue", 1e6 * energy_mwh / np.where(load_mwh > 0, load_mwh, 1)
    )
    if (price := inputs.options.value_of_lost_load) is not None:
        values |= _by_place(inputs, "cost", price * energy_mwh)
    for name in ("lolh", "eue"):
        both, month, hour = np.split(
            vector[cells.block(f"{name}_by_time")], [MONTHS * HOURS, -HOURS]
        )
        values |= {f"month_hour_{name}": both.reshape(MONTHS, HOURS)}
        values |= {f"month_{name}": month, f"hour_{name}": hour}
    values["cause_eue"] = vector[cells.block("eue_by_cause")][: len(_causes(inputs))]
    values["bus_capacity_value"] = vector[cells.block("bus_value")]
    first = 0
    for noun, names in _limits(inputs).items():
        own, first = slice(first, first + len(names)), first + len(names)
        if len(names):
            values[f"{noun}_eue"] = vector[cells.block("limit_eue")][own]
            values[f"{noun}_rating_value"] = vector[cells.block("limit_value")][own]
    if len(inputs.network.branches):
        values["branch_separation_eue"] = vector[cells.block("opened_eue")]
        values["unrelieved_h"] = vector[cells.unrelieved]
    return values


def _causes(inputs: AdequacyInputs) -> tuple[str, ...]:
    return CAUSES if inputs.schemes else CAUSES[:-1]


def _limits(inputs: AdequacyInputs) -> dict[str, list[str]]:
    branches = inputs.network.branch_labels.tolist()
    return {"branch": branches, "interface": inputs.interface_names, "link": inputs.link_names}


def _by_place(inputs: AdequacyInputs, name: str, by_place: Floats) -> dict[str, Any]:
    areas, by_bus = inputs.cells.areas, np.zeros(len(inputs.network.buses))
    by_bus[inputs.model.system.loads.bus] = by_place[1 + areas :]
    return {name: by_place[0], f"area_{name}": by_place[1 : 1 + areas], f"bus_{name}": by_bus}


def _load_mwh(inputs: AdequacyInputs) -> Floats:
    """By place."""
    series, loads, *_ = inputs.model.system
    mean_mw = loads.forecast_mw.mean(series) * (loads.scales @ loads.scale_chance) + loads.flat_mw
    load_mwh = mean_mw * series.steps * series.step_h
    return np.concatenate(
        [[load_mwh.sum()], sum_by(loads.area, load_mwh, inputs.cells.areas), load_mwh]
    )
