_FEW = {"composite.load_levels": [90, 100], "composite.check_samples": 32}

SMALL = {
    "rts24": _FEW | {"composite.method": "sampling", "composite.most_samples": 64},
    "rts24-merged": _FEW,
    "rts24-reinforcement": _FEW | {"composite.outage_depth": 0, "composite.check_samples": 0},
    "texas2000": {
        "composite.flow": "dc",
        "composite.shedding": "area",
        "composite.load_levels": [100],
        "composite.check_samples": 0,
        "composite.open.areas": [2],
        "composite.monitor.min_kv": 500,
    },
}

NO_INDICES = (
    # The work that was done.
    "samples",
    "programs",
    # The draws that an error comes from.
    "*_by_batch",
)
