# A precision cuts the samples into 16 batches.
SMALL = {
    "rts24-cascade": {"cascade.most_samples": 400},
    "texas2000-cascade": {"cascade.most_samples": 100},
}

NO_INDICES = (
    # The work that was done, and what importance sampling made of it.
    "samples",
    "*_samples",
    "sampling_gain",
    # The draws that an error comes from.
    "*_by_batch",
    # Single cascades that were drawn.
    "worst_*",
    "largest_cascade",
    # The ends of 95 % intervals.
    "*_low",
    "*_high",
    "*_bound",
    # Tests of fit.
    "fit_*",
    "largest_p_value",
)
