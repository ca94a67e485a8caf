"""Networks in JSON: pandapower's, and our own, in which a `Network` from Python is stored."""

import json
from dataclasses import fields
from typing import Any

import numpy as np

from gridrisk.errors import InputError
from gridrisk.inputs.network_tables import DTYPES, checked_network
from gridrisk.inputs.pandapower import PANDAPOWER_CLASS, read_pandapower
from gridrisk_tasks.arrays import Columns
from gridrisk_tasks.network.model import Branches, Buses, Costs, DcLinks, Network, Units

_OWN_CLASS = "gridrisk.Network"
_TABLES: dict[str, type[Columns]] = {
    "buses": Buses,
    "branches": Branches,
    "units": Units,
    "dc_links": DcLinks,
    "costs": Costs,
    "reactive_costs": Costs,
}


def read_json(text: str, name: str) -> Network:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}: this is not valid JSON ({error.msg.lower()}). "
            "Check that it was not cut short."
        ) from None
    except (RecursionError, ValueError):
        raise InputError(f"{name}: its nesting, or a number, is too long for a network.") from None
    kind = document.get("_class") if isinstance(document, dict) else None
    if kind not in (PANDAPOWER_CLASS, _OWN_CLASS) or not isinstance(document.get("_object"), dict):
        raise InputError(f"{name}: this is not a pandapower network. Write one with its to_json.")
    if kind == PANDAPOWER_CLASS:
        return read_pandapower(document["_object"], name)
    try:
        return checked_network(_from_plain(document["_object"], name), name)
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{name}: this is not a whole Network ({error!r}).") from None


def network_json(network: Network) -> str:
    plain = {each.name: getattr(network, each.name) for each in fields(network)}
    for key in _TABLES:
        if (table := plain[key]) is not None:
            plain[key] = {name: _as_list(values) for name, values in vars(table).items()}
    return json.dumps({"_class": _OWN_CLASS, "_object": plain}, default=as_plain)


def as_plain(value: Any) -> Any:
    """For `json.dumps`: NumPy's numbers as Python's, and anything else as text."""
    return value.item() if isinstance(value, np.generic) else str(value)


def _as_list(values: Any) -> Any:
    values = np.asarray(values)
    if np.iscomplexobj(values):
        return {"real": values.real.tolist(), "imag": values.imag.tolist()}
    return values.tolist()


def _from_plain(plain: dict[str, Any], name: str) -> Network:
    values = dict(plain)
    for key in ("rating_names", "notices"):
        values[key] = tuple(map(str, plain[key]))
    for key, kind in _TABLES.items():
        if plain[key] is not None:
            columns = {
                each.name: _as_array(plain[key][each.name], DTYPES[each.type])
                for each in fields(kind)
            }
            if bad := [column for column, array in columns.items() if array is None]:
                raise InputError(f"{name}: {key}.{bad[0]} holds values of the wrong type.")
            if kind is Branches and not len(plain[key]["ratings_mva"]):
                columns["ratings_mva"] = np.zeros((0, len(values["rating_names"])))
            values[key] = kind(**columns)
    return Network(**values)


def _as_array(values: Any, dtype: Any) -> Any:
    """None if that would change a value."""
    if isinstance(values, dict):
        values = np.array(values["real"]) + 1j * np.array(values["imag"])
    given = np.asarray(values)
    if dtype is object:
        return np.array([str(each) for each in values], dtype=object)
    if given.dtype.kind not in ("biufc" if dtype is np.complex128 else "biuf"):
        return None
    with np.errstate(invalid="ignore"):
        converted = given.astype(dtype)
    return converted if np.array_equal(converted, given, equal_nan=True) else None
