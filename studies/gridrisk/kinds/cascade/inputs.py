"""Everything that a cascade study's stages need."""

from dataclasses import dataclass

from gridrisk.errors import counted
from gridrisk.kinds.cascade.options import CascadeOptions
from gridrisk.kinds.simulator.assumptions import describe_rules
from gridrisk.kinds.simulator.model import dispatch_warnings
from gridrisk_tasks.arrays import Floats, Texts
from gridrisk_tasks.cascades.dispatch import Dispatcher
from gridrisk_tasks.cascades.model import CascadeModel
from gridrisk_tasks.cascades.space import Space
from gridrisk_tasks.schemes.definition import Scheme

_LEAST_PILOT, _USUAL_PILOT, _PILOT_EACH = 50, 5_000, 8


@dataclass(frozen=True, eq=False, kw_only=True)
class CascadeInputs:
    options: CascadeOptions
    seed: int
    model: CascadeModel
    space: Space
    names: Texts
    """By initiator, like the next."""
    repair_h: Floats
    untested_probability: float
    schemes: tuple[Scheme, ...]
    unbidden: dict[int, int]
    """The initiators that are a scheme's unbidden operation, each with that scheme."""

    @property
    def is_random(self) -> bool:
        """Whether an enumeration leaves anything to chance. It goes through a few loads in turn."""
        is_scheme_unsure = any(each.is_random for each in self.schemes)
        are_loads_many = len(self.space.load_scale) > self.options.repeats
        return self.model.is_random or is_scheme_unsure or are_loads_many

    @property
    def repeats(self) -> int | None:
        if self.options.method == "sampling":
            return None
        return self.options.repeats if self.is_random else 1

    @property
    def most_samples(self) -> int:
        if self.repeats == 1:
            return self.space.cases * len(self.space.load_scale)
        return self.space.cases * self.repeats if self.repeats else self.options.most_samples

    @property
    def pilot_samples(self) -> int:
        if self.repeats or not self.options.importance_sampling:
            return 0
        enough = max(_USUAL_PILOT, _PILOT_EACH * len(self.names))
        return min(max(self.most_samples // 5, _LEAST_PILOT), enough)

    def prior_name(self, prior: int) -> str:
        return self.names[self.space.priors[prior]] if prior else ""


def warn(inputs: CascadeInputs) -> list[str]:
    """Of the dispatch at the highest load."""
    dispatcher = Dispatcher(inputs.model.network, is_ac=False)
    return dispatch_warnings(inputs.model, dispatcher.at(float(inputs.space.load_scale[-1])))


def describe(inputs: CascadeInputs) -> list[str]:
    network, space = inputs.model.network, inputs.space
    priors = len(space.priors) - 1
    events = (
        f"{counted(len(inputs.names), 'initiating event')}, {space.total_frequency:,.4g} a year"
    )
    events += f", each with none or one of {priors:,} other outages" if priors else ""
    work = f"{'Up to ' * bool(inputs.options.precision and not inputs.repeats)}"
    work += counted(inputs.most_samples, "cascade")
    work += (
        f", after {inputs.pilot_samples:,} that tune the sampling" if inputs.pilot_samples else ""
    )
    return [
        f"{counted(len(network.buses), 'bus')}, {counted(len(network.branches), 'branch')}, "
        f"{counted(len(network.units), 'unit')}.",
        f"{events}, at {counted(len(space.load_scale), 'load level')}.",
        *assumptions(inputs),
        f"{work}.",
    ]


def assumptions(inputs: CascadeInputs) -> list[str]:
    schemes = [f"The grid has {counted(len(inputs.schemes), 'scheme')}."] if inputs.schemes else []
    return [*describe_rules(inputs.options, inputs.model), *schemes]
