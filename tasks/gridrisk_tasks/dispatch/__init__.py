"""The cheapest dispatch, and the setting of an intertrip that may fail."""
