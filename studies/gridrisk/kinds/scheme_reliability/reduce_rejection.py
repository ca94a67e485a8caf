"""The risk at each output with and without generation rejection, and when to arm it."""

from typing import Any

import numpy as np

from gridrisk.inputs.dependability.rejection import Rejection
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.dependability.rejection import arming_output


def rejection_risk(
    rejection: Rejection,
    unstable: Floats,
    failure_probability: float,
    unbidden_per_year: float,
    notices: list[str],
) -> dict[str, Any]:
    """`unstable` is by output, circuit, fault type and whether the scheme trips."""
    options, outputs_mw = rejection.options, rejection.outputs_mw
    scheme = (failure_probability, unbidden_per_year)

    def saves_at(output_mw: float) -> bool:
        own = rejection.exposure(np.array([output_mw]), rejection.instability(output_mw)[None])
        return bool(own.saving(*scheme)[0] > 0)

    exposure = rejection.exposure(outputs_mw, unstable)
    saving, (of_instability, of_trips) = (
        exposure.saving(*scheme),
        exposure.risks_with_scheme(*scheme),
    )
    arming_mw = arming_output(outputs_mw, saving, saves_at)
    if (harmful := (saving < 0) & (outputs_mw > arming_mw)).any():
        notices.append(
            f"The scheme raises the risk again at {outputs_mw[harmful][0]:,g} MW, above the output "
            "at which to arm it."
        )
    if arming_mw == outputs_mw[0] > 0:
        notices.append("The scheme lowers the risk at the least output studied, and may below it.")
    is_checked = options.machine and options.machine.rejection_can_fall_short
    if not (is_checked or exposure.unsaved_per_year.any()):
        notices.append("A trip by the rejection scheme is taken always to keep the plant in step.")
    return {
        "output_mw": outputs_mw,
        "circuit": rejection.circuits,
        "fault_type": list(options.fault_shares),
        "instability_probability": unstable[..., 0],
        "instability_probability_after_trip": unstable[..., 1],
        "rejection_cost_without_schemes": exposure.risk_without_scheme,
        "rejection_cost": of_instability + of_trips,
        "rejection_trip_cost": of_trips,
        "rejection_failure_probability": failure_probability,
        "arming_output_mw": arming_mw,
    }
