SMALL = {
    "five-bus-ranking": {},  # Plans that are already priced need no stage, so it has no batches.
    "five-bus-expansion": {
        "expansion.most_builds": 1,
        "expansion.most_load_levels": 3,
        "expansion.most_schemes": 2,
    },
}
NO_INDICES = ()  # Nothing is sampled.
