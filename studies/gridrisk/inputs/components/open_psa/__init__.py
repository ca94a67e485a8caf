"""Fault trees in the Open-PSA Model Exchange Format. What is not supported is refused."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from gridrisk.errors import Findings, InputError
from gridrisk.inputs.components.definitions import Cause
from gridrisk.inputs.components.formulas import Definition
from gridrisk.inputs.components.open_psa.elements import Element, read_elements
from gridrisk.inputs.components.open_psa.gates import constant, read_formula
from gridrisk.inputs.components.open_psa.quantities import Quantities, Quantity
from gridrisk.inputs.limits import stop_at_many_problems
from gridrisk.inputs.reading import Reading

_CONTAINERS = ("define-fault-tree", "model-data")


@dataclass
class FaultTrees:
    structures: list[Definition] = field(default_factory=list)
    causes: list[Cause] = field(default_factory=list)
    betas: dict[str, float] = field(default_factory=dict)
    """By cause."""
    events: dict[str, Quantity | None] = field(default_factory=dict)
    """None where the file gives no probability."""
    places: dict[str, str] = field(default_factory=dict)

    def name(self, element: Element, name: str) -> str:
        if name in self.places:
            raise element.refusal(f"{name} is already defined ({self.places[name]}).")
        self.places[name] = element.place
        return name


def read_open_psa(file: str, mission_h: float | None, reading: Reading) -> FaultTrees:
    """Raises `InputError`, with every problem."""
    root, trees, findings = read_elements(file, reading), FaultTrees(), Findings()
    if root.tag != "opsa-mef":
        raise root.refusal(f"an Open-PSA file starts with <opsa-mef>, not <{root.tag}>.")
    definitions = list(_definitions(root))
    parameters: dict[str, Element] = {}
    for element in (each for each in definitions if each.tag == "define-parameter"):
        name = element.read("name", optional=("unit",))[0]
        if (first := parameters.setdefault(name, element)) is not element:
            raise element.refusal(f"{name} is already defined ({first.place}).")
    quantities = Quantities(parameters, mission_h)
    for element in definitions:
        stop_at_many_problems(findings, file)
        with findings.collecting():
            _define(element, trees, quantities)
    findings.stop_at_problems()
    if not trees.structures:
        raise InputError(f"{file}: it defines no gate. Check its name.")
    if quantities.uses_mission:
        reading.findings.notice(
            f"The probabilities of {file} are those at the end of the mission, not means over it."
        )
    return trees


def _definitions(root: Element) -> Iterator[Element]:
    root.read(optional=("name",))
    for element in root.children:
        if element.tag in _CONTAINERS:
            element.read(optional=("name",))
            yield from element.children
        else:
            yield element


def _define(element: Element, trees: FaultTrees, quantities: Quantities) -> None:
    match element.tag:
        case "define-parameter":
            quantities.parameter(element.attributes["name"].strip(), element)
        case "define-gate" | "define-house-event":
            name = trees.name(element, element.read("name")[0])
            is_off = element.tag == "define-house-event" and not element.children
            formula = constant(False) if is_off else read_formula(element.exactly(1)[0])
            trees.structures.append(Definition(name, formula, element.place))
        case "define-basic-event":
            name = trees.name(element, element.read("name")[0])
            given = element.exactly(1)[0] if element.children else None
            trees.events[name] = quantities.probability(given) if given else None
        case "define-CCF-group":
            _define_group(element, trees, quantities)
        case _:
            raise element.unsupported("by gridrisk, which reads fault trees alone")


def _define_group(element: Element, trees: FaultTrees, quantities: Quantities) -> None:
    name, model = element.read("name", "model")
    if model != "beta-factor":
        raise element.refusal(f'model="{model[:40]}" is not supported. Only beta-factor is.')
    members, distribution, factor = element.exactly(3)
    factor = factor.exactly(1)[0] if factor.tag == "factors" else factor
    for part, tag in ((members, "members"), (distribution, "distribution"), (factor, "factor")):
        if part.tag != tag:
            raise part.unsupported(f"here, where <{tag}> must stand")
        part.read(optional=("level",))
    quantity = quantities.probability(distribution.exactly(1)[0])
    if quantity.exposure_h:
        raise distribution.refusal("an <exponential> of an uncertain rate is not supported here.")
    if (beta := quantities.certain(factor.exactly(1)[0])) > 1:
        raise factor.refusal(f"the factor is {beta:g}, but must be at most 1.")
    names = []
    for member in members.children:
        if member.tag != "basic-event":
            raise member.unsupported("among the members")
        member.exactly(0)
        names.append(trees.name(member, member.read("name")[0]))
    trees.events |= dict.fromkeys(names, quantity)
    trees.betas[trees.name(element, name)] = beta
    trees.causes.append(Cause(name, tuple(names), element.place))
