"""The `[logic]` table of a study file."""

from collections.abc import Callable
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from gridrisk.options import Name, Options, TableFile


def _is_name(value: Any) -> bool:
    return type(value) in (str, int)


def _is_list_of(value: Any, fits: Callable[[Any], bool]) -> bool:
    return isinstance(value, list) and bool(value) and all(map(fits, value))


def _as_formula(value: Any) -> str | list[list[str]]:
    if _is_name(value):
        return str(value)
    if _is_list_of(value, lambda each: _is_list_of(each, _is_name)):
        return [[str(name) for name in each] for each in value]
    raise ValueError('it must be a formula such as "a and (b or c)", or sets such as [["a", "b"]]')


Written = Annotated[Any, AfterValidator(_as_formula), "formula, or list of sets of names"]
"""A formula, or sets of names of which any one will do."""


class LogicOptions(Options):
    works: dict[str, Written] = Field(default_factory=dict)
    """When each structure works. A name in it stands for "this works"."""
    fails: dict[str, Written] = Field(default_factory=dict)
    """When each structure has failed. A name in it stands for "this has failed"."""
    common_causes: dict[str, list[Name]] = Field(default_factory=dict)
    """From each common cause to the components that it fails at once."""
    table: TableFile | None = None
    """A table of more structures and common causes."""
