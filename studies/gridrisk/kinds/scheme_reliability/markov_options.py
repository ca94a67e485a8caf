"""The options of a Markov model, under `[markov.NAME]`."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from gridrisk.kinds.scheme_reliability.option_types import Hours, Names, Share
from gridrisk.options import Name, Options, TableFile


def _as_shares(value: Any) -> Any:
    return {str(value): 1.0} if type(value) in (str, int) else value


def _as_states(value: Any) -> str | list[str]:
    if type(value) in (str, int):
        return str(value)
    if isinstance(value, list) and value and all(type(each) in (str, int) for each in value):
        return [str(each) for each in value]
    raise ValueError('it must be a list of states, or a formula such as "a or b"')


def _as_factors(value: Any) -> Any:
    if not isinstance(value, list):
        return value
    if len(factors := {str(name): name for name in value}) < len(value):
        raise ValueError('a model that stands twice needs two names: { a = "relay", b = "relay" }')
    return factors


Shares = Annotated[dict[str, Share], BeforeValidator(_as_shares)]
"""The probability of each state, or the one state that is certain."""
States = Annotated[Any, AfterValidator(_as_states)]
SignedRate = Annotated[float, Field(ge=-1e10, le=1e9)]
_WAYS = ("rates_per_year", "table", "product", "structure", "circuit")


class ProofTestOptions(Options):
    interval_h: Hours
    first_h: Hours | None = None
    moves: dict[str, Shares]


class CircuitOptions(Options):
    inputs: Names = Field(min_length=1)
    gates: dict[str, str] = Field(min_length=1, max_length=1000)
    output: Name
    active: list[list[Name]] | None = Field(default=None, min_length=1, max_length=1024)
    """Each is the inputs that are high in a case that must trip."""
    inactive: list[list[Name]] | None = Field(default=None, min_length=1, max_length=1024)


class MarkovOptions(Options):
    rates_per_year: dict[str, dict[str, SignedRate]] | None = None
    table: TableFile | None = None
    product: Annotated[dict[str, Name], BeforeValidator(_as_factors)] | None = None
    structure: Name | None = None
    circuit: CircuitOptions | None = None
    absorbing: Names = Field(default_factory=list)
    start: Shares | None = None
    tests: dict[str, ProofTestOptions] = Field(default_factory=dict, max_length=100)
    classes: dict[str, States] = Field(default_factory=dict, max_length=100)
    failed: States | None = None
    merge: bool = False

    @model_validator(mode="after")
    def _is_made_one_way(self) -> Self:
        if len(given := [way for way in _WAYS if getattr(self, way)]) != 1:
            raise ValueError(f"give exactly one of {', '.join(_WAYS)}")
        if given[0] not in _WAYS[:2] and (self.absorbing or self.start or self.tests):
            raise ValueError(f"a {given[0]} takes its start, tests and states from its parts")
        return self
