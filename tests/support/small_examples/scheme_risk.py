_FEWEST = {
    "scheme-risk.survey_samples": 30,
    "scheme-risk.most_samples": 200,
    "scheme-risk.fresh_samples": 200,
    "scheme-risk.precision": 0.001,  # It cuts the conditions into four batches.
}
SMALL = {
    "wind-rejection": _FEWEST | {"scheme-risk.open.branches": "1-3"},
    "rts24-schemes": _FEWEST | {"scheme-risk.learn_logic": False},
}

NO_INDICES = (
    # The work that was done, and what importance sampling made of it.
    "samples",
    "effective_samples",
    "sampling_gain",
    # The draws that an error comes from.
    "*_by_batch",
    # Single conditions that were drawn.
    "sample_*",
    # What the survey saw, which only steers the sampling.
    "scheme_group",
    "pair_sensitivity",
    # The names of the interactions that were met, and an example of each.
    "interaction_first",
    "interaction_way",
    "interaction_second",
    "interaction_sample",
    "interaction_initiator",
    "step_*",
    # Text, whose scores have their errors.
    "logic_rules",
)
