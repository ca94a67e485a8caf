"""One variable of the operating conditions, as a study file gives it."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gridrisk.errors import listed
from gridrisk.kinds.simulator.options import Probability
from gridrisk.options import Name, OneOrMany, Options

Names = Annotated[list[Name], OneOrMany, Field(min_length=1)]
Positive = Annotated[float, Field(gt=0)]

_PLACES = {
    "load": ("areas", "buses", "in_mw"),
    "output": ("units", "in_mw"),
    "transfer": ("from_areas", "from_units", "to_areas", "to_units"),
    "outage": ("units", "branches", "probability"),
}
_ONE_OF: dict[str, list[tuple[str, ...]]] = {
    "output": [("units",)],
    "outage": [("units", "branches")],
    "transfer": [("from_areas", "from_units"), ("to_areas", "to_units")],
}
_NEEDED = {
    "normal": ("mean", "deviation"),
    "lognormal": ("mean", "deviation"),
    "beta": ("mean", "deviation"),
    "weibull": ("shape", "scale"),
    "uniform": ("min", "max"),
    "discrete": ("values",),
    "history": (),
    None: (),
}
_ALLOWED = {"discrete": ("probabilities",), "history": (), None: ()}


class VariableOptions(Options):
    sets: Literal["load", "output", "transfer", "outage"]
    """A scale of the file's load; a share of some units' capacity; the MW of a transfer; or 1 if
    some elements are out."""
    areas: Names | None = None
    """Of a load. With neither this nor `buses`, it is all the load. Scales that overlap
    multiply."""
    buses: Annotated[list[int], OneOrMany, Field(min_length=1)] | None = None
    """Of a load."""
    units: Names | None = None
    """Of an output or an outage."""
    branches: Names | None = None
    """Of an outage."""
    from_areas: Names | None = None
    """Those whose units send a transfer. A negative one goes the other way."""
    from_units: Names | None = None
    """The units that send it, besides those of `from_areas`."""
    to_areas: Names | None = None
    """Those whose units make way for a transfer."""
    to_units: Names | None = None
    """The units that make way, besides those of `to_areas`."""
    in_mw: bool | None = None
    """Whether a load or an output is given as its total in MW."""
    distribution: (
        Literal["normal", "lognormal", "beta", "weibull", "uniform", "discrete", "history"] | None
    ) = None
    """Of the value. `history` takes it from `scheme-risk.history`."""
    mean: float | None = None
    """Of a normal, lognormal or beta distribution, before any truncation."""
    deviation: Positive | None = None
    """Its standard deviation, likewise."""
    shape: Positive | None = None
    """Of a Weibull distribution."""
    scale: Positive | None = None
    """Of a Weibull distribution."""
    min: float | None = None
    """The lower end of a uniform or beta distribution. A normal, lognormal or Weibull one is
    truncated here."""
    max: float | None = None
    """The upper end, likewise. A beta distribution of an output may leave out both."""
    values: Annotated[list[float], OneOrMany, Field(min_length=1)] | None = None
    """Of a discrete distribution."""
    probabilities: Annotated[list[Probability], OneOrMany] | None = None
    """Of its values. By default they are equal."""
    probability: Probability | None = None
    """Of an outage: that all its elements are out."""

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        given = {key for key, value in self if value is not None} - {"sets", "distribution"}
        if self.sets == "outage":
            if (self.distribution, "probability" in given) not in (
                (None, True),
                ("history", False),
            ):
                raise ValueError('an outage takes either probability or distribution = "history"')
        elif self.distribution is None:
            raise ValueError(f"give a distribution: {listed(filter(None, _NEEDED), most=9)}")
        needed = _NEEDED[self.distribution]
        if missing := [key for key in needed if key not in given]:
            raise ValueError(f"a {self.distribution} distribution needs {' and '.join(missing)}")
        allowed = {*_PLACES[self.sets], *needed, *_ALLOWED.get(self.distribution, ("min", "max"))}
        if odd := sorted(given - allowed):
            raise ValueError(
                f"it has no use for {listed(odd)}. It takes: {listed(sorted(allowed), 9)}"
            )
        for keys in _ONE_OF.get(self.sets, []):
            if given.isdisjoint(keys):
                raise ValueError(f"say what it sets, by {' or '.join(keys)}")
        if self.min is not None and self.max is not None and self.min >= self.max:
            raise ValueError("min must be below max")
        if self.probabilities is not None:
            if len(self.probabilities) != len(self.values or []):
                raise ValueError("give as many probabilities as values")
            if abs(sum(self.probabilities) - 1) > 1e-6:
                raise ValueError(f"the probabilities add up to {sum(self.probabilities):g}, not 1")
        return self


class Correlation(Options):
    between: list[Name] = Field(min_length=2)
    """Two or more variables. It holds for every pair of them."""
    rank: float = Field(ge=-1, le=1)
    """Spearman's rank correlation. For a discrete variable or an outage, it is that of the normal
    score behind it."""
