"""What the simulator was told to assume, in sentences."""

import numpy as np

from gridrisk.kinds.simulator.options import SimulatorOptions
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.cascades.model import CascadeModel


def describe_rules(options: SimulatorOptions, model: CascadeModel) -> list[str]:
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
        f"with a probability that rises from {options.trip_loading:g} % of the rating to "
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
    ]


def _span(values: Floats) -> str:
    least, most = (values.min(), values.max()) if len(values) else (0, 0)
    return f"{least:g}" if least == most else f"{least:g} to {most:g}"
