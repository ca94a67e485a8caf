SMALL = {
    "five-bus-ranking": {},  # Plans that are already priced need no stage, so it has no batches.
    "five-bus-expansion": {
        "expansion.most_builds_per_period": 1,
        "expansion.most_load_levels": 3,
        "expansion.most_schemes": 1,
    },
}
NO_INDICES = ()  # Nothing is sampled.
