"""The tables of a pandapower file, read row by row and by column name."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from gridrisk.errors import InputError
from gridrisk.inputs.builder import ElementError, NetworkBuilder
from gridrisk.inputs.limits import MOST_ELEMENTS, too_large_a_network

_LARGEST_WHOLE_NUMBER = 2**53
_NO_PART_OF_A_LOAD_FLOW = ("res_", "_", "poly_cost", "pwl_cost", "measurement", "group")


@dataclass(frozen=True)
class Element:
    values: dict[str, Any]
    """With its `index`. What is null or NaN is left out."""
    columns: tuple[str, ...]

    def number(self, column: str, default: float | None = None) -> float:
        """With no default, it must be there."""
        value = self.values.get(column, default)
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise self.refusal(column, "but must be a number.")
        return float(value)

    def positive(self, column: str, default: float | None = None) -> float:
        if not 0 < (value := self.number(column, default)) < math.inf:
            raise self.refusal(column, "but must be above 0.")
        return value

    def whole(self, column: str, default: int | None = None) -> int:
        if not 0 <= (value := self.number(column, default)) < _LARGEST_WHOLE_NUMBER or value % 1:
            raise self.refusal(column, "but must be a whole number that is not negative.")
        return int(value)

    def flag(self, column: str, default: bool = False) -> bool:
        if (value := self.values.get(column, default)) not in (True, False):
            raise self.refusal(column, "but must be true or false.")
        return bool(value)

    def text(self, column: str, default: str = "") -> str:
        value = self.values.get(column, default)
        return str(int(value) if isinstance(value, float) and value.is_integer() else value)[:200]

    @property
    def in_service(self) -> bool:
        return self.flag("in_service", True)

    def refusal(self, column: str, remedy: str) -> ElementError:
        return ElementError(f"{column} is {str(self.values.get(column, 'missing'))[:40]}, {remedy}")


class Tables:
    def __init__(self, parts: dict[str, Any], file: str) -> None:
        self._parts, self._file = parts, file
        self._unread = [
            key
            for key, part in parts.items()
            if isinstance(part, dict) and part.get("_class") == "DataFrame"
        ]

    def setting(self, key: str) -> float:
        value: Any = self._parts.get(key)
        # NumPy's numbers are written as objects.
        value = value.get("_object") if isinstance(value, dict) else value
        try:
            if 0 < float(value) < math.inf:
                return float(value)
        except (TypeError, ValueError, OverflowError):
            pass
        raise InputError(f"{self._file}: {key} must be a number above 0. Set it, and save again.")

    def read(
        self, table: str, add: Callable[[NetworkBuilder, Element], None], builder: NetworkBuilder
    ) -> None:
        if table not in self._parts:
            return
        for element in self._elements(table):
            with builder.at(f"{table} {element.text('index')[:20]}"):
                add(builder, element)
        self._unread = [key for key in self._unread if key != table]

    def note_unread(self, builder: NetworkBuilder) -> None:
        for table in self._unread:
            is_equipment = not table.startswith(_NO_PART_OF_A_LOAD_FLOW) and "geo" not in table
            if is_equipment and self._elements(table):
                builder.note("these tables are left out, with all that they do: {}.", table)

    def _elements(self, table: str) -> list[Element]:
        try:
            split = json.loads(self._parts[table]["_object"])
            columns = ("index", *split["columns"])
            if len(split["data"]) > MOST_ELEMENTS:
                raise too_large_a_network(self._file, f"rows in {table}")
            rows = (
                zip(columns, (index, *cells), strict=True)
                for index, cells in zip(split["index"], split["data"], strict=True)
            )
            present = ({k: v for k, v in row if v is not None and v == v} for row in rows)
            return [Element(values, columns) for values in present]
        except InputError:
            raise
        except (KeyError, TypeError, ValueError, RecursionError):
            raise InputError(
                f"{self._file}: the table {table} is damaged. Write the file again with to_json."
            ) from None
