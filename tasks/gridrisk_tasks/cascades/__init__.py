"""The quasi-steady simulator of cascading outages, and the sampling of what it is given."""
