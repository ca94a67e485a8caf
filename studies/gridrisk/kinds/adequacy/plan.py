"""The stages of an adequacy study, in order."""

from gridrisk.kinds.adequacy.exact_stage import convolution_stage, credit_stage
from gridrisk.kinds.adequacy.inputs import AdequacyInputs
from gridrisk.kinds.adequacy.state_stages import state_stage, tuning_stage
from gridrisk.kinds.adequacy.year_stage import year_stage
from gridrisk_cluster.plan import Stage


def plan(inputs: AdequacyInputs) -> tuple[Stage, ...]:
    options = inputs.options
    if options.method == "sequential":
        return (year_stage(inputs),)
    if options.method == "exact":
        if inputs.resource and options.credit:
            return convolution_stage(inputs), credit_stage(inputs.resource, options.credit.index)
        return (convolution_stage(inputs),)
    return (
        *([convolution_stage(inputs)] if options.control_variate else []),
        *([tuning_stage(inputs)] if options.importance_sampling else []),
        state_stage(inputs),
    )
