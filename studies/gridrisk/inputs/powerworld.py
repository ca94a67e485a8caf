"""PowerWorld cases, through powerio. It is the only module that knows that library."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from gridrisk.errors import InputError
from gridrisk.inputs.builder import NetworkBuilder, Section
from gridrisk.inputs.limits import MOST_ELEMENTS, too_large_a_network
from gridrisk.inputs.powerworld_aux import AuxTables
from gridrisk_tasks.network.model import BusKind, Network

_KINDS = {"PQ": BusKind.LOAD, "PV": BusKind.REGULATED, "REF": BusKind.REFERENCE}
_RATINGS = ("A", "B", "C")
_SAVE_AS_RAW = "Check that it is whole, or save it from PowerWorld as a PSS/E RAW file."


def read_aux(text: str, name: str) -> Network:
    case, builder = _parse(text.encode(), "powerworld", name)
    tables = AuxTables(text, builder)
    if base_mva := tables.base_mva():
        builder.base_mva = base_mva
    elif "// baseMVA" not in text:
        builder.note("its base is taken to be {} MVA.", f"{builder.base_mva:g}")
    tables.refuse_what_is_misread({bus["id"]: bus["base_kv"] for bus in case["buses"]})
    return _to_network(case, builder, tables.unit_ids())


def read_pwb(data: bytes, name: str) -> Network:
    case, builder = _parse(data, "pwb", name)
    builder.note("this format is not published. Compare the base case's flows with PowerWorld's.")
    return _to_network(case, builder, {})


def _parse(data: bytes, form: str, name: str) -> tuple[dict[str, Any], NetworkBuilder]:
    import powerio

    try:
        module = powerio.parse(data, format=form)
        read: Any = module.value
        if max(read.n_buses, read.n_branches, read.n_generators) > MOST_ELEMENTS:
            raise too_large_a_network(name, "buses, branches or units")
        # Names and circuit ids are only in the serialised form.
        case = json.loads(powerio.serialize(module).text or "")["value"]["data"]
    except powerio.PowerIOError as error:
        reason = str(error).rpartition("read error: ")[2][:200]
        raise InputError(f"{name}: {reason}. {_SAVE_AS_RAW}") from None
    builder = NetworkBuilder(name, case["base_mva"], _RATINGS)
    for diagnostic in module.diagnostics:
        if unread := re.search(r"DATA (\S+) has \d+ row", diagnostic.message):
            builder.note("these objects are left out: {}.", unread[1])
        else:
            builder.note(f"{diagnostic.message}.")
    if missing := [key for key in ("generators", "loads", "branches") if not case[key]]:
        raise InputError(f"{name}: it has no {' or '.join(missing)}. {_SAVE_AS_RAW}")
    for key in ("switches", "storage", "hvdc", "transformers_3w", "static_var_compensators"):
        if case[key]:
            builder.note("these objects are left out: {}.", key.replace("_", " "))
    return case, builder


def _to_network(
    case: dict[str, Any], builder: NetworkBuilder, unit_ids: dict[int, list[str]]
) -> Network:
    _name_circuits(case["branches"])
    for key, add in (("buses", _bus), ("loads", _load), ("shunts", _shunt), ("branches", _branch)):
        for place, element in _numbered(case, key):
            with builder.at(place):
                add(builder, element)
    by_bus = defaultdict(list)
    for place, unit in _numbered(case, "generators"):
        by_bus[unit["bus"]].append(place)
    for place, unit in _numbered(case, "generators"):
        ids, places = unit_ids.get(unit["bus"], []), by_bus[unit["bus"]]
        if len(ids) != len(places):
            builder.note("its units have no ids that can be read, and count from 1 at each bus.")
        with builder.at(place):
            _unit(builder, unit, ids[places.index(place)] if len(ids) == len(places) else None)
    builder.note("taps and shunts stay as filed, and each unit holds the voltage of its own bus.")
    return builder.network()


def _name_circuits(branches: list[dict[str, Any]]) -> None:
    """powerio gives no circuit where it is the count of the branches from one bus to the other."""
    counts, taken = Counter[tuple[int, int]](), set()
    for branch in branches:
        counts[ends := (branch["from"], branch["to"])] += 1
        given = branch["extras"].get("LineCircuit", "").strip()
        key = frozenset(ends), given or str(counts[ends])
        # In a file with no circuits, that count is the same for branches that run opposite ways.
        branch["circuit"] = key[1] if given or key not in taken else None
        taken.add(key)


def _numbered(case: dict[str, Any], key: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """A number that is not finite comes as text."""
    for number, element in enumerate(case[key], start=1):
        spelled = {k: float(v) for k, v in element.items() if v in ("Infinity", "-Infinity", "NaN")}
        yield f"row {number} of the {key}", element | spelled | {"name": element.get("name")}


def _bus(builder: NetworkBuilder, bus: dict[str, Any]) -> None:
    builder.add_bus(
        bus["id"],
        name=bus["name"] or "",
        kind=_KINDS.get(bus["kind"], BusKind.ISOLATED),
        area=str(bus["area"]),
        zone=str(bus["zone"]),
        base_kv=bus["base_kv"],
        voltage_pu=bus["vm"],
        angle_deg=bus["va"],
        min_voltage_pu=bus["vmin"],
        max_voltage_pu=bus["vmax"],
    )


def _load(builder: NetworkBuilder, load: dict[str, Any]) -> None:
    if load["in_service"]:
        builder.add_load(load["bus"], complex(load["p"], load["q"]))
        if any(re.fullmatch("Load[IZ]M(W|VR)", key) for key in load["extras"]):
            builder.note("load that varies with voltage is fixed, at bus {}.", load["bus"])


def _shunt(builder: NetworkBuilder, shunt: dict[str, Any]) -> None:
    if shunt["in_service"]:
        builder.add_shunt(shunt["bus"], shunt["g"], shunt["b"])


def _unit(builder: NetworkBuilder, unit: dict[str, Any], id_: str | None) -> None:
    if unit["in_service"] and unit["pg"] > 0 and not unit["pmax"]:
        builder.note("a unit at bus {} has an output, but no capacity (MWMax).", unit["bus"])
    builder.add_unit(
        unit["bus"],
        id_,
        in_service=unit["in_service"],
        capacity_mw=unit["pmax"],
        min_mw=unit["pmin"],
        output_mw=unit["pg"],
        output_mvar=unit["qg"],
        min_mvar=unit["qmin"],
        max_mvar=unit["qmax"],
        voltage_pu=unit["vg"],
    )


def _branch(builder: NetworkBuilder, branch: dict[str, Any]) -> None:
    start, end = branch["from"], branch["to"]
    differs = builder.bus(start)["base_kv"] != builder.bus(end)["base_kv"]
    section = Section(
        impedance_pu=complex(branch["r"], branch["x"]),
        charging_pu=branch["b"],
        ratings_mva=[branch[f"rate_{name.lower()}"] for name in _RATINGS],
        in_service=branch["in_service"],
        is_transformer=bool(branch["tap"] or branch["shift"] or differs),
        tap=branch["tap"] or 1,
        shift_deg=branch["shift"],
    )
    builder.add_branch(start, end, branch["circuit"], section)
