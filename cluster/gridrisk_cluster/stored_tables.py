"""A `Table` in the store: one JSON text for each batch."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from pydantic_core import from_json, to_json

from gridrisk_cluster.plan import Table

_READ_TABLES = 64


def gather_table(table: Table, texts: Any, batches: int) -> pd.DataFrame:
    parts = [_from_json(table, "{}")]
    for first in range(0, batches, _READ_TABLES):
        read = texts[first : min(first + _READ_TABLES, batches)]
        parts += [_from_json(table, text) for text in read if text != "{}"]
        if table.summed_by:
            parts = [pd.concat(parts).groupby(list(table.summed_by), as_index=False).sum()]
    return pd.concat(parts, ignore_index=True)


def as_json(table: Table, columns: Mapping[str, Any]) -> str:
    # The shortest decimal that reads back to the same double, many times faster than `json`.
    lists = {name: np.asarray(columns[name], kind).tolist() for name, kind in table.columns.items()}
    if not any(lists.values()):
        return "{}"
    return to_json(lists, inf_nan_mode="constants").decode()


def _from_json(table: Table, text: str) -> pd.DataFrame:
    columns = from_json(text)
    return pd.DataFrame(
        {name: np.array(columns.get(name, []), dtype) for name, dtype in table.columns.items()}
    )
