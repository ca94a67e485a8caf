"""The part of the result that describes the grid and its full-output load flow."""

from typing import Any

import numpy as np

from gridrisk.kinds.composite.inputs import CompositeInputs
from gridrisk.kinds.composite.labels import load_labels, unit_labels
from gridrisk.kinds.composite.load_flow_stages import (
    UNIT_OUTAGES,
    VIRTUAL_GENERATORS,
    gathered_full_output,
)
from gridrisk_cluster.plan import Gathered
from gridrisk_tasks.arrays import Complexes, Floats
from gridrisk_tasks.composite.full_output import (
    FullOutput,
    area_loss_mva,
    filed_load_mw,
    load_scale,
    power_by_area,
    shunt_draw_mva,
    sum_at_ends,
)
from gridrisk_tasks.composite.loading import entitlements, scalable_load_mva
from gridrisk_tasks.status import status_words


def full_output_case(inputs: CompositeInputs, raw: Gathered, area_share: Floats) -> dict[str, Any]:
    network, case = inputs.network, gathered_full_output(raw)
    buses, filed_mva = network.buses, scalable_load_mva(network)
    scaled_mva = filed_mva * case.area_load_scale[network.bus_area_index]
    demand_mva = buses.load_mw + 1j * buses.load_mvar - filed_mva + scaled_mva
    shunt_mva = shunt_draw_mva(network, case)
    generation_mva = sum_at_ends(network, case.from_mva, case.to_mva) + shunt_mva + demand_mva
    values = {
        "installed_mw": inputs.units.installed_mw,
        "filed_load_level": 100 * filed_load_mw(network, case) / inputs.units.installed_mw,
        "load_scale": load_scale(network, case),
        "solved_output_mw": case.output_mw[inputs.unit_rows].sum(),
        "most_output_mw": case.most_output_mw,
        "base_mva": network.base_mva,
        "bus": buses.number,
        "bus_name": buses.name,
        "bus_area": buses.area,
        "bus_base_kv": buses.base_kv,
        "bus_voltage_pu": np.abs(case.voltage_pu),
        "bus_angle_deg": np.degrees(np.angle(case.voltage_pu)),
        **_real_and_reactive(
            bus_generation=generation_mva, bus_demand=demand_mva, bus_shunt=shunt_mva
        ),
        "iteration": np.arange(len(case.mismatch_mva)),
        "iteration_mismatch_mva": case.mismatch_mva,
        "iteration_bus": buses.number[case.worst_bus],
        "area_share": area_share,
        **_areas(inputs, case, generation_mva, demand_mva),
        **_branches(inputs, case),
        **_units(inputs),
        "virtual_generator": load_labels(inputs),
        **_load_flows("unit", raw[UNIT_OUTAGES]),
        **_load_flows("virtual_generator", raw[VIRTUAL_GENERATORS]),
    }
    if inputs.options.flow == "dc":
        unknown = [name for name in values if name.endswith(("_mvar", "_pu"))]
        values |= {name: np.full_like(values[name], np.nan) for name in unknown}
    return values


def _real_and_reactive(**powers_mva: Complexes) -> dict[str, Floats]:
    return {f"{name}_mw": mva.real for name, mva in powers_mva.items()} | {
        f"{name}_mvar": mva.imag for name, mva in powers_mva.items()
    }


def _areas(
    inputs: CompositeInputs,
    case: FullOutput,
    bus_generation_mva: Complexes,
    bus_demand_mva: Complexes,
) -> dict[str, Any]:
    network, areas = inputs.network, len(inputs.network.area_names)
    generation_mva = power_by_area(network, bus_generation_mva)
    demand_mva = power_by_area(network, bus_demand_mva)
    loss_mva = area_loss_mva(network, case)
    interchange_mva = generation_mva - demand_mva - loss_mva
    entitled = inputs.entitlements or entitlements(network, np.zeros((areas, areas)))
    scheduled_mw = entitled.exported_mw - entitled.imported_mw if inputs.entitlements else np.nan
    return {
        "loss_mw": loss_mva.real.sum(),
        "area": network.area_names,
        "area_load_scale": case.area_load_scale,
        "area_capacity_mw": entitled.physical_mw,
        "area_exported_mw": entitled.exported_mw,
        "area_imported_mw": entitled.imported_mw,
        "area_interchange_error_mw": interchange_mva.real - scheduled_mw,
        **_real_and_reactive(
            area_generation=generation_mva,
            area_demand=demand_mva,
            area_loss=loss_mva,
            area_interchange=interchange_mva,
        ),
    }


def _branches(inputs: CompositeInputs, case: FullOutput) -> dict[str, Any]:
    network, data = inputs.network, inputs.outage_data
    return {
        "branch": network.branch_labels,
        "rating_mw": inputs.rating_mw,
        "branch_tap": network.branches.tap,
        "is_transformer": network.branches.is_transformer,
        "can_open": inputs.is_opened,
        "is_monitored": inputs.is_monitored,
        "branch_unavailability": data.branch_unavailability,
        "branch_repair_h": data.branch_repair_h,
        "branch_rate_is_typical": data.branch_is_typical,
        "full_output_loading": 100 * np.abs(case.from_mva.real) / inputs.rating_mw,
        **_real_and_reactive(flow=case.from_mva, to_flow=case.to_mva),
    }


def _units(inputs: CompositeInputs) -> dict[str, Any]:
    network, units, rows = inputs.network, inputs.units, inputs.unit_rows
    return {
        "unit": unit_labels(inputs),
        "unit_area": network.buses.area[network.units.bus_index[rows]],
        "unit_capacity_mw": units.capacity_mw,
        "unit_forced_outage_rate": units.forced_outage_rate,
        "unit_derated_mw": units.derated_mw,
        "unit_derated_rate": units.derated_rate,
        "unit_repair_h": units.repair_h,
        "unit_rate_is_typical": inputs.outage_data.unit_is_typical[rows],
    }


def _load_flows(dim: str, stage: Any) -> dict[str, Any]:
    return {
        f"{dim}_status": status_words(stage["status"]),
        **{f"{dim}_{name}": stage[name] for name in ("iterations", "mismatch_mva", "used_newton")},
    }
