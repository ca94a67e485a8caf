"""Everything that a cascade study's stages need."""

from dataclasses import dataclass, replace

import numpy as np

from gridrisk.errors import counted
from gridrisk.inputs.plausibility import network_warnings
from gridrisk.kinds.cascade.options import CascadeOptions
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
    network = inputs.model.network
    point = Dispatcher(network, is_ac=False).at(float(inputs.space.load_scale[-1]))
    scaled = replace(
        network,
        buses=replace(network.buses, load_mw=point.load_mw),
        units=replace(network.units, output_mw=point.output_mw),
    )
    return list(network_warnings(scaled, inputs.model.rating_mva))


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
        *describe_rules(inputs),
        f"{work}.",
    ]


def describe_rules(inputs: CascadeInputs) -> list[str]:
    """What the simulator was told to assume, in sentences."""
    options, model = inputs.options, inputs.model
    flow = "DC flow."
    if options.flow == "ac":
        collapse = "sheds load until it has" if options.collapse == "shed" else "is blacked out"
        flow = (
            f"AC flow, {'with' if options.reactive_limits else 'no'} reactive limits. An island "
            f"with no load flow above {options.collapse_voltage_pu:g} pu {collapse}"
            f"{' one' * (options.collapse == 'shed')}."
        )
    overloads = f"Overloads trip {options.trip_order.replace('-', ' ')}, "
    overloads += (
        f"with a chance that rises from {options.trip_loading:g} % of the rating to "
        f"{options.certain_trip_loading:g} %."
        if options.certain_trip_loading
        else f"above {options.trip_loading:g} % of the rating."
    )
    hidden = _span(model.hidden_probability)
    stuck = _span(np.array([group.stuck_probability for group in model.groups]))
    operator = "Nobody redispatches."
    if options.redispatch:
        early = options.early_redispatch_probability
        operator = "The operator relieves the overloads that are left"
        operator += f", and acts before they trip with probability {early:g}." if early else "."
    governors = "up to their capacity"
    if options.governor_range < 1:
        governors = f"by at most {100 * options.governor_range:g} % of their capacity"
    return [
        f"{flow} {overloads}",
        f"The probability of a hidden failure is {hidden}, and of a stuck breaker {stuck}.",
        f"Governors raise units {governors}. {operator}",
        *([f"The grid has {counted(len(inputs.schemes), 'scheme')}."] if inputs.schemes else []),
    ]


def _span(values: Floats) -> str:
    least, most = (values.min(), values.max()) if len(values) else (0, 0)
    return f"{least:g}" if least == most else f"{least:g} to {most:g}"
