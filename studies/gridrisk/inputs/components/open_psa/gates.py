"""The formulas of Open-PSA's gates."""

import re
from functools import reduce

from gridrisk.inputs.components import formulas
from gridrisk.inputs.components.formulas import AtLeast, Formula, Not
from gridrisk.inputs.components.open_psa.elements import Element

_REFERENCES = ("event", "gate", "basic-event", "house-event")
_COUNTS = {"atleast": ("min",), "cardinality": ("min", "max")}
_CONNECTIVES = ("and", "or", "not", "xor", "iff", "nand", "nor", "imply", *_COUNTS)


def constant(has_happened: bool) -> Formula:
    return AtLeast(0 if has_happened else 1, ())


def read_formula(element: Element) -> Formula:
    if element.tag in _REFERENCES:
        element.exactly(0)
        return element.read("name", optional=("type",))[0]
    if element.tag == "constant":
        element.exactly(0)
        if (value := element.read("value")[0]) not in ("true", "false"):
            raise element.refusal(f"a constant is true or false, not {value[:40]}.")
        return constant(value == "true")
    if element.tag not in _CONNECTIVES:
        raise element.unsupported("in a gate")
    counts = element.read(*_COUNTS.get(element.tag, ()))
    if element.tag in ("not", "imply"):
        element.exactly(1 if element.tag == "not" else 2)
    if not (inputs := [read_formula(child) for child in element.children]):
        raise element.refusal(f"<{element.tag}> has no inputs.")
    match element.tag:
        case "and" | "nand":
            whole = formulas.all_of(inputs)
        case "or" | "nor":
            whole = formulas.any_of(inputs)
        case "not":
            whole = inputs[0]
        case "imply":
            whole = formulas.any_of([Not(inputs[0]), inputs[1]])
        case "xor":
            whole = reduce(formulas.one_of, inputs)
        case "iff":
            whole = reduce(lambda first, second: Not(formulas.one_of(first, second)), inputs)
        case _:
            whole = _counting(element, counts, inputs)
    return Not(whole) if element.tag in ("not", "nand", "nor") else whole


def _counting(element: Element, counts: list[str], inputs: list[Formula]) -> Formula:
    if len(set(inputs)) < len(inputs):
        raise element.refusal(f"<{element.tag}> counts one input twice.")
    bounds = [int(each) if re.fullmatch("[0-9]{1,9}", each) else -1 for each in counts]
    if not 0 <= bounds[0] <= min(bounds[-1], len(inputs)):
        raise element.refusal(
            f"<{element.tag}> asks for {' to '.join(counts)[:40]} of {len(inputs)} inputs."
        )
    too_many = [Not(formulas.at_least(most + 1, inputs)) for most in bounds[1:]]
    return formulas.all_of([formulas.at_least(bounds[0], inputs), *too_many])
