SMALL = {
    "outage-log": {
        "outage-log.last_day": "2003-12-31",
        "outage-log.resamples": 200,
        "outage-log.galton_watson.samples": 1_000_100,  # A batch holds a million.
    }
}

NO_INDICES = (
    # The ends of intervals, which come from resampling.
    "*_low",
    "*_high",
)
