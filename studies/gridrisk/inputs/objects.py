"""Networks and tables made in Python. Each becomes a file in memory, which the store then keeps."""

import json
from collections.abc import Mapping
from typing import Any

import pandas as pd

from gridrisk.inputs.network_json import as_plain, network_json
from gridrisk.inputs.pandapower import PANDAPOWER_CLASS
from gridrisk.inputs.table.numbers import plain_number
from gridrisk_tasks.network.model import Network


def as_files(settings: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, bytes]]:
    """The settings with a name in place of each object, and the contents under those names."""
    contents: dict[str, bytes] = {}

    def named(key: str, value: Any) -> Any:
        if isinstance(value, pd.DataFrame):
            name, text = f"{key}.DataFrame", _frame_csv(value)
        elif isinstance(value, Network):
            name, text = f"{key}.json", network_json(value)
        elif isinstance(value, Mapping) and isinstance(value.get("bus"), pd.DataFrame):
            name, text = f"{key}.json", _pandapower_json(value)
        elif isinstance(value, Mapping):
            return {inner: named(f"{key}.{inner}", each) for inner, each in value.items()}
        elif isinstance(value, list | tuple):
            return [named(f"{key}[{at}]", each) for at, each in enumerate(value)]
        else:
            return value
        contents[name := f"python:{name}"] = text.encode(errors="replace")
        return name

    return {key: named(key, value) for key, value in settings.items()}, contents


def _frame_csv(frame: pd.DataFrame) -> str:
    """An index that has a name, or holds times, is data too."""
    if isinstance(frame.index, pd.DatetimeIndex) and frame.index.name is None:
        frame = frame.rename_axis("time")
    is_data = [name is not None and name not in frame.columns for name in frame.index.names]
    return frame.to_csv(index=any(is_data), lineterminator="\n", float_format=plain_number)


def _pandapower_json(net: Mapping[str, Any]) -> str:
    """As pandapower's to_json lays it out, but with every digit."""
    parts = {"f_hz": net.get("f_hz")}
    for key, table in net.items():
        if isinstance(table, pd.DataFrame):
            cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
            split = {"columns": list(table.columns), "index": list(table.index), "data": cells}
            parts[key] = {"_class": "DataFrame", "_object": json.dumps(split, default=as_plain)}
    return json.dumps({"_class": PANDAPOWER_CLASS, "_object": parts}, default=as_plain)
