"""A protected zone and its protection, simulated in sequence with rates that change with time."""
