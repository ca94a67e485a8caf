SMALL = {
    "five-bus-expansion": {
        "expansion.most_builds": 1,
        "expansion.most_load_levels": 3,
        "expansion.most_schemes": 2,
    },
}
NO_INDICES = ()  # Nothing is sampled.
