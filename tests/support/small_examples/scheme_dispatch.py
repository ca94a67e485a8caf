SMALL = {
    "intertrip-corridor": {"scheme-dispatch.wind_mw": {"first": 1000, "last": 11000, "step": 200}},
    "rts24-intertrip": {
        "scheme-dispatch.wind_mw": [0, 300, 600],
        "scheme-dispatch.intertrip.sites": ["21:2", "22:7"],
    },
}
NO_INDICES = ()  # Nothing is sampled.
