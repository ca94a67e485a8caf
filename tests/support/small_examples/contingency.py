SMALL = {
    "rts24-n1": {},
    "texas2000-n1": {"contingency.open.min_kv": 500, "contingency.open.areas": [2]},
}

NO_INDICES = ()
