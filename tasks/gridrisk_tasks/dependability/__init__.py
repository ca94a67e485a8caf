"""How components combine, and what constant failure rates make of the whole."""
