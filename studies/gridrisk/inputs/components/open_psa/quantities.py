"""The expressions that give Open-PSA's basic events their probabilities."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from gridrisk.errors import suggest
from gridrisk.inputs.components.formulas import DEEPEST
from gridrisk.inputs.components.open_psa.elements import Element
from gridrisk_tasks.dependability.uncertainty import Spread

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_DEVIATES = {"lognormal-deviate": 3, "uniform-deviate": 2, "gamma-deviate": 2, "beta-deviate": 2}
_UNITS = ("bool", "int", "float", "hours", "hours-1", "demands")


@dataclass(frozen=True)
class Quantity:
    value: float
    """Its mean. With an exposure, that of an hourly rate."""
    spread: Spread | None = None
    draw: Element | None = None
    """Quantities that come from one parameter share its draws."""
    exposure_h: float = 0.0


class Quantities:
    def __init__(self, parameters: Mapping[str, Element], mission_h: float | None) -> None:
        self._parameters, self._mission_h = parameters, mission_h
        self._known: dict[str, Quantity] = {}
        self._depth = 0
        self.uses_mission = False

    def probability(self, element: Element) -> Quantity:
        quantity = self.read(element)
        if quantity.value > 1 and not quantity.exposure_h:
            raise element.refusal(f"the probability is {quantity.value:g}, but must be at most 1.")
        return quantity

    def certain(self, element: Element) -> float:
        if (quantity := self.read(element)).spread or quantity.exposure_h:
            raise element.unsupported("here, where a plain number must stand")
        return quantity.value

    def read(self, element: Element) -> Quantity:
        self._depth += 1
        try:
            if self._depth > DEEPEST:
                raise element.refusal(
                    f"parameters name each other in a cycle, or over {DEEPEST} deep."
                )
            return self._read(element)
        finally:
            self._depth -= 1

    def _read(self, element: Element) -> Quantity:
        if element.tag in _DEVIATES:
            element.read()
            numbers = [self.certain(each) for each in element.exactly(_DEVIATES[element.tag])]
            return replace(_deviate(element, *numbers), draw=element)
        match element.tag:
            case "float" | "int":
                element.exactly(0)
                text = element.read("value")[0]
                if not (_NUMBER.fullmatch(text) and 0 <= float(text) < math.inf):
                    raise element.refusal(f"{text[:40]} must be a number from 0, such as 0.01.")
                return Quantity(float(text))
            case "parameter":
                element.exactly(0)
                return self.parameter(element.read("name", optional=("unit",))[0], element)
            case "system-mission-time":
                element.exactly(0)
                element.read(optional=("unit",))
                _check_unit(element)
                if self._mission_h is None:
                    raise element.refusal(
                        "<system-mission-time> has no value. Give mission_h under "
                        "[scheme-reliability]."
                    )
                self.uses_mission = True
                return Quantity(self._mission_h)
            case "exponential":
                element.read()
                rate, hours = self.read(element.exactly(2)[0]), self.certain(element.children[1])
                if rate.exposure_h:
                    raise element.children[0].unsupported("as a rate")
                if rate.spread and hours:
                    return replace(rate, exposure_h=hours)
                return Quantity(-math.expm1(-rate.value * hours))
        raise element.unsupported("in an expression")

    def parameter(self, name: str, asker: Element) -> Quantity:
        if name not in self._parameters:
            advice = suggest(name, self._parameters) if self._parameters else "Define it."
            raise asker.refusal(f"there is no parameter {name}. {advice}")
        _check_unit(asker)
        if name not in self._known:
            _check_unit(self._parameters[name])
            self._known[name] = self.read(self._parameters[name].exactly(1)[0])
        return self._known[name]


def _check_unit(element: Element) -> None:
    if (unit := element.attributes.get("unit", "float")) not in _UNITS:
        raise element.refusal(
            f'unit="{unit[:40]}" is not supported. Give times and rates in hours.'
        )


def _deviate(element: Element, first: float, second: float, level: float = 0.0) -> Quantity:
    match element.tag:
        case "lognormal-deviate" if 1 <= second <= 1000 and 0.5 < level < 1:
            return Quantity(first, Spread.of_error_factor(second, level))
        case "uniform-deviate" if first < second:
            half_width = (second - first) / (second + first)
            return Quantity((first + second) / 2, Spread("uniform", half_width))
        case "gamma-deviate" if first > 0:
            return Quantity(first * second, Spread("gamma", first))
        case "beta-deviate" if first > 0 and second > 0:
            return Quantity(first / (first + second), Spread("beta", first, second))
    raise element.refusal(
        f"the arguments of <{element.tag}> are out of range. Bounds must rise, shapes be above 0, "
        "an error factor lie from 1 to 1,000, and its level between 0.5 and 1."
    )
