"""The distributions of lives and of durations."""

import math
from dataclasses import dataclass
from typing import Any, Literal, Self, get_args

import numpy as np

from gridrisk_tasks.compiled import inlined_kernel, nested_kernel
from gridrisk_tasks.protection.normal import standard_normal
from gridrisk_tasks.streams import Word, uniform

Family = Literal["fixed", "exponential", "normal", "lognormal", "weibull", "gamma", "uniform"]
FAMILIES: tuple[Family, ...] = get_args(Family)
_FIXED, _EXPONENTIAL, _NORMAL, _LOGNORMAL, _WEIBULL, _GAMMA, _UNIFORM = range(len(FAMILIES))
WIDEST_SPREAD = {
    "normal": 1 / 3,
    "uniform": 1 / math.sqrt(3),
    "lognormal": 100.0,
    "weibull": 100.0,
    "gamma": 4.0,
}
"""Of the families that need one. The first two would otherwise reach below 0."""
DISTRIBUTION = np.dtype([("family", "i8"), ("scale", "f8"), ("shape", "f8")], align=True)


@dataclass(frozen=True)
class Distribution:
    """A normal one is cut at 0 and at twice its mean, which keeps the mean."""

    family: Family
    mean: float
    shape: float = 1.0
    """Of a Weibull or gamma distribution. For the others, the deviation as a share of the mean."""

    @classmethod
    def with_spread(cls, family: Family, mean: float, spread: float) -> Self:
        """`spread` is the standard deviation as a share of the mean."""
        if family == "weibull":
            from scipy.optimize import brentq

            def excess(shape: float) -> float:
                return math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape) - wanted

            wanted = math.log1p(spread**2)
            return cls(family, mean, brentq(excess, 0.05, 1e6))
        return cls(family, mean, spread**-2 if family == "gamma" else spread)

    def parameters(self) -> tuple[float, float]:
        """Its scale and shape, as SciPy and `draw` take them."""
        match self.family:
            case "weibull":
                return self.mean / math.gamma(1 + 1 / self.shape), self.shape
            case "gamma":
                return self.mean / self.shape, self.shape
            case "lognormal":
                return self.mean / math.hypot(1, self.shape), math.sqrt(math.log1p(self.shape**2))
        return self.mean, self.shape

    def record(self) -> tuple[int, float, float]:
        return FAMILIES.index(self.family), *self.parameters()

    def survival(self, time: float) -> float:
        from scipy import special

        scale, shape = self.parameters()
        if (x := time / scale) <= 0:
            return 1.0
        match self.family:
            case "fixed":
                return float(x < 1)
            case "exponential":
                return math.exp(-x)
            case "weibull":
                return math.exp(-math.exp(min(shape * math.log(x), 700)))
            case "gamma":
                return special.gammaincc(shape, x)
            case "lognormal":
                return special.ndtr(-math.log(x) / shape)
            case "normal":
                cut = special.ndtr(-1 / shape)
                return max(special.ndtr((1 - x) / shape) - cut, 0) / (1 - 2 * cut)
        return min(max(0.5 + (1 - x) / (shape * math.sqrt(12)), 0), 1)


@inlined_kernel
def draw(distribution: Any, state: Word) -> tuple[float, Word]:
    """From a record of `DISTRIBUTION`. It also gives the stream's next state."""
    family, scale, shape = distribution.family, distribution.scale, distribution.shape
    if family == _FIXED:
        return scale, state
    while family == _NORMAL:
        normal, state = standard_normal(state)
        if abs(shape * normal) < 1:
            return scale * (1 + shape * normal), state
    return _draw_other(family, scale, shape, state)


@nested_kernel
def _draw_other(family: int, scale: float, shape: float, state: Word) -> tuple[float, Word]:
    if family == _LOGNORMAL:
        normal, state = standard_normal(state)
        return scale * math.exp(shape * normal), state
    chance, state = uniform(state)
    if family == _EXPONENTIAL:
        return -scale * math.log(chance), state
    if family == _WEIBULL:
        return scale * (-math.log(chance)) ** (1 / shape), state
    if family == _UNIFORM:
        return scale * (1 + shape * math.sqrt(12.0) * (chance - 0.5)), state
    # Marsaglia and Tsang, "A simple method for generating gamma variables", from shape + 1.
    centre = shape + 2 / 3
    while True:
        normal, state = standard_normal(state)
        trial, state = uniform(state)
        cube = (1 + normal / math.sqrt(9 * centre)) ** 3
        if cube > 0 and math.log(trial) < normal**2 / 2 + centre * (1 - cube + math.log(cube)):
            return scale * centre * cube * chance ** (1 / shape), state
