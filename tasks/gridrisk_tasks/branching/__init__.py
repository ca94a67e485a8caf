"""Cascades as a branching process: how far each outage spreads, and the sizes that follow."""
