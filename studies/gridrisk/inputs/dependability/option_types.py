"""The sorts of value that this kind's options take."""

import math
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from gridrisk.options import Name, OneOrMany

Share = Annotated[float, Field(ge=0, le=1)]
PerYear = Annotated[float, Field(ge=0, le=1e9)]
Hours = Annotated[float, Field(ge=0.001, le=1e9)]
Cost = Annotated[float, Field(ge=0, le=1e18)]
Names = Annotated[list[Name], OneOrMany]


def _number_or_name(most: float, what: str) -> AfterValidator:
    def check(value: Any) -> float | str:
        if isinstance(value, str):
            return value
        if type(value) in (int, float) and 0 <= value <= most:
            return float(value)
        raise ValueError(f"it must be {what}, or the name of a model or of its class")

    return AfterValidator(check)


Probability = Annotated[
    Any, _number_or_name(1, "a number from 0 to 1"), "number from 0 to 1, or model"
]
"""A number, or the model or `model.class` whose probability it is."""
Frequency = Annotated[Any, _number_or_name(1e9, "a number from 0"), "number from 0, or model"]
"""A number, or the model whose failures, or the `model.class` whose entries, it counts."""


def adds_up(total: float) -> bool:
    """Shares may be rounded to six decimals, and are then scaled."""
    return math.isclose(total, 1, abs_tol=5e-6)
