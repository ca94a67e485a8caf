"""pandapower's buses, and what is connected at one bus."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from gridrisk.inputs.builder import NetworkBuilder
from gridrisk.inputs.pandapower.tables import Element
from gridrisk_tasks.network.model import BusKind


def add_bus(builder: NetworkBuilder, bus: Element) -> None:
    builder.add_bus(
        bus.whole("index"),
        name=bus.text("name"),
        kind=BusKind.LOAD if bus.in_service else BusKind.ISOLATED,
        area=bus.text("zone") or "1",
        zone=bus.text("zone") or "1",
        base_kv=bus.positive("vn_kv"),
        min_voltage_pu=bus.number("min_vm_pu", 0.9),
        max_voltage_pu=bus.number("max_vm_pu", 1.1),
    )


def _power_mva(element: Element, real: str = "p_mw", reactive: str = "q_mvar") -> complex:
    power = complex(element.number(real), element.number(reactive, 0))
    return power * element.number("scaling", 1)


def _load(builder: NetworkBuilder, load: Element) -> None:
    builder.add_load(load.whole("bus"), _power_mva(load) * load.in_service)
    if any(key.startswith("const_") and value for key, value in load.values.items()):
        builder.note("load {} is fixed, and does not vary with voltage.", load.text("index"))


def _storage(builder: NetworkBuilder, storage: Element) -> None:
    builder.add_load(storage.whole("bus"), _power_mva(storage) * storage.in_service)
    builder.note("storage {} is a fixed load, or a negative one.", storage.text("index"))


def _motor(builder: NetworkBuilder, motor: Element) -> None:
    drawn_mw = motor.number("pn_mech_mw") * motor.number("scaling", 1) * motor.in_service
    drawn_mw *= motor.number("loading_percent", 100) / motor.positive("efficiency_percent", 100)
    tangent = math.tan(math.acos(min(motor.positive("cos_phi"), 1)))
    builder.add_load(motor.whole("bus"), drawn_mw * complex(1, tangent))


def _shunt(builder: NetworkBuilder, shunt: Element) -> None:
    if shunt.flag("step_dependency_table"):
        raise shunt.refusal("step_dependency_table", "which is not read. Give p_mw and q_mvar.")
    base_kv = builder.bus(bus := shunt.whole("bus"))["base_kv"]
    drawn = complex(shunt.number("p_mw", 0), shunt.number("q_mvar")) * shunt.number("step", 1)
    drawn *= (base_kv / shunt.positive("vn_kv", base_kv)) ** 2 * shunt.in_service
    builder.add_shunt(bus, drawn.real, -drawn.imag)


def _ward(builder: NetworkBuilder, ward: Element) -> None:
    if ward.in_service:
        builder.add_load(bus := ward.whole("bus"), _power_mva(ward, "ps_mw", "qs_mvar"))
        builder.add_shunt(bus, ward.number("pz_mw"), -ward.number("qz_mvar"))


def _extended_ward(builder: NetworkBuilder, ward: Element) -> None:
    _ward(builder, ward)
    builder.note("xward {} is a ward, without its voltage source.", ward.text("index"))


def _unit(builder: NetworkBuilder, unit: Element, kind: BusKind, **values: Any) -> None:
    bus = builder.bus(unit.whole("bus"))
    if unit.in_service:
        bus["kind"] = max(bus["kind"], kind)
        if kind != BusKind.LOAD:
            bus["voltage_pu"] = unit.positive("vm_pu")
    limits = {
        "min_mw": unit.number("min_p_mw", 0),
        "min_mvar": unit.number("min_q_mvar", -math.inf),
        "max_mvar": unit.number("max_q_mvar", math.inf),
    }
    builder.add_unit(
        bus["number"],
        None,
        in_service=unit.in_service,
        voltage_pu=bus["voltage_pu"],
        technology=unit.text("type"),
        **limits | values,
    )


def _external_grid(builder: NetworkBuilder, grid: Element) -> None:
    capacity_mw = grid.number("max_p_mw", math.inf)
    _unit(builder, grid, BusKind.REFERENCE, capacity_mw=capacity_mw, output_mw=0, output_mvar=0)
    if grid.in_service:
        builder.bus(grid.whole("bus"))["angle_deg"] = grid.number("va_degree", 0)


def _capacity_mw(builder: NetworkBuilder, unit: Element, table: str) -> float:
    if "max_p_mw" not in unit.values:
        builder.note(f"{table} {{}} has no max_p_mw, so its capacity is p_mw.", unit.text("index"))
    return unit.number("max_p_mw", max(unit.number("p_mw"), _power_mva(unit).real))


def _generator(builder: NetworkBuilder, unit: Element) -> None:
    kind = BusKind.REFERENCE if unit.flag("slack") else BusKind.REGULATED
    capacity_mw, output_mw = _capacity_mw(builder, unit, "gen"), _power_mva(unit).real
    _unit(builder, unit, kind, capacity_mw=capacity_mw, output_mw=output_mw, output_mvar=0)


def _static_generator(builder: NetworkBuilder, unit: Element) -> None:
    output = _power_mva(unit)
    fixed = dict.fromkeys(("output_mvar", "min_mvar", "max_mvar"), output.imag)
    capacity_mw = _capacity_mw(builder, unit, "sgen")
    _unit(builder, unit, BusKind.LOAD, capacity_mw=capacity_mw, output_mw=output.real, **fixed)


INJECTIONS: dict[str, Callable[[NetworkBuilder, Element], None]] = {
    "ext_grid": _external_grid,
    "gen": _generator,
    "sgen": _static_generator,
    "load": _load,
    "storage": _storage,
    "motor": _motor,
    "shunt": _shunt,
    "ward": _ward,
    "xward": _extended_ward,
}


def finish_buses(builder: NetworkBuilder) -> None:
    """Turn the starting angles with the windings. From flat ones, a shift of 150° diverges."""
    buses, steps = list(builder.buses.values()), defaultdict(list)
    for branch in builder.branches:
        if branch["in_service"]:
            steps[branch["from_index"]].append((branch["to_index"], -branch["shift_deg"]))
            steps[branch["to_index"]].append((branch["from_index"], branch["shift_deg"]))
    reached = [bus["index"] for bus in buses if bus["kind"] == BusKind.REFERENCE]
    seen = set(reached)
    for near in reached:
        for far, shift_deg in steps[near]:
            if far not in seen:
                seen.add(far)
                reached.append(far)
                buses[far]["angle_deg"] = buses[near]["angle_deg"] + shift_deg
