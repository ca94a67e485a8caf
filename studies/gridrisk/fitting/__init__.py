"""Fitting a point process to a user's event times, for a protection study."""
