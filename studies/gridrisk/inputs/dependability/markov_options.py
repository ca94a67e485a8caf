"""The options of a Markov model, under `[markov.NAME]`."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from gridrisk.inputs.dependability.option_types import Hours, Names, Share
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
States = Annotated[Any, AfterValidator(_as_states), "list of states, or formula"]
SignedRate = Annotated[float, Field(ge=-1e10, le=1e9)]
_WAYS = ("rates_per_year", "table", "product", "structure", "circuit")


class ProofTestOptions(Options):
    interval_h: Hours
    """Between one test and the next."""
    first_h: Hours | None = None
    """The time of the first, by default one interval."""
    moves: dict[str, Shares]
    """Where the test takes each state that it changes: one state, or probabilities such as `{
    in_repair = 0.9, hidden = 0.1 }`."""


class CircuitOptions(Options):
    inputs: Names = Field(min_length=1)
    """The signals that come in."""
    gates: dict[str, str] = Field(min_length=1, max_length=1000)
    """Each gate's formula, of inputs and other gates. A gate or input fails if a component of its
    name has the modes `stuck_at_0` or `stuck_at_1`."""
    output: Name
    """The gate that trips."""
    active: list[list[Name]] | None = Field(default=None, min_length=1, max_length=1024)
    """The inputs that are high, in each case that must trip. By default, every case in which the
    sound circuit trips."""
    inactive: list[list[Name]] | None = Field(default=None, min_length=1, max_length=1024)
    """The same for the cases that must not trip."""


class MarkovOptions(Options):
    rates_per_year: dict[str, dict[str, SignedRate]] | None = None
    """A row for each state, as `working = { detected = 0.02 }`. A state's own entry is optional,
    and must make its row add up to 0."""
    table: TableFile | None = None
    """In place of rows: a table of `from_state`, `to_state`, and one of `rate_per_year`,
    `rate_per_h` and `mean_h`."""
    product: Annotated[dict[str, Name], BeforeValidator(_as_factors)] | None = None
    """In place of rows: independent models together, as `["a", "b"]`, or as `{ a = "relay", b =
    "relay" }` for copies."""
    structure: Name | None = None
    """In place of rows: every state of the components of this structure."""
    circuit: CircuitOptions | None = None
    """In place of rows: every state of a logic circuit whose gates stick."""
    absorbing: Names = Field(default_factory=list)
    """Of a written model: the states that nothing leaves."""
    start: Shares | None = None
    """Of a written model: a state, or probabilities that add up to 1. By default, the first
    state."""
    tests: dict[str, ProofTestOptions] = Field(default_factory=dict, max_length=100)
    """Of a written model: its periodic tests."""
    classes: dict[str, States] = Field(default_factory=dict, max_length=100)
    """Further sets of states, given as `failed` is. They may overlap, and name earlier classes."""
    failed: States | None = None
    """The states that are failures. A written model needs it, and a product has by default failed
    when any factor has."""
    merge: bool = False
    """Whether to merge the states that are alike in their classes and in all that can follow. No
    figure changes."""

    @model_validator(mode="after")
    def _is_made_one_way(self) -> Self:
        if len(given := [way for way in _WAYS if getattr(self, way)]) != 1:
            raise ValueError(f"give exactly one of {', '.join(_WAYS)}")
        if given[0] not in _WAYS[:2] and (self.absorbing or self.start or self.tests):
            raise ValueError(f"a {given[0]} takes its start, tests and states from its parts")
        return self
