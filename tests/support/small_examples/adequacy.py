SMALL = {
    "rts24-adequacy": {"adequacy.most_years": 8},
    "rts24-storage": {"adequacy.most_years": 4, "adequacy.precision": 0.01},
    "texas2000-adequacy": {"adequacy.most_years": 2, "adequacy.precision": 0.01},
}

NO_INDICES = (
    # The work that was done.
    "years",
    "samples",
    "programs",
    # The draws that an error comes from.
    "*_by_batch",
    # The ends of 95 % intervals.
    "*_low",
    "*_high",
    "*_bound",
)
